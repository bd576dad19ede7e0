package verify

// Rounding that keeps a bound a bound. Outward is 1 for an upper bound, and -1 for a lower.

import (
	"math/big"

	"relayproof/arith"
	"relayproof/arith/ball64"
	"relayproof/arith/decimal"
)

// asFraction takes a finite number.
func asFraction(n decimal.Number) *big.Rat {
	r, _ := new(big.Rat).SetString(n.Text)
	return r
}

// maxPrintedBits is the largest binary exponent, of either sign, that is handled as a fraction.
const maxPrintedBits = 300_000

func exponentSize(x ball64.Ball) int64 {
	_, exponent := x.Frexp()
	return max(exponent, -exponent)
}

// printBound fails for a number too small or large to handle as a fraction.
func printBound(x ball64.Ball, outward int) (decimal.Number, bool) {
	if exponentSize(x) > maxPrintedBits {
		return decimal.Number{}, false
	}
	end, high, fits := x.Big().Bounds()
	if !fits {
		return decimal.Number{}, false
	}
	if outward > 0 {
		end = high
	}
	return roundOutward(end, boundDigits, outward), true
}

// roundOutward returns the nearest number with the given digits that is x or beyond it.
func roundOutward(x *big.Rat, digits, outward int) decimal.Number {
	// A step is less than the spacing of such numbers, so none is passed over.
	f := arith.Rat{}
	step := f.Mul(x, f.Mul(arith.PowerOfTen(-digits), f.FromInt(int64(outward*x.Sign()))))
	for moved := x; ; moved = f.Add(moved, step) {
		rounded := decimal.Round(moved, digits)
		if value := asFraction(rounded); x.Cmp(value) != outward {
			rounded.Float = arith.Float64{}.FromRat(value)
			return rounded
		}
	}
}
