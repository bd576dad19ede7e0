package chains

import (
	"context"
	"fmt"
	"math"
	"math/big"
	"slices"

	"relayproof/arith"
	"relayproof/arith/ball"
	"relayproof/arith/ball64"
	"relayproof/arith/decimal"
	"relayproof/cmd/verify/internal/chainfile"
	"relayproof/internal/ladder"
	"relayproof/markov"
)

// qbdQuestion is a quasi-birth-death chain, and how much of it to give.
type qbdQuestion struct {
	Blocks markov.Blocks[*big.Rat]
	// Continuous means that the blocks hold rates.
	Continuous bool
	LastLevel  int
}

// qbdSolution is a solved quasi-birth-death chain.
type qbdSolution struct {
	Method decimal.Method
	// Drift is the largest among the closed classes of phases.
	Drift, MeanLevel decimal.Number
	// Levels holds the probabilities of the levels from 0 to the last.
	Levels [][]decimal.Number
}

// Solve decides stability from the exact drift, and solves a stable chain.
func (q qbdQuestion) Solve(ctx context.Context, request decimal.Request) (qbdSolution, error) {
	if err := request.Validate(); err != nil {
		return qbdSolution{}, err
	}
	phases, levels := float64(len(q.Blocks.Local)), float64(q.LastLevel)
	if phases*levels > chainfile.MaxStates {
		return qbdSolution{}, fmt.Errorf("%d levels have %.0f states, and the limit is %d; give --levels %d or fewer",
			q.LastLevel, phases*levels, chainfile.MaxStates, int(chainfile.MaxStates/phases))
	}
	chain, err := qbdIn(exact, q)
	if err != nil {
		return qbdSolution{}, err
	}
	drifts, err := chain.Drifts(ctx)
	if err != nil {
		return qbdSolution{}, err
	}
	drift := slices.MaxFunc(drifts, (*big.Rat).Cmp)
	if drift.Sign() >= 0 {
		return qbdSolution{}, unstableError(drift, request.Digits)
	}
	p := ladder.Problem[qbdSolution]{
		Exact:     rung[arith.Rat](qbdSolver[*big.Rat]{q}.solve),
		Certified: rung[ball.Field](qbdSolver[ball.Ball]{q}.solve),
		Float64:   rung[ball64.Field](qbdSolver[*ball64.Ball]{q}.solve),
		Work:      (100*phases + levels) * phases * phases,
	}
	solution, method, err := solve(ctx, p, request)
	if err != nil {
		return qbdSolution{}, err
	}
	solution.Method = method
	if method == decimal.Exact {
		solution.Drift = decimal.Fraction(drift)
	} else {
		solution.Drift = decimal.Round(drift, request.Digits)
	}
	return solution, nil
}

// unstableError gives the drift as a fraction, unless that is too long to read.
func unstableError(drift *big.Rat, digits int) error {
	text := drift.RatString()
	if len(text) > 60 {
		text = decimal.Round(drift, digits).Text
	}
	unstable := &markov.UnstableError{Transient: drift.Sign() > 0}
	return fmt.Errorf("%w (drift = %s); a stationary distribution needs a negative drift", unstable, text)
}

// qbd is a QBD in either kind of time.
type qbd[T any] interface {
	Drifts(context.Context) ([]T, error)
	Stationary(context.Context) (*markov.Levels[T], error)
}

func qbdIn[T any](f arith.Field[T], q qbdQuestion) (qbd[T], error) {
	blocks := markov.MapBlocks(q.Blocks, f.FromRat)
	if q.Continuous {
		return markov.NewContinuousQBD(f, blocks)
	}
	return markov.NewQBD(f, blocks)
}

type qbdSolver[T any] struct{ qbdQuestion }

func (s qbdSolver[T]) solve(ctx context.Context, a arithmetic[T]) (qbdSolution, error) {
	chain, err := qbdIn(a.f, s.qbdQuestion)
	if err != nil {
		return qbdSolution{}, err
	}
	stationary, err := chain.Stationary(ctx)
	if err != nil {
		return qbdSolution{}, err
	}
	if fractions, isExact := any(stationary).(*markov.Levels[*big.Rat]); isExact && s.LastLevel > 1 {
		if err := checkExactLevels(ctx, fractions, s.LastLevel); err != nil {
			return qbdSolution{}, err
		}
	}
	levels, err := stationary.UpTo(ctx, s.LastLevel)
	if err != nil {
		return qbdSolution{}, err
	}
	solution := qbdSolution{MeanLevel: a.number(stationary.MeanLevel())}
	for _, level := range levels {
		if err := ctx.Err(); err != nil {
			return qbdSolution{}, err
		}
		solution.Levels = append(solution.Levels, arith.Map(level, a.number))
	}
	return solution, nil
}

// checkExactLevels refuses fractions that would take minutes. Each level lengthens
// them by the denominator of R, and each product then takes a gcd of quadratic cost.
func checkExactLevels(ctx context.Context, stationary *markov.Levels[*big.Rat], last int) error {
	const maxWordWork = 5e9
	rate, _, err := stationary.Rate(ctx)
	if err != nil {
		return err
	}
	entries := slices.Concat(rate...)
	bits := float64(last) * float64(arith.CommonDenominator(entries).BitLen())
	if words := bits / 64; float64(last)*float64(len(entries))*words*words > maxWordWork {
		return fmt.Errorf("level %d has fractions of up to %.3g digits; drop --exact, or give fewer --levels",
			last, bits*math.Log10(2))
	}
	return nil
}
