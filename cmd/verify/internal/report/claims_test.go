package report

// The claims are tested here, where the report has already computed them.

import (
	"regexp"
	"slices"
	"strings"
	"testing"

	"relayproof/arith"
	"relayproof/cmd/verify/internal/table"
	"relayproof/internal/testkit"
	"relayproof/pgf"
	"relayproof/verify"
)

const guide = "../../../../docs/claims.md"

var namesNetworks = regexp.MustCompile(`^Networks: \d[^.]* hops`)

// This is the proof of the formulas: the command's own list of claims.
func TestClaims(t *testing.T) {
	testkit.SkipIfShort(t)
	for _, f := range computed().Findings {
		t.Run(f.ID, func(t *testing.T) {
			algebraic := f.Group == verify.Formulas && f.ID != "channel" && f.ID != "eq35"
			if f.Fails(false) || f.Verdict == verify.Undecided || algebraic && f.Verdict != verify.Proved {
				t.Errorf("%s: %s", f.Verdict, f.Evidence)
			}
			if !f.Verdict.Holds() && (f.Headline == "" || f.Amendment == "") {
				t.Errorf("nothing to tell the authors: %s", f.Evidence)
			}
			if !namesNetworks.MatchString(f.Evidence) {
				t.Errorf("the evidence names no family of networks: %s", f.Evidence)
			}
		})
	}
}

func markdown(rows []table.Row) string {
	return string(testkit.Must(table.Table{Rows: rows}.Render(table.Markdown)))
}

// paragraph escapes text for Markdown.
func paragraph(text string) string {
	return string(testkit.Must(table.Table{Closing: []string{text}}.Render(table.Markdown)))
}

// formulaTable has a row for each formula, since their evidence is short and alike.
func formulaTable(findings []verify.Finding) string {
	return markdown(arith.Map(findings, func(f verify.Finding) table.Row {
		return table.Row{}.
			With("id", table.Text(f.ID)).
			With("verdict", table.Text(f.Standing())).
			With("claim", table.Text(f.Reference+": "+f.Statement)).
			With("networks", table.Text(f.Networks())).
			With("evidence", table.Text(f.Prose)).
			With("table", table.Grid(f.Table))
	}))
}

func guideEntry(f verify.Finding) string {
	blocks := []string{
		"### " + paragraph(f.ID+": "+f.Standing()),
		"> " + paragraph(f.Reference+": "+f.Statement),
	}
	if f.Scope != "" {
		blocks = append(blocks, paragraph("It holds "+f.Scope+". The verdict on the whole is "+string(f.Verdict)+"."))
	}
	blocks = append(blocks, paragraph(strings.TrimSpace("Networks: "+f.Networks()+". "+f.Prose)))
	if small := table.Grid(f.Table).Rows(); small != nil {
		blocks = append(blocks, markdown(small))
	}
	if f.Command != "verify check "+f.ID {
		blocks = append(blocks, "See `"+f.Command+"`.\n")
	}
	return strings.Join(blocks, "\n")
}

func findingsIn(group verify.Group) []verify.Finding {
	return slices.DeleteFunc(slices.Clone(computed().Findings), func(f verify.Finding) bool { return f.Group != group })
}

func TestGuideShowsTheFindings(t *testing.T) {
	testkit.SkipIfShort(t)
	testkit.CheckSection(t, guide, string(verify.Formulas), formulaTable(findingsIn(verify.Formulas)))
	for _, group := range []verify.Group{verify.Statements, verify.Results, verify.Extensions} {
		testkit.CheckSection(t, guide, string(group), strings.Join(arith.Map(findingsIn(group), guideEntry), "\n"))
	}
}

func TestNoMutantSurvives(t *testing.T) {
	testkit.SkipIfShort(t)
	total := 0
	var rows []table.Row
	for _, m := range testkit.Must(verify.Mutate(t.Context(), pgf.Sheet(), testkit.Must(verify.Claims()))) {
		total += m.Caught + m.Harmless
		if m.Survivors != nil {
			t.Errorf("these survived: %q", m.Survivors)
		}
		rows = append(rows, table.Row{}.With("typo", table.Text(m.Typo)).With("caught", table.Count(m.Caught)).
			With("proved unchanged", table.Count(m.Harmless)).With("survived", table.Count(len(m.Survivors))))
	}
	if want := len(pgf.Sheet().Mutants()); total != want {
		t.Errorf("%d mutants were settled, of %d: some formula has no claim", total, want)
	}
	testkit.CheckSection(t, guide, "mutants", markdown(rows))
}
