package poly

import (
	"math/big"
	"slices"
)

// monomial packs one exponent into each byte, the first symbol's highest, so
// that multiplying is adding words and comparing words is lexicographic order.
// The top bit of each byte stays clear and catches overflow.
type monomial [MaxSymbols / 8]uint64

const overflowBits = 0x8080808080808080

func power(symbol, exponent int) (m monomial) {
	m[symbol/8] = uint64(exponent) << (56 - 8*(symbol%8))
	return m
}

func (m monomial) exponent(symbol int) int { return int(m[symbol/8] >> (56 - 8*(symbol%8)) & 0xff) }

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
		if ((m[i]|overflowBits)-other[i])&overflowBits != overflowBits {
			return m, false
		}
		m[i] -= other[i]
	}
	return m, true
}

func (m monomial) compare(other monomial) int { return slices.Compare(m[:], other[:]) }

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

func (p polynomial) isConstant() bool { return len(p) == 1 && p[0].monomial == monomial{} }

func (p polynomial) equal(q polynomial) bool {
	return slices.EqualFunc(p, q, func(a, b term) bool {
		return a.monomial == b.monomial && a.coefficient.Cmp(b.coefficient) == 0
	})
}

func (p polynomial) degrees() (degrees [MaxSymbols]int) {
	for _, t := range p {
		for symbol := range degrees {
			degrees[symbol] = max(degrees[symbol], t.exponent(symbol))
		}
	}
	return degrees
}

func (p polynomial) plus(q polynomial) polynomial {
	sum := make(polynomial, 0, len(p)+len(q))
	for len(p) > 0 && len(q) > 0 {
		switch p[0].compare(q[0].monomial) {
		case 1:
			sum, p = append(sum, p[0]), p[1:]
		case -1:
			sum, q = append(sum, q[0]), q[1:]
		default:
			if c := new(big.Int).Add(p[0].coefficient, q[0].coefficient); c.Sign() != 0 {
				sum = append(sum, term{p[0].monomial, c})
			}
			p, q = p[1:], q[1:]
		}
	}
	return append(append(sum, p...), q...)
}

func (p polynomial) timesTerm(t term) (product polynomial, ok bool) {
	product = make(polynomial, len(p))
	isOne := t.coefficient.Cmp(one) == 0
	for i, s := range p {
		if product[i].monomial, ok = s.times(t.monomial); !ok {
			return nil, false
		}
		product[i].coefficient = s.coefficient
		if !isOne {
			product[i].coefficient = new(big.Int).Mul(s.coefficient, t.coefficient)
		}
	}
	return product, true
}

func (p polynomial) scaled(by *big.Int) polynomial {
	product, _ := p.timesTerm(term{coefficient: by})
	return product
}

// times fails when an exponent overflows or the product passes MaxTerms.
func (p polynomial) times(q polynomial) (product polynomial, ok bool) {
	if len(p) < len(q) {
		p, q = q, p
	}
	if len(q) == 1 {
		return p.timesTerm(q[0])
	}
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
	for m, c := range sums {
		if c.Sign() != 0 {
			product = append(product, term{m, c})
		}
	}
	slices.SortFunc(product, func(a, b term) int { return b.compare(a.monomial) })
	return product, true
}

// over returns p / q if q, which is primitive, divides p. It gives up after
// maxWork steps, which costs only a missed cancellation.
func (p polynomial) over(q polynomial, maxWork int) (quotient polynomial, work int, ok bool) {
	if _, ok := p[len(p)-1].over(q[len(q)-1].monomial); !ok {
		return nil, 0, false
	}
	for len(p) > 0 && work <= maxWork {
		m, ok := p[0].over(q[0].monomial)
		c, rest := new(big.Int).QuoRem(p[0].coefficient, q[0].coefficient, new(big.Int))
		if !ok || rest.Sign() != 0 {
			return nil, work, false
		}
		quotient = append(quotient, term{m, c})
		multiple, ok := q[1:].timesTerm(term{m, new(big.Int).Neg(c)})
		if !ok && len(q) > 1 {
			return nil, work, false
		}
		if p = p[1:]; len(multiple) > 0 {
			p = p.plus(multiple)
			work += len(q) + len(p)/8
		}
	}
	return quotient, work, len(p) == 0
}

// primitive splits p into an integer and a polynomial whose coefficients are
// coprime and whose leading one is positive.
func (p polynomial) primitive() (*big.Int, polynomial) {
	content := new(big.Int)
	for _, t := range p {
		if content.GCD(nil, nil, content, t.coefficient).Cmp(one) == 0 {
			break
		}
	}
	if p[0].coefficient.Sign() < 0 {
		content.Neg(content)
	}
	if content.Cmp(one) == 0 {
		return content, p
	}
	reduced := make(polynomial, len(p))
	for i, t := range p {
		reduced[i] = term{t.monomial, new(big.Int).Quo(t.coefficient, content)}
	}
	return content, reduced
}
