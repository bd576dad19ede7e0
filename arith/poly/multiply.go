package poly

import (
	"math/big"
	"math/bits"
	"slices"
	"sync"
)

// times fails when an exponent overflows or the product passes MaxTerms.
func (p polynomial) times(q polynomial) (product polynomial, ok bool) {
	if len(p) < len(q) {
		p, q = q, p
	}
	if len(q) == 0 {
		return nil, true
	}
	if len(q) == 1 {
		return p.timesTerm(q[0])
	}
	top, ok := p.top().times(q.top())
	if !ok {
		return nil, false
	}
	b, numbered := newBox(top)
	if !numbered || !sumsFitWords(p.bitLen(), q) {
		return p.timesLarge(q)
	}
	w := workspaces.Get().(*workspace)
	defer workspaces.Put(w)
	w.left = b.pack(w.left[:0], p)
	w.right = b.pack(w.right[:0], q)
	// An array is quickest, unless most of it would be empty. One of this size cannot hold too many terms.
	if b.size <= MaxTerms && b.size/maxEmptiness/uint64(len(q)) <= uint64(len(p)) {
		return b.unpack(w.timesInArray(int(b.size))), true
	}
	if !w.timesByMerging() {
		return nil, false
	}
	return b.unpack(w.sums), true
}

// sumsFitWords reports whether int64 holds any sum of q's coefficients, each times a number of the given length,
// with a bit to spare.
func sumsFitWords(length int, q polynomial) bool {
	return length+q.bitLen()+bits.Len(uint(len(q))) <= 62
}

// workspace holds buffers that outlive one product.
type workspace struct {
	left, right, sums, merged []packedTerm
	cells                     []int64 // all zero between uses
}

var workspaces = sync.Pool{New: func() any { return new(workspace) }}

func (w *workspace) zeros(size int) []int64 {
	if len(w.cells) < size {
		w.cells = make([]int64, size+size/2)
	}
	return w.cells[:size]
}

func (w *workspace) timesInArray(size int) []packedTerm {
	cells := w.zeros(size)
	for _, s := range w.right {
		shifted := cells[s.index:]
		for _, t := range w.left {
			shifted[t.index] += s.value * t.value
		}
	}
	sums := w.sums[:0]
	for index, value := range slices.Backward(cells) {
		if value != 0 {
			sums = append(sums, packedTerm{uint64(index), value})
			cells[index] = 0
		}
	}
	w.sums = sums
	return sums
}

// timesByMerging leaves the product in w.sums, unless that passes MaxTerms before terms cancel.
func (w *workspace) timesByMerging() bool {
	sums, ok := w.sumOfRows(w.right)
	w.sums = append(w.sums[:0], sums...)
	w.sums = slices.DeleteFunc(w.sums, func(t packedTerm) bool { return t.value == 0 })
	w.merged = w.merged[:0]
	return ok
}

// sumOfRows returns w.left times the rows. Each row's product is in order, so they need only be merged, by halves.
// The result lies at the end of w.merged, which serves as a stack.
func (w *workspace) sumOfRows(rows []packedTerm) (sum []packedTerm, ok bool) {
	start := len(w.merged)
	if len(rows) == 1 {
		for _, t := range w.left {
			w.merged = append(w.merged, packedTerm{t.index + rows[0].index, t.value * rows[0].value})
		}
		return w.merged[start:], true
	}
	a, ok := w.sumOfRows(rows[:len(rows)/2])
	if !ok {
		return nil, false
	}
	b, ok := w.sumOfRows(rows[len(rows)/2:])
	if !ok {
		return nil, false
	}
	w.sums = appendSum(w.sums[:0], a, b)
	w.merged = append(w.merged[:start], w.sums...)
	return w.merged[start:], len(w.sums)-1 <= MaxTerms // as in timesLarge, the last term is not counted
}

// appendSum keeps the terms that cancel.
func appendSum(sum, a, b []packedTerm) []packedTerm {
	for len(a) > 0 && len(b) > 0 {
		switch {
		case a[0].index > b[0].index:
			sum = append(sum, a[0])
			a = a[1:]
		case a[0].index < b[0].index:
			sum = append(sum, b[0])
			b = b[1:]
		default:
			sum = append(sum, packedTerm{a[0].index, a[0].value + b[0].value})
			a, b = a[1:], b[1:]
		}
	}
	sum = append(sum, a...)
	return append(sum, b...)
}

// timesLarge is times for any coefficients and degrees.
func (p polynomial) timesLarge(q polynomial) (product polynomial, ok bool) {
	sums := make(map[monomial]*big.Int, 2*len(p))
	var scratch big.Int
	for _, s := range q {
		for _, t := range p {
			m, ok := s.times(t.monomial)
			if !ok || len(sums) > MaxTerms {
				return nil, false
			}
			if sum := sums[m]; sum != nil {
				sum.Add(sum, scratch.Mul(s.coefficient, t.coefficient))
			} else {
				sums[m] = new(big.Int).Mul(s.coefficient, t.coefficient)
			}
		}
	}
	product = make(polynomial, 0, len(sums))
	for m, c := range sums {
		if c.Sign() != 0 {
			product = append(product, term{m, c})
		}
	}
	slices.SortFunc(product, func(a, b term) int { return b.compare(a.monomial) })
	return product, true
}
