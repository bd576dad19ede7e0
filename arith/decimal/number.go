// Package decimal turns computed values into text that holds no wrong digit.
//
// A digit is printed only when both ends of the value's bounds round to it.
// [Certify] raises the precision of a computation until that is so.
package decimal

import (
	"math"
	"math/big"
	"strconv"
	"strings"

	"relayproof/arith"
	"relayproof/arith/ball"
)

// Number is a value as printed. The zero value stands for "does not apply".
type Number struct {
	// Text is a correctly rounded decimal, a fraction, or "inf".
	Text string
	// Float is the value for plots and comparisons.
	Float float64
	// Bound is set when not one digit is known: Text is then "0", and the
	// true value is smaller in size than Bound.
	Bound string
}

func (n Number) String() string { return n.Text }

// Infinity returns the number printed as "inf".
func Infinity() Number { return Number{Text: "inf", Float: math.Inf(1)} }

// Fraction returns r in lowest terms.
func Fraction(r *big.Rat) Number {
	return Number{Text: r.RatString(), Float: arith.Float64{}.FromRat(r)}
}

// Round returns r to the given significant digits, halves away from zero.
// Trailing zeros are dropped when nothing was rounded off.
func Round(r *big.Rat, digits int) Number {
	if r.Sign() == 0 {
		return Fraction(r)
	}
	s, exact := significant(r, digits)
	if exact {
		s.digits = strings.TrimRight(s.digits, "0")
	}
	return Number{Text: s.text(digits), Float: arith.Float64{}.FromRat(r)}
}

// Settled returns b to the given significant digits, if every point of b rounds alike.
func Settled(b ball.Ball, digits int) (Number, bool) {
	// A ball's sign does not depend on the field's precision.
	switch ball.Field(2).Sign(b) {
	case arith.Zero:
		return Fraction(new(big.Rat)), true
	case arith.Unknown:
		return Number{}, false
	}
	// Scaling in ball arithmetic keeps the fractions small whatever the exponent.
	scale := 0
	if size := b.Log2(); max(size, -size) > 4000 {
		scale = int(float64(size) * math.Log10(2))
	}
	low, high, ok := shifted(b, -scale, digits).Bounds()
	if !ok || low.Sign() != high.Sign() {
		return Number{}, false
	}
	if scale == 0 && low.Cmp(high) == 0 {
		return Round(low, digits), true
	}
	// Rounding is monotone, so if the ends round alike, so does every point between them.
	s, _ := significant(low, digits)
	other, _ := significant(high, digits)
	if other != s {
		return Number{}, false
	}
	s.exponent += scale
	return Number{Text: s.text(digits), Float: b.Float64()}, true
}

// Around returns the digits that value ± radius settles, up to the given number.
// With none it returns zero and a bound. It reports false for NaN and infinities.
func Around(value, radius float64, digits int) (Number, bool) {
	return supported(ball.FromFloat64(value, radius), digits)
}

// supported returns the digits that b settles, up to the given number. With
// none it returns zero and a bound, and reports false only for the whole line.
func supported(b ball.Ball, digits int) (Number, bool) {
	// A digit takes over 3 bits, so it is no use to try more than these.
	most := int(min(int64(digits), b.AccurateBits()/3+1))
	for d := most; d >= 1; d-- {
		if n, ok := Settled(b, d); ok {
			return n, true
		}
	}
	size := b.Log2()
	if size == math.MaxInt64 {
		return Number{}, false
	}
	// |x| < 2^size = 10^(size·log 2). The margin outweighs the rounding of that product.
	exponent := float64(size) * math.Log10(2)
	margin := math.Abs(exponent) * 1e-12
	ceiling := int64(math.Ceil(exponent + margin))
	return Number{Text: "0", Bound: "1e" + strconv.FormatInt(ceiling, 10)}, true
}

// shifted returns b·10ⁿ.
func shifted(b ball.Ball, n, digits int) ball.Ball {
	if n == 0 {
		return b
	}
	f := ball.Field(bitsFor(digits) + 256)
	power := arith.PowInt(f, f.FromInt(10), uint64(max(n, -n)))
	if n < 0 {
		return f.Quo(b, power)
	}
	return f.Mul(b, power)
}

// bitsFor returns how many bits hold as much as the given decimal digits.
func bitsFor(digits int) uint { return uint(math.Ceil(float64(digits) * math.Log2(10))) }
