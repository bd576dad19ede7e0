package decimal

import (
	"math"
	"strconv"
	"strings"
)

// Value is a number with what stands behind it.
type Value struct {
	Number
	Method Method
	// Error is the standard error of a simulated value and the estimated error of
	// a float64 one. It is 0 for the others, whose digits are all right.
	Error float64
}

// ValueOf gives a solver's digits their error: for float64, one unit in the last place.
func ValueOf(n Number, method Method) Value {
	v := Value{Number: n, Method: method}
	if method == Float64 {
		mantissa, exponent, _ := strings.Cut(n.Text, "e")
		_, places, _ := strings.Cut(mantissa, ".")
		power, _ := strconv.Atoi(exponent)
		if v.Error = math.Pow10(power - len(places)); n.Bound != "" {
			v.Error, _ = strconv.ParseFloat(n.Bound, 64)
		}
	}
	return v
}
