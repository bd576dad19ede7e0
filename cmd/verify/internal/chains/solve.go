package chains

// A user's rational chain, solved by the requested method and turned into digits.

import (
	"context"
	"fmt"
	"math/big"

	"relayproof/arith"
	"relayproof/arith/ball"
	"relayproof/arith/ball64"
	"relayproof/arith/decimal"
	"relayproof/markov"
)

// arithmetic is a field, and the way to print its numbers.
type arithmetic[T any] struct {
	f      arith.Field[T]
	number func(T) decimal.Number
}

// problem is a chain to solve, in the arithmetic of any method. Go has no generic
// function values, so it holds one instance of the same solver for each.
type problem[R any] struct {
	exact     func(context.Context, arithmetic[*big.Rat]) (R, error)
	certified func(context.Context, arithmetic[ball.Ball]) (R, error)
	float     func(context.Context, arithmetic[*ball64.Ball]) (R, error)
	// work estimates the multiplications.
	work float64
}

// Multiplications of balls, at some seven million a second.
const (
	quickWork = 7e7
	maxWork   = 2e9
)

func (p problem[R]) solve(ctx context.Context, request decimal.Request) (R, decimal.Method, error) {
	return decimal.Choose(request, p.work <= quickWork, p.work <= maxWork, func(method decimal.Method) (R, error) {
		return p.solveBy(ctx, method, request.Digits)
	})
}

func (p problem[R]) solveBy(ctx context.Context, method decimal.Method, digits int) (R, error) {
	switch {
	case method == decimal.Float64:
		return decimal.Bound(digits, func(f ball64.Field, number func(*ball64.Ball) decimal.Number) (R, error) {
			return p.float(ctx, arithmetic[*ball64.Ball]{f, number})
		})
	case p.work > maxWork:
		var none R
		tooLarge := &markov.TooLargeError{Size: p.work, Limit: maxWork, Unit: "multiplications"}
		return none, fmt.Errorf("%w; use --method float64", tooLarge)
	case method == decimal.Exact:
		return p.exact(ctx, arithmetic[*big.Rat]{exact, decimal.Fraction})
	}
	return decimal.Certify(ctx, digits, func(f ball.Field, number func(ball.Ball) decimal.Number) (R, error) {
		return p.certified(ctx, arithmetic[ball.Ball]{f, number})
	})
}

var exact = arith.Rat{}
