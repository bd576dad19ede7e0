package formula

import (
	"math/big"
	"slices"

	"relayproof/arith"
	"relayproof/arith/poly"
	"relayproof/internal/signs"
)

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

// Whole returns x as one factor, if it is a polynomial with integer coefficients. For 0 it has no terms.
func (f Field) Whole(x Fraction) (_ Factor, isWhole bool) {
	factor := poly.Factor{Base: x, Power: 1}
	terms := f.Terms(factor)
	return Factor{factor, terms}, terms != nil || arith.IsZero(f, x)
}

// Single returns the product that is just this factor, to the first power.
func (factor Factor) Single() Product {
	factor.Power = 1
	return Product{big.NewRat(1, 1), []Factor{factor}}
}

// HasBaseOf reports whether two factors are powers of one polynomial. Bases are primitive, with one choice of sign.
func (factor Factor) HasBaseOf(other Factor) bool {
	return slices.EqualFunc(factor.Terms, other.Terms, func(a, b poly.Term) bool {
		return a.Coefficient.Cmp(b.Coefficient) == 0 && slices.Equal(a.Powers, b.Powers)
	})
}

// Degrees returns the base's degree in each symbol.
func (factor Factor) Degrees() []int {
	degrees := slices.Clone(factor.Terms[0].Powers)
	for _, t := range factor.Terms {
		for symbol, power := range t.Powers {
			degrees[symbol] = max(degrees[symbol], power)
		}
	}
	return degrees
}

// Symbols lists those that p has, in order.
func (p Product) Symbols() (symbols []int) {
	for _, factor := range p.Factors {
		for symbol, degree := range factor.Degrees() {
			if degree > 0 {
				symbols = append(symbols, symbol)
			}
		}
	}
	slices.Sort(symbols)
	return slices.Compact(symbols)
}

// Signs returns those that p can have where it has a value, given those of each base.
func (p Product) Signs(ofBase func(Factor) signs.Set) signs.Set {
	possible := signs.Of(arith.Sign(p.Scale.Sign()))
	for _, factor := range p.Factors {
		possible = possible.Times(ofBase(factor).Power(factor.Power))
	}
	return possible
}

// Negated returns -p.
func (p Product) Negated() Product { return Product{new(big.Rat).Neg(p.Scale), p.Factors} }

// Times lists the factors of both, so it is not in lowest terms.
func (p Product) Times(q Product) Product {
	return Product{new(big.Rat).Mul(p.Scale, q.Scale), slices.Concat(p.Factors, q.Factors)}
}

// Numerator leaves out the factors below the bar.
func (p Product) Numerator() Product {
	return Product{p.Scale, slices.DeleteFunc(slices.Clone(p.Factors), func(f Factor) bool { return f.Power < 0 })}
}

// Denominator returns the factors below the bar, with positive powers.
func (p Product) Denominator() Product {
	inverse := arith.Map(p.Factors, func(factor Factor) Factor {
		factor.Power = -factor.Power
		return factor
	})
	return Product{big.NewRat(1, 1), inverse}.Numerator()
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
	return slices.ContainsFunc(p.Symbols(), func(symbol int) bool { return symbol >= first && symbol < end })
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

// Cleared multiplies fractions by their least common denominator.
func (f Field) Cleared(values []Fraction) ([]Fraction, error) {
	common := f.FromInt(1)
	for _, x := range values {
		scaled := f.Mul(x, common)
		if _, isWhole := f.Whole(scaled); isWhole {
			continue
		}
		p, err := f.Product(scaled)
		if err != nil {
			return nil, err
		}
		common = f.Mul(common, f.FromRat(new(big.Rat).SetInt(p.Scale.Denom())))
		for _, factor := range p.Denominator().Factors {
			common = f.Mul(common, f.Power(factor.Base, factor.Power))
		}
	}
	values = arith.Map(values, func(x Fraction) Fraction { return f.Mul(x, common) })
	if f.HasRunOut() {
		return nil, poly.ErrTooLarge
	}
	return values, nil
}
