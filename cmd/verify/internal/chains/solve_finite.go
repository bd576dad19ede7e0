package chains

import (
	"context"
	"errors"
	"fmt"
	"math/big"
	"slices"

	"relayproof/arith"
	"relayproof/arith/ball"
	"relayproof/arith/ball64"
	"relayproof/arith/decimal"
	"relayproof/internal/ladder"
	"relayproof/markov"
)

// finiteQuestion is a finite chain, and what is asked beyond the stationary distribution of each closed class.
type finiteQuestion struct {
	Rows [][]markov.Transition[*big.Rat]
	// Continuous means that the rows hold rates.
	Continuous bool
	// Start asks for the long run from a state, unless it is [noStart].
	Start int
	// Steps asks for the distribution that many steps after Start, unless it is nil.
	Steps *int64
	// Targets asks for the first passage to those states, unless it is nil.
	Targets []int
}

// finiteSolution is a solved finite chain. Its lists are by state, and nil if they were not asked for.
type finiteSolution struct {
	Method  decimal.Method
	Classes []markov.Class
	// Class is each state's closed class, or [transient].
	Class []int
	// Probability is each state's within its class, and LongRun that from the start.
	Probability, LongRun []decimal.Number
	// Reach is the probability of reaching a target, and MeanTime how long that takes.
	Reach, MeanTime []decimal.Number
	AtStep          []decimal.Number
}

// transient is the class of a state that is in no closed class.
const transient = -1

// noStart asks for no long-run distribution.
const noStart = -1

// maxExactSize bounds the bits of all the fractions of an exact answer together.
const maxExactSize = 2e9

// Solve answers the whole question by one method.
func (q finiteQuestion) Solve(ctx context.Context, request decimal.Request) (finiteSolution, error) {
	if err := request.Validate(); err != nil {
		return finiteSolution{}, err
	}
	chain, err := finiteIn(exact, q.Rows, q.Continuous)
	if err != nil {
		return finiteSolution{}, err
	}
	if request.Method == decimal.Exact {
		if err := ladder.CheckLimit(q.exactSize(chain.Classes()), maxExactSize, "bits of fractions"); err != nil {
			return finiteSolution{}, fmt.Errorf("%w; drop --exact", err)
		}
	}
	work, err := q.work(chain)
	if err != nil {
		return finiteSolution{}, err
	}
	p := ladder.Problem[finiteSolution]{
		Exact:     rung[arith.Rat](finiteSolver[*big.Rat]{q}.solve),
		Certified: rung[ball.Field](finiteSolver[ball.Ball]{q}.solve),
		Float64:   rung[ball64.Field](finiteSolver[*ball64.Ball]{q}.solve),
		Work:      work,
	}
	solution, method, err := solve(ctx, p, request)
	solution.Method = method
	return solution, withStepsRemedy(err, method)
}

// work estimates the multiplications, and refuses a walk that no method could take.
func (q finiteQuestion) work(chain finite[*big.Rat]) (float64, error) {
	work := chain.Cost() + chain.LongRunCost(q.Start) + chain.FirstPassageCost(q.Targets)
	if q.Steps == nil {
		return work, nil
	}
	discrete, isDiscrete := chain.(*markov.Chain[*big.Rat])
	if !isDiscrete {
		return 0, errors.New("a chain in continuous time takes no steps")
	}
	walk := discrete.AfterStepsCost(q.Start, *q.Steps)
	if err := ladder.CheckLimit(walk, maxWork, "multiplications"); err != nil {
		return 0, fmt.Errorf("for %d steps %w; %s", *q.Steps, err, fewerSteps)
	}
	return work + walk, nil
}

const fewerSteps = "give fewer --steps, or --start alone for the long run"

func withStepsRemedy(err error, method decimal.Method) error {
	switch {
	case !errors.Is(err, markov.ErrTooManySteps):
		return err
	case method == decimal.Exact:
		return fmt.Errorf("%w; drop --exact, or give fewer --steps", err)
	}
	return fmt.Errorf("%w; %s", err, fewerSteps)
}

// exactSize estimates the bits of the exact solutions to the linear systems.
func (q finiteQuestion) exactSize(classes []markov.Class) (bits float64) {
	rowOf := func(state int) []markov.Transition[*big.Rat] { return q.Rows[state] }
	for _, class := range classes {
		bits += systemSize(arith.Map(class.States, rowOf))
	}
	if q.Targets != nil {
		bits += systemSize(q.Rows)
	}
	return bits
}

// systemSize takes it that each row lengthens every fraction by its sum, once it is scaled to integers.
func systemSize(rows [][]markov.Transition[*big.Rat]) (bits float64) {
	for _, row := range rows {
		entries := arith.Map(row, func(t markov.Transition[*big.Rat]) *big.Rat { return t.Probability })
		sum := arith.Scaled(arith.Sum(exact, entries), arith.CommonDenominator(entries))
		bits += float64(len(rows)) * float64(max(0, sum.BitLen()-1))
	}
	return bits
}

// finite is a finite chain in either kind of time.
type finite[T any] interface {
	Classes() []markov.Class
	Cost() float64
	LongRunCost(start int) float64
	FirstPassageCost(targets []int) float64
	WithinClasses(context.Context) ([]*markov.Distribution[T], error)
	LongRun(ctx context.Context, start int) (*markov.Distribution[T], error)
	FirstPassage(ctx context.Context, targets []int) (*markov.FirstPassage[T], error)
}

func finiteIn[T any](f arith.Field[T], rows [][]markov.Transition[T], continuous bool) (finite[T], error) {
	if continuous {
		return markov.NewContinuousChain(f, rows)
	}
	return markov.NewChain(f, rows)
}

func zeros(count int) []decimal.Number {
	return slices.Repeat([]decimal.Number{decimal.Fraction(new(big.Rat))}, count)
}
