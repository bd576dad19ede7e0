package poly

import (
	"cmp"
	"math"
	"math/big"
	"slices"
)

// commonPart is the gcd of two polynomials, and what is left of each.
type commonPart struct{ gcd, left, right polynomial }

// gcd requires primitive polynomials, and its results are primitive.
//
// Images give a proved bound on the gcd's degree in each symbol. A common divisor divides the gcd, so one that
// meets all the bounds is the gcd. Nothing else is accepted: bad luck can cost time, but never the truth.
func (f *Field) gcd(p, q polynomial) (commonPart, error) {
	if p.isConstant() || q.isConstant() {
		return commonPart{unit, p, q}, nil
	}
	if err := f.spend(len(p) + len(q)); err != nil {
		return commonPart{}, err
	}
	if p.equal(q) {
		return commonPart{p, unit, unit}, nil
	}
	if len(p) == 1 || len(q) == 1 {
		// Only monomials divide a monomial.
		m := p.bottom().gcd(q.bottom())
		return commonPart{polynomial{{m, one}}, p.overMonomial(m), q.overMonomial(m)}, nil
	}
	s := search{field: f, p: p, q: q, topP: p.top(), topQ: q.top()}
	s.bound = s.topP.gcd(s.topQ)
	for m := firstPrime; ; m = m.next() {
		part, found := s.try(newProbe(m, s.topP.lcm(s.topQ)))
		if found {
			return part, nil
		}
		const nextPrimeWork = 2000
		if err := f.spend(nextPrimeWork); err != nil {
			return commonPart{}, err
		}
	}
}

// search is what the primes so far have shown of the gcd of p and q.
type search struct {
	field      *Field
	p, q       polynomial
	topP, topQ monomial
	bound      monomial
	// known is a multiple of the goal, as far as it is known modulo the modulus.
	known   polynomial
	modulus *big.Int
}

// try learns what one more prime has to tell.
func (s *search) try(pr *probe) (part commonPart, found bool) {
	s.tighten(pr)
	if s.bound == (monomial{}) {
		return commonPart{unit, s.p, s.q}, true
	}
	// Often one of the two is the gcd.
	if s.bound == s.topQ {
		if left, ok := s.field.divide(s.p, s.q); ok {
			return commonPart{s.q, left, unit}, true
		}
	}
	if s.bound == s.topP {
		if right, ok := s.field.divide(s.q, s.p); ok {
			return commonPart{s.p, unit, right}, true
		}
	}
	goal := s.cheapestGoal()
	if !s.learn(pr, goal) || !s.settled() {
		return part, false
	}
	_, candidate := s.known.primitive()
	if goal.cofactor {
		var ok bool
		candidate, ok = s.field.divide(goal.first, candidate)
		if !ok {
			return part, false
		}
	}
	return s.check(candidate)
}

// goal is what to interpolate: the gcd of first and second, or first over that gcd. Either gives the other.
type goal struct {
	first, second polynomial
	cofactor      bool
	degrees       monomial
}

// cheapestGoal depends only on the bound, so it stays the same while what is known is kept.
func (s *search) cheapestGoal() goal {
	restP, _ := s.topP.over(s.bound)
	restQ, _ := s.topQ.over(s.bound)
	goals := []goal{{s.p, s.q, false, s.bound}, {s.q, s.p, true, restQ}, {s.p, s.q, true, restP}}
	return slices.MinFunc(goals, func(a, b goal) int { return cmp.Compare(a.points(), b.points()) })
}

// points estimates how many samples the goal needs, or is the largest number if they cannot be counted.
func (g goal) points() uint64 {
	if b, numbered := newBox(g.degrees); numbered {
		return b.size
	}
	return math.MaxUint64
}

