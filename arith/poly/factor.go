package poly

import (
	"fmt"
	"math/big"
	"slices"

	"relayproof/arith"
)

// Up to degree 5 a polynomial that factors has a factor of degree 1 or 2, and
// modulo a small prime those can be found by trying them all.
const (
	maxFactorDegree = 5
	largestPrime    = 500
)

// Rational is a polynomial in one variable with exact coefficients.
type Rational = Univariate[*big.Rat]

// Integers returns the multiple of p that has coprime integer coefficients,
// the leading one positive. p must not be zero.
func Integers(p Rational) []*big.Int {
	p = p.Trim(arith.Rat{})
	common, content := arith.CommonDenominator(p), new(big.Int)
	integers := arith.Map(p, func(c *big.Rat) *big.Int { return arith.Scaled(c, common) })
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
	f := arith.Rat{}
	if p = p.Trim(f); len(p) < 2 || len(p) > maxFactorDegree+1 {
		return nil, fmt.Errorf("cannot factor a polynomial of degree %d; the degree must be 1 to %d", len(p)-1, maxFactorDegree)
	}
	repeated, next := p, p.Derivative(f)
	for len(next) > 0 {
		repeated, next = next, repeated.Mod(f, next)
	}
	p, _ = p.Divide(f, repeated)

	// With y = lead·x the polynomial is monic over the integers, and so are its factors.
	whole := FromIntegers(Integers(p))
	lead := whole[len(whole)-1]
	factors, err := monicFactors(stretch(whole, new(big.Rat).Inv(lead)))
	return arith.Map(factors, func(q Rational) Rational { return stretch(q, lead) }), err
}

// stretch returns p(by·x), made monic.
func stretch(p Rational, by *big.Rat) Rational {
	f := arith.Rat{}
	stretched := make(Rational, len(p))
	for k, c := range p {
		stretched[k] = f.Quo(c, f.Mul(p[len(p)-1], arith.PowInt(f, by, uint64(len(p)-1-k))))
	}
	return stretched
}

func monicFactors(p Rational) ([]Rational, error) {
	if len(p) == 2 {
		return []Rational{p}, nil
	}
	for prime := modulo(3); prime < 1e5; prime += 2 {
		modular, ok := prime.factors(p)
		if !ok {
			continue
		}
		candidates := slices.Clone(modular)
		for i, a := range modular {
			for _, b := range modular[:i] {
				candidates = append(candidates, a.Times(prime, b))
			}
		}
		slices.SortStableFunc(candidates, func(a, b Univariate[int64]) int { return len(a) - len(b) })
		for _, candidate := range candidates {
			if len(candidate) > 3 || len(candidate) >= len(p) {
				break
			}
			if factor, ok := prime.lift(p, candidate); ok {
				cofactor, _ := p.Divide(arith.Rat{}, factor)
				rest, err := monicFactors(cofactor)
				return append(rest, factor), err
			}
		}
		return []Rational{p}, nil
	}
	return nil, fmt.Errorf("no small prime separates the roots of a polynomial of degree %d", len(p)-1)
}

// modulo is the field of integers modulo a small prime.
type modulo int64

func (m modulo) FromInt(n int64) int64 { return (n%int64(m) + int64(m)) % int64(m) }
func (m modulo) Add(a, b int64) int64  { return m.FromInt(a + b) }
func (m modulo) Sub(a, b int64) int64  { return m.FromInt(a - b) }
func (m modulo) Mul(a, b int64) int64  { return m.FromInt(a * b) }
func (m modulo) Quo(a, b int64) int64  { return m.Mul(a, arith.PowInt(m, b, uint64(m-2))) }
func (m modulo) Precision() uint       { return 0 }

func (m modulo) Sign(a int64) arith.Sign { return arith.Sign(min(a, 1)) }

// FromRat requires an integer.
func (m modulo) FromRat(r *big.Rat) int64 {
	return new(big.Int).Mod(r.Num(), big.NewInt(int64(m))).Int64()
}

func (m modulo) reduce(p Rational) Univariate[int64] { return arith.Map(p, m.FromRat) }

// factors splits p, which has integer coefficients, into irreducibles modulo m.
// It reports false unless m is a prime that keeps p's degree and its roots apart.
func (m modulo) factors(p Rational) (factors []Univariate[int64], ok bool) {
	rest := m.reduce(p)
	if !big.NewInt(int64(m)).ProbablyPrime(0) || rest[len(rest)-1] == 0 {
		return nil, false
	}
	if _, separate := rest.Derivative(m).InverseMod(m, rest); !separate {
		return nil, false
	}
	try := func(divisor ...int64) {
		if quotient, remainder := rest.Divide(m, divisor); len(remainder) == 0 {
			factors, rest = append(factors, divisor), quotient
		}
	}
	for c := range int64(m) {
		try(c, 1)
	}
	for c := int64(0); c < int64(m*m) && len(rest) > 4; c++ {
		try(c%int64(m), c/int64(m), 1)
	}
	if len(rest) > 1 {
		factors = append(factors, rest)
	}
	return factors, true
}

