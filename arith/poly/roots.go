package poly

// Facts about the roots of a polynomial with exact coefficients.

import (
	"math/big"

	"relayproof/arith"
	"relayproof/internal/modular"
)

// largestPrime ends the search of [SymmetricQuintic].
const largestPrime = 500

// SymmetricQuintic looks for a proof that p has degree 5 and Galois group S₅,
// so that no root has a formula in radicals. It returns a prime modulo which p
// is irreducible, and one modulo which it splits into degrees 2 and 3. By
// Dedekind's theorem the group then holds a 5-cycle and a transposition.
func SymmetricQuintic(p Rational) (irreducibleAt, splitsAt int64, ok bool) {
	p = p.Trim(arith.Rat{})
	if p.degree() != 5 {
		return 0, 0, false
	}
	p = FromIntegers(Integers(p))
	for prime := modular.Prime(2); prime < largestPrime && (irreducibleAt == 0 || splitsAt == 0); prime++ {
		factors, usable := modulo{prime}.factors(p)
		if !usable {
			continue
		}
		switch {
		case len(factors) == 1 && irreducibleAt == 0:
			irreducibleAt = int64(prime)
		case len(factors) == 2 && factors[0].degree() == 2 && splitsAt == 0:
			// The cube of a permutation with cycles of lengths 2 and 3 is a transposition.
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
	// The pivots have different degrees, so they are independent: no lower power gave a relation.
	pivots := map[int]combination{}
	power := combination{weights: Rational{f.FromInt(1)}, value: Rational{f.FromInt(1)}}
	for {
		reduced := power.eliminate(pivots)
		if len(reduced.value) == 0 {
			return reduced.weights
		}
		pivots[reduced.value.degree()] = reduced
		power.value = power.value.Times(f, element).Mod(f, modulus)
		power.weights = append(Rational{f.FromInt(0)}, power.weights...)
	}
}

// combination is a weighted sum of the powers of an element: value = weights(element).
type combination struct{ weights, value Rational }

// eliminate cancels the value's leading term for as long as there is a pivot of its degree.
func (c combination) eliminate(pivots map[int]combination) combination {
	f := arith.Rat{}
	for len(c.value) > 0 {
		degree := c.value.degree()
		pivot, found := pivots[degree]
		if !found {
			break
		}
		ratio := Rational{f.Quo(c.value[degree], pivot.value[degree])}
		c.value = c.value.Minus(f, pivot.value.Times(f, ratio))
		c.weights = c.weights.Minus(f, pivot.weights.Times(f, ratio))
	}
	return c
}

// RealRootsBetween counts the distinct roots of p in (low, high], by Sturm's theorem.
func RealRootsBetween(p Rational, low, high *big.Rat) int {
	p = p.Trim(arith.Rat{})
	if p.degree() < 1 {
		return 0
	}
	// As x rises, the chain loses one change of sign on reaching each root of p, and none elsewhere.
	// That needs simple roots: at a repeated one, the whole chain would vanish.
	chain := sturmChain(squareFree(p))
	return signChanges(chain, low) - signChanges(chain, high)
}

// sturmChain returns p, p′, and then minus the remainder of the last two, until that is zero.
func sturmChain(p Rational) []Rational {
	f := arith.Rat{}
	last := p
	chain := []Rational{last}
	next := last.Derivative(f)
	for len(next) > 0 {
		chain = append(chain, next)
		remainder := last.Mod(f, next)
		last = next
		next = Rational{}.Minus(f, remainder)
	}
	return chain
}

// signChanges counts the changes of sign along the chain at x, skipping zeros.
func signChanges(chain []Rational, x *big.Rat) int {
	count := 0
	last := 0
	for _, q := range chain {
		sign := q.At(arith.Rat{}, x).Sign()
		if sign == 0 {
			continue
		}
		if sign == -last {
			count++
		}
		last = sign
	}
	return count
}
