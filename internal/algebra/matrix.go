package algebra

import "relayproof/arith"

// Transpose returns the transpose of a matrix that has a row.
func Transpose[T any](m arith.Matrix[T]) arith.Matrix[T] {
	flipped := make(arith.Matrix[T], len(m[0]))
	for j := range flipped {
		flipped[j] = arith.Map(m, func(row []T) T { return row[j] })
	}
	return flipped
}

// Columns returns the columns from first up to end, and shares their entries with m.
func Columns[T any](m arith.Matrix[T], first, end int) arith.Matrix[T] {
	return arith.Map(m, func(row []T) []T { return row[first:end] })
}

// SideBySide joins matrices of one height.
func SideBySide[T any](blocks ...arith.Matrix[T]) arith.Matrix[T] {
	joined := make(arith.Matrix[T], len(blocks[0]))
	for _, m := range blocks {
		for i, row := range m {
			joined[i] = append(joined[i], row...)
		}
	}
	return joined
}

// Combine returns the matrix of join(a[i][j], b[i][j]).
func Combine[T any](a, b arith.Matrix[T], join func(a, b T) T) arith.Matrix[T] {
	joined := a.Clone()
	for i, row := range joined {
		for j, x := range row {
			row[j] = join(x, b[i][j])
		}
	}
	return joined
}
