package approx

import (
	"context"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"relayproof/arith"
	"relayproof/markov/internal/dense"
	"relayproof/markov/internal/direct"
	"relayproof/markov/internal/sparse"
	"relayproof/task"
)

// ShiftedReduction returns (I - U)⁻¹ and R for a stable QBD, by cyclic reduction.
//
// Each round removes every other level (Bini, Latouche and Meini, Numerical
// Methods for Structured Markov Chains, 2005, chapters 7 and 8). G's known
// eigenvalue 1 is first shifted to 0, so the number of rounds does not grow
// near saturation. Only the rows and columns of Down that are not zero are kept.
func ShiftedReduction(
	ctx context.Context,
	down, local, up arith.Matrix[float64],
) (visits, rate [][]float64, err error) {
	b := newFloatBlocks(down, local, up)
	gain, err := b.gain(ctx)
	if err != nil {
		return nil, nil, err
	}
	b.clearNoise(gain, sparse.SupportOfG(arith.Float64{}, down, local, up))
	u := dense.From(local)
	addToColumns(u, 1, gain, b.columns)
	stays, err := direct.SumOfPowersInFloat64(u, b.downSums)
	if err != nil {
		return nil, nil, err
	}
	r := b.up.Times(stays)
	if err := b.checkRate(r, gain); err != nil {
		return nil, nil, err
	}
	return stays.Rows(), r.Rows(), nil
}

// floatBlocks are a QBD's repeating blocks, laid out for [ShiftedReduction].
type floatBlocks struct {
	local            arith.Matrix[float64]
	downSums, upSums []float64
	// rows and columns are those of Down that are not zero, and down holds only those.
	rows, columns []int
	down, up      dense.Matrix
}

func newFloatBlocks(down, local, up arith.Matrix[float64]) floatBlocks {
	f := arith.Float64{}
	b := floatBlocks{local: local, downSums: down.RowSums(f), upSums: up.RowSums(f), up: dense.From(up)}
	for i, sum := range b.downSums {
		if sum > 0 {
			b.rows = append(b.rows, i)
		}
		if slices.ContainsFunc(down, func(row []float64) bool { return row[i] > 0 }) {
			b.columns = append(b.columns, i)
		}
	}
	b.down = dense.From(down).PickRows(b.rows).PickColumns(b.columns)
	return b
}

// shifted moves G's eigenvalue 1 to 0. With Q = 1·uᵀ and u uniform on the columns, G - Q solves the equation of
// Down·(I - Q), Local + Up·Q and Up. It returns that first block, I minus the second, and Up·Q.
func (b floatBlocks) shifted() (down, stay, gain dense.Matrix) {
	n, width := len(b.upSums), len(b.columns)
	down = b.down.Clone()
	for k, i := range b.rows {
		floats.AddConst(-b.downSums[i]/float64(width), down.Row(k))
	}
	gain = dense.New(n, width)
	for i, sum := range b.upSums {
		floats.AddConst(sum/float64(width), gain.Row(i))
	}
	stay = dense.From(b.local)
	direct.Leave(stay, floats.AddTo(make([]float64, n), b.downSums, b.upSums))
	addToColumns(stay, -1, gain, b.columns)
	return down, stay, gain
}

// gain returns Up·G on the columns.
func (b floatBlocks) gain(ctx context.Context) (dense.Matrix, error) {
	const maxRounds = 100
	down, stay, gain := b.shifted()
	up := b.up
	for round := 0; ; round++ {
		if err := task.Step(ctx, float64(round)/float64(round+3)); err != nil {
			return gain, err
		}
		wait := stay.Clone()
		wait.Invert()
		thenUp := wait.Times(up)
		thenDown := wait.PickColumns(b.rows).Times(down)
		back := up.Times(thenDown)
		gain.Add(back)
		// The next round would add about the square of this.
		size := thenUp.Norm() * thenDown.Norm()
		if size < 1e-9 {
			return gain, nil
		}
		if round > maxRounds || math.IsNaN(size) {
			return gain, ErrNoConvergence
		}
		addToColumns(stay, -1, back, b.columns)
		forth := down.Times(thenUp.PickRows(b.columns))
		for k, i := range b.rows {
			floats.Sub(stay.Row(i), forth.Row(k))
		}
		up = up.Times(thenUp)
		down = down.Times(thenDown.PickRows(b.columns))
	}
}

// clearNoise mends Up·G. The shift leaves rounding noise where that is zero, and may turn tiny entries negative.
func (b floatBlocks) clearNoise(gain dense.Matrix, possible []sparse.Set) {
	for i, above := range sparse.SupportOf(arith.Float64{}, b.up.Rows()) {
		reached := sparse.NewSet(len(possible))
		reached.IncludeRows(above, possible)
		row := gain.Row(i)
		for k, j := range b.columns {
			if row[k] < 0 || !reached.Has(j) {
				row[k] = 0
			}
		}
	}
}

// checkRate tests the identity R·Down = Up·G. A NaN fails it.
func (b floatBlocks) checkRate(r, gain dense.Matrix) error {
	tolerance := 1e-9 * floats.Max(b.upSums)
	for i, row := range r.PickColumns(b.rows).Times(b.down).Rows() {
		if residual := floats.Distance(row, gain.Row(i), 1); !(residual <= tolerance) {
			return fmt.Errorf("%w: R·Down and Up·G differ by %.1e", ErrNoConvergence, residual)
		}
	}
	return nil
}

func addToColumns(m dense.Matrix, factor float64, part dense.Matrix, columns []int) {
	for i, entries := range part.Rows() {
		row := m.Row(i)
		for k, j := range columns {
			row[j] += factor * entries[k]
		}
	}
}
