// Package outward rounds so that a bound stays a bound. The direction is 1 for an upper bound, and -1 for a lower.
package outward

import (
	"math/big"

	"relayproof/arith"
	"relayproof/arith/ball64"
	"relayproof/arith/decimal"
)

// Fraction takes a finite number.
func Fraction(n decimal.Number) *big.Rat {
	r, _ := new(big.Rat).SetString(n.Text)
	return r
}

// MaxPrintedBits is the largest binary exponent, of either sign, that is handled as a fraction.
const MaxPrintedBits = 300_000

// ExponentSize is the size of the binary exponent, whatever its sign.
func ExponentSize(x ball64.Ball) int64 {
	_, exponent := x.Frexp()
	return max(exponent, -exponent)
}

// End fails for a number too small or large to handle as a fraction.
func End(x ball64.Ball, digits, direction int) (decimal.Number, bool) {
	if ExponentSize(x) > MaxPrintedBits {
		return decimal.Number{}, false
	}
	end, high, fits := x.Big().Bounds()
	if !fits {
		return decimal.Number{}, false
	}
	if direction > 0 {
		end = high
	}
	return Round(end, digits, direction), true
}

// Round returns the nearest number with the given digits that is x or beyond it.
func Round(x *big.Rat, digits, direction int) decimal.Number {
	// A step is less than the spacing of such numbers, so none is passed over.
	f := arith.Rat{}
	step := f.Mul(x, f.Mul(arith.PowerOfTen(-digits), f.FromInt(int64(direction*x.Sign()))))
	for moved := x; ; moved = f.Add(moved, step) {
		rounded := decimal.Round(moved, digits)
		if value := Fraction(rounded); x.Cmp(value) != direction {
			rounded.Float = arith.Float64{}.FromRat(value)
			return rounded
		}
	}
}
