package markov

import (
	"context"
	"errors"
	"fmt"
	"math/big"
	"slices"

	"relayproof/arith"
)

// Transition is a step to another state, or the same one.
type Transition[T any] struct {
	To          int
	Probability T
}

// Chain is a finite Markov chain. It never changes.
type Chain[T any] struct {
	f       arith.Field[T]
	rows    [][]Transition[T]
	classes []Class
}

// NewChain returns the chain in which rows[i] lists the transitions from state
// i. Entries for the same target add up. The chain keeps the rows, which must
// not change afterwards.
func NewChain[T any](f arith.Field[T], rows [][]Transition[T]) (*Chain[T], error) {
	if len(rows) == 0 {
		return nil, errors.New("the chain has no states; give at least one row")
	}
	rows, check := slices.Clone(rows), newRowCheck(f)
	isZero := func(t Transition[T]) bool { return arith.IsZero(f, t.Probability) }
	for i, row := range rows {
		for _, t := range row {
			if t.To < 0 || t.To >= len(rows) {
				return nil, fmt.Errorf("row %d leads to state %d; the states are 0 to %d", i, t.To, len(rows)-1)
			}
			check.add(t.Probability)
		}
		if err := check.finish(); err != nil {
			return nil, fmt.Errorf("row %d: %w", i, err)
		}
		if slices.ContainsFunc(row, isZero) {
			rows[i] = slices.DeleteFunc(slices.Clone(row), isZero)
		}
	}
	return newChain(f, rows), nil
}

// newChain takes rows that are known to be stochastic, with no zeros.
func newChain[T any](f arith.Field[T], rows [][]Transition[T]) *Chain[T] {
	return &Chain[T]{f, rows, closedClasses(rows)}
}

// Sparse lists the entries of m that are not zero, as rows for [NewChain].
func Sparse[T any](f arith.Field[T], m arith.Matrix[T]) [][]Transition[T] {
	scratch := make([]Transition[T], 0, len(m))
	return arith.Map(m, func(entries []T) []Transition[T] {
		row := scratch
		for to, p := range entries {
			if !arith.IsZero(f, p) {
				row = append(row, Transition[T]{to, p})
			}
		}
		return slices.Clone(row)
	})
}

// rowCheck tests that a run of entries is a probability distribution.
type rowCheck[T any] struct {
	f         arith.Field[T]
	sum       T
	tolerance T
	err       error
}

func newRowCheck[T any](f arith.Field[T]) *rowCheck[T] {
	check := &rowCheck[T]{f: f, sum: f.FromInt(0), tolerance: f.FromInt(0)}
	if _, encloses := f.(arith.Enclosing[T]); !encloses && f.Precision() > 0 {
		check.tolerance = epsilon(f, f.Precision()*3/4)
	}
	return check
}

// epsilon returns 2^-bits.
func epsilon[T any](f arith.Field[T], bits uint) T {
	return arith.PowInt(f, f.FromRat(big.NewRat(1, 2)), uint64(bits))
}

func (c *rowCheck[T]) add(p T) {
	switch sign := c.f.Sign(p); {
	case sign == arith.Zero:
		return
	case sign == arith.Negative:
		c.err = fmt.Errorf("the entry %v is negative; probabilities lie in [0, 1]", p)
	case sign == arith.Unknown && c.f.Precision() > 0:
		c.err = fmt.Errorf("%w to tell whether the entry %v is positive", arith.ErrPrecision, p)
	}
	c.sum = c.f.Add(c.sum, p)
}

// finish judges the entries since the last call.
func (c *rowCheck[T]) finish() error {
	f, sum, err := c.f, c.sum, c.err
	c.sum, c.err = f.FromInt(0), nil
	gap := arith.Complement(f, sum)
	if err != nil || arith.IsZero(f, gap) {
		return err
	}
	if f.Precision() == 0 || f.Sign(f.Sub(gap, c.tolerance)) == arith.Positive || f.Sign(f.Add(gap, c.tolerance)) == arith.Negative {
		return fmt.Errorf("the entries sum to %v; they must sum to 1", sum)
	}
	return nil
}

