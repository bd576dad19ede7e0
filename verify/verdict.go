package verify

import "relayproof/arith/decimal"

// Verdict is how far a claim was established.
type Verdict string

const (
	// Proved: true for all parameters, by exact algebra.
	Proved Verdict = "proved"
	// Certified: true at the stated points, with rigorous bounds.
	Certified Verdict = "certified"
	// Supported: true within a stated tolerance, in floating point or simulation.
	Supported Verdict = "supported"
	// Refuted: false, with a counterexample and the command that shows it.
	Refuted Verdict = "refuted"
	// NotReproduced: a reported result that our reading of the model does not give, or gives only in part.
	NotReproduced Verdict = "not-reproduced"
	// Undecided: the method could not settle it.
	Undecided Verdict = "undecided"
)

// Verdicts lists them all, the strongest first.
func Verdicts() []Verdict {
	return []Verdict{Proved, Certified, Supported, Refuted, NotReproduced, Undecided}
}

// Holds reports whether the verdict is in the claim's favour.
func (v Verdict) Holds() bool { return v == Proved || v == Certified || v == Supported }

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

// either is the verdict on a claim that has two ways to hold.
func either(a, b Verdict) Verdict {
	if a == NotReproduced || b == Supported {
		return b
	}
	return a
}
