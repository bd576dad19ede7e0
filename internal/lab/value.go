package lab

import (
	"fmt"
	"math"
	"strconv"
	"strings"

	"relayproof/arith/decimal"
	"relayproof/sim"
)

// MaxStandardErrors is how far a simulated value may lie from another before they disagree.
const MaxStandardErrors = 5

// SimulatedValue is an estimate with its standard error.
func SimulatedValue(e sim.Estimate) decimal.Value {
	return Rounded(e.Mean, e.StandardError, decimal.Simulated)
}

// Rounded prints x down to the second digit of its error.
func Rounded(x, err float64, method decimal.Method) decimal.Value {
	text := strconv.FormatFloat(x, 'g', 9, 64)
	if err > 0 {
		text = strconv.FormatFloat(x, 'f', max(0, 1-int(math.Floor(math.Log10(err)))), 64)
	}
	return decimal.Value{Number: decimal.Number{Text: text, Float: x}, Method: method, Error: err}
}

// Ratio returns a/b for positive solved values, and a bound on its error and on that of a/b - 1.
func Ratio(a, b decimal.Value) (ratio, radius float64) {
	// A certified value has 12 digits, and its Error is 0.
	const rounding = 2e-11
	ratio = a.Float / b.Float
	highest := (a.Float + a.Error) / max(0, b.Float-b.Error)
	return ratio, highest - ratio + rounding*(1+highest)
}

// Excess returns a/b - 1 for independent values.
func Excess(a, b decimal.Value) decimal.Value {
	ratio, radius := Ratio(a, b)
	if a.Method == decimal.Simulated || b.Method == decimal.Simulated {
		// Independent relative errors add in squares.
		standardError := math.Abs(ratio) * math.Hypot(a.Error/a.Float, b.Error/b.Float)
		return Rounded(ratio-1, standardError, decimal.Simulated)
	}
	// Seven places are plenty. Only those to which both ends of the bound round are printed.
	for places := 7; places >= 0; places-- {
		if fixed(ratio-1-radius, places) == fixed(ratio-1+radius, places) {
			number := decimal.Number{Text: fixed(ratio-1, places), Float: ratio - 1}
			return decimal.Value{Number: number, Method: decimal.Float64, Error: max(radius, math.Pow10(-places))}
		}
	}
	// Not even the units settle, though leading digits may.
	number, finite := decimal.Around(ratio-1, radius, 7)
	if !finite {
		number = decimal.Number{Text: "0", Bound: "inf"}
	}
	number.Float = ratio - 1
	return decimal.ValueOf(number, decimal.Float64)
}

// fixed rounds x to decimal places. A zero has no sign.
func fixed(x float64, places int) string {
	text := strconv.FormatFloat(x, 'f', places, 64)
	if strings.Trim(text, "-0.") == "" {
		return strings.TrimPrefix(text, "-")
	}
	return text
}

// Percentage writes a share to two or three digits.
func Percentage(share float64) string {
	if share == 0 {
		return "0 %"
	}
	return fmt.Sprintf("%+.*f %%", percentPlaces(share), 100*share)
}

func percentPlaces(share float64) int {
	return max(1, 1-int(math.Floor(math.Log10(math.Abs(100*share)))))
}

// Percent writes a share: with its 95 % margin if it is simulated, and otherwise to the places that its error allows.
func Percent(v decimal.Value) string {
	if v.Method == decimal.Simulated {
		margin := sim.Estimate{StandardError: v.Error}.Margin()
		return fmt.Sprintf("%+.1f ± %.1f %%", 100*v.Float, math.Ceil(1000*margin)/10)
	}
	if v.Error == 0 {
		return Percentage(v.Float)
	}
	low, high := 100*(v.Float-v.Error), 100*(v.Float+v.Error)
	// A share on a rounding boundary settles with a place more, and one with a wide error with fewer.
	usual := percentPlaces(max(math.Abs(v.Float), v.Error))
	choices := []int{usual, usual + 1}
	for places := usual - 1; places >= 0; places-- {
		choices = append(choices, places)
	}
	for _, places := range choices {
		if fixed(low, places) == fixed(high, places) {
			return fmt.Sprintf("%+.*f %%", places, 100*v.Float)
		}
	}
	return fmt.Sprintf("between %+.0f and %+.0f %%", math.Floor(low), math.Ceil(high))
}

// Position gives a relay's position the error that comparisons allow it.
func Position(x float64) decimal.Value { return Rounded(x, 1e-4, decimal.Float64) }
