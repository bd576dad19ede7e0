package markov

// A bound on the error of a float64 solution for the matrix G of passage.go.
//
// Write G's equation as G = F(G), with F(X) = Down + Local·X + Up·X². Let Z ≥ 0 be
// any guess, and let r > 0 bound |F(Z) - Z|. Suppose that some E > 0, with X = Z + E, has
//
//	r + Local·E + Up·(X·E + E·X) ≤ E.
//
// Then |G - Z| ≤ E, in two steps.
//
//  1. F(X) - X is at most the left side less E. So F does not raise X, and X lies
//     above G, which is the limit of F's iterates from 0.
//  2. D = G - Z equals F(Z) - Z + Local·D + Up·(G·D + D·Z), where G and Z are at most X.
//     Let t be the largest entry of |D|/E. If t > 1, that entry of |D| is at most
//     r + t·(E - r), which is below t·E. So t ≤ 1.
//
// Only r and that inequality have to be rigorous. Z and E come from rough_passage.go.

import (
	"context"
	"math"
	"slices"

	"relayproof/arith"
	"relayproof/arith/ball64"
	"relayproof/markov/internal/dense"
	"relayproof/markov/internal/matrix"
	"relayproof/markov/internal/sparse"
	"relayproof/task"
)

// jumps are the repeating blocks, as seen when the state changes. G is the same,
// and no phase is so slow that float64 would lose its exits.
type jumps struct {
	down, local, up ballRows
	// columns are the phases that a step down can enter. G's other columns are zero, and are left out.
	columns []int
}

func newJumps(down, local, up ballRows) jumps {
	n := len(down)
	j := jumps{down: make(ballRows, n), local: make(ballRows, n), up: make(ballRows, n)}
	for i := range n {
		moving := slices.DeleteFunc(slices.Clone(local[i]), func(t sparse.Transition[*ball64.Ball]) bool { return t.To == i })
		perExit := ball64.Ldexp(1, 0).Quo(matrix.RowSum(down[i]).Add(matrix.RowSum(moving)).Add(matrix.RowSum(up[i])))
		j.down[i] = scaled(down[i], perExit)
		j.local[i] = scaled(moving, perExit)
		j.up[i] = scaled(up[i], perExit)
		for _, t := range down[i] {
			j.columns = append(j.columns, t.To)
		}
	}
	slices.Sort(j.columns)
	j.columns = slices.Compact(j.columns)
	return j
}

func scaled(row []sparse.Transition[*ball64.Ball], factor ball64.Ball) []sparse.Transition[*ball64.Ball] {
	return arith.Map(row, func(t sparse.Transition[*ball64.Ball]) sparse.Transition[*ball64.Ball] {
		return sparse.Transition[*ball64.Ball]{To: t.To, Probability: new(t.Probability.Mul(factor))}
	})
}

// boundPassage returns balls around G's entries. Those that possible rules out are exactly zero.
func (j jumps) boundPassage(ctx context.Context, possible []sparse.Set) (matrix.Balls, error) {
	rough := j.inFloat64()
	guess, err := rough.passage(task.Part(ctx, 0, 0.5))
	if err != nil {
		return nil, err
	}
	linear := rough.linearise(guess)

	// One step of Newton's method takes the guess beyond float64.
	z := dense.Pair{High: guess, Low: dense.New(len(j.down), len(j.columns))}
	step, err := linear.solve(task.Part(ctx, 0.5, 0.7), j.residual(z).Floats(ball64.Ball.Float64))
	if err != nil {
		return nil, err
	}
	z.Low = step.Combine(guess, func(low, high float64) float64 { return max(low, -high) })

	r := j.residual(z).Floats(matrix.SizeAbove)
	e, err := linear.solve(task.Part(ctx, 0.75, 0.95), r)
	if err != nil {
		return nil, err
	}
	e.Scale(2)
	if !rough.confirms(z, r, e) {
		return nil, errNoBound
	}
	g := matrix.BallsAround(z, e)
	for i, row := range g {
		for k, column := range j.columns {
			if !possible[i].Has(column) {
				row[k] = ball64.Ball{}
			}
		}
	}
	return g, nil
}

// residual returns F(z) - z.
func (j jumps) residual(z dense.Pair) matrix.Balls {
	n, width := len(j.down), len(j.columns)
	square := matrix.BallsAround(z.Times(z.PickRows(j.columns)))
	guess := matrix.BallsAround(z, dense.New(n, width))
	residual := make(matrix.Balls, n)
	sparse.InParallel(n, n*width, func(first, end int) {
		for i := first; i < end; i++ {
			sums := arith.Map(guess[i], ball64.Ball.Neg)
			for _, t := range j.down[i] {
				k, _ := slices.BinarySearch(j.columns, t.To)
				sums[k] = sums[k].Add(*t.Probability)
			}
			matrix.AddRowProduct(sums, j.local[i], guess)
			matrix.AddRowProduct(sums, j.up[i], square)
			residual[i] = sums
		}
	})
	return residual
}

// confirms checks the conditions on Z and E. No term of the left side is negative,
// so float64 computes it to a small relative error, apart from underflow.
func (b floatJumps) confirms(z dense.Pair, r, e dense.Matrix) bool {
	// Z = high + low must not be negative, nor so large that dense.Underflow fails to cover its products.
	isInRange := func(high, low float64) bool { return high >= 0 && high <= 2 && low >= -high && low <= 1 }
	if !z.High.All(z.Low, isInRange) {
		return false
	}
	x := z.High.Combine(z.Low, func(high, low float64) float64 { return high + math.Abs(low) })
	x.Add(e)
	both := x.Times(e.PickRows(b.columns))
	both.Add(e.Times(x.PickRows(b.columns)))
	left := b.up.Times(both)
	left.Add(b.local.Times(e))
	left.Add(r)
	upward := 1 + dense.Rounding(len(b.columns)+len(x.Rows())+10)
	return left.All(e, func(left, e float64) bool { return e > 0 && e <= 1 && left*upward+dense.Underflow <= e })
}
