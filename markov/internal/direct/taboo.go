package direct

// What a walk gains, in the mean, until it leaves a set of states. That is the x with
//
//	leaving[i]·x[i] = gain[i] + Σ rate[i][j]·x[j],
//
// where x is 0 outside. Self-loops play no part, so probabilities and rates are treated alike.

import (
	"context"
	"math/big"
	"slices"

	"relayproof/arith"
	"relayproof/internal/algebra"
	"relayproof/markov/internal/sparse"
)

// Taboo is a set of states that every walk leaves. Its rows have no
// self-loops. The last stands for all states outside, and is empty.
type Taboo[T any] struct{ Rows sparse.Rows[T] }

// TabooOf keeps the given states, and numbers them in that order.
func TabooOf[T any](rows sparse.Rows[T], states []int) Taboo[T] {
	outside := len(states)
	place := slices.Repeat([]int{outside}, len(rows))
	for k, state := range states {
		place[state] = k
	}
	r := Taboo[T]{make(sparse.Rows[T], outside+1)}
	for k, state := range states {
		r.Rows[k] = make([]sparse.Transition[T], 0, len(rows[state]))
		for _, t := range rows[state] {
			if t.To != state {
				r.Rows[k] = append(r.Rows[k], sparse.Transition[T]{To: place[t.To], Probability: t.Probability})
			}
		}
	}
	return r
}

// Outside is the state that stands for all those outside.
func (r Taboo[T]) Outside() int { return len(r.Rows) - 1 }

// Order puts the outside last. It is chosen without the steps to there, which would hide a narrow band.
func (r Taboo[T]) Order() sparse.Order {
	leaves := func(t sparse.Transition[T]) bool { return t.To == r.Outside() }
	inner := arith.Map(r.Rows[:r.Outside()], func(row []sparse.Transition[T]) []sparse.Transition[T] {
		if !slices.ContainsFunc(row, leaves) {
			return row
		}
		return slices.DeleteFunc(slices.Clone(row), leaves)
	})
	return sparse.Measure(r.Rows, append(sparse.ChooseOrder(inner).States, r.Outside()))
}

// Totals returns x, by elimination in the given order. No gain is negative.
func (r Taboo[T]) Totals(ctx context.Context, f arith.Field[T], gain []T, o sparse.Order) ([]T, error) {
	p, err := sparse.FillIn(ctx, r.Rows, o)
	if err != nil {
		return nil, err
	}
	gain = arith.Map(o.States[:r.Outside()], func(state int) T { return gain[state] })
	totals, err := totalsInOrder(ctx, f, r.Rows, p, gain)
	if err != nil {
		return nil, err
	}
	return arith.Map(o.Place[:r.Outside()], func(i int) T { return totals[i] }), nil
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
	e, err := Reduce(ctx, f, rows, p, scatterIn(f))
	if err != nil {
		return nil, err
	}
	totals := algebra.Zeros(f, len(rows))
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
		totals[i] = f.Quo(gather(own, p.Lower[i], e.Lower[i]), e.Pivots[i])
	}
	for i := range slices.Backward(gain) {
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		totals[i] = gather(totals[i], p.Upper[i], e.Upper[i])
	}
	// By the matrix forest theorem, a total is a ratio of two sums of the kind
	// that [recentre] describes. Each may be off by the spread, in either direction.
	spread := f.Quo(e.spread, e.spread)
	return arith.Map(totals, func(total T) T { return f.Mul(total, spread) }), nil
}
