package verify_test

import (
	"context"
	"fmt"
	"slices"
	"strings"
	"sync"
	"testing"

	"relayproof/arith"
	"relayproof/internal/report"
	"relayproof/internal/report/table"
	"relayproof/internal/testkit"
	"relayproof/pgf"
	"relayproof/verify"
)

func ExampleCheck() {
	claims, _ := verify.Claims("eq6")
	findings, _ := verify.Check(context.Background(), pgf.Sheet(), claims)
	fmt.Println(findings[0].Verdict, "-", findings[0].Evidence)
	// Output: proved - 2 identities of polynomials. Assumed not zero: 1 + ~p20.
}

func ExampleProve() {
	finding, _ := verify.Prove(context.Background(), "throughput = ps/(2 - p20)", 2)
	fmt.Println(finding.Verdict)
	// Output: proved
}

var allFindings = sync.OnceValue(func() []verify.Finding {
	return testkit.Must(verify.Check(context.Background(), pgf.Sheet(), testkit.Must(verify.Claims())))
})

// This is the proof of the formulas: the command's own list of claims.
func TestClaims(t *testing.T) {
	testkit.SkipIfShort(t)
	for _, f := range allFindings() {
		t.Run(f.ID, func(t *testing.T) {
			algebraic := f.Group == verify.Formulas && f.ID != "channel" && f.ID != "eq35"
			if f.Fails(false) || f.Verdict == verify.Undecided || algebraic && f.Verdict != verify.Proved {
				t.Errorf("%s: %s", f.Verdict, f.Evidence)
			}
		})
	}
}

func TestGuideShowsTheFindings(t *testing.T) {
	testkit.SkipIfShort(t)
	for _, group := range []verify.Group{verify.Formulas, verify.Statements, verify.Results, verify.Extensions} {
		var rows []table.Row
		for _, f := range allFindings() {
			if f.Evidence = strings.TrimSuffix(f.Evidence, " See: "+f.Command); f.Group == group {
				rows = append(rows, slices.DeleteFunc(report.FindingRow(f), func(field table.Field) bool { return field.Key == "group" }))
			}
		}
		testkit.CheckSection(t, "../VERIFY.md", string(group), string(testkit.Must(table.Table{Rows: rows}.Render(table.Markdown))))
	}
	testkit.CheckSection(t, "../VERIFY.md", "summary", strings.Join(verify.Summary(allFindings()), "\n\n")+"\n")
}

func TestNoMutantSurvives(t *testing.T) {
	testkit.SkipIfShort(t)
	total := 0
	var rows []table.Row
	for _, m := range testkit.Must(verify.Mutate(t.Context(), pgf.Sheet(), testkit.Must(verify.Claims()))) {
		if total += m.Caught + m.Harmless; m.Survivors != nil {
			t.Errorf("these survived: %q", m.Survivors)
		}
		rows = append(rows, table.Row{}.With("typo", table.Text(m.Typo)).With("caught", table.Count(m.Caught)).
			With("proved unchanged", table.Count(m.Harmless)).With("survived", table.Count(len(m.Survivors))))
	}
	if want := len(pgf.Sheet().Mutants()); total != want {
		t.Errorf("%d mutants were settled, of %d: some formula has no claim", total, want)
	}
	testkit.CheckSection(t, "../VERIFY.md", "mutants", string(testkit.Must(table.Table{Rows: rows}.Render(table.Markdown))))
}

// No check can see a typo in a formula that is multiplied by zero.
func TestUncheckedFormulasLeaveSurvivors(t *testing.T) {
	sheet, _, err := pgf.Revise("denominator = 2 + p10*~p11/(p11 + p10*~p11) + 0*helper\nhelper = p20 + 1")
	kinds := testkit.Must(verify.Mutate(t.Context(), testkit.Must(sheet, err), testkit.Must(verify.Claims("denominator-below-3"))))
	if !slices.ContainsFunc(kinds, func(m verify.Mutations) bool { return m.Survivors != nil }) {
		t.Errorf("got %+v", kinds)
	}
}

