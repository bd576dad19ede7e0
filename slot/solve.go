package slot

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
	"relayproof/slot/internal/table"
	"relayproof/slot/internal/term"
	"relayproof/task"
)

// Result is a solved model, as digits that its method vouches for.
type Result struct {
	Method decimal.Method
	// Stable is false if the counter's drift is not negative. The values are then
	// those with the counter held large, and one that grows with it is infinite.
	Stable bool
	// Drift is the counter's mean step when it is large, the highest if there are several.
	// It has up to six digits. It does not apply where the counter stays bounded.
	Drift decimal.Number
	// Values go with [Model.Names]. One that has no value, such as 0/0, is the zero Number.
	Values []decimal.Number
	// Classes counts the closed classes that the model can end in. With several, each value of a
	// stable model is the average over where it ends, and an unstable model has no values.
	Classes int
	// Caps are those at which a variable spends at least 1 % of the time, the busiest first.
	Caps []Cap
}

// Multiplications of balls or fractions, at some seven million a second.
const (
	quickWork = 4e6
	maxWork   = 1e9
)

// negligibleBits is the size, just under 1e-239, below which a value that straddles zero is printed as 0.
const negligibleBits = 796

// question is a model with its states found.
type question struct {
	program *table.Model
	space   *space.Space
	digits  int
	stability
	// work estimates the multiplications of one solve in a general field.
	work float64
	caps []space.Cap
}

// Solve gives the long-run means and the outputs. A mistake in the model is an [*Error].
// Other errors include [*markov.TooLargeError], and for the exact method [arith.ErrIrrational].
func (m *Model) Solve(ctx context.Context, request decimal.Request) (Result, error) {
	if err := request.Validate(); err != nil {
		return Result{}, err
	}
	s, err := m.explore(task.Part(ctx, 0, 0.3), isZeroHere)
	if err != nil {
		return Result{}, err
	}
	q := &question{program: m.program.Model, space: s, digits: request.Digits, caps: s.Caps()}
	if q.stability, err = q.judgeStability(task.Part(ctx, 0.3, 0.35)); err != nil {
		return Result{}, located(err)
	}
	if q.work, err = q.estimateWork(); err != nil {
		return Result{}, err
	}
	solveBy := func(method decimal.Method) (Result, error) { return q.by(task.Part(ctx, 0.35, 1), method) }
	result, method, err := decimal.Choose(request, q.work <= quickWork, q.work <= maxWork, solveBy)
	if err != nil {
		return Result{}, err
	}
	result.Method, result.Stable, result.Drift = method, q.isStable, q.drift
	return result, nil
}

func (q *question) listingWork() float64 {
	const workForATransition = 15
	return workForATransition * float64(q.space.Transitions())
}

func (q *question) estimateWork() (float64, error) {
	listing := q.listingWork()
	if !q.isStable {
		return listing + q.saturatedWork, nil
	}
	f := ball64.Field{}
	chain, err := headed(q.space, f, term.NewEvaluator(f))
	if err != nil {
		return 0, err
	}
	return listing + chain.Cost(), nil
}

func headed[T any](s *space.Space, f arith.Field[T], terms *term.Evaluator[T]) (*markov.Headed[T], error) {
	blocks, err := space.Blocks(s, f, terms)
	if err != nil {
		return nil, err
	}
	return markov.NewHeaded(f, blocks)
}

func (q *question) by(ctx context.Context, method decimal.Method) (Result, error) {
	if method == decimal.Float64 {
		return decimal.Bound(q.digits, func(f ball64.Field, number func(*ball64.Ball) decimal.Number) (Result, error) {
			return newMeter(q, f, number, (*ball64.Ball).Big).measure(ctx)
		})
	}
	if err := checkLimit(q.work, maxWork, "multiplications", method); err != nil {
		return Result{}, err
	}
	if method == decimal.Certified {
		return decimal.Certify(
			ctx,
			q.digits,
			func(f ball.Field, number func(ball.Ball) decimal.Number) (Result, error) {
				return newMeter(q, f, q.orNegligible(f, number), asItIs).measure(ctx)
			},
		)
	}
	if err := q.checkExactWork(); err != nil {
		return Result{}, err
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
		chances := arith.Map(row, func(t markov.Transition[*big.Rat]) *big.Rat { return t.Probability })
		bits += arith.CommonDenominator(chances).BitLen() - 1
	}
	words := float64(bits) / 128
	if q.space.Width > 0 {
		words += searchWords
	}
	return checkLimit(math.Ceil(q.work*words*words), maxWordWork, "word multiplications", decimal.Exact)
}
