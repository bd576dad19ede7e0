package direct

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"relayproof/arith"
	"relayproof/internal/algebra"
	"relayproof/markov/internal/dense"
)

// SumOfPowers returns I + m + m² + … = (I - m)⁻¹. exits[i] is 1 minus the sum of
// row i; a caller that knows it without subtracting passes it, and then for a
// substochastic m nothing here subtracts either.
func SumOfPowers[T any](ctx context.Context, f arith.Field[T], m arith.Matrix[T], exits []T) (arith.Matrix[T], error) {
	if exits == nil {
		exits = arith.Map(m.RowSums(f), func(sum T) T { return arith.Complement(f, sum) })
	}
	if floats, isFloat64 := any(m).(arith.Matrix[float64]); isFloat64 {
		inverse, err := SumOfPowersInFloat64(dense.From(floats), any(exits).([]float64))
		return any(inverse.Rows()).([][]T), err
	}
	return sumOfPowersInAnyField(ctx, f, m, exits)
}

// sumOfPowersInAnyField is Gauss-Jordan on the rows [m | exit | I]. It ignores the diagonal
// of m: a pivot is the sum of what leaves its row, for later rows or by the exit.
func sumOfPowersInAnyField[T any](
	ctx context.Context,
	f arith.Field[T],
	m arith.Matrix[T],
	exits []T,
) (arith.Matrix[T], error) {
	n := len(m)
	rows := arith.Identity(f, n)
	for i := range rows {
		rows[i] = slices.Concat(m[i], exits[i:i+1], rows[i])
	}
	for k := range rows {
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		pivot := arith.Sum(f, rows[k][k+1:n+1])
		if err := algebra.CheckPositive(f, pivot); err != nil {
			return nil, err
		}
		rest := rows[k][k+1:]
		for j, x := range rest {
			if !arith.IsZero(f, x) {
				rest[j] = f.Quo(x, pivot)
			}
		}
		for i, row := range rows {
			if i != k {
				arith.AddScaled(f, row[k+1:], row[k], rest)
			}
		}
	}
	return arith.Map(rows, func(row []T) []T { return row[n+1:] }), nil
}

// SumOfPowersInFloat64 is [SumOfPowers] in place.
func SumOfPowersInFloat64(m dense.Matrix, exits []float64) (dense.Matrix, error) {
	Leave(m, exits)
	m.Invert()
	for i := range exits {
		if x := m.Row(i)[i]; !(x > 0) || math.IsInf(x, 0) {
			return m, arith.ErrPrecision
		}
	}
	return m, nil
}

// Leave replaces m by I - m, taking the diagonal from the exits and the other entries.
func Leave(m dense.Matrix, exits []float64) {
	for i, exit := range exits {
		row := m.Row(i)
		row[i] = 0
		exit += floats.Sum(row)
		floats.Scale(-1, row)
		row[i] = exit
	}
}
