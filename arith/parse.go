package arith

import (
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
		return nil, fmt.Errorf("the number %.20q… has %d characters; the limit is %d", text, len(text), MaxNumberLength)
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

func parseDecimal(part, whole string) (*big.Rat, error) {
	match := decimalForm.FindStringSubmatch(strings.TrimSpace(part))
	if match == nil || match[2]+match[3] == "" {
		return nil, fmt.Errorf("%.40q is not a number; write it like 0.25, 1/4 or 25e-2", whole)
	}
	exponent := 0
	if match[4] != "" {
		var err error
		if exponent, err = strconv.Atoi(match[4]); err != nil || exponent < -MaxExponent || exponent > MaxExponent {
			return nil, fmt.Errorf("the exponent of %.40q is out of range; keep it within ±%d", whole, MaxExponent)
		}
	}
	digits, _ := new(big.Int).SetString(match[1]+match[2]+match[3], 10)
	value := new(big.Rat).SetInt(digits)
	return value.Mul(value, PowerOfTen(exponent-len(match[3]))), nil
}

// PowerOfTen returns 10ⁿ.
func PowerOfTen(n int) *big.Rat {
	power := new(big.Rat).SetInt(new(big.Int).Exp(big.NewInt(10), big.NewInt(int64(max(n, -n))), nil))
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
	plain := r.FloatString(places)
	sign, size := "", plain
	if r.Sign() < 0 {
		sign, size = "-", plain[1:]
	}
	scientific := func(digits string, exponent int) string {
		return sign + strings.TrimSuffix(digits[:1]+"."+digits[1:], ".") + "e" + strconv.Itoa(exponent+len(digits)-1)
	}
	if strings.HasPrefix(size, "0.000000") {
		return scientific(strings.TrimLeft(size, "0."), -places)
	}
	if digits := strings.TrimRight(size, "0"); len(size)-len(digits) > 9 {
		return scientific(digits, len(size)-len(digits))
	}
	return plain
}
