package decimal

import (
	"context"
	"errors"
	"fmt"

	"relayproof/arith"
	"relayproof/arith/ball"
)

const (
	// MaxDigits is the most significant digits that can be asked for.
	MaxDigits = 5000
	// MaxBits is the precision at which [Certify] gives up.
	MaxBits = 1 << 15

	// spareBits are carried beyond those that the digits need.
	spareBits = 96
)

func checkDigits(digits int) error {
	if digits < 1 || digits > MaxDigits {
		return fmt.Errorf("%d digits is out of range; ask for 1 to %d", digits, MaxDigits)
	}
	return nil
}

// Certify runs compute at rising precision until every ball that it passed to
// number has the given digits settled, and returns that run's result. compute
// may return [arith.ErrPrecision] to ask for more bits.
//
// Two kinds of value never settle. One that lies on a rounding boundary, such
// as 0.125 to two digits, gets one digit more. One that still straddles zero
// at [MaxBits] becomes 0 with a Bound.
func Certify[R any](
	ctx context.Context,
	digits int,
	compute func(f ball.Field, number func(ball.Ball) Number) (R, error),
) (R, error) {
	var none R
	if err := checkDigits(digits); err != nil {
		return none, err
	}
	for bits := bitsFor(digits) + spareBits; ; bits = min(3*bits, MaxBits) {
		if err := ctx.Err(); err != nil {
			return none, err
		}
		f := ball.Field(bits)
		settled := true
		result, err := compute(f, func(b ball.Ball) Number {
			n, ok := certified(f, b, digits)
			settled = settled && ok
			return n
		})
		switch {
		case err != nil && !errors.Is(err, arith.ErrPrecision):
			return none, err
		case err == nil && settled:
			return result, nil
		case bits == MaxBits:
			return none, fmt.Errorf("%w: %d digits are not settled at the cap of %d bits; "+
				"ask for fewer, or use less extreme inputs", arith.ErrPrecision, digits, MaxBits)
		}
	}
}

// certified prints one ball for [Certify], or reports false to ask for more precision than f's.
func certified(f ball.Field, b ball.Ball, digits int) (Number, bool) {
	if n, ok := Settled(b, digits); ok {
		return n, true
	}
	needed := int64(bitsFor(digits))
	if b.AccurateBits() > needed+spareBits {
		// A ball this narrow is unsettled only if it holds a rounding boundary.
		// That ends in a 5 in the next place, so with one digit more the whole ball rounds to it.
		return Settled(b, digits+1)
	}
	if f == MaxBits && f.Sign(b) == arith.Unknown && b.Log2() < -needed {
		// It may be exactly zero, which no precision would show. A bound on its size is true either way.
		return supported(b, digits)
	}
	return Number{}, false
}
