package markov

// G[i][j] is the chance that the chain, started in phase i, is in phase j when
// it first comes down one level. It is the least non-negative solution of
//
//	G = Down + Local·G + Up·G²
//
// and in a stable chain its rows sum to 1. All else follows from it (Latouche
// and Ramaswami, Introduction to Matrix Analytic Methods, 1999, chapters 6 and 8).

import (
	"context"
	"fmt"
	"math/big"

	"relayproof/arith"
	"relayproof/markov/internal/direct"
)

// sojourn returns the expected visits to each phase of a level before the chain
// drops below it, and the matrix R.
func (q *QBD[T]) sojourn(ctx context.Context) (visits, rate arith.Matrix[T], err error) {
	if floats, isFloat64 := any(q).(*QBD[float64]); isFloat64 {
		visits, rate, err := cyclicReduction(ctx, floats)
		return any(visits).([][]T), any(rate).([][]T), err
	}
	f := q.f
	g, err := q.passage(ctx)
	if err != nil {
		return nil, nil, err
	}
	visits, err = direct.SumOfPowers(ctx, f, q.returns(g), q.b.Down.RowSums(f))
	if err != nil {
		return nil, nil, err
	}
	rate, err = q.rateFromVisits(ctx, visits)
	return visits, rate, err
}

// passage returns G. An exact field holds it only in special cases.
func (q *QBD[T]) passage(ctx context.Context) (arith.Matrix[T], error) {
	if q.f.Precision() > 0 {
		return direct.LogarithmicReduction(ctx, q.f, q.b.Down, q.b.Local, q.b.Up)
	}
	if g := direct.RankOneG(q.f, q.b.Down); g != nil {
		return g, nil
	}
	if fractions, isRat := any(q).(*QBD[*big.Rat]); isRat {
		g, err := rationalPassage(ctx, fractions)
		return any(g).(arith.Matrix[T]), err
	}
	return nil, fmt.Errorf("%w: the down block has rank above 1", arith.ErrIrrational)
}

// returns gives Local + Up·G: the chances of being back at a level before dropping below it.
func (q *QBD[T]) returns(g arith.Matrix[T]) arith.Matrix[T] {
	return q.b.Local.Plus(q.f, q.b.Up.Times(q.f, g))
}
