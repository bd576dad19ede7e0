package arith

import (
	"slices"

	"relayproof/internal/minors"
)

// Matrix is a dense matrix, as a list of rows of one length.
type Matrix[T any] [][]T

// NewMatrix returns a matrix of zeros.
func NewMatrix[T any](f Field[T], rows, columns int) Matrix[T] {
	cells := slices.Repeat([]T{f.FromInt(0)}, rows*columns)
	m := make(Matrix[T], rows)
	for i := range m {
		m[i] = cells[i*columns : (i+1)*columns : (i+1)*columns]
	}
	return m
}

// Identity returns the n×n unit matrix.
func Identity[T any](f Field[T], n int) Matrix[T] {
	m := NewMatrix(f, n, n)
	for i := range m {
		m[i][i] = f.FromInt(1)
	}
	return m
}

// MapMatrix applies convert to each entry of m.
func MapMatrix[S, T any](m Matrix[S], convert func(S) T) Matrix[T] {
	return Map(m, func(row []S) []T { return Map(row, convert) })
}

// Clone returns a copy whose entries can be replaced.
func (m Matrix[T]) Clone() Matrix[T] { return Map(m, slices.Clone[[]T]) }

// Plus returns m + other.
func (m Matrix[T]) Plus(f Field[T], other Matrix[T]) Matrix[T] {
	sum := m.Clone()
	for i, row := range other {
		for j, x := range row {
			if !IsZero(f, x) {
				sum[i][j] = f.Add(sum[i][j], x)
			}
		}
	}
	return sum
}

// Scale returns factor·m.
func (m Matrix[T]) Scale(f Field[T], factor T) Matrix[T] {
	return MapMatrix(m, func(x T) T { return f.Mul(factor, x) })
}

// Times returns the product m·other.
func (m Matrix[T]) Times(f Field[T], other Matrix[T]) Matrix[T] {
	return Map(m, func(row []T) []T { return other.LeftTimes(f, row) })
}

// LeftTimes returns the row vector v·m.
func (m Matrix[T]) LeftTimes(f Field[T], v []T) []T {
	product := slices.Repeat([]T{f.FromInt(0)}, len(m[0]))
	for i, weight := range v {
		AddScaled(f, product, weight, m[i])
	}
	return product
}

// RowSums returns m·1.
func (m Matrix[T]) RowSums(f Field[T]) []T {
	return Map(m, func(row []T) T { return Sum(f, row) })
}

// AddScaled adds weight·xs to sums in place, skipping zeros.
func AddScaled[T any](f Field[T], sums []T, weight T, xs []T) {
	if IsZero(f, weight) {
		return
	}
	for j, x := range xs {
		if !IsZero(f, x) {
			sums[j] = f.Add(sums[j], f.Mul(weight, x))
		}
	}
}

// Det expands the determinant in minors. It never divides, so it suits
// polynomials, but it takes n·2ⁿ steps and is meant for small matrices.
func (m Matrix[T]) Det(f Field[T]) T {
	leading := minors.Leading(f, func(x T) bool { return IsZero(f, x) }, m, len(m))
	return leading[len(leading)-1]
}