func TestRevisedSheetsAreJudged(t *testing.T) {
	for _, c := range []struct {
		source, id string
		want       verify.Verdict
	}{
		{"tau2 = ps/(2 - p20)", "eq6", verify.Proved},
		{"tau2 = ps/(2 - p20) + 1e-60", "eq6", verify.Refuted},
		{"tau2 = ps/(2 - p20) + (p10 - 0.59)*(p20 - 0.37)", "eq6", verify.Refuted},
		{"tau2 = ps/(p20 - p20)", "eq6", verify.Refuted},
		{"tau2 = exp(p10)", "eq6", verify.Undecided},
		{"D3 = (Q1 + Q2 + Q3)/lambda", "eq14", verify.Proved},
		{"D3 = (Q1 + Q2 + Q2)/lambda", "eq14", verify.Refuted},
		// These agree on distributions with at most one packet at the source, and no others.
		{"right7(x1, x2) = g(0, x2) + x1*(g(1, x2) - g(0, x2))", "eq7", verify.Undecided},
		{"P20 = exp(-8*theta/gamma)", "channel", verify.Refuted},
		// A remark about a wrong formula is neither proved nor refuted.
		{"det30b = p11", "determinants-positive", verify.Undecided},
		{"tau2 = 5", "two-hop-gain", verify.Undecided},
		// An equation at another scale is not false, and one with a wrong term is.
		{"left_boundary = 2*(p10*g(0,0,1) + p20*g(0,1,0)) - right_boundary", "boundary", verify.Undecided},
		{"left_boundary = p10*g(0,0,1) + p10*g(0,1,0)", "boundary", verify.Refuted},
		{"C_approx = lambda/(p10 + p20)", "eq34", verify.Refuted},
	} {
		sheet, _, err := pgf.Revise(c.source)
		if f := testkit.Must(verify.Check(t.Context(), testkit.Must(sheet, err), testkit.Must(verify.Claims(c.id))))[0]; f.Verdict != c.want {
			t.Errorf("%s: %s, want %s: %s", c.source, f.Verdict, c.want, f.Evidence)
		}
	}
}

func TestNothingInARevisionGoesUnchecked(t *testing.T) {
	for _, c := range []struct{ source, id, want string }{
		{"tau2 = chain_throughput\nchain_throughput = 1", "eq6", "the proofs use the name"},
		{"tau_2 = 1", "eq6", "tau_2, so it would go unchecked"},
		{"tau3_symmetric = tau3\nu = 0", "eq33", "u, so it would go unchecked"},
		{"D2 = 0", "two-hop-simulation", "does not read the formula sheet"},
	} {
		sheet, _, err := pgf.Revise(c.source)
		if _, err := verify.Check(t.Context(), testkit.Must(sheet, err), testkit.Must(verify.Claims(c.id))); err == nil || !strings.Contains(err.Error(), c.want) {
			t.Errorf("%q gave %v, want %q", c.source, err, c.want)
		}
	}
}

func TestProve(t *testing.T) {
	for _, c := range []struct {
		equation string
		hops     int
		want     string
	}{
		{"throughput = ps_1*p10_2/(p10_2 + p10_1*~p20)", 2, "proved"},
		{"\ufeffempty = 1 − λ×(1 + ~p20)/ps\r\n", 2, "proved"},
		{"delay = ~lambda/(p10 - lambda)", 1, "proved"},
		{"throughput = ps_1/(2 - p20)", 2, "refuted"},
		{"throughput = p10/3", 3, "refuted"},
		{"delay = 1", 3, "1 to 2 hops"},
		{"speed = 1", 2, "not a quantity"},
		{"throughput = p11", 2, `unknown name "p11"`},
		{"throughput = p10 + p10_2", 2, "both p10"},
		{"throughput = (p10 + p20 + p11 + lambda + 1)**64", 3, "refuted"},
	} {
		f, err := verify.Prove(t.Context(), c.equation, c.hops)
		if got := fmt.Sprint(f.Verdict, err); !strings.Contains(got, c.want) {
			t.Errorf("%q: got %s, want %s", c.equation, got, c.want)
		}
	}
}

func TestClaimIDsAreDistinct(t *testing.T) {
	ids := arith.Map(testkit.Must(verify.Claims()), func(c verify.Claim) string { return c.ID })
	if slices.Sort(ids); len(slices.Compact(slices.Clone(ids))) != len(ids) {
		t.Errorf("an id is used twice in %v", ids)
	}
}
