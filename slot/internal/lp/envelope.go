package lp

import (
	"math"

	"gonum.org/v1/gonum/floats"
)

// envelope is the lower triangle of a symmetric matrix. Each row is kept from its first entry that can be other than 0
// up to the diagonal, and Cholesky's factor fits in the same place.
type envelope struct{ rows [][]float64 }

func newEnvelope(size int, constraints []Constraint) (*envelope, error) {
	// A factorisation takes half of this in multiplications.
	const maxSquares = 1e9
	widths := make([]int, size)
	for _, c := range constraints {
		first := size
		for _, e := range c.Entries {
			first = min(first, e.Variable)
		}
		for _, e := range c.Entries {
			widths[e.Variable] = max(widths[e.Variable], e.Variable-first+1)
		}
	}
	m, squares := &envelope{make([][]float64, size)}, 0.0
	for i, width := range widths {
		for _, earlier := range widths[i+1-width : i] {
			squares += float64(min(width, earlier))
		}
		if squares > maxSquares {
			return nil, ErrTooLarge
		}
		m.rows[i] = make([]float64, width)
	}
	return m, nil
}

// first returns the column at which a row begins.
func (m *envelope) first(row int) int { return row + 1 - len(m.rows[row]) }

// factorise takes Aᵀ·D·A, where A has the constraints for rows and D is diagonal.
func (m *envelope) factorise(constraints []Constraint, diagonal []float64) {
	for _, row := range m.rows {
		clear(row)
	}
	for k, c := range constraints {
		for _, a := range c.Entries {
			for _, b := range c.Entries {
				if b.Variable <= a.Variable {
					m.rows[a.Variable][b.Variable-m.first(a.Variable)] += diagonal[k] * a.Value * b.Value
				}
			}
		}
	}
	for i := range m.rows {
		m.reduce(i)
	}
}

func (m *envelope) reduce(i int) {
	const lostInRounding = 1e-15
	row, first := m.rows[i], m.first(i)
	for j := first; j < i; j++ {
		other, from := m.rows[j], max(first, m.first(j))
		shared := floats.Dot(row[from-first:j-first], other[from-m.first(j):len(other)-1])
		row[j-first] = (row[j-first] - shared) / other[len(other)-1]
	}
	last := len(row) - 1
	pivot := row[last] - floats.Dot(row[:last], row[:last])
	if pivot <= lostInRounding*row[last] {
		// This keeps the variable where it is for one step.
		pivot = math.Inf(1)
	}
	row[last] = math.Sqrt(pivot)
}

// solve replaces a right-hand side by the solution.
func (m *envelope) solve(x []float64) {
	for i, row := range m.rows {
		last := len(row) - 1
		x[i] = (x[i] - floats.Dot(row[:last], x[m.first(i):i])) / row[last]
	}
	for i := len(x) - 1; i >= 0; i-- {
		row, last := m.rows[i], len(m.rows[i])-1
		x[i] /= row[last]
		floats.AddScaled(x[m.first(i):i], -x[i], row[:last])
	}
}
