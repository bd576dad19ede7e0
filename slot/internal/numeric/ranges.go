package numeric

// Means as bounds, for callers that narrow them step by step.

import (
	"context"
	"errors"

	"relayproof/arith"
	"relayproof/arith/ball"
	"relayproof/arith/ball64"
	"relayproof/arith/decimal"
	"relayproof/slot/internal/space"
	"relayproof/slot/internal/table"
	"relayproof/slot/internal/term"
)

// Range is what is known of a value. The zero Range says that there is none.
type Range struct {
	Bounds *ball.Ball
	// Infinity is 1 or -1, if the value is infinite.
	Infinity arith.Sign
	// IsOpen says that it turns on a condition or a divisor which the bounds on the means do not decide.
	IsOpen bool
}

// Infinite prints an infinite range, and gives the zero Number for any other.
func (r Range) Infinite() decimal.Number { return infinityOf(r.Infinity) }

// OutputRange works out an output from ranges for the means. They are limits unless the model isStable.
func OutputRange(
	ctx context.Context,
	f ball.Field,
	m *table.Model,
	output table.Output,
	isStable bool,
	means []Range,
) (Range, error) {
	alone := *m
	alone.Outputs = []table.Output{output}
	limits := arith.Map(means, func(r Range) limit[ball.Ball] {
		if r.Bounds == nil {
			return infinite[ball.Ball](r.Infinity)
		}
		return finite(*r.Bounds)
	})
	values, err := outputsOf(ctx, &alone, f, term.NewEvaluator(f), isStable, limits)
	switch {
	case errors.Is(err, arith.ErrPrecision):
		return Range{IsOpen: true}, nil
	case err != nil:
		return Range{}, err
	case values[0].isTied:
		return Range{IsOpen: true}, nil
	case values[0].isFinite:
		return Range{Bounds: &values[0].value}, nil
	}
	return Range{Infinity: values[0].infinity}, nil
}

// Chain is a space whose stability has been decided.
type Chain struct{ q *question }

// NewChain returns a mistake in the model if the counter can stop for good.
func NewChain(ctx context.Context, s *space.Space) (_ Chain, err error) {
	q := &question{space: s}
	if q.stability, err = judgeStability(ctx, s); err != nil {
		return Chain{}, err
	}
	q.work, err = q.estimateWork()
	return Chain{q}, err
}

// IsStable reports whether the counter drifts down in every closed class of phases.
func (c Chain) IsStable() bool { return c.q.isStable }

// Enclose bounds the means of a stable chain to about the given bits, and counts the closed classes that it can end in.
// Where that takes too long, or more bits, the error is [arith.ErrPrecision].
func (c Chain) Enclose(ctx context.Context, bits uint) (means []ball.Ball, classes int, err error) {
	const ball64Bits, guardBits = 80, 64
	if c.q.work > QuickWork && bits <= ball64Bits {
		return enclose(ctx, c.q.space, ball64.Field{}, (*ball64.Ball).Big)
	}
	if c.q.work > maxWork {
		return nil, 0, arith.ErrPrecision
	}
	return enclose(ctx, c.q.space, ball.Field(bits+guardBits), AsItIs)
}

func enclose[T any](
	ctx context.Context,
	s *space.Space,
	f arith.Field[T],
	big func(T) ball.Ball,
) ([]ball.Ball, int, error) {
	moments, means, err := solveLongRun(ctx, s, f, term.NewEvaluator(f))
	if err != nil {
		return nil, 0, err
	}
	return arith.Map(means, big), moments.Classes, nil
}
