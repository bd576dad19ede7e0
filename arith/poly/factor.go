package poly

import (
	"fmt"
	"math/big"
	"slices"

	"relayproof/arith"
)

// Up to degree 5 a polynomial that factors has a factor of degree 1 or 2, and
// modulo a small prime those can be found by trying them all.
const maxFactorDegree = 5

// Rational is a polynomial in one variable with exact coefficients.
type Rational = Univariate[*big.Rat]

// Integers returns the multiple of p that has coprime integer coefficients,
// the leading one positive. p must not be zero.
func Integers(p Rational) []*big.Int {
	p = p.Trim(arith.Rat{})
	common := arith.CommonDenominator(p)
	integers := arith.Map(p, func(c *big.Rat) *big.Int { return arith.Scaled(c, common) })
	content := new(big.Int)
	for _, c := range integers {
		content.GCD(nil, nil, content, c)
	}
	if p[len(p)-1].Sign() < 0 {
		content.Neg(content)
	}
	return arith.Map(integers, func(c *big.Int) *big.Int { return c.Quo(c, content) })
}

// FromIntegers returns the polynomial with the given coefficients, constant term first.
func FromIntegers(cs []*big.Int) Rational {
	return arith.Map(cs, func(c *big.Int) *big.Rat { return new(big.Rat).SetInt(c) })
}

// Factors returns the distinct factors of p that are irreducible over the
// rationals. The degree of p is from 1 to 5.
func Factors(p Rational) ([]Rational, error) {
	p = p.Trim(arith.Rat{})
	if p.degree() < 1 || p.degree() > maxFactorDegree {
		return nil, fmt.Errorf("cannot factor a polynomial of degree %d; the degree must be 1 to %d",
			p.degree(), maxFactorDegree)
	}
	// With y = lead·x the polynomial is monic over the integers, and by Gauss's lemma so are its factors.
	whole := FromIntegers(Integers(squareFree(p)))
	lead := whole[whole.degree()]
	factors, err := monicFactors(stretch(whole, new(big.Rat).Inv(lead)))
	return arith.Map(factors, func(q Rational) Rational { return stretch(q, lead) }), err
}

// squareFree returns p with each factor once. A factor that divides p k times
// divides p′ k-1 times, so the repeats are gcd(p, p′).
func squareFree(p Rational) Rational {
	f := arith.Rat{}
	gcd, next := p, p.Derivative(f)
	for len(next) > 0 {
		gcd, next = next, gcd.Mod(f, next)
	}
	quotient, _ := p.Divide(f, gcd)
	return quotient
}

// stretch returns p(by·x), made monic.
func stretch(p Rational, by *big.Rat) Rational {
	f := arith.Rat{}
	stretched := make(Rational, len(p))
	for k, c := range p {
		divisor := f.Mul(p[p.degree()], arith.PowInt(f, by, uint64(p.degree()-k)))
		stretched[k] = f.Quo(c, divisor)
	}
	return stretched
}

// monicFactors splits p, which is monic and square-free with integer coefficients, into irreducibles.
func monicFactors(p Rational) ([]Rational, error) {
	if p.degree() == 1 {
		return []Rational{p}, nil
	}
	prime, residues, err := separatingPrime(p)
	if err != nil {
		return nil, err
	}
	// Linear seeds come first, so a quadratic that lifts has no linear factor and is irreducible.
	for _, seed := range prime.smallDivisors(residues, min(2, p.degree()-1)) {
		if factor, ok := prime.lift(p, seed); ok {
			cofactor, _ := p.Divide(arith.Rat{}, factor)
			rest, err := monicFactors(cofactor)
			return append(rest, factor), err
		}
	}
	// A factor of degree 1 or 2 would have reduced to one of the seeds, so p is irreducible.
	return []Rational{p}, nil
}

// separatingPrime returns the least odd prime that keeps p's roots apart, and p's factors modulo it.
func separatingPrime(p Rational) (modulo, []Univariate[uint64], error) {
	for prime := (modulo{3}); prime.Prime < 1e5; prime.Prime += 2 {
		if factors, ok := prime.factors(p); ok {
			return prime, factors, nil
		}
	}
	return modulo{}, nil, fmt.Errorf("no small prime separates the roots of a polynomial of degree %d", p.degree())
}

// smallDivisors returns the products of one or two of the factors, up to a degree, lowest degree first.
func (m modulo) smallDivisors(factors []Univariate[uint64], maxDegree int) []Univariate[uint64] {
	divisors := slices.Clone(factors)
	for i, a := range factors {
		for _, b := range factors[:i] {
			divisors = append(divisors, a.Times(m, b))
		}
	}
	divisors = slices.DeleteFunc(divisors, func(d Univariate[uint64]) bool { return d.degree() > maxDegree })
	slices.SortStableFunc(divisors, func(a, b Univariate[uint64]) int { return a.degree() - b.degree() })
	return divisors
}

// lift refines a factor modulo m one digit at a time (Hensel's lemma), until it
// divides p over the integers or has outgrown any true factor.
func (m modulo) lift(p Rational, seed Univariate[uint64]) (Rational, bool) {
	f := arith.Rat{}
	cofactor, _ := m.reduce(p).Divide(m, seed)
	// The inverse exists because m keeps p's roots apart.
	inverse, _ := cofactor.InverseMod(m, seed)
	// A coefficient of a monic factor of degree 1 or 2 is a root, or a sum or product of two.
	coefficientBits := 2 * rootBits(p)

	base := m.Int()
	factor := Rational(arith.Map(seed, m.balanced))
	// Throughout, factor divides p modulo place, and its coefficients are below place/2 in size.
	for place := new(big.Int).Set(base); ; place.Mul(place, base) {
		remainder := p.Mod(f, factor)
		if len(remainder) == 0 {
			return factor, true
		}
		if place.BitLen() > coefficientBits+2 {
			// The lift is unique, and place/2 is past any true coefficient, so a true factor would equal this one.
			return nil, false
		}
		// Adding place·digits to the factor takes place·digits·cofactor from the remainder, modulo
		// place·m and the seed. So digits = (remainder/place)/cofactor clears the next place.
		var excess Univariate[uint64] = arith.Map(remainder, func(c *big.Rat) uint64 {
			return m.Residue(new(big.Int).Quo(c.Num(), place))
		})
		digits := excess.Times(m, inverse).Mod(m, seed)
		arith.AddScaled(f, factor, new(big.Rat).SetInt(place), arith.Map(digits, m.balanced))
	}
}

// rootBits returns b such that every root of p, which is monic over the integers, is below 2^b in size.
func rootBits(p Rational) int {
	// Fujiwara: no root exceeds twice the largest |cₖ|^(1/(n-k)). One bit is
	// for that 2, and one for the rounding of the division.
	bits := 0
	for k, c := range p[:p.degree()] {
		bits = max(bits, c.Num().BitLen()/(p.degree()-k)+2)
	}
	return bits
}
