package verify

import (
	"errors"
	"fmt"
	"math"
	"strconv"
	"strings"

	"relayproof/arith/decimal"
	"relayproof/sim"
)

// Simulated is the method of a value that comes from the simulator.
const Simulated decimal.Method = "simulated"

// MaxStandardErrors is how far a simulated value may lie from another before they disagree.
const MaxStandardErrors = 5

// Value is a number with what stands behind it.
type Value struct {
	decimal.Number
	Method decimal.Method
	// Error is the standard error of a simulated value and the estimated error of
	// a float64 one. It is 0 for the others, whose digits are all right.
	Error float64
}

// NamedValue is a value in a finding.
type NamedValue struct {
	Name string
	Value
}

// ValueOf gives a solver's digits their error: for float64, one unit in the last place.
func ValueOf(n decimal.Number, method decimal.Method) Value {
	v := Value{Number: n, Method: method}
	if method == decimal.Float64 {
		mantissa, exponent, _ := strings.Cut(n.Text, "e")
		_, places, _ := strings.Cut(mantissa, ".")
		power, _ := strconv.Atoi(exponent)
		if v.Error = math.Pow10(power - len(places)); n.Bound != "" {
			v.Error, _ = strconv.ParseFloat(n.Bound, 64)
		}
	}
	return v
}

func certifiedValue(n decimal.Number) Value { return ValueOf(n, decimal.Certified) }

// SimulatedValue prints an estimate down to the second digit of its standard error.
func SimulatedValue(e sim.Estimate) Value {
	return approximateValue(e.Mean, e.StandardError, Simulated)
}

func approximateValue(x, err float64, method decimal.Method) Value {
	text := strconv.FormatFloat(x, 'g', 9, 64)
	if err > 0 {
		text = strconv.FormatFloat(x, 'f', max(0, 1-int(math.Floor(math.Log10(err)))), 64)
	}
	return Value{decimal.Number{Text: text, Float: x}, method, err}
}

// excess returns a/b - 1 for independent values.
func excess(a, b Value) Value {
	ratio := a.Float / b.Float
	err := math.Abs(ratio) * math.Hypot(a.Error/a.Float, b.Error/b.Float)
	if a.Method == Simulated || b.Method == Simulated {
		return approximateValue(ratio-1, err, Simulated)
	}
	// Seven places are plenty, and far above the error of either part.
	return Value{decimal.Number{Text: strconv.FormatFloat(ratio-1, 'f', 7, 64), Float: ratio - 1}, decimal.Float64, max(err, 1e-7)}
}

// percent writes a share to two or three digits.
func percent(share float64) string {
	if share == 0 {
		return "0 %"
	}
	return fmt.Sprintf("%+.*f %%", max(1, 1-int(math.Floor(math.Log10(math.Abs(100*share))))), 100*share)
}

// Percent writes a share, with its 95 % margin if it is simulated.
func (v Value) Percent() string {
	if v.Method == Simulated {
		return fmt.Sprintf("%+.1f ± %.1f %%", 100*v.Float, math.Ceil(1000*sim.Estimate{StandardError: v.Error}.Margin())/10)
	}
	return percent(v.Float)
}

// within judges whether a value lies in a range. One within three errors of an end is undecided.
func (v Value) within(low, high float64) Verdict {
	switch doubt := 3 * v.Error; {
	case v.Float-doubt > low && v.Float+doubt < high:
		return Supported
	case v.Float+doubt < low || v.Float-doubt > high:
		return NotReproduced
	}
	return Undecided
}

// both is the verdict on two parts of one claim.
func both(a, b Verdict) Verdict {
	if a == Supported || b == NotReproduced {
		return b
	}
	return a
}

// agreement collects how far simulated values lie from exact ones.
type agreement struct {
	values []NamedValue
	worst  float64
	where  string
}

func (a *agreement) add(name string, exact float64, simulated Value) {
	a.values = append(a.values, NamedValue{name, simulated})
	if distance := math.Abs(simulated.Float-exact) / simulated.Error; !(distance <= a.worst) {
		a.worst, a.where = distance, name
	}
}

func (a *agreement) finding(what string) Finding {
	f := Finding{Verdict: Supported, Values: a.values, Evidence: fmt.Sprintf("Of %d simulated %s, the farthest is %.1f standard errors off (%s). Tolerance: %d.",
		len(a.values), what, a.worst, a.where, MaxStandardErrors)}
	if !(a.worst <= MaxStandardErrors) {
		f.Verdict, f.Disagreement = NotReproduced, true
	}
	return f
}

// disagreement turns [ErrDisagreement] into a finding, and passes other errors on.
func disagreement(err error) (Finding, error) {
	if errors.Is(err, ErrDisagreement) {
		return Finding{Verdict: Undecided, Evidence: err.Error(), Disagreement: true}, nil
	}
	return Finding{}, err
}
