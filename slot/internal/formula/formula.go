// Package formula is algebra for a reader: fractions in lowest terms, their signs, and their text.
package formula

import (
	"context"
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
	symbols []Fraction
	done    <-chan struct{}
}

// NewField returns the field of some symbols. The end of the context uses up its allowance too.
func NewField(ctx context.Context, names ...string) (Field, error) {
	field, err := poly.NewField(names...)
	if err != nil {
		return Field{}, err
	}
	return Field{field, arith.Map(names, field.Symbol), ctx.Done()}, nil
}

// Symbols returns each symbol as a fraction, in a new list.
func (f Field) Symbols() []Fraction { return slices.Clone(f.symbols) }

// SymbolAt returns one of the [Field.Symbols].
func (f Field) SymbolAt(index int) Fraction { return f.symbols[index] }

func (f Field) Add(a, b Fraction) Fraction { return f.settle(f.Field.Add(a, b)) }
func (f Field) Sub(a, b Fraction) Fraction { return f.settle(f.Field.Sub(a, b)) }
func (f Field) Mul(a, b Fraction) Fraction { return f.settle(f.Field.Mul(a, b)) }
func (f Field) Quo(a, b Fraction) Fraction { return f.settle(f.Field.Quo(a, b)) }

func (f Field) settle(x Fraction) Fraction {
	select {
	case <-f.done:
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

// Power returns xⁿ. A negative n requires that x is not 0.
func (f Field) Power(x Fraction, n int) Fraction {
	if n < 0 {
		return arith.PowInt(f, f.Quo(f.FromInt(1), x), uint64(-n))
	}
	return arith.PowInt(f, x, uint64(n))
}

// Constant returns the number that x is, if it has no symbol.
func (f Field) Constant(x Fraction) (number *big.Rat, isConstant bool) {
	if f.Sign(x) == arith.Unknown {
		return nil, false
	}
	p, err := f.Product(x)
	return p.Scale, err == nil
}

// InPowersOf writes a factor's base as a polynomial in one symbol.
func (f Field) InPowersOf(factor Factor, symbol int) poly.Univariate[Fraction] {
	byPower := make([][]poly.Term, factor.Degrees()[symbol]+1)
	for _, t := range factor.Terms {
		byPower[t.Powers[symbol]] = append(byPower[t.Powers[symbol]], t)
	}
	values := f.Symbols()
	values[symbol] = f.FromInt(1)
	return arith.Map(byPower, func(terms []poly.Term) Fraction { return sumOf(f.Field, terms, values) })
}
