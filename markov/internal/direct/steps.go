package direct

import (
	"context"
	"errors"
	"fmt"
	"math/big"
	"slices"

	"relayproof/arith"
	"relayproof/arith/ball64"
	"relayproof/internal/algebra"
	"relayproof/markov/internal/sparse"
	"relayproof/task"
)

// ErrTooManySteps reports a walk that would take too long, or leave the range of its numbers.
var ErrTooManySteps = errors.New("too many steps")

// Weights returns the distribution on the horizon's states, as weights and their total.
func (h Horizon[T]) Weights(ctx context.Context, f arith.Field[T]) (weights []T, total T, err error) {
	if fractions, isExact := any(h).(Horizon[*big.Rat]); isExact {
		whole, sum, err := walkInIntegers(ctx, fractions)
		return any(whole).([]T), any(sum).(T), err
	}
	weights, err = h.walk(ctx, f)
	if onlyRounds(f) {
		return weights, arith.Sum(f, weights), err
	}
	return weights, f.FromInt(1), err
}

// onlyRounds reports whether a field rounds, and keeps no account of that.
func onlyRounds[T any](f arith.Field[T]) bool {
	_, encloses := f.(arith.Enclosing[T])
	return !encloses && f.Precision() > 0
}

// walk only multiplies and adds numbers that are not negative, so relative errors at most add up, step by step.
func (h Horizon[T]) walk(ctx context.Context, f arith.Field[T]) ([]T, error) {
	if h.squaringCost() < h.steppingCost {
		return h.WalkBySquaring(ctx, f)
	}
	return h.walkByStepping(ctx, f)
}

func (h Horizon[T]) walkByStepping(ctx context.Context, f arith.Field[T]) ([]T, error) {
	weights := []T{f.FromInt(1)}
	for step := range h.steps {
		if err := task.Step(ctx, float64(step)/float64(h.steps)); err != nil {
			return nil, err
		}
		weights = Advance(f, weights, h.rows, h.within(step+1))
	}
	return weights, nil
}

func (h Horizon[T]) WalkBySquaring(ctx context.Context, f arith.Field[T]) ([]T, error) {
	weights, power := []T{f.FromInt(1)}, h.rows
	for bit := 0; ; bit++ {
		if h.steps>>bit&1 == 1 {
			weights = Advance(f, weights, power, len(power))
		}
		if h.steps>>bit <= 1 {
			return weights, nil
		}
		part := task.Part(ctx, float64(bit)/h.squarings(), float64(bit+1)/h.squarings())
		var err error
		if power, err = squared(part, f, power); err != nil {
			return nil, err
		}
		if err := checkRange(f, power); err != nil {
			return nil, err
		}
	}
}

func squared[T any](ctx context.Context, f arith.Field[T], rows sparse.Rows[T]) (sparse.Rows[T], error) {
	square := make(arith.Matrix[T], len(rows))
	for i, row := range rows {
		if err := task.Step(ctx, float64(i)/float64(len(rows))); err != nil {
			return nil, err
		}
		first := algebra.Zeros(f, len(rows))
		for _, t := range row {
			first[t.To] = f.Add(first[t.To], t.Probability)
		}
		square[i] = Advance(f, first, rows, len(rows))
		if onlyRounds(f) {
			// A sum that rounding moved off 1 would be squared again and again, until it overflowed.
			sum := arith.Sum(f, square[i])
			square[i] = arith.Map(square[i], func(p T) T { return f.Quo(p, sum) })
		}
	}
	return sparse.FromMatrix(f, square), nil
}

// leastExponent is that of the smallest probability that is multiplied further. Balls end a little beyond it.
const leastExponent = 1 << 52

// checkRange refuses a power whose products could leave the range of a ball, which no precision would cure.
func checkRange[T any](f arith.Field[T], power sparse.Rows[T]) error {
	if _, encloses := f.(arith.Enclosing[T]); !encloses {
		return nil
	}
	least := arith.PowInt(f, f.FromRat(big.NewRat(1, 2)), leastExponent)
	isBelow := func(t sparse.Transition[T]) bool { return arith.Compare(f, t.Probability, least) == arith.Negative }
	for _, row := range power {
		if slices.ContainsFunc(row, isBelow) {
			return fmt.Errorf("%w: a probability falls below 2^-%d", ErrTooManySteps, int64(leastExponent))
		}
	}
	return nil
}

// Advance returns weights·rows, which must lie within the given number of columns.
func Advance[T any](f arith.Field[T], weights []T, rows sparse.Rows[T], columns int) []T {
	if balls, isBall64 := any(weights).([]*ball64.Ball); isBall64 {
		return any(advanceInBall64(balls, any(rows).(sparse.Rows[*ball64.Ball]), columns)).([]T)
	}
	next := algebra.Zeros(f, columns)
	for i, weight := range weights {
		if arith.IsZero(f, weight) {
			continue
		}
		for _, t := range rows[i] {
			next[t.To] = f.Add(next[t.To], f.Mul(weight, t.Probability))
		}
	}
	return next
}

// advanceInBall64 is [Advance] without an allocation for each transition.
func advanceInBall64(weights []*ball64.Ball, rows sparse.Rows[*ball64.Ball], columns int) []*ball64.Ball {
	sums := make([]ball64.Ball, columns)
	for i, weight := range weights {
		if weight.Sign() == arith.Zero {
			continue
		}
		for _, t := range rows[i] {
			sums[t.To] = sums[t.To].Add(weight.Mul(*t.Probability))
		}
	}
	next := make([]*ball64.Ball, columns)
	for j := range sums {
		next[j] = &sums[j]
	}
	return next
}