// lift refines a factor modulo m one digit at a time (Hensel's lemma), until it
// divides p over the integers or has outgrown any true factor.
func (m modulo) lift(p Rational, seed Univariate[int64]) (Rational, bool) {
	f := arith.Rat{}
	cofactor, _ := m.reduce(p).Divide(m, seed)
	inverse, _ := cofactor.InverseMod(m, seed)

	// Fujiwara: roots are below 2^rootBits, so a factor's coefficients are below its square.
	rootBits := 0
	for k, c := range p[:len(p)-1] {
		rootBits = max(rootBits, c.Num().BitLen()/(len(p)-1-k)+2)
	}
	balanced := func(digit int64) *big.Rat { return f.FromInt((digit+int64(m)/2)%int64(m) - int64(m)/2) }
	factor := Rational(arith.Map(seed, balanced))
	for place := big.NewInt(int64(m)); ; place.Mul(place, big.NewInt(int64(m))) {
		remainder := p.Mod(f, factor)
		if len(remainder) == 0 {
			return factor, true
		}
		if place.BitLen() > 2*rootBits+2 {
			return nil, false
		}
		excess := Univariate[int64](arith.Map(remainder, func(c *big.Rat) int64 {
			return m.FromRat(new(big.Rat).SetInt(new(big.Int).Quo(c.Num(), place)))
		}))
		arith.AddScaled(f, factor, new(big.Rat).SetInt(place), arith.Map(excess.Times(m, inverse).Mod(m, seed), balanced))
	}
}

// SymmetricQuintic looks for a proof that p has degree 5 and Galois group S₅,
// so that no root has a formula in radicals. It returns a prime modulo which p
// is irreducible, and one modulo which it splits into degrees 2 and 3. By
// Dedekind's theorem the group then holds a 5-cycle and a transposition.
func SymmetricQuintic(p Rational) (irreducibleAt, splitsAt int64, ok bool) {
	if p = p.Trim(arith.Rat{}); len(p) != 6 {
		return 0, 0, false
	}
	p = FromIntegers(Integers(p))
	for prime := modulo(2); prime < largestPrime && (irreducibleAt == 0 || splitsAt == 0); prime++ {
		switch factors, _ := prime.factors(p); {
		case len(factors) == 1 && irreducibleAt == 0:
			irreducibleAt = int64(prime)
		case len(factors) == 2 && len(factors[0]) == 3 && splitsAt == 0:
			splitsAt = int64(prime)
		}
	}
	return irreducibleAt, splitsAt, irreducibleAt != 0 && splitsAt != 0
}

// MinimalPolynomial returns the least polynomial that has element(x) as a root,
// where x is a root of the irreducible modulus: the first linear relation
// among the powers of the element.
func MinimalPolynomial(element, modulus Rational) Rational {
	f := arith.Rat{}
	// Each value equals relation(element), and no two have the same degree.
	type row struct{ value, relation Rational }
	byDegree := map[int]row{}
	next := row{Rational{f.FromInt(1)}, Rational{f.FromInt(1)}}
	for {
		r := next
		for len(r.value) > 0 {
			pivot, taken := byDegree[len(r.value)]
			if !taken {
				break
			}
			ratio := Rational{f.Quo(r.value[len(r.value)-1], pivot.value[len(r.value)-1])}
			r = row{r.value.Minus(f, pivot.value.Times(f, ratio)), r.relation.Minus(f, pivot.relation.Times(f, ratio))}
		}
		if len(r.value) == 0 {
			return r.relation
		}
		byDegree[len(r.value)] = r
		next = row{next.value.Times(f, element).Mod(f, modulus), append(Rational{f.FromInt(0)}, next.relation...)}
	}
}

// RealRootsBetween counts the distinct roots of p in (low, high], by Sturm's theorem.
func RealRootsBetween(p Rational, low, high *big.Rat) int {
	f := arith.Rat{}
	chain := []Rational{p.Trim(f)}
	for next := chain[0].Derivative(f); len(next) > 0; {
		chain = append(chain, next)
		next = Rational{}.Minus(f, chain[len(chain)-2].Mod(f, next))
	}
	changes := func(x *big.Rat) (count int) {
		last := 0
		for _, q := range chain {
			if sign := q.At(f, x).Sign(); sign != 0 {
				if sign == -last {
					count++
				}
				last = sign
			}
		}
		return count
	}
	return changes(low) - changes(high)
}
