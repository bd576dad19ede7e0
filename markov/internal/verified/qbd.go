package verified

import (
	"math"
	"slices"

	"relayproof/arith"
	"relayproof/arith/ball64"
	"relayproof/markov/internal/dense"
	"relayproof/markov/internal/matrix"
	"relayproof/markov/internal/sparse"
)

// QBD is G's equation for a quasi-birth-death chain: F(X) = Down + Local·X + Up·X².
//
// The blocks are those of the jump chain, which leaves out self-loops. It has the same G, and no phase is so slow
// that float64 would lose its exits. G has only the columns that a step down can enter, and the others are left out.
type QBD struct {
	down, local, up Rows
	columns         []int
	// support is the entries of G that are not zero.
	support []sparse.Set
}

// NewQBD takes the repeating blocks, and the result of [sparse.SupportOfG] for them.
func NewQBD(down, local, up Rows, support []sparse.Set) *QBD {
	q := &QBD{support: support}
	for i := range down {
		moving := slices.DeleteFunc(slices.Clone(local[i]), func(t transition) bool { return t.To == i })
		exits := matrix.RowSum(down[i]).Add(matrix.RowSum(moving)).Add(matrix.RowSum(up[i]))
		perExit := ball64.Ldexp(1, 0).Quo(exits)
		q.down = append(q.down, scaled(down[i], perExit))
		q.local = append(q.local, scaled(moving, perExit))
		q.up = append(q.up, scaled(up[i], perExit))
		for _, t := range down[i] {
			q.columns = append(q.columns, t.To)
		}
	}
	slices.Sort(q.columns)
	q.columns = slices.Compact(q.columns)
	return q
}

func scaled(row []transition, factor ball64.Ball) []transition {
	return arith.Map(row, func(t transition) transition {
		return transition{To: t.To, Probability: new(t.Probability.Mul(factor))}
	})
}

// Columns lists the columns of G that are kept.
func (q *QBD) Columns() []int { return slices.Clone(q.columns) }

// UpperBlocks returns the blocks in float64. Each entry is rounded up, unless it underflows.
func (q *QBD) UpperBlocks() (down, local, up dense.Matrix) {
	return roundedUp(q.down), roundedUp(q.local), roundedUp(q.up)
}

func roundedUp(rows Rows) dense.Matrix {
	m := dense.New(len(rows), len(rows))
	for i, row := range rows {
		for _, t := range row {
			m.Row(i)[t.To] = t.Probability.Size().Float64()
		}
	}
	return m
}

// Centre is a proposal Z for G, with its residual.
type Centre struct {
	q *QBD
	z dense.Pair
	// residual bounds |F(Z) - Z|.
	residual dense.Matrix
}

// Residual returns F(Z) - Z. It refuses a Z so large that [dense.Underflow] would not cover its products.
func (q *QBD) Residual(z dense.Pair) (matrix.Balls, error) {
	phases, width := len(q.down), len(q.columns)
	isInRange := func(high, low float64) bool { return math.Abs(high) <= 2 && math.Abs(low) <= 1 }
	if !z.High.HasShape(phases, width) || !z.Low.HasShape(phases, width) || !z.High.All(z.Low, isInRange) {
		return nil, ErrNoBound
	}
	square := matrix.BallsAround(z.Times(z.PickRows(q.columns)))
	centre := matrix.BallsAround(z, dense.New(phases, width))
	residual := make(matrix.Balls, phases)
	sparse.InParallel(phases, phases*width, func(first, end int) {
		for i := first; i < end; i++ {
			sums := arith.Map(centre[i], ball64.Ball.Neg)
			for _, t := range q.down[i] {
				k, _ := slices.BinarySearch(q.columns, t.To)
				sums[k] = sums[k].Add(*t.Probability)
			}
			matrix.AddRowProduct(sums, q.local[i], centre)
			matrix.AddRowProduct(sums, q.up[i], square)
			residual[i] = sums
		}
	})
	return residual, nil
}

// About takes the first half of a proposal. A solver needs its residual to propose the second half, the radius.
func (q *QBD) About(z dense.Pair) (Centre, error) {
	residual, err := q.Residual(z)
	if err != nil {
		return Centre{}, err
	}
	return Centre{q, dense.Pair{High: z.High.Clone(), Low: z.Low.Clone()}, residual.Floats(matrix.SizeAbove)}, nil
}

// Residual returns positive bounds on |F(Z) - Z|.
func (c Centre) Residual() dense.Matrix { return c.residual.Clone() }

// Enclose returns Z ± radius, which contains G. The entries outside G's support are exactly zero.
//
// The theorem is that of [entry.holds]. With X = Z + E, the increase is at most Local·E + Up·(X·E + E·X).
func (c Centre) Enclose(radius dense.Matrix) (matrix.Balls, error) {
	phases, width := len(c.q.down), len(c.q.columns)
	isInRange := func(e, _ float64) bool { return e > 0 && e <= 1 }
	if !radius.HasShape(phases, width) || !radius.All(radius, isInRange) {
		return nil, ErrNoBound
	}
	increase, g := c.increase(radius), matrix.BallsAround(c.z, dense.New(phases, width))
	for i, row := range g {
		for k, column := range c.q.columns {
			at := func(m dense.Matrix) ball64.Ball { return ball64.Ldexp(m.Row(i)[k], 0) }
			e := entry[ball64.Ball]{row[k], at(radius), at(c.residual), at(increase)}
			if !e.holds(byValue{}) {
				return nil, ErrNoBound
			}
			row[k] = row[k].Widen(e.radius)
			if !c.q.support[i].Has(column) {
				row[k] = ball64.Ball{}
			}
		}
	}
	return g, nil
}

// byValue allocates nothing, where [ball64.Field] would for each of millions of entries.
type byValue struct{}

func (byValue) Add(a, b ball64.Ball) ball64.Ball { return a.Add(b) }
func (byValue) Sub(a, b ball64.Ball) ball64.Ball { return a.Sub(b) }
func (byValue) Sign(a ball64.Ball) arith.Sign    { return a.Sign() }

// increase bounds Local·E + Up·(X·E + E·X). No term is negative, so float64 computes it to a
// small relative error, apart from underflow.
func (c Centre) increase(e dense.Matrix) dense.Matrix {
	x := c.z.High.Combine(c.z.Low, func(high, low float64) float64 { return math.Abs(high) + math.Abs(low) })
	x.Add(e)
	both := x.Times(e.PickRows(c.q.columns))
	both.Add(e.Times(x.PickRows(c.q.columns)))
	sum := roundedUp(c.q.up).Times(both)
	sum.Add(roundedUp(c.q.local).Times(e))
	upward := 1 + dense.Rounding(len(c.q.columns)+len(c.q.down)+10)
	return sum.Combine(sum, func(term, _ float64) float64 { return term*upward + dense.Underflow })
}
