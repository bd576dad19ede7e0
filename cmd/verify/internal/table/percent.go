package table

import (
	"cmp"
	"fmt"
	"math/big"
	"strconv"
	"strings"

	"relayproof/arith/decimal"
)

// Percent is a share for people, with its sign and with the same digits. Zero and infinity stay as they are.
func Percent(share decimal.Number) Cell {
	if !strings.ContainsAny(share.Text, "123456789") {
		return Number(share)
	}
	size, isNegative := strings.CutPrefix(share.Text, "-")
	sign := "+"
	if isNegative {
		sign = "-"
	}
	return Text(sign + hundredfold(size) + " %")
}

// hundredfold moves the point of a decimal, since rounding it again would drop its trailing zeros.
func hundredfold(size string) string {
	if fraction, isNumber := new(big.Rat).SetString(size); isNumber && strings.Contains(size, "/") {
		return fraction.Mul(fraction, big.NewRat(100, 1)).RatString()
	}
	if mantissa, exponent, isScientific := strings.Cut(size, "e"); isScientific {
		power, _ := strconv.Atoi(exponent) // our own text
		const mostZeros = 4
		if zeros := -power - 3; 0 <= zeros && zeros <= mostZeros {
			return "0." + strings.Repeat("0", zeros) + strings.Replace(mantissa, ".", "", 1)
		}
		return fmt.Sprint(mantissa, "e", power+2)
	}
	whole, places, _ := strings.Cut(size, ".")
	places += strings.Repeat("0", max(0, 2-len(places)))
	whole = cmp.Or(strings.TrimLeft(whole+places[:2], "0"), "0")
	return strings.TrimSuffix(whole+"."+places[2:], ".")
}
