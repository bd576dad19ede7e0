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
	"slices"

	"relayproof/arith"
	"relayproof/markov/internal/sparse"
	"relayproof/task"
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
	visits, err = sumOfPowers(ctx, f, q.returns(g), q.b.Down.RowSums(f))
	if err != nil {
		return nil, nil, err
	}
	rate, err = q.rateFromVisits(ctx, visits)
	return visits, rate, err
}

// passage returns G. An exact field holds it only in special cases.
func (q *QBD[T]) passage(ctx context.Context) (arith.Matrix[T], error) {
	if q.f.Precision() > 0 {
		return q.logarithmicReduction(ctx)
	}
	if g := q.rankOnePassage(); g != nil {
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

// logarithmicReduction watches the chain on every 2nd, 4th, 8th … level
// (Latouche and Ramaswami, J. Appl. Probab. 30, 1993). After k rounds, g counts
// the paths that stay within 2ᵏ levels, and the rows of climb sum to the chance
// of all others. That bounds what each entry of g lacks.
func (q *QBD[T]) logarithmicReduction(ctx context.Context) (arith.Matrix[T], error) {
	f := q.f
	stay, up, down := q.b.Local, q.b.Up, q.b.Down
	n := len(stay)
	g := arith.NewMatrix(f, n, n)
	climb := arith.Identity(f, n)
	possible := q.passagePattern()
	tolerance := epsilon(f, f.Precision())
	// A drift that this precision can tell from zero needs far fewer rounds.
	for round := range 2*f.Precision() + 100 {
		wait, err := sumOfPowers(ctx, f, stay, up.Plus(f, down).RowSums(f))
		if err != nil {
			return nil, err
		}
		up, down = wait.Times(f, up), wait.Times(f, down)
		g = g.Plus(f, climb.Times(f, down))
		climb = climb.Times(f, up)
		deficits := climb.RowSums(f)
		negligible, err := isNegligible(f, deficits, g, possible, tolerance)
		if err != nil {
			return nil, err
		}
		if negligible {
			widenByDeficits(f, g, deficits, possible)
			return g, nil
		}
		if err := task.Step(ctx, float64(round)/float64(round+8)); err != nil {
			return nil, err
		}
		// Two steps at this spacing make one at the next.
		stay = up.Times(f, down).Plus(f, down.Times(f, up))
		up = up.Times(f, up)
		down = down.Times(f, down)
	}
	return nil, arith.ErrPrecision
}

// isNegligible reports whether each row's deficit is below the tolerance, relative to each possible entry of that row.
func isNegligible[T any](
	f arith.Field[T],
	deficits []T,
	g arith.Matrix[T],
	possible []sparse.Set,
	tolerance T,
) (bool, error) {
	for i, row := range g {
		for j, x := range row {
			if !possible[i].Has(j) {
				continue
			}
			if f.Sign(x) == arith.Unknown || f.Sign(deficits[i]) == arith.Unknown {
				return false, arith.ErrPrecision
			}
			if arith.Compare(f, deficits[i], f.Mul(tolerance, x)) != arith.Negative {
				return false, nil
			}
		}
	}
	return true, nil
}

// widenByDeficits makes g enclose G, if the field encloses. Any possible entry may lack its row's whole deficit.
func widenByDeficits[T any](f arith.Field[T], g arith.Matrix[T], deficits []T, possible []sparse.Set) {
	enclosing, encloses := f.(arith.Enclosing[T])
	if !encloses {
		return
	}
	for i, row := range g {
		for j, x := range row {
			if possible[i].Has(j) {
				row[j] = f.Add(x, enclosing.Hull(f.FromInt(0), deficits[i]))
			}
		}
	}
}

// passagePattern returns which entries of G are positive, by iterating its
// equation on sets. The others are exactly zero, which keeps closed classes apart.
func (q *QBD[T]) passagePattern() []sparse.Set {
	g := sparse.SupportOf(q.f, q.b.Down)
	local, up := sparse.SupportOf(q.f, q.b.Local), sparse.SupportOf(q.f, q.b.Up)
	returns := sparse.NewSet(len(g)) // one row of Local + Up·G
	// No row can grow beyond the phases that a step down enters.
	entered := sparse.NewSet(len(g))
	for _, row := range g {
		entered.Include(row)
	}
	for grown := true; grown; {
		grown = false
		for i, row := range g {
			if slices.Equal(row, entered) {
				continue
			}
			copy(returns, local[i])
			returns.IncludeRows(up[i], g)
			if row.IncludeRows(returns, g) {
				grown = true
			}
		}
	}
	return g
}
