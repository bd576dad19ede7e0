package direct

// Linear algebra for exact fields, whose elements may be long formulas.

import (
	"slices"

	"relayproof/arith"
	"relayproof/internal/algebra"
	"relayproof/internal/minors"
	"relayproof/markov/internal/sparse"
)

// MaxExpanded is the largest matrix that is expanded in minors. That takes n·2ⁿ products,
// but never divides, so with several symbols it beats elimination by far.
const MaxExpanded = 9

// nullVector takes n rows of n + 1 entries, and returns the vector of their signed n×n minors.
// Each row is orthogonal to it, since a determinant with a row repeated is zero.
func nullVector[T any](f arith.Field[T], rows arith.Matrix[T]) []T {
	columns := len(rows) + 1
	all := uint(1)<<columns - 1
	leading := minors.Leading(f, func(x T) bool { return arith.IsZero(f, x) }, rows, columns)
	vector := make([]T, columns)
	for column := range vector {
		vector[column] = leading[all&^(1<<column)]
		if (len(rows)-column)%2 == 1 {
			vector[column] = arith.Neg(f, vector[column])
		}
	}
	return vector
}

// Adjugate returns m's inverse times its determinant, and the determinant. If that is zero, the matrix means nothing.
func Adjugate[T any](f arith.Field[T], m arith.Matrix[T]) (scaled arith.Matrix[T], determinant T) {
	if len(m) > MaxExpanded {
		return adjugateByElimination(f, m)
	}
	// Without row i, the signed minors are the cofactors of that row, up to the sign of moving it last.
	cofactors := make(arith.Matrix[T], len(m))
	for i := range m {
		cofactors[i] = nullVector(f, slices.Concat(m[:i], m[i+1:]))
		if (len(m)-1-i)%2 == 1 {
			cofactors[i] = arith.Map(cofactors[i], func(x T) T { return arith.Neg(f, x) })
		}
	}
	return algebra.Transpose(cofactors), arith.Dot(f, m[0], cofactors[0])
}

// adjugateByElimination is Gauss-Jordan on the rows [m | I].
func adjugateByElimination[T any](f arith.Field[T], m arith.Matrix[T]) (scaled arith.Matrix[T], determinant T) {
	n, rows := len(m), arith.Identity(f, len(m))
	for i := range rows {
		rows[i] = slices.Concat(m[i], rows[i])
	}
	determinant = f.FromInt(1)
	for k := range n {
		offset := slices.IndexFunc(rows[k:], func(row []T) bool { return !arith.IsZero(f, row[k]) })
		if offset < 0 {
			return nil, f.FromInt(0)
		}
		if offset > 0 {
			rows[k], rows[k+offset] = rows[k+offset], rows[k]
			determinant = arith.Neg(f, determinant)
		}
		pivot := rows[k][k]
		determinant = f.Mul(determinant, pivot)
		rows[k] = arith.Map(rows[k], func(x T) T { return f.Quo(x, pivot) })
		for i, row := range rows {
			if i != k {
				arith.AddScaled(f, row, arith.Neg(f, row[k]), rows[k])
			}
		}
	}
	inverse := arith.Matrix[T](arith.Map(rows, func(row []T) []T { return row[n:] }))
	return inverse.Scale(f, determinant), determinant
}

// Determinant returns det m.
func Determinant[T any](f arith.Field[T], m arith.Matrix[T]) T {
	if len(m) <= MaxExpanded {
		return m.Det(f)
	}
	_, determinant := adjugateByElimination(f, m)
	return determinant
}

// TreeWeights returns weights in proportion to the stationary distribution of one
// closed class, without dividing. They are orthogonal to all but one column of I - P, and so to all.
func TreeWeights[T any](f arith.Field[T], rows sparse.Rows[T]) []T {
	columns := arith.NewMatrix(f, len(rows), len(rows))
	for from, row := range rows {
		for _, t := range row {
			if t.To != from {
				columns[from][from] = f.Add(columns[from][from], t.Probability)
				columns[t.To][from] = f.Sub(columns[t.To][from], t.Probability)
			}
		}
	}
	return nullVector(f, columns[1:])
}
