package poly

import "math/bits"

// maxEmptiness is how many cells of an array cost as much to scan as one product of terms costs without it.
const maxEmptiness = 16

// box numbers the monomials up to some degrees, in mixed radix. The numbers keep the order of the monomials, and
// add when those multiply within the box.
type box struct {
	axes []axis // the first symbol's first
	size uint64
}

type axis struct {
	word   int // where a monomial holds the symbol's exponent
	shift  uint
	stride uint64
}

// packedTerm is a term in two machine words.
type packedTerm struct {
	index uint64
	value int64
}

// newBox returns the box of top's divisors, unless they are too many to number.
func newBox(top monomial) (b box, ok bool) {
	symbols := top.symbols()
	b = box{axes: make([]axis, len(symbols)), size: 1}
	for i := len(symbols) - 1; i >= 0; i-- {
		symbol := symbols[i]
		b.axes[i] = axis{symbol / lanes, uint(shiftOf(symbol)), b.size}
		var overflow uint64
		overflow, b.size = bits.Mul64(b.size, uint64(top.exponent(symbol)+1))
		if overflow != 0 {
			return b, false
		}
	}
	return b, true
}

// pack appends p's terms, whose coefficients must fit int64.
func (b box) pack(packed []packedTerm, p polynomial) []packedTerm {
	for k := range p {
		var index uint64
		for _, a := range b.axes {
			index += a.stride * (p[k].monomial[a.word] >> (a.shift % 64) & laneMask)
		}
		packed = append(packed, packedTerm{index, p[k].coefficient.Int64()})
	}
	return packed
}

// unpack requires descending order, and a box with a symbol.
func (b box) unpack(packed []packedTerm) polynomial {
	p := make(polynomial, len(packed))
	var pool integers
	// Neighbours often differ only in the last symbol, whose stride is 1, and then need no division.
	last := b.axes[len(b.axes)-1]
	var row monomial
	rowStart := b.size
	for k, t := range packed {
		if t.index < rowStart {
			row = monomial{}
			b.decode(&row, t.index)
			exponent := row[last.word] >> last.shift & laneMask
			row[last.word] -= exponent << last.shift
			rowStart = t.index - exponent
		}
		p[k].monomial = row
		p[k].monomial[last.word] |= (t.index - rowStart) << (last.shift % 64)
		p[k].coefficient = pool.of(t.value)
	}
	return p
}

// decode sets m, which is 1, to the monomial of that index.
func (b box) decode(m *monomial, index uint64) {
	for _, a := range b.axes {
		m[a.word] |= index / a.stride << (a.shift % 64)
		index %= a.stride
	}
}
