package chains

// A user's rational chain, solved by the requested method and turned into digits.

import (
	"context"
	"errors"
	"fmt"

	"relayproof/arith"
	"relayproof/arith/decimal"
	"relayproof/internal/ladder"
	"relayproof/markov"
)

var exact = arith.Rat{}

// arithmetic is a field, and the way to print its numbers.
type arithmetic[T any] struct {
	f      arith.Field[T]
	number func(T) decimal.Number
}

// rung fits a solver to a [ladder.Problem].
func rung[F arith.Field[T], T, R any](
	solve func(context.Context, arithmetic[T]) (R, error),
) func(context.Context, F, func(T) decimal.Number) (R, error) {
	return func(ctx context.Context, f F, number func(T) decimal.Number) (R, error) {
		return solve(ctx, arithmetic[T]{f, number})
	}
}

// Multiplications of balls or fractions.
const (
	quickWork = 7e7
	maxWork   = 2e9
)

// solve sets the limits on the problem's work, and adds the remedy if it is over them.
func solve[R any](ctx context.Context, p ladder.Problem[R], request decimal.Request) (R, decimal.Method, error) {
	p.QuickWork, p.MaxWork = quickWork, maxWork
	result, method, err := p.Solve(ctx, request)
	if _, isTooLarge := errors.AsType[*markov.TooLargeError](
		err,
	); isTooLarge && method != decimal.Float64 &&
		p.Work > maxWork {
		err = fmt.Errorf("%w; use --method float64", err)
	}
	return result, method, err
}
