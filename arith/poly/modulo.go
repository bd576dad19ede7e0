package poly

import (
	"math/big"

	"relayproof/arith"
	"relayproof/internal/modular"
)

// modulo factors polynomials modulo a small prime.
type modulo struct{ modular.Prime }

// balanced returns the integer nearest zero that equals a modulo an odd m.
func (m modulo) balanced(a uint64) *big.Rat {
	if a > uint64(m.Prime)/2 {
		return big.NewRat(int64(a)-int64(m.Prime), 1)
	}
	return big.NewRat(int64(a), 1)
}

func (m modulo) reduce(p Rational) Univariate[uint64] { return arith.Map(p, m.FromRat) }

// factors splits p, which has integer coefficients and degree at most 5, into irreducibles modulo m.
// It reports false unless m is a prime that keeps p's degree and its roots apart.
func (m modulo) factors(p Rational) (factors []Univariate[uint64], ok bool) {
	rest := m.reduce(p)
	if !m.Int().ProbablyPrime(0) || rest[len(rest)-1] == 0 {
		return nil, false
	}
	// A repeated root would be shared with the derivative. Without one, no divisor goes in twice.
	if _, separate := rest.Derivative(m).InverseMod(m, rest); !separate {
		return nil, false
	}
	divideOut := func(divisor Univariate[uint64]) {
		quotient, remainder := rest.Divide(m, divisor)
		if len(remainder) == 0 {
			factors = append(factors, divisor)
			rest = quotient
		}
	}
	for constant := range uint64(m.Prime) {
		divideOut(Univariate[uint64]{constant, 1})
	}
	// With no linear factor left, a quadratic divisor is irreducible, and so is a rest of degree up to 3.
	for linear := uint64(0); linear < uint64(m.Prime) && rest.degree() > 3; linear++ {
		for constant := uint64(0); constant < uint64(m.Prime) && rest.degree() > 3; constant++ {
			divideOut(Univariate[uint64]{constant, linear, 1})
		}
	}
	// The rest has no proper factor of degree 1 or 2, so up to degree 5 it has none at all.
	if rest.degree() > 0 {
		factors = append(factors, rest)
	}
	return factors, true
}
