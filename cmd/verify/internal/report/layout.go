package report

// Where each claim and figure goes on the page. A verdict decides that, so the page follows the results.

import (
	"cmp"
	"regexp"
	"slices"
	"strings"

	"relayproof/cmd/verify/internal/figure"
	"relayproof/verify"
)

// layout holds every claim once, and every figure once.
type layout struct {
	Summary []string
	// Findings are the claims that do not hold, the gravest first.
	Findings                                           []exhibit
	Model, Approximation                               section
	Formulas, Statements, NumericalResults, Extensions section
}

// exhibit is findings beside the figure that shows them, if one does.
type exhibit struct {
	Claims []verify.Finding
	Figure *figure.Figure
}

// section is claims that hold, and figures that no finding took.
type section struct {
	Claims  []verify.Finding
	Figures []figure.Figure
}

var (
	// paperFigures are ours for the paper's, by its numbers.
	paperFigures = map[string]string{
		"1": "delay-2-hops", "2": "delay-3-hops", "3": "delay-4-hops", "4": "delay-5-hops", "5": "relay-positions",
	}
	figureNumber = regexp.MustCompile(`Figs?\. (\d)`)

	// clearerFigures are for claims whose reference names no figure, or not the one that shows most.
	clearerFigures = map[string]string{
		"approximation-accuracy": "approximation-error",
		"approximation-bound":    "error-map",
		"assumption-costs":       "assumption-costs",
		"gain-over-tdma":         "delay-2-hops",
		"gain-typical":           "delay-3-hops",
		"mh-spacing":             "delay-5-hops",
	}
	approximationFigures = []string{"approximation-error", "error-map"}
)

// figureFor is empty if no figure shows the claim.
func figureFor(c verify.Claim) string {
	if match := figureNumber.FindStringSubmatch(c.Reference); match != nil {
		return cmp.Or(clearerFigures[c.ID], paperFigures[match[1]])
	}
	return clearerFigures[c.ID]
}

func isFinding(f verify.Finding) bool { return f.Fails(true) }

// gravity sorts a failed check first, then what is to be corrected, and then the questions.
// Of each kind, what holds in part comes last.
func gravity(f verify.Finding) int {
	rank := 2 * slices.Index(verify.Verdicts(), f.Verdict)
	switch {
	case f.Fails(false):
		return 0
	case f.Scope != "":
		return rank + 1
	}
	return rank
}

func (r *Report) layout() *layout {
	l := &layout{Summary: verify.Summary(r.Findings)}
	var findings []verify.Finding
	for _, f := range r.Findings {
		if isFinding(f) {
			findings = append(findings, f)
		} else {
			s := l.sectionFor(f.Claim)
			s.Claims = append(s.Claims, f)
		}
	}
	slices.SortStableFunc(findings, func(a, b verify.Finding) int { return gravity(a) - gravity(b) })
	for _, f := range findings {
		l.addFinding(f, r.figures)
	}
	for _, f := range r.figures {
		l.addFigure(f)
	}
	return l
}

func (l *layout) sectionFor(c verify.Claim) *section {
	switch {
	case strings.HasPrefix(c.ID, "approximation-"),
		c.Group == verify.Extensions && strings.Contains(c.Reference, "(34)"):
		return &l.Approximation
	case c.Group == verify.Formulas:
		return &l.Formulas
	case c.Group == verify.Statements:
		return &l.Statements
	case c.Group == verify.Results:
		return &l.NumericalResults
	}
	return &l.Extensions
}

// exhibitOf returns the index of the findings that stand beside a figure, or -1.
func (l *layout) exhibitOf(name string) int {
	return slices.IndexFunc(l.Findings, func(e exhibit) bool { return e.Figure != nil && e.Figure.Name == name })
}

func (l *layout) addFinding(f verify.Finding, figures []figure.Figure) {
	name := figureFor(f.Claim)
	if k := l.exhibitOf(name); k >= 0 {
		l.Findings[k].Claims = append(l.Findings[k].Claims, f)
		return
	}
	e := exhibit{Claims: []verify.Finding{f}}
	if k := slices.IndexFunc(figures, func(shown figure.Figure) bool { return shown.Name == name }); k >= 0 {
		e.Figure = &figures[k]
	}
	l.Findings = append(l.Findings, e)
}

func (l *layout) addFigure(f figure.Figure) {
	switch {
	case l.exhibitOf(f.Name) >= 0:
	case f.Name == distributionFigure:
		l.Model.Figures = append(l.Model.Figures, f)
	case slices.Contains(approximationFigures, f.Name):
		l.Approximation.Figures = append(l.Approximation.Figures, f)
	default:
		l.NumericalResults.Figures = append(l.NumericalResults.Figures, f)
	}
}
