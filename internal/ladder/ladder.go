// Package ladder answers a question by the method that a [decimal.Request] names, or picks one for it.
//
// The rungs are fractions, balls at a rising precision, and float64 with a bound on its error. A caller writes its
// solver once, over any field. Go has no generic function values, so a [Problem] holds an instance for each rung.
package ladder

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

// Problem is a question with its solver in each arithmetic. A solver prints each value with the function that it is
// given, which is how the ladder learns whether the digits are settled.
type Problem[R any] struct {
	Exact     func(context.Context, arith.Rat, func(*big.Rat) decimal.Number) (R, error)
	Certified func(context.Context, ball.Field, func(ball.Ball) decimal.Number) (R, error)
	Float64   func(context.Context, ball64.Field, func(*ball64.Ball) decimal.Number) (R, error)
	// Work estimates the multiplications of one solve in fractions or balls, which make some seven million a second.
	// Up to QuickWork, the method auto certifies. Past MaxWork, only float64 is tried.
	Work, QuickWork, MaxWork float64
}

// Solve returns the answer, and the method that gave it.
func (p Problem[R]) Solve(ctx context.Context, request decimal.Request) (R, decimal.Method, error) {
	return decimal.Choose(request, p.Work <= p.QuickWork, p.Work <= p.MaxWork, func(method decimal.Method) (R, error) {
		return p.SolveBy(ctx, method, request.Digits)
	})
}

// SolveBy uses one method, which is not auto.
func (p Problem[R]) SolveBy(ctx context.Context, method decimal.Method, digits int) (none R, err error) {
	if method == decimal.Float64 {
		return decimal.Bound(digits, func(f ball64.Field, number func(*ball64.Ball) decimal.Number) (R, error) {
			return p.Float64(ctx, f, number)
		})
	}
	if err := CheckLimit(p.Work, p.MaxWork, fmt.Sprintf("multiplications by the %s method", method)); err != nil {
		return none, err
	}
	if method == decimal.Exact {
		return p.Exact(ctx, arith.Rat{}, decimal.Fraction)
	}
	return decimal.Certify(ctx, digits, func(f ball.Field, number func(ball.Ball) decimal.Number) (R, error) {
		return p.Certified(ctx, f, number)
	})
}

// CheckLimit returns a [markov.TooLargeError] if the size is over the limit.
func CheckLimit(size, limit float64, unit string) error {
	if size > limit {
		return &markov.TooLargeError{Size: size, Limit: limit, Unit: unit}
	}
	return nil
}

// Settled prints one ball as the ladder does: a value on a rounding boundary gets one digit more.
func Settled(b ball.Ball, digits int) (decimal.Number, bool) {
	if n, isSettled := decimal.Settled(b, digits); isSettled {
		return n, true
	}
	return decimal.Settled(b, digits+1)
}
