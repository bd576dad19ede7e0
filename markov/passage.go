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
	"math/bits"
	"slices"

	"relayproof/arith"
	"relayproof/task"
)

// sojourn returns the expected visits to each phase of a level before the chain
// drops below it, and the matrix R.
func (q *QBD[T]) sojourn(ctx context.Context) (visits, rate arith.Matrix[T], err error) {
	f := q.f
	var g arith.Matrix[T]
	switch typed := any(q).(type) {
	case *QBD[float64]:
		visits, rate, err := cyclicReduction(ctx, typed)
		return any(visits).([][]T), any(rate).([][]T), err
	case *QBD[*big.Rat]:
		if g = q.rankOnePassage(); g == nil {
			var rational arith.Matrix[*big.Rat]
			rational, err = rationalPassage(ctx, typed)
			g = any(rational).(arith.Matrix[T])
		}
	default:
		if f.Precision() > 0 {
			g, err = q.logarithmicReduction(ctx)
		} else if g = q.rankOnePassage(); g == nil {
			err = fmt.Errorf("%w: the down block has rank above 1", arith.ErrIrrational)
		}
	}
	if err != nil {
		return nil, nil, err
	}
	if visits, err = sumOfPowers(ctx, f, q.b.Local.Plus(f, q.b.Up.Times(f, g)), q.b.Down.RowSums(f)); err != nil {
		return nil, nil, err
	}
	return visits, q.b.Up.Times(f, visits), nil
}

// logarithmicReduction watches the chain on every 2nd, 4th, 8th … level
// (Latouche and Ramaswami, J. Appl. Probab. 30, 1993). After k rounds, g counts
// the paths that stay within 2ᵏ levels, and the rows of climb sum to the chance
// of all others. That bounds what each entry of g lacks.
func (q *QBD[T]) logarithmicReduction(ctx context.Context) (arith.Matrix[T], error) {
	f := q.f
	stay, up, down := q.b.Local, q.b.Up, q.b.Down
	n := len(stay)
	g, climb := arith.NewMatrix(f, n, n), arith.Identity(f, n)
	possible, tolerance := q.passagePattern(), epsilon(f, f.Precision())
	// A drift that this precision can tell from zero needs far fewer rounds.
	for round := range 2*f.Precision() + 100 {
		wait, err := sumOfPowers(ctx, f, stay, up.Plus(f, down).RowSums(f))
		if err != nil {
			return nil, err
		}
		up, down = wait.Times(f, up), wait.Times(f, down)
		g, climb = g.Plus(f, climb.Times(f, down)), climb.Times(f, up)
		if done, err := closeTail(f, g, climb.RowSums(f), possible, tolerance); done || err != nil {
			return g, err
		}
		if err := task.Step(ctx, float64(round)/float64(round+8)); err != nil {
			return nil, err
		}
		stay, up, down = up.Times(f, down).Plus(f, down.Times(f, up)), up.Times(f, up), down.Times(f, down)
	}
	return nil, arith.ErrPrecision
}

// closeTail reports whether each row's deficit is negligible beside its
// entries. If so, and the field encloses, it widens the entries by the deficit.
func closeTail[T any](f arith.Field[T], g arith.Matrix[T], deficits []T, possible []bitset, tolerance T) (bool, error) {
	for i, row := range g {
		for j, x := range row {
			switch {
			case !possible[i].has(j):
			case f.Sign(x) == arith.Unknown || f.Sign(deficits[i]) == arith.Unknown:
				return false, arith.ErrPrecision
			case arith.Compare(f, deficits[i], f.Mul(tolerance, x)) != arith.Negative:
				return false, nil
			}
		}
	}
	if enclosing, encloses := f.(arith.Enclosing[T]); encloses {
		for i, row := range g {
			for j, x := range row {
				if possible[i].has(j) {
					row[j] = f.Add(x, enclosing.Hull(f.FromInt(0), deficits[i]))
				}
			}
		}
	}
	return true, nil
}

// passagePattern returns which entries of G are positive, by iterating its
// equation on sets. The others are exactly zero, which keeps closed classes apart.
func (q *QBD[T]) passagePattern() []bitset {
	g, local, up := nonzero(q.f, q.b.Down), nonzero(q.f, q.b.Local), nonzero(q.f, q.b.Up)
	entered, afterOne := newBitset(len(g)), newBitset(len(g))
	for _, row := range g {
		entered.include(row)
	}
	for grown := true; grown; {
		grown = false
		for i, row := range g {
			if slices.Equal(row, entered) {
				continue
			}
			copy(afterOne, local[i])
			afterOne.includeRows(up[i], g)
			grown = row.includeRows(afterOne, g) || grown
		}
	}
	return g
}

type bitset []uint64

func newBitset(size int) bitset { return make(bitset, (size+63)/64) }

func nonzero[T any](f arith.Field[T], m arith.Matrix[T]) []bitset {
	return arith.Map(m, func(row []T) bitset {
		set := newBitset(len(row))
		for j, x := range row {
			if !arith.IsZero(f, x) {
				set[j/64] |= 1 << (j % 64)
			}
		}
		return set
	})
}

func (s bitset) has(j int) bool { return s[j/64]>>(j%64)&1 == 1 }

func (s bitset) include(other bitset) (grown bool) {
	for k, word := range other {
		grown = grown || word&^s[k] != 0
		s[k] |= word
	}
	return grown
}

// includeRows adds the members of each chosen row.
func (s bitset) includeRows(chosen bitset, rows []bitset) (grown bool) {
	for k, word := range chosen {
		for ; word != 0; word &= word - 1 {
			grown = s.include(rows[64*k+bits.TrailingZeros64(word)]) || grown
		}
	}
	return grown
}