// Classes returns the closed classes, ordered by their first state. States in
// none of them are transient. The result must not be changed.
func (c *Chain[T]) Classes() []Class { return c.classes }

// Cost bounds the multiplications that elimination takes on the closed
// classes. It helps to choose a field before solving.
func (c *Chain[T]) Cost() (steps float64) {
	for _, class := range c.classes {
		steps += chooseOrder(restrict(c.rows, class.States)).steps
	}
	return steps
}

// Stationary returns the stationary distribution, or a [*ReducibleError] if
// there are several. For a periodic chain it is the long-run share of time.
func (c *Chain[T]) Stationary(ctx context.Context) (*Distribution[T], error) {
	if len(c.classes) > 1 {
		return nil, &ReducibleError{len(c.classes)}
	}
	return c.LongRun(ctx, c.classes[0].States[0])
}

// WithinClasses returns the stationary distribution of each closed class,
// over the states of that class in their order.
func (c *Chain[T]) WithinClasses(ctx context.Context) ([]*Distribution[T], error) {
	within := make([]*Distribution[T], len(c.classes))
	for i, class := range c.classes {
		var err error
		if within[i], err = solveIrreducible(ctx, c.f, restrict(c.rows, class.States)); err != nil {
			return nil, err
		}
	}
	return within, nil
}

// LongRun returns the long-run share of time in each state, from the given start.
func (c *Chain[T]) LongRun(ctx context.Context, start int) (*Distribution[T], error) {
	if start < 0 || start >= len(c.rows) {
		return nil, fmt.Errorf("there is no state %d; the states are 0 to %d", start, len(c.rows)-1)
	}
	f, reached := c.f, reachable(c.rows, start)
	classes := slices.DeleteFunc(slices.Clone(c.classes), func(class Class) bool { return !reached[class.States[0]] })
	whole := &Distribution[T]{f: f, weights: slices.Repeat([]T{f.FromInt(0)}, len(c.rows))}
	var ends *Distribution[T]
	if len(classes) > 1 {
		var err error
		if ends, err = c.absorption(ctx, start, reached, classes); err != nil {
			return nil, err
		}
		whole.total, whole.uncertainty = ends.total, ends.uncertainty
	}
	for i, class := range classes {
		within, err := solveIrreducible(ctx, f, restrict(c.rows, class.States))
		if err != nil {
			return nil, err
		}
		if ends == nil {
			whole.total = within.total
		} else {
			within.weights = arith.Map(within.Probabilities(), func(p T) T { return f.Mul(p, ends.weights[i]) })
		}
		for k, state := range class.States {
			whole.weights[state] = within.weights[k]
		}
		whole.uncertainty += within.uncertainty
	}
	return whole, nil
}

// absorption returns the chance of ending in each class. Sending every absorbed
// walk back to the start makes an irreducible chain, in which the flows into
// the classes are in the right proportion.
func (c *Chain[T]) absorption(ctx context.Context, start int, reached []bool, classes []Class) (*Distribution[T], error) {
	f := c.f
	// place is a transient state's number in the new chain, or -1 - class.
	place := make([]int, len(c.rows))
	for i, class := range classes {
		for _, state := range class.States {
			place[state] = -1 - i
		}
	}
	var transient []int
	for state, isReached := range reached {
		if isReached && place[state] == 0 {
			place[state], transient = len(transient), append(transient, state)
		}
	}
	renewed := arith.Map(transient, func(state int) []Transition[T] {
		return arith.Map(c.rows[state], func(t Transition[T]) Transition[T] {
			if t.To = place[t.To]; t.To < 0 {
				t.To = len(transient)
			}
			return t
		})
	})
	visits, err := solveIrreducible(ctx, f, append(renewed, []Transition[T]{{place[start], f.FromInt(1)}}))
	if err != nil {
		return nil, err
	}
	flows := slices.Repeat([]T{f.FromInt(0)}, len(classes))
	for k, state := range transient {
		for _, t := range c.rows[state] {
			if class := -1 - place[t.To]; class >= 0 {
				flows[class] = f.Add(flows[class], f.Mul(visits.weights[k], t.Probability))
			}
		}
	}
	return newDistribution(f, flows, visits.uncertainty)
}
