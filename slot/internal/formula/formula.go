// Package formula is algebra for a reader: fractions in lowest terms, their signs, and their text.
package formula

import (
	"errors"
	"math/big"
	"slices"

	"relayproof/arith"
	"relayproof/arith/poly"
)

// Fraction is a quotient of polynomials.
type Fraction = poly.Fraction

// Field is a [poly.Field] that keeps each result in lowest terms, so that elimination does not swell.
//
// A result that passes a limit uses up the allowance. What follows then fails at once, and [Field.HasRunOut]
// tells why, whatever error a solver makes of it.
type Field struct {
	*poly.Field
	// Done, once closed, uses up the allowance too. It may be nil.
	Done <-chan struct{}
}

func (f Field) Add(a, b Fraction) Fraction { return f.settle(f.Field.Add(a, b)) }
func (f Field) Sub(a, b Fraction) Fraction { return f.settle(f.Field.Sub(a, b)) }
func (f Field) Mul(a, b Fraction) Fraction { return f.settle(f.Field.Mul(a, b)) }
func (f Field) Quo(a, b Fraction) Fraction { return f.settle(f.Field.Quo(a, b)) }

func (f Field) settle(x Fraction) Fraction {
	select {
	case <-f.Done:
		f.Allow(0)
	default:
	}
	x = f.Reduce(x)
	if errors.Is(x.Err(), poly.ErrTooLarge) {
		f.Allow(0)
	}
	return x
}

// HasRunOut reports whether the allowance is used up.
func (f Field) HasRunOut() bool { return f.Field.Add(f.FromInt(1), f.FromInt(1)).Err() != nil }

// Product is a fraction in lowest terms, as a number times factors.
type Product struct {
	Scale   *big.Rat
	Factors []Factor
}

// Factor is a power of a polynomial. The power is negative below the bar.
type Factor struct {
	poly.Factor
	Terms []poly.Term
}

// Product pulls out a's simple factors.
func (f Field) Product(a Fraction) (Product, error) {
	scale, factors, err := f.Factor(a)
	withTerms := func(factor poly.Factor) Factor { return Factor{factor, f.Terms(factor)} }
	return Product{scale, arith.Map(factors, withTerms)}, err
}

// Single returns the product that is just this factor, to the first power.
func (factor Factor) Single() Product {
	factor.Power = 1
	return Product{big.NewRat(1, 1), []Factor{factor}}
}

// Size counts the terms above the bar and below it.
func (p Product) Size() (above, below int) {
	for _, factor := range p.Factors {
		if factor.Power > 0 {
			above += len(factor.Terms)
		} else {
			below += len(factor.Terms)
		}
	}
	return max(above, 1), below
}

// Uses reports whether p has any of the symbols from first up to end.
func (p Product) Uses(first, end int) bool {
	isUsed := func(power int) bool { return power > 0 }
	return slices.ContainsFunc(p.Factors, func(factor Factor) bool {
		return slices.ContainsFunc(factor.Terms, func(t poly.Term) bool {
			return slices.ContainsFunc(t.Powers[first:end], isUsed)
		})
	})
}

// Value works p out in any field, given a value for each symbol that it uses.
func Value[T any](f arith.Field[T], p Product, values []T) (T, error) {
	above, below := f.FromRat(p.Scale), f.FromInt(1)
	for _, factor := range p.Factors {
		base := sumOf(f, factor.Terms, values)
		if factor.Power > 0 {
			above = f.Mul(above, arith.PowInt(f, base, uint64(factor.Power)))
		} else {
			below = f.Mul(below, arith.PowInt(f, base, uint64(-factor.Power)))
		}
	}
	return arith.Divide(f, above, below)
}

// sumOf adds by halves, so that a sum of formulas is not copied once for each term.
func sumOf[T any](f arith.Field[T], terms []poly.Term, values []T) T {
	switch half := len(terms) / 2; len(terms) {
	case 0:
		return f.FromInt(0)
	case 1:
	default:
		return f.Add(sumOf(f, terms[:half], values), sumOf(f, terms[half:], values))
	}
	product := integerIn(f, terms[0].Coefficient)
	for symbol, power := range terms[0].Powers {
		if power > 0 {
			product = f.Mul(product, arith.PowInt(f, values[symbol], uint64(power)))
		}
	}
	return product
}

func integerIn[T any](f arith.Field[T], n *big.Int) T {
	if n.IsInt64() {
		return f.FromInt(n.Int64())
	}
	return f.FromRat(new(big.Rat).SetInt(n))
}

// Linear writes a factor as constant + slope·symbol, if it is of degree 1 in that symbol.
// values has each symbol as a fraction.
func (f Field) Linear(factor Factor, symbol int, values []Fraction) (constant, slope Fraction, isLinear bool) {
	var byPower [2][]poly.Term
	for _, t := range factor.Terms {
		if t.Powers[symbol] > 1 {
			return constant, slope, false
		}
		byPower[t.Powers[symbol]] = append(byPower[t.Powers[symbol]], t)
	}
	values = slices.Clone(values)
	values[symbol] = f.FromInt(1)
	return sumOf(f.Field, byPower[0], values), sumOf(f.Field, byPower[1], values), byPower[1] != nil
}
