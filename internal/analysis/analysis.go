// Package analysis solves a user's rational chain by the requested method, and returns digits.
package analysis

import (
	"context"
	"errors"
	"fmt"
	"math"
	"math/big"
	"math/rand/v2"
	"slices"

	"relayproof/arith"
	"relayproof/arith/ball"
	"relayproof/arith/decimal"
	"relayproof/markov"
)

// run is one pass in one field. input converts an entry, with any nudge, and number prints a result.
type run[T any] struct {
	f      arith.Field[T]
	input  func(*big.Rat) T
	number func(value T, uncertainty float64) decimal.Number
}

// solvers is one computation, instantiated for each method.
type solvers[R any] struct {
	exact     func(context.Context, run[*big.Rat]) (R, error)
	certified func(context.Context, run[ball.Ball]) (R, error)
	float     func(context.Context, run[float64]) (R, error)
}

// Multiplications of balls, at some seven million a second.
const (
	quickWork = 7e7
	maxWork   = 2e9
)

func (s solvers[R]) solve(ctx context.Context, request decimal.Request, work float64) (R, decimal.Method, error) {
	return decimal.Choose(request, work <= quickWork, work <= maxWork, func(method decimal.Method) (R, error) {
		return s.by(ctx, decimal.Request{Method: method, Digits: request.Digits}, work)
	})
}

func (s solvers[R]) by(ctx context.Context, request decimal.Request, work float64) (result R, err error) {
	method := request.Method
	switch {
	case method != decimal.Float64 && work > maxWork:
		err = fmt.Errorf("%w; use --method float64", &markov.TooLargeError{Size: work, Limit: maxWork, Unit: "multiplications"})
	case method == decimal.Exact:
		result, err = s.exact(ctx, run[*big.Rat]{arith.Rat{}, arith.Rat{}.FromRat, func(x *big.Rat, _ float64) decimal.Number { return decimal.Fraction(x) }})
	case method == decimal.Certified:
		result, err = decimal.Certify(ctx, request.Digits, func(f ball.Field, number func(ball.Ball) decimal.Number) (R, error) {
			return s.certified(ctx, run[ball.Ball]{f, f.FromRat, func(x ball.Ball, _ float64) decimal.Number { return number(x) }})
		})
	default:
		result, err = decimal.Estimate(ctx, request.Digits, func(ctx context.Context, nudge float64, number func(float64, float64) decimal.Number) (R, error) {
			f, lost := arith.Float64{}, false
			result, err := s.float(ctx, run[float64]{f, func(r *big.Rat) float64 {
				// Equal entries round alike, so they are nudged alike, and their errors add up in the same way.
				x := f.FromRat(r)
				lost = lost || r.Sign() > 0 && x < 1e-100
				return x * (1 + nudge*scatter(x))
			}, number})
			if lost {
				err = fmt.Errorf("%w: an entry is below 1e-100, too small for float64; use --method certified", arith.ErrPrecision)
			}
			return result, err
		})
	}
	return result, err
}

// scatter maps a number to a fixed but erratic point of [-1, 1).
func scatter(x float64) float64 {
	return 2*rand.New(rand.NewPCG(math.Float64bits(x), 0)).Float64() - 1
}

// Finite is a solved finite chain.
type Finite struct {
	Method  decimal.Method
	Classes []markov.Class
	// Class is each state's closed class, or -1 if it is transient.
	Class []int
	// Probability is each state's within its class, and LongRun that from the start, if one was given.
	Probability, LongRun []decimal.Number
}

// NoStart asks for no long-run distribution.
const NoStart = -1

// maxExactSize bounds the bits of all the fractions of an exact answer together.
const maxExactSize = 2e9

// SolveFinite gives the stationary distribution of each closed class, and the long run from a start.
func SolveFinite(ctx context.Context, rows [][]markov.Transition[*big.Rat], start int, request decimal.Request) (Finite, error) {
	chain, err := markov.NewChain(arith.Rat{}, rows)
	if err = errors.Join(err, request.Validate()); err != nil {
		return Finite{}, err
	}
	if request.Method == decimal.Exact {
		// Each state can lengthen every fraction of its class by its row's denominator.
		size := 0.0
		for _, class := range chain.Classes() {
			for _, state := range class.States {
				denominator := arith.CommonDenominator(arith.Map(rows[state], func(t markov.Transition[*big.Rat]) *big.Rat { return t.Probability }))
				size += float64(len(class.States) * (denominator.BitLen() - 1))
			}
		}
		if size > maxExactSize {
			return Finite{}, fmt.Errorf("%w; drop --exact", &markov.TooLargeError{Size: size, Limit: maxExactSize, Unit: "bits of fractions"})
		}
	}
	result, method, err := solvers[Finite]{finite[*big.Rat](rows, start), finite[ball.Ball](rows, start), finite[float64](rows, start)}.solve(ctx, request, chain.Cost())
	result.Method = method
	return result, err
}

