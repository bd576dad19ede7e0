package direct

import (
	"context"
	"slices"

	"relayproof/arith"
	"relayproof/internal/algebra"
	"relayproof/markov/internal/matrix"
	"relayproof/markov/internal/sparse"
	"relayproof/task"
)

// RankOneG returns G if the phase after a step down does not depend on
// the phase before it, for then each row of G is that distribution. Otherwise
// it returns nil.
func RankOneG[T any](f arith.Field[T], down arith.Matrix[T]) arith.Matrix[T] {
	var entry []T
	for _, row := range down {
		sum := arith.Sum(f, row)
		if arith.IsZero(f, sum) {
			continue
		}
		shares := arith.Map(row, func(p T) T { return f.Quo(p, sum) })
		if entry != nil && !algebra.Equal(f, entry, shares) {
			return nil
		}
		entry = shares
	}
	return slices.Repeat(arith.Matrix[T]{entry}, len(entry))
}

// LogarithmicReduction watches the chain on every 2nd, 4th, 8th … level
// (Latouche and Ramaswami, J. Appl. Probab. 30, 1993). After k rounds, g counts
// the paths that stay within 2ᵏ levels, and the rows of climb sum to the probability
// of all others. That bounds what each entry of g lacks.
func LogarithmicReduction[T any](
	ctx context.Context,
	f arith.Field[T],
	down, stay, up arith.Matrix[T],
) (arith.Matrix[T], error) {
	n := len(stay)
	g := arith.NewMatrix(f, n, n)
	climb := arith.Identity(f, n)
	possible := sparse.SupportOfG(f, down, stay, up)
	tolerance := algebra.Epsilon(f, f.Precision())
	// A drift that this precision can tell from zero needs far fewer rounds.
	for round := range 2*f.Precision() + 100 {
		wait, err := SumOfPowers(ctx, f, stay, up.Plus(f, down).RowSums(f))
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
			matrix.WidenByDeficits(f, g, deficits, possible)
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
