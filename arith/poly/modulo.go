package poly

import (
	"math/big"

	"relayproof/arith"
)

// modulo is the field of integers modulo a small prime. Its elements are 0 to m-1.
type modulo int64

func (m modulo) FromInt(n int64) int64 { return (n%int64(m) + int64(m)) % int64(m) }
func (m modulo) Add(a, b int64) int64  { return m.FromInt(a + b) }
func (m modulo) Sub(a, b int64) int64  { return m.FromInt(a - b) }
func (m modulo) Mul(a, b int64) int64  { return m.FromInt(a * b) }
func (m modulo) Precision() uint       { return 0 }

// Quo uses Fermat's little theorem: b^(m-1) = 1, so b^(m-2) is the inverse of b.
func (m modulo) Quo(a, b int64) int64 { return m.Mul(a, arith.PowInt(m, b, uint64(m-2))) }

// Sign only tells zero from the rest.
func (m modulo) Sign(a int64) arith.Sign {
	if a == 0 {
		return arith.Zero
	}
	return arith.Positive
}

// FromRat requires an integer.
func (m modulo) FromRat(r *big.Rat) int64 {
	return new(big.Int).Mod(r.Num(), big.NewInt(int64(m))).Int64()
}

// balanced returns the integer nearest zero that equals a modulo an odd m.
func (m modulo) balanced(a int64) *big.Rat {
	if a > int64(m)/2 {
		a -= int64(m)
	}
	return new(big.Rat).SetInt64(a)
}

func (m modulo) reduce(p Rational) Univariate[int64] { return arith.Map(p, m.FromRat) }

// factors splits p, which has integer coefficients and degree at most 5, into irreducibles modulo m.
// It reports false unless m is a prime that keeps p's degree and its roots apart.
func (m modulo) factors(p Rational) (factors []Univariate[int64], ok bool) {
	rest := m.reduce(p)
	if !big.NewInt(int64(m)).ProbablyPrime(0) || rest[len(rest)-1] == 0 {
		return nil, false
	}
	// A repeated root would be shared with the derivative. Without one, no divisor goes in twice.
	if _, separate := rest.Derivative(m).InverseMod(m, rest); !separate {
		return nil, false
	}
	divideOut := func(divisor Univariate[int64]) {
		quotient, remainder := rest.Divide(m, divisor)
		if len(remainder) == 0 {
			factors = append(factors, divisor)
			rest = quotient
		}
	}
	for constant := range int64(m) {
		divideOut(Univariate[int64]{constant, 1})
	}
	// With no linear factor left, a quadratic divisor is irreducible, and so is a rest of degree up to 3.
	for linear := int64(0); linear < int64(m) && rest.degree() > 3; linear++ {
		for constant := int64(0); constant < int64(m) && rest.degree() > 3; constant++ {
			divideOut(Univariate[int64]{constant, linear, 1})
		}
	}
	// The rest has no proper factor of degree 1 or 2, so up to degree 5 it has none at all.
	if rest.degree() > 0 {
		factors = append(factors, rest)
	}
	return factors, true
}
