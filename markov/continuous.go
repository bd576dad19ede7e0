package markov

import (
	"context"
	"errors"
	"fmt"
	"math"

	"relayproof/arith"
)

// ContinuousChain is a finite Markov chain in continuous time. It never changes.
type ContinuousChain[T any] struct {
	// The solvers read only the steps between different states, so rates serve as they are.
	rates *Chain[T]
}

// NewContinuousChain returns the chain in which rows[i] lists the rates from state i, each
// as a [Transition]'s Probability. Rates to the same state add up. An entry from a state
// to itself is ignored, so a generator's diagonal may stay. An empty row is absorbing.
func NewContinuousChain[T any](f arith.Field[T], rows [][]Transition[T]) (*ContinuousChain[T], error) {
	if len(rows) == 0 {
		return nil, errors.New("the chain has no states; give at least one row")
	}
	checked := copyRows(rows)
	for i, row := range checked {
		if to, strays := strayTarget(row, len(rows)); strays {
			return nil, fmt.Errorf("row %d leads to state %d; the states are 0 to %d", i, to, len(rows)-1)
		}
		checked[i] = row[:0]
		for _, t := range row {
			if t.To == i || arith.IsZero(f, t.Probability) {
				continue
			}
			if err := checkRateSign(f, t.Probability); err != nil {
				return nil, fmt.Errorf("row %d: %w", i, err)
			}
			checked[i] = append(checked[i], t)
		}
	}
	rates := newChain(f, checked)
	for k := range rates.classes {
		rates.classes[k].Period = 1
	}
	return &ContinuousChain[T]{rates}, nil
}

func checkRateSign[T any](f arith.Field[T], rate T) error {
	if x, isFloat64 := any(rate).(float64); isFloat64 && (math.IsNaN(x) || math.IsInf(x, 0)) {
		return fmt.Errorf("the rate %v is not finite; give a number from 0", x)
	}
	switch sign := f.Sign(rate); {
	case sign == arith.Negative:
		return fmt.Errorf("the rate %v is negative; only a state's entry for itself may be", rate)
	case sign == arith.Unknown && f.Precision() > 0:
		return fmt.Errorf("%w to tell whether the rate %v is positive", arith.ErrPrecision, rate)
	}
	return nil
}

// Classes is as [Chain.Classes]. Continuous time has no periods, so each is given as 1.
func (c *ContinuousChain[T]) Classes() []Class { return c.rates.Classes() }

// Cost is as [Chain.Cost].
func (c *ContinuousChain[T]) Cost() float64 { return c.rates.Cost() }

// Stationary is as [Chain.Stationary].
func (c *ContinuousChain[T]) Stationary(ctx context.Context) (*Distribution[T], error) {
	return c.rates.Stationary(ctx)
}

// WithinClasses is as [Chain.WithinClasses].
func (c *ContinuousChain[T]) WithinClasses(ctx context.Context) ([]*Distribution[T], error) {
	return c.rates.WithinClasses(ctx)
}

// LongRun is as [Chain.LongRun].
func (c *ContinuousChain[T]) LongRun(ctx context.Context, start int) (*Distribution[T], error) {
	return c.rates.LongRun(ctx, start)
}

// LongRunCost is as [Chain.LongRunCost].
func (c *ContinuousChain[T]) LongRunCost(start int) float64 { return c.rates.LongRunCost(start) }

// FirstPassage is as [Chain.FirstPassage], with times in the unit of the rates.
func (c *ContinuousChain[T]) FirstPassage(ctx context.Context, targets []int) (*FirstPassage[T], error) {
	return c.rates.FirstPassage(ctx, targets)
}

// FirstPassageCost is as [Chain.FirstPassageCost].
func (c *ContinuousChain[T]) FirstPassageCost(targets []int) float64 {
	return c.rates.FirstPassageCost(targets)
}
