package markov

import (
	"context"
	"sync/atomic"

	"relayproof/arith"
	"relayproof/markov/internal/direct"
)

// rateSource returns R, which the caller must not change. Its only error is that of its context.
type rateSource[T any] func(context.Context) (arith.Matrix[T], error)

// rememberRate keeps the first R that is computed to the end. Until then each
// caller computes its own, so that none waits on work that its context cannot stop.
func rememberRate[T any](compute rateSource[T]) rateSource[T] {
	var known atomic.Pointer[arith.Matrix[T]]
	return func(ctx context.Context) (arith.Matrix[T], error) {
		if rate := known.Load(); rate != nil {
			return *rate, nil
		}
		rate, err := compute(ctx)
		if err == nil {
			known.Store(&rate)
		}
		return rate, err
	}
}

// rateFromVisits returns R = Up·visits, where visits is (I - U)⁻¹. It can stop at any row.
func (q *QBD[T]) rateFromVisits(ctx context.Context, visits arith.Matrix[T]) (arith.Matrix[T], error) {
	rate := make(arith.Matrix[T], len(q.b.Up))
	for i, row := range q.b.Up {
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		rate[i] = visits.LeftTimes(q.f, row)
	}
	return rate, nil
}

// Rate returns the matrix R, and the row sums of I + R + R² + ….
func (l *Levels[T]) Rate(ctx context.Context) (rate arith.Matrix[T], sums []T, err error) {
	rate, err = l.rate(ctx)
	if err != nil {
		return nil, nil, err
	}
	powers, err := direct.SumOfPowers(ctx, l.f, rate, nil)
	if err != nil {
		return nil, nil, err
	}
	return rate.Clone(), powers.RowSums(l.f), nil
}
