// Package dense multiplies and inverts float64 matrices.
//
// It exists for speed alone: gonum's product has no fused multiply-add kernel,
// and large QBDs spend their time there. Processors without AVX2 use gonum.
package dense

import (
	"math"
	"runtime"
	"sync"

	"gonum.org/v1/gonum/blas"
	"gonum.org/v1/gonum/blas/blas64"
)

// The kernel fills tiles of this size, so storage is padded with zeros to match.
const (
	tileRows    = 4
	tileColumns = 8
)

// Matrix is a row-major matrix. Copies share their entries.
type Matrix struct {
	rows, columns, stride int
	data                  []float64
}

func roundUp(n, multiple int) int { return (n + multiple - 1) / multiple * multiple }

// New returns a matrix of zeros.
func New(rows, columns int) Matrix {
	stride := roundUp(columns, tileColumns)
	if stride%64 == 0 {
		stride += tileColumns // such rows would compete for the same cache lines
	}
	return Matrix{rows, columns, stride, make([]float64, roundUp(rows, tileRows)*stride)}
}

// From copies rows of one length.
func From(rows [][]float64) Matrix {
	m := New(len(rows), len(rows[0]))
	for i, row := range rows {
		copy(m.Row(i), row)
	}
	return m
}

// HasShape reports whether m has the given numbers of rows and columns.
func (m Matrix) HasShape(rows, columns int) bool { return m.rows == rows && m.columns == columns }

// Row returns row i, sharing its entries.
func (m Matrix) Row(i int) []float64 { return m.data[i*m.stride:][:m.columns:m.columns] }

// Rows returns all rows, sharing their entries.
func (m Matrix) Rows() [][]float64 {
	rows := make([][]float64, m.rows)
	for i := range rows {
		rows[i] = m.Row(i)
	}
	return rows
}

// Clone returns a copy with entries of its own.
func (m Matrix) Clone() Matrix {
	m.data = append([]float64(nil), m.data...)
	return m
}

// PickRows copies the listed rows.
func (m Matrix) PickRows(rows []int) Matrix {
	picked := New(len(rows), m.columns)
	for i, row := range rows {
		copy(picked.Row(i), m.Row(row))
	}
	return picked
}

// PickColumns copies the listed columns.
func (m Matrix) PickColumns(columns []int) Matrix {
	picked := New(m.rows, len(columns))
	for i := range m.rows {
		from, to := m.Row(i), picked.Row(i)
		for j, column := range columns {
			to[j] = from[column]
		}
	}
	return picked
}

// Norm is the largest sum of absolute values in a row.
func (m Matrix) Norm() (norm float64) {
	for i := range m.rows {
		sum := 0.0
		for _, x := range m.Row(i) {
			sum += math.Abs(x)
		}
		norm = max(norm, sum)
	}
	return norm
}

// Times returns m·other.
func (m Matrix) Times(other Matrix) Matrix {
	product := New(m.rows, other.columns)
	product.addProduct(m, other)
	return product
}

// band returns the rows from..to, sharing their entries; from is a multiple of tileRows.
func (m Matrix) band(from, to int) Matrix {
	m.rows = to - from
	m.data = m.data[from*m.stride:]
	return m
}

// addProduct adds a·b to m. Cores take whole rows, so their number changes no result.
func (m Matrix) addProduct(a, b Matrix) {
	const worthSharing = 1 << 21
	if m.rows*m.columns*b.rows < worthSharing {
		multiply(m, a, b)
		return
	}
	var workers sync.WaitGroup
	share := roundUp(m.rows/runtime.GOMAXPROCS(0)+1, tileRows)
	for from := 0; from < m.rows; from += share {
		to := min(from+share, m.rows)
		workers.Go(func() { multiply(m.band(from, to), a.band(from, to), b) })
	}
	workers.Wait()
}

func multiplyPortably(c, a, b Matrix) {
	general := func(m Matrix) blas64.General {
		return blas64.General{Rows: m.rows, Cols: m.columns, Stride: m.stride, Data: m.data}
	}
	blas64.Gemm(blas.NoTrans, blas.NoTrans, 1, general(a), general(b), 1, general(c))
}

// Invert replaces a square matrix by its inverse, by Gauss-Jordan elimination
// in blocks. It does not pivot, which suits matrices close to I - P for a
// substochastic P. A zero pivot leaves infinities or NaN.
func (m Matrix) Invert() {
	if m.rows <= tileColumns {
		m.invertEntrywise()
		return
	}
	width := tileColumns
	if m.rows > 128 {
		width = 64
	}
	for from := 0; from < m.rows; from += width {
		to := min(from+width, m.rows)
		m.invertBlock(from, to)
	}
}

// invertBlock is one step of Gauss-Jordan, whose pivot P is the diagonal block from..to.
// The block's rows are multiplied by P⁻¹, and then taken out of the other rows.
func (m Matrix) invertBlock(from, to int) {
	width := to - from
	pivot := New(width, width)
	// The block's columns move out of m, and those of I take their place.
	// multiples says how much of the new rows goes into each row.
	multiples := New(m.rows, width)
	for i := range m.rows {
		entries, multiple := m.Row(i)[from:to], multiples.Row(i)
		if from <= i && i < to {
			copy(pivot.Row(i-from), entries)
			clear(entries)
			entries[i-from] = 1
			multiple[i-from] = 1
			continue
		}
		for j, x := range entries {
			multiple[j] = -x
			entries[j] = 0
		}
	}
	pivot.Invert()
	rows := pivot.Times(m.band(from, to))
	clear(m.data[from*m.stride : to*m.stride])
	m.addProduct(multiples, rows)
}

func (m Matrix) invertEntrywise() {
	for k := range m.rows {
		pivotRow := m.Row(k)
		inverse := 1 / pivotRow[k]
		pivotRow[k] = 1
		for j := range pivotRow {
			pivotRow[j] *= inverse
		}
		for i := range m.rows {
			if row := m.Row(i)[:len(pivotRow)]; i != k && row[k] != 0 {
				factor := row[k]
				row[k] = 0
				for j, x := range pivotRow {
					row[j] -= factor * x
				}
			}
		}
	}
}
