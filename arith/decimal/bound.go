package decimal

import (
	"fmt"

	"relayproof/arith"
	"relayproof/arith/ball64"
)

const (
	// minGoal keeps a Number's Float good for plots and ratios, however few digits are printed.
	minGoal = 36
	// maxGoal is about as many bits as a large chain keeps in ball64.
	maxGoal = 80
	// spareGoal is added to the goal, so that few values lie too near a rounding boundary to settle.
	spareGoal = 8
	// negligibleBits is the size, 2^-794 or just under 1e-239, below which a value needs no digit.
	negligibleBits = 794
)

// Bound runs compute once in ball64, and prints each ball that it passes to
// number to the digits that the ball settles, up to the given number. As with
// [Certify], a value on a rounding boundary gets one digit more.
//
// A value with no settled digit becomes 0 with a Bound if it is proved to be
// below 1e-239 in size. Otherwise the error is [arith.ErrPrecision].
func Bound[R any](
	digits int,
	compute func(f ball64.Field, number func(*ball64.Ball) Number) (R, error),
) (R, error) {
	var none R
	if err := checkDigits(digits); err != nil {
		return none, err
	}
	usable := true
	f := ball64.Field{Goal: max(minGoal, min(bitsFor(digits)+spareGoal, maxGoal))}
	result, err := compute(f, func(b *ball64.Ball) Number {
		n, ok := bounded(*b, digits)
		usable = usable && ok
		return n
	})
	if err == nil && !usable {
		return none, fmt.Errorf("%w: the bound on the float64 solution's error settles no digit", arith.ErrPrecision)
	}
	return result, err
}

// bounded prints one ball for [Bound], and reports whether that is possible.
func bounded(small ball64.Ball, digits int) (Number, bool) {
	b := small.Big()
	if n, ok := Settled(b, digits); ok {
		return n, true
	}
	// A narrow ball about a rounding boundary, such as 0.125 to two digits, settles with one digit more.
	if n, ok := Settled(b, digits+1); ok {
		return n, true
	}
	n, ok := supported(b, digits)
	hasDigit := n.Bound == ""
	negligible := b.Log2() <= -negligibleBits
	return n, ok && (hasDigit || negligible)
}
