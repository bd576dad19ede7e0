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
	s, _ := significant(low, digits)
	if other, _ := significant(high, digits); other != s {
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
	for d := int(min(int64(digits), b.AccurateBits()/3+1)); d >= 1; d-- {
		if n, ok := Settled(b, d); ok {
			return n, true
		}
	}
	size := b.Log2()
	if size == math.MaxInt64 {
		return Number{}, false
	}
	// The second term outweighs the rounding of the product.
	exponent := float64(size) * math.Log10(2)
	exponent = math.Ceil(exponent + math.Abs(exponent)*1e-12)
	return Number{Text: "0", Bound: "1e" + strconv.FormatFloat(exponent+0, 'f', 0, 64)}, true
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

func bitsFor(digits int) uint { return uint(math.Ceil(float64(digits) * math.Log2(10))) }

// scientific is ±d.ddd × 10^exponent.
type scientific struct {
	negative bool
	digits   string
	exponent int
}

func significant(r *big.Rat, digits int) (s scientific, exact bool) {
	s.negative = r.Sign() < 0
	// The guess is at most the true exponent, and within 2 of it.
	s.exponent = int(math.Floor(float64(r.Num().BitLen()-r.Denom().BitLen()-1)*math.Log10(2) - 1e-6))
	for ; ; s.exponent++ {
		power := arith.PowerOfTen(digits - 1 - s.exponent)
		top, bottom := new(big.Int).Mul(r.Num(), power.Num()), new(big.Int).Mul(r.Denom(), power.Denom())
		whole, rest := top.QuoRem(top.Abs(top), bottom, new(big.Int))
		if rest.Lsh(rest, 1).Cmp(bottom) >= 0 {
			whole.Add(whole, big.NewInt(1))
		}
		if s.digits = whole.String(); len(s.digits) <= digits {
			return s, rest.Sign() == 0
		}
	}
}

// text uses an exponent for small values, and wherever padding would look like known digits.
func (s scientific) text(known int) string {
	sign, whole := "", s.exponent+1
	if s.negative {
		sign = "-"
	}
	switch {
	case s.exponent < -5 || whole > known:
		mantissa := strings.TrimSuffix(s.digits[:1]+"."+s.digits[1:], ".")
		return sign + mantissa + "e" + strconv.Itoa(s.exponent)
	case whole <= 0:
		return sign + "0." + strings.Repeat("0", -whole) + s.digits
	case whole >= len(s.digits):
		return sign + s.digits + strings.Repeat("0", whole-len(s.digits))
	}
	return sign + s.digits[:whole] + "." + s.digits[whole:]
}
