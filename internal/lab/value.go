package lab

import (
	"fmt"
	"math"
	"strconv"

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

// Excess returns a/b - 1 for independent values.
func Excess(a, b decimal.Value) decimal.Value {
	ratio := a.Float / b.Float
	err := math.Abs(ratio) * math.Hypot(a.Error/a.Float, b.Error/b.Float)
	if a.Method == decimal.Simulated || b.Method == decimal.Simulated {
		return Rounded(ratio-1, err, decimal.Simulated)
	}
	// Seven places are plenty. Only those that the error supports are printed.
	places := int(min(7, max(0, -math.Log10(2*err))))
	unit := math.Pow10(-places)
	text := strconv.FormatFloat(ratio-1, 'f', places, 64)
	return decimal.Value{Number: decimal.Number{Text: text, Float: ratio - 1}, Method: decimal.Float64, Error: unit}
}

// Percentage writes a share to two or three digits.
func Percentage(share float64) string {
	if share == 0 {
		return "0 %"
	}
	return fmt.Sprintf("%+.*f %%", max(1, 1-int(math.Floor(math.Log10(math.Abs(100*share))))), 100*share)
}

// Percent writes a share, with its 95 % margin if it is simulated.
func Percent(v decimal.Value) string {
	if v.Method == decimal.Simulated {
		return fmt.Sprintf("%+.1f ± %.1f %%", 100*v.Float, math.Ceil(1000*sim.Estimate{StandardError: v.Error}.Margin())/10)
	}
	return Percentage(v.Float)
}

// Position gives a relay's position the error that comparisons allow it.
func Position(x float64) decimal.Value { return Rounded(x, 1e-4, decimal.Float64) }