func finite[T any](rows [][]markov.Transition[*big.Rat], start int) func(context.Context, run[T]) (Finite, error) {
	return func(ctx context.Context, r run[T]) (Finite, error) {
		chain, err := markov.NewChain(r.f, arith.Map(rows, func(row []markov.Transition[*big.Rat]) []markov.Transition[T] {
			return arith.Map(row, func(t markov.Transition[*big.Rat]) markov.Transition[T] {
				return markov.Transition[T]{To: t.To, Probability: r.input(t.Probability)}
			})
		}))
		if err != nil {
			return Finite{}, err
		}
		zeros := slices.Repeat([]decimal.Number{decimal.Fraction(new(big.Rat))}, len(rows))
		result := Finite{Classes: chain.Classes(), Class: slices.Repeat([]int{-1}, len(rows)), Probability: slices.Clone(zeros)}
		within, err := chain.WithinClasses(ctx)
		for class, d := range within {
			for k, p := range d.Probabilities() {
				state := result.Classes[class].States[k]
				result.Class[state], result.Probability[state] = class, r.number(p, d.Uncertainty())
			}
		}
		if start == NoStart || err != nil {
			return result, err
		}
		if len(within) == 1 {
			result.LongRun = result.Probability
			return result, nil
		}
		d, err := chain.LongRun(ctx, start)
		if err != nil {
			return result, err
		}
		result.LongRun = zeros
		for state, p := range d.Probabilities() {
			if result.Class[state] >= 0 {
				result.LongRun[state] = r.number(p, d.Uncertainty())
			}
		}
		return result, nil
	}
}

// QBD is a solved quasi-birth-death chain.
type QBD struct {
	Method decimal.Method
	// Drift is the largest among the closed classes of phases.
	Drift, MeanLevel decimal.Number
	// Levels holds the probabilities of levels 0 and 1.
	Levels [2][]decimal.Number
}

// SolveQBD decides stability from the exact drift, and solves a stable chain.
func SolveQBD(ctx context.Context, b markov.Blocks[*big.Rat], request decimal.Request) (QBD, error) {
	chain, err := markov.NewQBD(arith.Rat{}, b)
	if err = errors.Join(err, request.Validate()); err != nil {
		return QBD{}, err
	}
	drifts, err := chain.Drifts(ctx)
	if err != nil {
		return QBD{}, err
	}
	drift := slices.MaxFunc(drifts, (*big.Rat).Cmp)
	if drift.Sign() >= 0 {
		text := drift.RatString()
		if len(text) > 60 {
			text = decimal.Round(drift, request.Digits).Text
		}
		return QBD{}, fmt.Errorf("%w (drift = %s); a stationary distribution needs a negative drift", &markov.UnstableError{Transient: drift.Sign() > 0}, text)
	}
	phases := float64(len(b.Local))
	result, method, err := solvers[QBD]{levels[*big.Rat](b), levels[ball.Ball](b), levels[float64](b)}.solve(ctx, request, 100*phases*phases*phases)
	if result.Method, result.Drift = method, decimal.Round(drift, request.Digits); method == decimal.Exact {
		result.Drift = decimal.Fraction(drift)
	}
	return result, err
}

func levels[T any](b markov.Blocks[*big.Rat]) func(context.Context, run[T]) (QBD, error) {
	return func(ctx context.Context, r run[T]) (result QBD, err error) {
		chain, err := markov.NewQBD(r.f, markov.MapBlocks(b, r.input))
		if err != nil {
			return result, err
		}
		solved, err := chain.Stationary(ctx)
		if _, unstable := errors.AsType[*markov.UnstableError](err); unstable {
			return result, fmt.Errorf("%w to see that the drift is negative; use --method certified", arith.ErrPrecision)
		} else if err != nil {
			return result, err
		}
		number := func(x T) decimal.Number { return r.number(x, solved.Uncertainty()) }
		return QBD{MeanLevel: number(solved.MeanLevel()), Levels: [2][]decimal.Number{arith.Map(solved.Level(0), number), arith.Map(solved.Level(1), number)}}, nil
	}
}
