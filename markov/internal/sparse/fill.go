package sparse

import (
	"context"
	"slices"
)

// Fill lists, for each row in the order of elimination, the columns before
// and after the diagonal that are not zero or become so, ascending.
type Fill struct {
	Order
	Lower, Upper [][]int32
}

// FillIn follows each row's entries through the earlier rows. Once rows k
// and i hold each other, row i stands for all of k beyond i, so later searches
// stop there (Eisenstat and Liu, SIAM J. Matrix Anal. Appl. 13, 1992).
func FillIn[T any](ctx context.Context, rows Rows[T], o Order) (Fill, error) {
	n := len(rows)
	p := Fill{o, make([][]int32, n), make([][]int32, n)}
	follow := make([][]int32, n) // the part of each row's upper columns that a search must follow
	pruned := make([]bool, n)
	seenIn := slices.Repeat([]int32{-1}, n) // the latest row in which each column was found
	var found []int32
	for i := range int32(n) {
		if err := ctx.Err(); err != nil {
			return p, err
		}
		found = found[:0]
		seenIn[i] = i
		for _, t := range rows[o.States[i]] {
			if j := o.Place[t.To]; seenIn[j] != i {
				seenIn[j] = i
				found = append(found, int32(j))
			}
		}
		for next := 0; next < len(found); next++ {
			for _, j := range follow[found[next]] {
				if seenIn[j] != i {
					seenIn[j] = i
					found = append(found, j)
				}
			}
		}
		columns := slices.Clone(found)
		slices.Sort(columns)
		split, _ := slices.BinarySearch(columns, i)
		p.Lower[i], p.Upper[i] = columns[:split], columns[split:]
		follow[i] = p.Upper[i]
		for _, k := range p.Lower[i] {
			if pruned[k] {
				continue
			}
			if at, mutual := slices.BinarySearch(p.Upper[k], i); mutual {
				follow[k] = p.Upper[k][:at+1]
				pruned[k] = true
			}
		}
	}
	return p, nil
}
