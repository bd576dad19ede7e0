package arith

import (
	"cmp"
	"fmt"
	"math/big"
	"regexp"
	"strconv"
	"strings"
)

// Limits on the text of one number, which keep exact arithmetic on it quick.
const (
	MaxExponent     = 1000
	MaxNumberLength = 5000
)

var decimalForm = regexp.MustCompile(`^([+-]?)(\d*)(?:\.(\d*))?(?:[eE]([+-]?\d+))?$`)

// ParseRat reads a decimal such as 0.1 or 1e-30, or a quotient of two such as
// 1/3, exactly. Leading zeros never mean octal, as they do in big.Rat.
func ParseRat(text string) (*big.Rat, error) {
	if len(text) > MaxNumberLength {
		return nil, fmt.Errorf("the number %.20q… has %d characters; the limit is %d",
			text, len(text), MaxNumberLength)
	}
	top, bottom, isQuotient := strings.Cut(strings.ReplaceAll(text, "−", "-"), "/")
	value, err := parseDecimal(top, text)
	if err != nil || !isQuotient {
		return value, err
	}
	divisor, err := parseDecimal(bottom, text)
	if err != nil {
		return nil, err
	}
	if divisor.Sign() == 0 {
		return nil, fmt.Errorf("%.40q divides by zero; give a denominator other than 0", text)
	}
	return value.Quo(value, divisor), nil
}

// parseDecimal reads one part of a quotient. Its errors quote the whole text.
func parseDecimal(part, text string) (*big.Rat, error) {
	match := decimalForm.FindStringSubmatch(strings.TrimSpace(part))
	if match == nil || match[2]+match[3] == "" {
		return nil, fmt.Errorf("%.40q is not a number; write it like 0.25, 1/4 or 25e-2", text)
	}
	sign, whole, places, exponentText := match[1], match[2], match[3], match[4]
	exponent, err := strconv.Atoi(cmp.Or(exponentText, "0"))
	if err != nil || exponent < -MaxExponent || exponent > MaxExponent {
		return nil, fmt.Errorf("the exponent of %.40q is out of range; keep it within ±%d", text, MaxExponent)
	}
	digits, _ := new(big.Int).SetString(sign+whole+places, 10) // the pattern admits only digits
	value := new(big.Rat).SetInt(digits)
	return value.Mul(value, PowerOfTen(exponent-len(places))), nil
}

// PowerOfTen returns 10ⁿ.
func PowerOfTen(n int) *big.Rat {
	size := big.NewInt(int64(max(n, -n)))
	power := new(big.Rat).SetInt(new(big.Int).Exp(big.NewInt(10), size, nil))
	if n < 0 {
		return power.Inv(power)
	}
	return power
}

// FormatRat writes r so that [ParseRat] reads it back: as a decimal if one is
// exact, and otherwise as a fraction.
func FormatRat(r *big.Rat) string {
	places, exact := r.FloatPrec()
	if !exact {
		return r.RatString()
	}
	size, negative := strings.CutPrefix(r.FloatString(places), "-")
	if negative {
		return "-" + shortenZeros(size, places)
	}
	return shortenZeros(size, places)
}

// shortenZeros gives an unsigned decimal an exponent if it has a long run of zeros at either end.
func shortenZeros(decimal string, places int) string {
	if strings.HasPrefix(decimal, "0.000000") {
		return scientific(strings.TrimLeft(decimal, "0."), -places)
	}
	digits := strings.TrimRight(decimal, "0")
	if zeros := len(decimal) - len(digits); zeros > 9 {
		return scientific(digits, zeros)
	}
	return decimal
}

// scientific writes digits·10^exponent with one digit before the point.
func scientific(digits string, exponent int) string {
	mantissa := strings.TrimSuffix(digits[:1]+"."+digits[1:], ".")
	return mantissa + "e" + strconv.Itoa(exponent+len(digits)-1)
}
