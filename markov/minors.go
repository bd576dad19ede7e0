package markov

// Linear algebra for exact fields, whose elements may be long formulas.

import (
	"math/big"
	"math/bits"
	"slices"

	"relayproof/arith"
)

// maxExpanded is the largest matrix that is expanded in minors. That takes n·2ⁿ products,
// but never divides, so with several symbols it beats elimination by far.
const maxExpanded = 9

// nullVector takes n rows of n + 1 entries, and returns the vector of their signed n×n minors.
// Each row is orthogonal to it, since a determinant with a row repeated is zero.
func nullVector[T any](f arith.Field[T], rows arith.Matrix[T]) []T {
	columns := len(rows) + 1
	all := uint(1)<<columns - 1
	// minors[set] is the determinant of the first |set| rows and the columns in set.
	minors := make([]T, all)
	minors[0] = f.FromInt(1)
	for set := uint(1); set < all; set++ {
		sum := f.FromInt(0)
		for column, entry := range rows[bits.OnesCount(set)-1] {
			if set>>column&1 == 0 || arith.IsZero(f, entry) {
				continue
			}
			product := f.Mul(entry, minors[set&^(1<<column)])
			if bits.OnesCount(set>>(column+1))%2 == 0 {
				sum = f.Add(sum, product)
			} else {
				sum = f.Sub(sum, product)
			}
		}
		minors[set] = sum
	}
	vector := make([]T, columns)
	for column := range vector {
		vector[column] = minors[all&^(1<<column)]
		if (len(rows)-column)%2 == 1 {
			vector[column] = arith.Neg(f, vector[column])
		}
	}
	return vector
}

func binomial[T any](f arith.Field[T], n, k int) T {
	return f.FromRat(new(big.Rat).SetInt(new(big.Int).Binomial(int64(n), int64(k))))
}

func transpose[T any](m arith.Matrix[T]) arith.Matrix[T] {
	flipped := make(arith.Matrix[T], len(m[0]))
	for j := range flipped {
		flipped[j] = arith.Map(m, func(row []T) T { return row[j] })
	}
	return flipped
}

// adjugate returns m's inverse times its determinant, and the determinant. If that is zero, the matrix means nothing.
func adjugate[T any](f arith.Field[T], m arith.Matrix[T]) (scaled arith.Matrix[T], determinant T) {
	if len(m) > maxExpanded {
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
	return transpose(cofactors), arith.Dot(f, m[0], cofactors[0])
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
