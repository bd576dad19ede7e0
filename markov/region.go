package markov

// What a walk gains, in the mean, until it leaves a set of states. That is the x with
//
//	leaving[i]·x[i] = gain[i] + Σ rate[i][j]·x[j],
//
// where x is 0 outside. Self-loops play no part, so probabilities and rates are treated alike.

import (
	"context"
	"math"
	"math/big"
	"slices"

	"relayproof/arith"
	"relayproof/arith/ball64"
	"relayproof/markov/internal/sparse"
)

// region is a set of states that every walk leaves. Its rows have no
// self-loops. The last stands for all states outside, and is empty.
type region[T any] struct{ rows sparse.Rows[T] }

func regionOf[T any](rows sparse.Rows[T], states []int) region[T] {
	outside := len(states)
	place := slices.Repeat([]int{outside}, len(rows))
	for k, state := range states {
		place[state] = k
	}
	r := region[T]{make(sparse.Rows[T], outside+1)}
	for k, state := range states {
		r.rows[k] = make([]sparse.Transition[T], 0, len(rows[state]))
		for _, t := range rows[state] {
			if t.To != state {
				r.rows[k] = append(r.rows[k], sparse.Transition[T]{To: place[t.To], Probability: t.Probability})
			}
		}
	}
	return r
}

func (r region[T]) outside() int { return len(r.rows) - 1 }

// order puts the outside last. It is chosen without the steps to there, which would hide a narrow band.
func (r region[T]) order() sparse.Order {
	leaves := func(t sparse.Transition[T]) bool { return t.To == r.outside() }
	inner := arith.Map(r.rows[:r.outside()], func(row []sparse.Transition[T]) []sparse.Transition[T] {
		if !slices.ContainsFunc(row, leaves) {
			return row
		}
		return slices.DeleteFunc(slices.Clone(row), leaves)
	})
	return sparse.Measure(r.rows, append(sparse.ChooseOrder(inner).States, r.outside()))
}

// totals returns x, by the routine that suits the field. No gain is negative, and each state leads to a positive one.
func (r region[T]) totals(ctx context.Context, f arith.Field[T], gain []T) ([]T, error) {
	switch typed := any(r).(type) {
	case region[*ball64.Ball]:
		bounding, _ := any(f).(ball64.Field)
		totals, err := boundTotals(ctx, bounding, typed, any(gain).([]*ball64.Ball))
		return any(totals).([]T), err
	case region[float64]:
		totals, err := totalsInFloat64(ctx, typed, any(gain).([]float64))
		return any(totals).([]T), err
	}
	return r.eliminate(ctx, f, gain, r.order())
}

// totalsInFloat64 works in ball64, where nothing underflows on the way and no chain is too wide.
func totalsInFloat64(ctx context.Context, r region[float64], gain []float64) ([]float64, error) {
	exactly := func(x float64) *ball64.Ball { return new(ball64.Ldexp(x, 0)) }
	balls := region[*ball64.Ball]{sparse.Map(r.rows, exactly)}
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

func (r region[T]) eliminate(ctx context.Context, f arith.Field[T], gain []T, o sparse.Order) ([]T, error) {
	if err := checkSize(o); err != nil {
		return nil, err
	}
	p, err := sparse.FillIn(ctx, r.rows, o)
	if err != nil {
		return nil, err
	}
	gain = arith.Map(o.States[:r.outside()], func(state int) T { return gain[state] })
	totals, err := totalsInOrder(ctx, f, r.rows, p, gain)
	if err != nil {
		return nil, err
	}
	return arith.Map(o.Place[:r.outside()], func(i int) T { return totals[i] }), nil
}

// totalsInOrder takes gains and returns totals in the order of elimination. It never subtracts.
func totalsInOrder[T any](
	ctx context.Context,
	f arith.Field[T],
	rows sparse.Rows[T],
	p sparse.Fill,
	gain []T,
) ([]T, error) {
	if fractions, isExact := any(rows).(sparse.Rows[*big.Rat]); isExact {
		totals, err := totalsInIntegers(ctx, fractions, p, any(gain).([]*big.Rat))
		return any(totals).([]T), err
	}
	e, err := reduce(ctx, f, rows, p, scatterIn(f))
	if err != nil {
		return nil, err
	}
	totals := zeros(f, len(rows))
	gather := func(sum T, columns []int32, entries []T) T {
		for k, j := range columns {
			sum = f.Add(sum, f.Mul(entries[k], totals[j]))
		}
		return sum
	}
	// First comes the gain until the walk reaches a later state, and then the gain from there on.
	for i, own := range gain {
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		totals[i] = f.Quo(gather(own, p.Lower[i], e.lower[i]), e.pivots[i])
	}
	for i := range slices.Backward(gain) {
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		totals[i] = gather(totals[i], p.Upper[i], e.upper[i])
	}
	// By the matrix forest theorem, a total is a ratio of two sums of the kind
	// that [recentre] describes. Each may be off by the spread, in either direction.
	spread := f.Quo(e.spread, e.spread)
	return arith.Map(totals, func(total T) T { return f.Mul(total, spread) }), nil
}
