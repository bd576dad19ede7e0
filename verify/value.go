package verify

import (
	"errors"
	"fmt"
	"math"

	"relayproof/arith/decimal"
	"relayproof/internal/lab"
)

// NamedValue is a value in a finding.
type NamedValue struct {
	Name string
	decimal.Value
}

func certifiedValue(n decimal.Number) decimal.Value { return decimal.ValueOf(n, decimal.Certified) }

// within judges whether a value lies in a range. One within three errors of an end is undecided.
func within(v decimal.Value, low, high float64) Verdict {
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

func (a *agreement) add(name string, exact float64, simulated decimal.Value) {
	a.values = append(a.values, NamedValue{name, simulated})
	if distance := math.Abs(simulated.Float-exact) / simulated.Error; !(distance <= a.worst) {
		a.worst, a.where = distance, name
	}
}

func (a *agreement) finding(what string) Finding {
	f := Finding{Verdict: Supported, Values: a.values, Evidence: fmt.Sprintf("Of %d simulated %s, the farthest is %.1f standard errors off (%s). Tolerance: %d.",
		len(a.values), what, a.worst, a.where, lab.MaxStandardErrors)}
	if !(a.worst <= lab.MaxStandardErrors) {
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
