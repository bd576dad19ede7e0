package verify_test

import (
	"context"
	"fmt"
	"slices"
	"strings"
	"testing"

	"relayproof/arith"
	"relayproof/internal/testkit"
	"relayproof/pgf"
	"relayproof/verify"
)

func ExampleCheck() {
	claims, _ := verify.Claims("eq6")
	findings, _ := verify.Check(context.Background(), pgf.Sheet(), claims)
	fmt.Println(findings[0].Verdict, "-", findings[0].Evidence)
	// Output: proved - Networks: 2 hops, symmetric. 2 identities of polynomials. Assumed not zero: 1 + ~p20.
}

func ExampleProve() {
	finding, _ := verify.Prove(context.Background(), "throughput = ps/(2 - p20)", 2)
	fmt.Println(finding.Verdict)
	// Output: proved
}

// No check can see a typo in a formula that is multiplied by zero.
func TestUncheckedFormulasLeaveSurvivors(t *testing.T) {
	sheet, _, err := pgf.Revise("denominator = 2 + p10*~p11/(p11 + p10*~p11) + 0*helper\nhelper = p20 + 1")
	claims := testkit.Must(verify.Claims("denominator-below-3"))
	kinds := testkit.Must(verify.Mutate(t.Context(), testkit.Must(sheet, err), claims))
	if !slices.ContainsFunc(kinds, func(m verify.Mutations) bool { return m.Survivors != nil }) {
		t.Errorf("got %+v", kinds)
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
		_, err = verify.Check(t.Context(), testkit.Must(sheet, err), testkit.Must(verify.Claims(c.id)))
		if err == nil || !strings.Contains(err.Error(), c.want) {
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
		{"delay = 1", 3, "refuted"},
		{"delay = 1", 4, "1 to 3 hops"},
		{"speed = 1", 2, "not a quantity"},
		{"throughput = p11", 2, `unknown name "p11"`},
		{"throughput = p10 + p10_2", 2, "both p10"},
	} {
		f, err := verify.Prove(t.Context(), c.equation, c.hops)
		if got := fmt.Sprint(f.Verdict, err); !strings.Contains(got, c.want) {
			t.Errorf("%q: got %s, want %s", c.equation, got, c.want)
		}
	}
}

func TestAFormulaTooLargeToExpandIsStillRefuted(t *testing.T) {
	testkit.SkipIfShort(t)
	f, err := verify.Prove(t.Context(), "throughput = (p10 + p20 + p11 + lambda + 1)**64", 3)
	if err != nil || f.Verdict != verify.Refuted {
		t.Errorf("got %s, %v", f.Verdict, err)
	}
}

func TestClaimIDsAreDistinct(t *testing.T) {
	ids := arith.Map(testkit.Must(verify.Claims()), func(c verify.Claim) string { return c.ID })
	slices.Sort(ids)
	if len(slices.Compact(slices.Clone(ids))) != len(ids) {
		t.Errorf("an id is used twice in %v", ids)
	}
}
