package decimal

import (
	"math"
	"math/big"
	"strconv"
	"strings"

	"relayproof/arith"
)

// scientific is ±d.ddd × 10^exponent.
type scientific struct {
	negative bool
	digits   string
	exponent int
}

// significant rounds r, which is not zero, to the given digits, and reports whether nothing was lost.
func significant(r *big.Rat, digits int) (s scientific, exact bool) {
	// |r| > 2^log2, so the guess is at most the true exponent; 1e-6 outweighs the rounding of the product.
	log2 := r.Num().BitLen() - r.Denom().BitLen() - 1
	guess := int(math.Floor(float64(log2)*math.Log10(2) - 1e-6))
	// Too low an exponent gives too many digits, as does a carry such as 9.996 to 10.00.
	// So the first that fits is right, and it is within 2 of the guess.
	for exponent := guess; ; exponent++ {
		whole, exact := nearestInteger(r, arith.PowerOfTen(digits-1-exponent))
		if text := whole.String(); len(text) <= digits {
			return scientific{negative: r.Sign() < 0, digits: text, exponent: exponent}, exact
		}
	}
}

// nearestInteger rounds |r|·scale, halves upward, and reports whether nothing was lost.
// It does not use big.Rat's product, which would spend a gcd on lowest terms.
func nearestInteger(r, scale *big.Rat) (whole *big.Int, exact bool) {
	top := new(big.Int).Mul(r.Num(), scale.Num())
	top.Abs(top)
	bottom := new(big.Int).Mul(r.Denom(), scale.Denom())
	whole, rest := top.QuoRem(top, bottom, new(big.Int))
	exact = rest.Sign() == 0
	twiceRest := rest.Lsh(rest, 1)
	if twiceRest.Cmp(bottom) >= 0 {
		whole.Add(whole, big.NewInt(1))
	}
	return whole, exact
}

// text uses an exponent for small values, and wherever padding would look like known digits.
func (s scientific) text(known int) string {
	sign := ""
	if s.negative {
		sign = "-"
	}
	whole := s.exponent + 1 // digits before the point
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
