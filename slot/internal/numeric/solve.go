package numeric

import (
	"context"
	"fmt"
	"math"
	"math/big"

	"relayproof/arith"
	"relayproof/arith/ball"
	"relayproof/arith/ball64"
	"relayproof/arith/decimal"
	"relayproof/markov"
	"relayproof/slot/internal/space"
	"relayproof/slot/internal/term"
	"relayproof/task"
)

// Multiplications of balls or fractions, at some seven million a second.
const (
	QuickWork = 4e6
	maxWork   = 1e9
)

// negligibleBits is the size, just under 1e-239, below which a value that straddles zero is printed as 0.
const negligibleBits = 796

// question is a model with its states found.
type question struct {
	space  *space.Space
	digits int
	stability
	// work estimates the multiplications of one solve in a general field.
	work float64
	caps []space.Cap
}

// solution has the meanings of package slot's Result.
type solution struct {
	Method  decimal.Method
	Stable  bool
	Drift   decimal.Number
	Values  []decimal.Number
	Classes int
	Caps    []Cap
}

// Solve gives the long-run means and the outputs, at the parameters' own numbers.
func Solve(ctx context.Context, s *space.Space, request decimal.Request) (_ solution, err error) {
	q := &question{space: s, digits: request.Digits, caps: s.Caps()}
	if q.stability, err = judgeStability(task.Part(ctx, 0, 0.05), s); err != nil {
		return solution{}, err
	}
	if q.work, err = q.estimateWork(); err != nil {
		return solution{}, err
	}
	solveBy := func(method decimal.Method) (solution, error) { return q.by(task.Part(ctx, 0.05, 1), method) }
	result, method, err := decimal.Choose(request, q.work <= QuickWork, q.work <= maxWork, solveBy)
	result.Method, result.Stable, result.Drift = method, q.isStable, q.drift
	return result, err
}

func (q *question) estimateWork() (float64, error) {
	if !q.isStable {
		return listingWork(q.space) + q.saturatedWork, nil
	}
	return solveWork(q.space, term.NewEvaluator(ball64.Field{}))
}

func (q *question) by(ctx context.Context, method decimal.Method) (solution, error) {
	if method == decimal.Float64 {
		return decimal.Bound(q.digits, func(f ball64.Field, number func(*ball64.Ball) decimal.Number) (solution, error) {
			return newMeter(q, f, number, (*ball64.Ball).Big).measure(ctx)
		})
	}
	if err := checkLimit(q.work, maxWork, "multiplications", method); err != nil {
		return solution{}, err
	}
	if method == decimal.Certified {
		return decimal.Certify(
			ctx,
			q.digits,
			func(f ball.Field, number func(ball.Ball) decimal.Number) (solution, error) {
				return newMeter(q, f, q.orNegligible(f, number), AsItIs).measure(ctx)
			},
		)
	}
	if err := q.checkExactWork(); err != nil {
		return solution{}, err
	}
	return newMeter(q, arith.Rat{}, decimal.Fraction, displayField.FromRat).measure(ctx)
}

func checkLimit(size, limit float64, unit string, method decimal.Method) error {
	if size > limit {
		return &markov.TooLargeError{Size: size, Limit: limit, Unit: fmt.Sprintf("%s by the %s method", unit, method)}
	}
	return nil
}

// orNegligible stops raising the precision for a value that straddles zero and is proved to be below 1e-239.
// Models often have a value that is exactly zero, such as what enters less what leaves, and that never settles.
func (q *question) orNegligible(f ball.Field, number func(ball.Ball) decimal.Number) func(ball.Ball) decimal.Number {
	return func(b ball.Ball) decimal.Number {
		if f.Sign(b) != arith.Unknown || b.Log2() > -negligibleBits {
			return number(b)
		}
		bounded, _ := decimal.Around(0, math.Ldexp(1, -negligibleBits), q.digits)
		return bounded
	}
}

// checkExactWork refuses a solve in fractions that would take over about a minute.
func (q *question) checkExactWork() error {
	const (
		maxWordWork = 1e12
		// The search for a rational G runs at up to this many words, over and over.
		searchWords = 4 * 64
	)
	f := arith.Rat{}
	blocks, err := space.Blocks(q.space, f, term.NewEvaluator(f))
	if err != nil {
		return err
	}
	// Each state can lengthen the fractions by its row's denominator, and they are half as long on average.
	bits := 0
	for _, row := range blocks.Head {
		probabilities := arith.Map(row, func(t markov.Transition[*big.Rat]) *big.Rat { return t.Probability })
		bits += arith.CommonDenominator(probabilities).BitLen() - 1
	}
	words := float64(bits) / 128
	if q.space.Width > 0 {
		words += searchWords
	}
	return checkLimit(math.Ceil(q.work*words*words), maxWordWork, "word multiplications", decimal.Exact)
}
