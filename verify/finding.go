package verify

import (
	"errors"
	"strings"

	"relayproof/arith/decimal"
)

// Finding is a claim with its verdict.
type Finding struct {
	Claim
	Verdict Verdict
	// Evidence is all of it as one text: the networks, Prose, Table, and for a refutation the Command.
	Evidence string
	// Command reproduces the finding, or shows its counterexample.
	Command string
	// Headline is a plain sentence for a summary, if the finding deserves one.
	Headline string
	// Values are the numbers behind the evidence.
	Values []NamedValue
	// Disagreement means that two witnesses contradict each other, which would be our fault.
	Disagreement bool
	// Scope is set for a remark that holds only in part, and says where it does, as in "up to load 0.7".
	// The verdict is then that on the whole remark.
	Scope string
	// Prose and Table are the evidence for a reader. The first row of a table names its columns.
	Prose string
	Table [][]string
	// Amendment goes with a verdict against the paper. It is what a refuted remark should say,
	// or what we ask the authors about a result that is not reproduced.
	Amendment string
}

// Standing is the verdict as a reader is told it: "holds in part" if there is a Scope.
func (f Finding) Standing() string {
	if f.Scope != "" {
		return "holds in part"
	}
	return string(f.Verdict)
}

// inPapersNotation is for an Amendment, whose readers do not know the sheet's.
var inPapersNotation = strings.NewReplacer("_", ",", "*", " ", "theta", "θ").Replace

// addRow takes the names of the columns first.
func (f *Finding) addRow(cells ...string) { f.Table = append(f.Table, cells) }

// tableAsText puts each row of the table in brackets, with the names of its columns.
func (f Finding) tableAsText() string {
	var text strings.Builder
	for row := 1; row < len(f.Table); row++ {
		var cells []string
		for k, cell := range f.Table[row] {
			if cell != "" {
				cells = append(cells, strings.TrimSpace(f.Table[0][k]+": "+cell))
			}
		}
		text.WriteString(" [" + strings.Join(cells, "; ") + "]")
	}
	return text.String()
}

// Fails reports whether the finding makes a check fail. Findings against the
// paper's prose do so only when strict.
func (f Finding) Fails(strict bool) bool {
	return f.Disagreement || !f.Verdict.Holds() && (strict || f.Group == Formulas || f.Group == Extensions)
}

// weigh takes in the verdicts on more parts of the claim.
func (f *Finding) weigh(parts ...Verdict) {
	for _, part := range parts {
		f.Verdict = both(f.Verdict, part)
	}
}

func (f *Finding) record(name string, v decimal.Value) {
	f.Values = append(f.Values, NamedValue{name, v})
}

// NamedValue is a value in a finding.
type NamedValue struct {
	Name string
	decimal.Value
}

func certifiedValue(n decimal.Number) decimal.Value { return decimal.ValueOf(n, decimal.Certified) }

// disagreement turns [ErrDisagreement] into a finding, and passes other errors on.
func disagreement(err error) (Finding, error) {
	if errors.Is(err, ErrDisagreement) {
		return Finding{Verdict: Undecided, Evidence: err.Error(), Disagreement: true}, nil
	}
	return Finding{}, err
}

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
