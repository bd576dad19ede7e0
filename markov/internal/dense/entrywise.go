package dense

import "gonum.org/v1/gonum/floats"

// Add adds other to m in place. They have one shape.
func (m Matrix) Add(other Matrix) {
	for i := range m.rows {
		floats.Add(m.Row(i), other.Row(i))
	}
}

// Scale multiplies m by factor in place.
func (m Matrix) Scale(factor float64) {
	for i := range m.rows {
		floats.Scale(factor, m.Row(i))
	}
}

// RowSums returns m·1.
func (m Matrix) RowSums() []float64 {
	sums := make([]float64, m.rows)
	for i := range sums {
		sums[i] = floats.Sum(m.Row(i))
	}
	return sums
}

// Combine returns the matrix of f(m[i][j], other[i][j]).
func (m Matrix) Combine(other Matrix, f func(x, y float64) float64) Matrix {
	combined := New(m.rows, m.columns)
	for i := range m.rows {
		row, others := combined.Row(i), other.Row(i)
		for j, x := range m.Row(i) {
			row[j] = f(x, others[j])
		}
	}
	return combined
}

// All reports whether holds(m[i][j], other[i][j]) for every entry.
func (m Matrix) All(other Matrix, holds func(x, y float64) bool) bool {
	for i := range m.rows {
		others := other.Row(i)
		for j, x := range m.Row(i) {
			if !holds(x, others[j]) {
				return false
			}
		}
	}
	return true
}
