// Package minors expands determinants without dividing. That takes n·2ⁿ products, and suits small
// matrices of polynomials.
package minors

import "math/bits"

// Ring is the part of an arithmetic that an expansion needs.
type Ring[T any] interface {
	FromInt(n int64) T
	Add(a, b T) T
	Sub(a, b T) T
	Mul(a, b T) T
}

// Leading returns, for each set of at most len(rows) columns, the determinant of those columns and as
// many rows from the top. A set is the index whose bits are its columns.
func Leading[T any](r Ring[T], isZero func(T) bool, rows [][]T, columns int) []T {
	minors := make([]T, 1<<columns)
	minors[0] = r.FromInt(1)
	for set := uint(1); set < uint(len(minors)); set++ {
		size := bits.OnesCount(set)
		if size > len(rows) {
			continue
		}
		sum := r.FromInt(0)
		for column, entry := range rows[size-1] {
			if set>>column&1 == 0 || isZero(entry) {
				continue
			}
			term := r.Mul(entry, minors[set&^(1<<column)])
			// This is the minor's last row, so the sign alternates from its last column.
			if bits.OnesCount(set>>(column+1))%2 == 0 {
				sum = r.Add(sum, term)
			} else {
				sum = r.Sub(sum, term)
			}
		}
		minors[set] = sum
	}
	return minors
}
