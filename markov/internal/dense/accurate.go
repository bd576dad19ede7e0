package dense

// A product with about 20 more bits than float64, and a bound on its error (after
// Ozaki, Ogita, Oishi and Rump, Numerical Algorithms 59, 2012).
//
// Each entry is cut into a short head and a tail. The heads of a row of the left
// factor are small multiples of one power of two, and so are those of a column of
// the right factor. Their product is then exact, in whatever order it is summed.
// Only the products with tails round, and those are small.

import (
	"math"
	"math/bits"
	"slices"
)

// Underflow exceeds all that a sum of products of entries up to about 1 can lose to underflow.
const Underflow = 0x1p-900

// Rounding bounds the relative error of a sum of products in which no term passes
// through more than n operations. Against the sum of the terms' sizes, it holds in
// any order and with or without fused operations (Higham, Accuracy and Stability of
// Numerical Algorithms, section 3.1). It has a factor of 2 to spare.
func Rounding(n int) float64 { return float64(n) * 0x1p-52 }

// Pair is the matrix High + Low, with the sum not rounded.
type Pair struct{ High, Low Matrix }

// PickRows copies the listed rows.
func (p Pair) PickRows(rows []int) Pair { return Pair{p.High.PickRows(rows), p.Low.PickRows(rows)} }

// Times returns a pair that is within radius of p·other in every entry. No entry of a factor may be much above 1.
func (p Pair) Times(other Pair) (product Pair, radius Matrix) {
	depth := p.High.columns
	headBits := (53 - bits.Len(uint(depth))) / 2
	rowUnits, columnUnits := p.High.rowUnits(headBits), other.High.columnUnits(headBits)
	leftHead, leftTail := p.cut(func(i, _ int) float64 { return rowUnits[i] })
	rightHead, rightTail := other.cut(func(_, j int) float64 { return columnUnits[j] })
	right := rightHead.Combine(rightTail, func(head, tail float64) float64 { return head + tail })

	product.High = leftHead.Times(rightHead)
	product.Low = leftHead.Times(rightTail)
	product.Low.addProduct(leftTail, right)

	// Each term of Low has passed through at most two roundings of its factors, and 2·depth of the sum.
	size := func(m Matrix) Matrix { return m.Combine(m, func(x, _ float64) float64 { return math.Abs(x) }) }
	sizeOfSum := func(head, tail float64) float64 { return math.Abs(head) + math.Abs(tail) }
	terms := size(leftHead).Times(size(rightTail))
	terms.addProduct(size(leftTail), rightHead.Combine(rightTail, sizeOfSum))
	rounding := Rounding(2*depth + 4)
	return product, terms.Combine(terms, func(sum, _ float64) float64 { return rounding*sum + Underflow })
}

// unitBelow returns the power of two of which 2^headBits exceed largest. It is
// never so small that a product of two units would underflow.
func unitBelow(largest float64, headBits int) float64 {
	_, exponent := math.Frexp(largest)
	return math.Ldexp(1, max(exponent-headBits, -500))
}

func (m Matrix) rowUnits(headBits int) []float64 {
	units := make([]float64, m.rows)
	for i := range units {
		row := m.Row(i)
		units[i] = unitBelow(max(slices.Max(row), -slices.Min(row)), headBits)
	}
	return units
}

func (m Matrix) columnUnits(headBits int) []float64 {
	units := make([]float64, m.columns)
	for i := range m.rows {
		for j, x := range m.Row(i) {
			units[j] = max(units[j], math.Abs(x))
		}
	}
	for j, largest := range units {
		units[j] = unitBelow(largest, headBits)
	}
	return units
}

// cut returns High's whole multiples of the units, and the rest of the pair, rounded once.
func (p Pair) cut(unit func(i, j int) float64) (head, tail Matrix) {
	head, tail = New(p.High.rows, p.High.columns), New(p.High.rows, p.High.columns)
	for i := range p.High.rows {
		heads, tails, lows := head.Row(i), tail.Row(i), p.Low.Row(i)
		for j, x := range p.High.Row(i) {
			heads[j] = math.Trunc(x/unit(i, j)) * unit(i, j)
			tails[j] = (x - heads[j]) + lows[j]
		}
	}
	return head, tail
}