// tighten lowers the bound to the degrees of the gcds of univariate images.
func (s *search) tighten(pr *probe) {
	symbols := s.bound.symbols()
	s.field.work += (s.p.weight() + s.q.weight()) * (1 + len(pr.symbols)/4)
	left, right := pr.univariateImages(s.p, symbols), pr.univariateImages(s.q, symbols)
	for i, symbol := range symbols {
		// The gcd's image divides both images. It keeps its degree if a multiple of the gcd does.
		if len(left[i]) <= s.topP.exponent(symbol) && len(right[i]) <= s.topQ.exponent(symbol) {
			continue
		}
		s.field.work += len(left[i]) * len(right[i]) / 4
		degree := len(pr.euclid(left[i], right[i])) - 1
		if degree < s.bound.exponent(symbol) {
			s.bound, _ = s.bound.without(symbol).times(power(symbol, degree)) // lower, so it fits
			s.known = nil                                                     // it met a bound that was too high
		}
	}
}

// learn adds the goal's image to what is known, unless the probe is unlucky.
func (s *search) learn(pr *probe, g goal) bool {
	// The goal's leading coefficient divides this, so one multiple of the goal leads with it, whatever the prime.
	multiple := g.first[0].coefficient
	if !g.cofactor {
		multiple = new(big.Int).GCD(nil, nil, multiple, g.second[0].coefficient)
	}
	lead := pr.Residue(multiple)
	// Numbers in place of the symbols that the goal lacks leave it as it is.
	symbols := g.degrees.symbols()
	if lead == 0 || len(symbols) == 0 {
		return false
	}
	br := brown{pr, s.field, g.cofactor, g.degrees}
	common := br.solve(pr.image(g.first, symbols), pr.image(g.second, symbols), symbols)
	if common.top() != g.degrees {
		return false
	}
	pr.normalise(common, lead)
	if s.known == nil {
		s.modulus = one
	}
	s.known = pr.combine(s.known, s.modulus, common)
	s.modulus = new(big.Int).Mul(s.modulus, pr.Int())
	s.field.work += s.known.weight()
	return true
}

// settled reports whether the known coefficients are so far below the modulus that they are likely to be final.
func (s *search) settled() bool {
	const margin = 12
	return s.known.bitLen()+margin < s.modulus.BitLen()
}

// check accepts a candidate that is proved to be the gcd.
func (s *search) check(candidate polynomial) (part commonPart, ok bool) {
	if candidate.top() != s.bound {
		return part, false
	}
	part.gcd = candidate
	part.right, ok = s.field.divide(s.q, candidate)
	if ok {
		part.left, ok = s.field.divide(s.p, candidate)
	}
	return part, ok
}

// combine is the Chinese remainder theorem. It returns the polynomial of least coefficients that equals p modulo
// the modulus and a modulo m.
func (m prime) combine(p polynomial, modulus *big.Int, a image) polynomial {
	inverse := m.Inverse(m.Residue(modulus))
	var correction polynomial
	for rest := p; len(rest) > 0 || len(a) > 0; {
		var miss imageTerm
		if len(rest) == 0 || len(a) > 0 && a[0].compare(rest[0].monomial) >= 0 {
			miss, a = a[0], a[1:]
		} else {
			miss.monomial = rest[0].monomial
		}
		if len(rest) > 0 && rest[0].monomial == miss.monomial {
			miss.value = m.Sub(miss.value, m.Residue(rest[0].coefficient))
			rest = rest[1:]
		}
		digit := int64(m.MulLarge(miss.value, inverse))
		if digit > int64(m.Prime/2) {
			digit -= int64(m.Prime)
		}
		if digit != 0 {
			correction = append(correction, term{miss.monomial, big.NewInt(digit)})
		}
	}
	return p.plus(correction.scaled(modulus))
}

// divide returns p / q if q, which is primitive, divides p. A failure proves nothing once the work budget has run out.
func (f *Field) divide(p, q polynomial) (quotient polynomial, ok bool) {
	quotient, work, ok := p.over(q, maxWork-f.work)
	f.work += work
	return quotient, ok
}
