package poly

import (
	"math/big"
	"slices"
)

// monomial packs one exponent into each lane of its words, the first symbol's highest, so
// that multiplying is adding words and comparing words is lexicographic order.
// The top bit of each lane stays clear and catches overflow.
type monomial [(MaxSymbols + lanes - 1) / lanes]uint64

const (
	laneBits     = 10
	lanes        = 64 / laneBits // in a word
	laneMask     = 1<<laneBits - 1
	maxDegree    = laneMask >> 1
	overflowBits = (1<<(lanes*laneBits) - 1) / laneMask << (laneBits - 1)
)

// shiftOf returns where a symbol's lane starts within its word.
func shiftOf(symbol int) int { return laneBits * (lanes - 1 - symbol%lanes) }

func power(symbol, exponent int) (m monomial) {
	m[symbol/lanes] = uint64(exponent) << shiftOf(symbol)
	return m
}

func (m monomial) exponent(symbol int) int { return int(m[symbol/lanes] >> shiftOf(symbol) & laneMask) }

func (m monomial) times(other monomial) (product monomial, ok bool) {
	var all uint64
	for i := range m {
		m[i] += other[i]
		all |= m[i]
	}
	return m, all&overflowBits == 0
}

func (m monomial) over(other monomial) (quotient monomial, ok bool) {
	for i := range m {
		// With its top bit set, no lane borrows from the next. The bit survives where m's exponent is not the smaller.
		difference := (m[i] | overflowBits) - other[i]
		if difference&overflowBits != overflowBits {
			return m, false
		}
		m[i] -= other[i]
	}
	return m, true
}

func (m monomial) compare(other monomial) int {
	for i := range m {
		if m[i] > other[i] {
			return 1
		}
		if m[i] < other[i] {
			return -1
		}
	}
	return 0
}

// without sets a symbol's exponent to 0.
func (m monomial) without(symbol int) monomial {
	m[symbol/lanes] &^= laneMask << shiftOf(symbol)
	return m
}

// symbols lists those of positive exponent.
func (m monomial) symbols() (symbols []int) {
	for symbol := range MaxSymbols {
		if m.exponent(symbol) > 0 {
			symbols = append(symbols, symbol)
		}
	}
	return symbols
}

// excess returns, lane by lane, how far a's exponents pass b's, or 0 where they do not.
func excess(a, b uint64) uint64 {
	difference := (a | overflowBits) - b
	// As in over, the top bit survives where a's exponent is not the smaller. It becomes a mask of the others.
	survivors := difference & overflowBits
	return difference & (survivors - survivors>>(laneBits-1))
}

func (m monomial) lcm(other monomial) monomial {
	for i := range m {
		m[i] += excess(other[i], m[i])
	}
	return m
}

func (m monomial) gcd(other monomial) monomial {
	for i := range m {
		m[i] -= excess(m[i], other[i])
	}
	return m
}

type term struct {
	monomial
	coefficient *big.Int
}

// polynomial has integer coefficients, none zero, in descending order of monomials.
type polynomial []term

var (
	one  = big.NewInt(1)
	unit = polynomial{{coefficient: one}}
)

// variable returns the polynomial that is one symbol.
func variable(symbol int) polynomial { return polynomial{{power(symbol, 1), one}} }

func (p polynomial) isConstant() bool { return len(p) == 1 && p[0].monomial == monomial{} }

func (p polynomial) equal(q polynomial) bool {
	return slices.EqualFunc(p, q, func(a, b term) bool {
		return a.monomial == b.monomial && a.coefficient.Cmp(b.coefficient) == 0
	})
}

// top returns the monomial whose exponents are p's degrees.
func (p polynomial) top() (top monomial) {
	for k := range p {
		for i := range top {
			top[i] += excess(p[k].monomial[i], top[i])
		}
	}
	return top
}

// bottom returns the largest monomial that divides p.
func (p polynomial) bottom() monomial {
	bottom := p[len(p)-1].monomial
	for k := 0; k < len(p) && bottom != (monomial{}); k++ {
		bottom = bottom.gcd(p[k].monomial)
	}
	return bottom
}

func (p polynomial) degrees() (degrees [MaxSymbols]int) {
	top := p.top()
	for symbol := range degrees {
		degrees[symbol] = top.exponent(symbol)
	}
	return degrees
}

func (p polynomial) totalDegree() (degree int) {
	symbols := p.top().symbols()
	for _, t := range p {
		sum := 0
		for _, symbol := range symbols {
			sum += t.exponent(symbol)
		}
		degree = max(degree, sum)
	}
	return degree
}

// bitLen returns the length of the longest coefficient.
func (p polynomial) bitLen() (length int) {
	for k := range p {
		length = max(length, p[k].coefficient.BitLen())
	}
	return length
}

// weight is the work of reading p once.
func (p polynomial) weight() int { return len(p) * (1 + p.bitLen()/256) }

func (p polynomial) timesTerm(t term) (product polynomial, ok bool) {
	by := newMultiplier(t.coefficient)
	if by.value == 1 && t.monomial == (monomial{}) {
		return p, true
	}
	product = make(polynomial, len(p))
	var pool integers
	for i, s := range p {
		product[i].monomial, ok = s.times(t.monomial)
		if !ok {
			return nil, false
		}
		product[i].coefficient = pool.product(&by, s.coefficient)
	}
	return product, true
}

func (p polynomial) scaled(by *big.Int) polynomial {
	product, _ := p.timesTerm(term{coefficient: by}) // a constant overflows no exponent
	return product
}

// primitive splits p into an integer and a polynomial whose coefficients are
// coprime and whose leading one is positive.
func (p polynomial) primitive() (*big.Int, polynomial) {
	content := new(big.Int)
	for _, t := range p {
		content.GCD(nil, nil, content, t.coefficient)
		if content.Cmp(one) == 0 {
			break
		}
	}
	if p[0].coefficient.Sign() < 0 {
		content.Neg(content)
	}
	if content.Cmp(one) == 0 {
		return content, p
	}
	var pool integers
	reduced := make(polynomial, len(p))
	for i, t := range p {
		reduced[i] = term{t.monomial, pool.quotient(t.coefficient, content)}
	}
	return content, reduced
}
