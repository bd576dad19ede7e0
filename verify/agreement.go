package verify

import (
	"errors"
	"fmt"
	"math"

	"relayproof/arith/decimal"
	"relayproof/internal/lab"
)

// agreement collects how far simulated values lie from exact ones.
type agreement struct {
	values []NamedValue
	worst  float64
	where  string
}

func (a *agreement) add(name string, exact float64, simulated decimal.Value) {
	a.values = append(a.values, NamedValue{name, simulated})
	distance := math.Abs(simulated.Float-exact) / simulated.Error
	if !(distance <= a.worst) { // a NaN counts as farthest
		a.worst = distance
		a.where = name
	}
}

func (a *agreement) finding(what string) Finding {
	evidence := fmt.Sprintf("Of %d simulated %s, the farthest is %.1f standard errors off (%s). Tolerance: %d.",
		len(a.values), what, a.worst, a.where, lab.MaxStandardErrors)
	if a.worst <= lab.MaxStandardErrors {
		return Finding{Verdict: Supported, Values: a.values, Evidence: evidence}
	}
	return Finding{Verdict: NotReproduced, Values: a.values, Evidence: evidence, Disagreement: true}
}

// disagreement turns [ErrDisagreement] into a finding, and passes other errors on.
func disagreement(err error) (Finding, error) {
	if errors.Is(err, ErrDisagreement) {
		return Finding{Verdict: Undecided, Evidence: err.Error(), Disagreement: true}, nil
	}
	return Finding{}, err
}
