package markov

import (
	"context"
	"math"
	"slices"

	"relayproof/arith"
	"relayproof/arith/ball64"
	"relayproof/markov/internal/direct"
	"relayproof/markov/internal/sparse"
)

// solveTaboo returns the mean gain until a walk leaves the set, by the routine that suits the field.
// No gain is negative, and each state leads to a positive one.
func solveTaboo[T any](ctx context.Context, f arith.Field[T], r direct.Taboo[T], gain []T) ([]T, error) {
	switch typed := any(r).(type) {
	case direct.Taboo[*ball64.Ball]:
		bounding, _ := any(f).(ball64.Field)
		totals, err := boundTotals(ctx, bounding, typed, any(gain).([]*ball64.Ball))
		return any(totals).([]T), err
	case direct.Taboo[float64]:
		totals, err := totalsInFloat64(ctx, typed, any(gain).([]float64))
		return any(totals).([]T), err
	}
	o := r.Order()
	if err := checkSize(o); err != nil {
		return nil, err
	}
	return r.Totals(ctx, f, gain, o)
}

// totalsInFloat64 works in ball64, where nothing underflows on the way and no chain is too wide.
func totalsInFloat64(ctx context.Context, r direct.Taboo[float64], gain []float64) ([]float64, error) {
	exactly := func(x float64) *ball64.Ball { return new(ball64.Ldexp(x, 0)) }
	balls := direct.Taboo[*ball64.Ball]{Rows: sparse.Map(r.Rows, exactly)}
	bounds, err := boundTotals(ctx, ball64.Field{Goal: iterationGoal}, balls, arith.Map(gain, exactly))
	if err != nil {
		return nil, err
	}
	isLost := func(x *ball64.Ball) bool { return x.Sign() != arith.Positive || math.IsInf(x.Float64(), 0) }
	if slices.ContainsFunc(bounds, isLost) {
		return nil, arith.ErrPrecision
	}
	return arith.Map(bounds, (*ball64.Ball).Float64), nil
}
