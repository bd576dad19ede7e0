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
	// Error is the standard error of a simulated value, and how far off a float64
	// one may be. It is 0 for the others, whose digits are all right.
	Error float64
}

// ValueOf gives a solver's digits their error: for float64, one unit in the last place.
func ValueOf(n Number, method Method) Value {
	v := Value{Number: n, Method: method}
	if method == Float64 {
		v.Error = n.uncertainty()
	}
	return v
}

// uncertainty is the bound of a number with no known digit, and otherwise one unit in its last place.
func (n Number) uncertainty() float64 {
	if n.Bound != "" {
		bound, _ := strconv.ParseFloat(n.Bound, 64) // 0 or +Inf beyond float64's range
		return bound
	}
	mantissa, exponent, _ := strings.Cut(n.Text, "e")
	_, places, _ := strings.Cut(mantissa, ".")
	power, _ := strconv.Atoi(exponent) // 0 if there is no exponent
	return math.Pow10(power - len(places))
}
