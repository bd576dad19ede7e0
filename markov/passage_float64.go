package markov

import (
	"context"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"relayproof/arith"
	"relayproof/internal/dense"
	"relayproof/task"
)

// cyclicReduction is [QBD.sojourn] in float64.
//
// Each round removes every other level (Bini, Latouche and Meini, Numerical
// Methods for Structured Markov Chains, 2005, chapters 7 and 8). G's known
// eigenvalue 1 is first shifted to 0, so the number of rounds does not grow
// near saturation. Only the rows and columns of Down that are not zero are kept.
func cyclicReduction(ctx context.Context, q *QBD[float64]) (visits, rate [][]float64, err error) {
	exits, ups := q.b.Down.RowSums(q.f), q.b.Up.RowSums(q.f)
	var rows, columns []int
	for i := range exits {
		if exits[i] > 0 {
			rows = append(rows, i)
		}
		if slices.ContainsFunc(q.b.Down, func(row []float64) bool { return row[i] > 0 }) {
			columns = append(columns, i)
		}
	}
	originalUp, originalDown := dense.From(q.b.Up), dense.From(q.b.Down).PickRows(rows).PickColumns(columns)

	// With Q = 1·uᵀ and u uniform on the columns, G - Q solves the equation of
	// Down·(I - Q), Local + Up·Q and Up. stay holds I minus that middle block,
	// and gain converges to Up·G on the columns.
	up, down, stay, gain := originalUp, originalDown.Clone(), dense.From(q.b.Local), dense.New(len(exits), len(columns))
	leave(stay, floats.AddTo(make([]float64, len(exits)), exits, ups))
	for k, i := range rows {
		floats.AddConst(-exits[i]/float64(len(columns)), down.Row(k))
	}
	for i := range ups {
		floats.AddConst(ups[i]/float64(len(columns)), gain.Row(i))
	}
	addToColumns(stay, -1, gain, columns)
	for round := 0; ; round++ {
		if err := task.Step(ctx, float64(round)/float64(round+3)); err != nil {
			return nil, nil, err
		}
		wait := stay.Clone()
		wait.Invert()
		thenUp, thenDown := wait.Times(up), wait.PickColumns(rows).Times(down)
		back := up.Times(thenDown)
		for i := range ups {
			floats.Add(gain.Row(i), back.Row(i))
		}
		// The next round would add about the square of this.
		if size := thenUp.Norm() * thenDown.Norm(); size < 1e-9 {
			break
		} else if round > 100 || math.IsNaN(size) {
			return nil, nil, ErrNoConvergence
		}
		addToColumns(stay, -1, back, columns)
		forth := down.Times(thenUp.PickRows(columns))
		for k, i := range rows {
			floats.Sub(stay.Row(i), forth.Row(k))
		}
		up, down = up.Times(thenUp), down.Times(thenDown.PickRows(columns))
	}

	// The shift leaves rounding noise where Up·G is zero, and may turn tiny entries negative.
	possible := q.passagePattern()
	for i, chosen := range nonzero(q.f, q.b.Up) {
		reached, row := newBitset(len(ups)), gain.Row(i)
		reached.includeRows(chosen, possible)
		for k, j := range columns {
			if row[k] < 0 || !reached.has(j) {
				row[k] = 0
			}
		}
	}
	returns := dense.From(q.b.Local)
	addToColumns(returns, 1, gain, columns)
	stays, err := sumOfPowersInFloat64(returns, exits)
	if err != nil {
		return nil, nil, err
	}
	r := originalUp.Times(stays)
	for i, row := range r.PickColumns(rows).Times(originalDown).Rows() {
		if residual := floats.Distance(row, gain.Row(i), 1); !(residual <= 1e-9*floats.Max(ups)) {
			return nil, nil, fmt.Errorf("%w: R·Down and Up·G differ by %.1e", ErrNoConvergence, residual)
		}
	}
	return stays.Rows(), r.Rows(), nil
}

func addToColumns(m dense.Matrix, factor float64, part dense.Matrix, columns []int) {
	for i, entries := range part.Rows() {
		row := m.Row(i)
		for k, j := range columns {
			row[j] += factor * entries[k]
		}
	}
}

// leave replaces m by I - m, taking the diagonal from the exits and the other entries.
func leave(m dense.Matrix, exits []float64) {
	for i, exit := range exits {
		row := m.Row(i)
		row[i] = 0
		exit += floats.Sum(row)
		floats.Scale(-1, row)
		row[i] = exit
	}
}

// sumOfPowersInFloat64 is [sumOfPowers] in place.
func sumOfPowersInFloat64(m dense.Matrix, exits []float64) (dense.Matrix, error) {
	leave(m, exits)
	m.Invert()
	for i := range exits {
		if x := m.Row(i)[i]; !(x > 0) || math.IsInf(x, 0) {
			return m, arith.ErrPrecision
		}
	}
	return m, nil
}
