package poly

import (
	"math/big"
	"math/bits"
)

// over returns p / q if q, which is primitive, divides p. It gives up once its work passes the budget.
func (p polynomial) over(q polynomial, budget int) (quotient polynomial, work int, ok bool) {
	// The first and last terms of a product are the products of those terms, which rules out most divisors at once.
	last, okLast := p[len(p)-1].over(q[len(q)-1].monomial)
	_, okFirst := p[0].over(q[0].monomial)
	if !okFirst || !okLast || budget < 0 {
		return nil, 0, false
	}
	if len(q) == 1 {
		if _, ok := p.bottom().over(q[0].monomial); !ok {
			return nil, 0, false
		}
		return p.overMonomial(q[0].monomial), 0, true
	}
	// Degrees add, too.
	degrees := p.top()
	top, ok := degrees.over(q.top())
	if !ok {
		return nil, 0, false
	}
	d := division{p: p, q: q, top: top, last: last, budget: budget}
	if quotient, ok, decided := d.inArray(degrees); decided {
		return quotient, d.work, ok
	}
	d.work = 0 // the heap repeats those steps
	quotient, ok = d.byHeap()
	return quotient, d.work, ok
}

// overMonomial requires that m divides p.
func (p polynomial) overMonomial(m monomial) polynomial {
	if m == (monomial{}) {
		return p
	}
	quotient := make(polynomial, len(p))
	for i, t := range p {
		quotient[i].monomial, _ = t.over(m)
		quotient[i].coefficient = t.coefficient
	}
	return quotient
}

// division is an attempt to divide p by q.
type division struct {
	p, q         polynomial
	top, last    monomial // the quotient's degrees, and its last monomial
	work, budget int
}

// next returns the monomial of the quotient that clears m from the remainder, if the quotient can have it.
func (d *division) next(m monomial) (next monomial, ok bool) {
	next, divides := m.over(d.q[0].monomial)
	_, fits := d.top.over(next)
	return next, divides && fits && next.compare(d.last) >= 0 && d.work <= d.budget
}

// inArray keeps the remainder in an array of machine words, which is quickest. It leaves the matter undecided if p,
// which has the given degrees, is sparse, or if the numbers grow too long.
func (d *division) inArray(degrees monomial) (quotient polynomial, ok, decided bool) {
	const smallest, largest = 32, 1 << 21 // terms and cells that repay the preparation
	if len(d.p) < smallest {
		return nil, false, false
	}
	b, numbered := newBox(degrees)
	if !numbered || b.size > largest || b.size/maxEmptiness > uint64(len(d.p)*min(len(d.q), maxEmptiness)) {
		return nil, false, false
	}
	if d.p.bitLen() > 62 || !sumsFitWords(1, d.q) {
		return nil, false, false
	}
	// A cell holds p's coefficient less at most one product for each term of q. Both parts stay below 2⁶².
	longest := 62 - d.q.bitLen() - bits.Len(uint(len(d.q)))
	w := workspaces.Get().(*workspace)
	defer workspaces.Put(w)
	w.left = b.pack(w.left[:0], d.p)
	w.right = b.pack(w.right[:0], d.q)
	cells := w.zeros(int(b.size))
	defer clear(cells)
	for _, t := range w.left {
		cells[t.index] = t.value
	}
	lead := w.right[0]
	var pool integers
	for index := int(w.left[0].index); index >= 0; index-- {
		if cells[index] == 0 {
			continue
		}
		var m monomial
		b.decode(&m, uint64(index))
		m, ok = d.next(m)
		if !ok || cells[index]%lead.value != 0 {
			return nil, false, true
		}
		c := cells[index] / lead.value
		if bits.Len64(uint64(max(c, -c))) > longest {
			return nil, false, false
		}
		quotient = append(quotient, term{m, pool.of(c)})
		d.work += len(d.q)
		shifted := cells[uint64(index)-lead.index:]
		for _, t := range w.right {
			shifted[t.index] -= c * t.value
		}
	}
	return quotient, true, true
}

// byHeap never forms the remainder. Each later term of q walks along the quotient, and a heap yields their products
// in descending order.
func (d *division) byHeap() (quotient polynomial, ok bool) {
	p, q := d.p, d.q
	var heap products
	// waiting holds the terms of q that have reached the end of the quotient so far.
	waiting := make([]int, 0, len(q))
	for j := 1; j < len(q); j++ {
		waiting = append(waiting, j)
	}
	var sum, scratch big.Int
	for len(p) > 0 || len(heap) > 0 {
		var m monomial
		if len(heap) == 0 || len(p) > 0 && p[0].compare(heap[0].monomial) >= 0 {
			m = p[0].monomial
			sum.Set(p[0].coefficient)
			p = p[1:]
		} else {
			m = heap[0].monomial
			sum.SetInt64(0)
		}
		for len(heap) > 0 && heap[0].monomial == m {
			i, j := heap[0].i, heap[0].j
			sum.Sub(&sum, scratch.Mul(quotient[i].coefficient, q[j].coefficient))
			if i+1 < len(quotient) {
				heap.replaceFirst(pairOf(quotient, i+1, q, j))
			} else {
				heap.dropFirst()
				waiting = append(waiting, j)
			}
		}
		if sum.Sign() == 0 {
			continue
		}
		m, ok = d.next(m)
		if !ok {
			return nil, false
		}
		// By Gauss's lemma, a quotient by a primitive polynomial has integer coefficients.
		c, rest := new(big.Int).QuoRem(&sum, q[0].coefficient, &scratch)
		if rest.Sign() != 0 {
			return nil, false
		}
		quotient = append(quotient, term{m, c})
		d.work += len(q) * (1 + sum.BitLen()/1024)
		for _, j := range waiting {
			heap.push(pairOf(quotient, len(quotient)-1, q, j))
		}
		waiting = waiting[:0]
	}
	return quotient, true
}

// pair is the monomial of the product of term i of one polynomial and term j of another.
type pair struct {
	monomial
	i, j int
}

func pairOf(quotient polynomial, i int, q polynomial, j int) pair {
	m, _ := quotient[i].times(q[j].monomial) // within the degrees of the dividend
	return pair{m, i, j}
}

// products is a binary heap with the largest monomial first.
type products []pair

func (h *products) push(entry pair) {
	*h = append(*h, entry)
	heap, at := *h, len(*h)-1
	for at > 0 && heap[(at-1)/2].compare(entry.monomial) < 0 {
		heap[at] = heap[(at-1)/2]
		at = (at - 1) / 2
	}
	heap[at] = entry
}

func (h *products) dropFirst() {
	last := (*h)[len(*h)-1]
	*h = (*h)[:len(*h)-1]
	if len(*h) > 0 {
		h.replaceFirst(last)
	}
}

func (h *products) replaceFirst(entry pair) {
	heap, at := *h, 0
	for child := 1; child < len(heap); child = 2*at + 1 {
		if child+1 < len(heap) && heap[child+1].compare(heap[child].monomial) > 0 {
			child++
		}
		if heap[child].compare(entry.monomial) <= 0 {
			break
		}
		heap[at] = heap[child]
		at = child
	}
	heap[at] = entry
}
