package verify_test

import (
	"context"
	"errors"
	"strings"
	"testing"

	"relayproof/internal/testkit"
	"relayproof/verify"
)

const (
	// twoHopDelay and threeHopDelay are the paper's (5) and (14).
	twoHopDelay   = "(1 - lambda*(1 - ~p10*~p20/p10))/(ps - lambda*(1 + ~p20)) + ~p20/ps"
	threeHopDelay = "(2 + (K11''(1) - 2*K01'(1) - 2*K10'(1))/(2*K11'(1)) - K''(1)/(2*K'(1)))/lambda"

	twoHopThroughput = "ps/(2 - p20)"
	twoHopLoad       = "lambda*(2 - p20)/ps"
)

type statementCase struct {
	statement string
	hops      int
	verdict   verify.Verdict
	evidence  string
}

func checkStatements(t *testing.T, cases []statementCase) {
	t.Helper()
	for _, c := range cases {
		f, err := verify.Prove(t.Context(), c.statement, c.hops)
		if err != nil || f.Verdict != c.verdict || !strings.Contains(f.Evidence, c.evidence) {
			t.Errorf("%q: got %s (%.400s), %v; want %s (%s)",
				c.statement, f.Verdict, f.Evidence, err, c.verdict, c.evidence)
		}
	}
}

func TestThreeHopsInTermsOfC(t *testing.T) {
	checkStatements(t, []statementCase{
		{"delay = " + threeHopDelay, 3, verify.Proved, "whatever positive value C has"},
		{"delay = " + strings.Replace(threeHopDelay, "- 2*K10", "+ 2*K10", 1), 3, verify.Refuted, "stationary state"},
		{"delay = D3 + 1e-60*C", 3, verify.Refuted, "stationary state"},
		{"empty = K'(1)/K11'(1)", 3, verify.Proved, ""},
		{"empty = 1/(1 + C)", 3, verify.Refuted, "stationary state"},
		// This is true, so no point refutes it, and it cannot be expanded.
		{"empty = g000 + 0*((C^64)^4*(C^64)^4)", 3, verify.Undecided, "passes degree 511"},
	})
}

func TestTrueInequalitiesAreProved(t *testing.T) {
	testkit.SkipIfShort(t)
	checkStatements(t, []statementCase{
		{"delay > 1/ps", 2, verify.Proved, "Bernstein"},
		{"delay ≥ 1/p10", 1, verify.Proved, "Bernstein"},
		{"empty # is it < 0?\n < ~lambda", 1, verify.Proved, "Bernstein"},
		// This one is false at every unstable point.
		{"throughput > lambda", 2, verify.Proved, "lambda between 0 and the saturation throughput"},
		{"throughput ≤ p10_3 + p20_2", 3, verify.Proved, "Bernstein"},
		{"delay >= " + twoHopDelay, 2, verify.Proved, "the same fraction"},
		{"delay <= " + twoHopDelay, 2, verify.Proved, "the same fraction"},
		{"throughput >= " + twoHopThroughput + " - (p10 - 1/3)^2", 2, verify.Proved, "Bernstein"},
	})
}

func TestFalseInequalitiesAreRefuted(t *testing.T) {
	testkit.SkipIfShort(t)
	checkStatements(t, []statementCase{
		{"delay < 1/ps", 2, verify.Refuted, "verify solve --hops 2"},
		{"delay > " + twoHopDelay, 2, verify.Refuted, "the two sides are equal"},
		{"delay < D3", 3, verify.Refuted, "the two sides are equal"},
		{"delay >= " + twoHopDelay + " + 1e-40", 2, verify.Refuted, ""},
		{"delay >= D3 + 1e-40", 3, verify.Refuted, "stationary state"},
		{"throughput < p10", 2, verify.Refuted, "which the paper excludes"},
		// Each of these fails only near one edge: saturation, no traffic, a link near 1 and a link near 0.
		{"empty > 1e-40", 2, verify.Refuted, ""},
		{"empty < 1 - 1e-40", 2, verify.Refuted, ""},
		{"delay > 1 + 1e-40", 1, verify.Refuted, "p10 = 0.9999999999"},
		{"throughput > 1e-40", 3, verify.Refuted, ""},
		// These fail only within 1e-20 of an inner point.
		{"throughput >= " + twoHopThroughput + " - (p10 - 1/3)^2 + 1e-40", 2, verify.Refuted, "p10 = 0.3333333333"},
		{"delay >= ~lambda/(p10 - lambda) - (p10 - 2/3)^2 - (lambda - 1/7)^2 + 1e-40", 1, verify.Refuted, ""},
	})
}

func TestThreeHopInequalities(t *testing.T) {
	testkit.SkipIfShort(t)
	checkStatements(t, []statementCase{
		{"delay > 1/ps", 3, verify.Proved, "whatever positive value C has"},
		{"empty > 1e-40*ps", 3, verify.Refuted, "the chain's empty is about"},
		// A proof that took C to be below 1 would pass this.
		{"empty >= g000 + C - 1", 3, verify.Refuted, "stationary state"},
		// This is true of the chain's own C, and false of a smaller one.
		{"throughput > lambda - C + 1e-900*lambda*p10*p20", 3, verify.Undecided, "for every positive C"},
	})
}

// Each is false, but only where the search may not reach.
func TestASliverIsNeverProved(t *testing.T) {
	testkit.SkipIfShort(t)
	for _, statement := range []string{
		"empty > 1e-900",
		"delay < 1e900/(p10*ps)^2",
		"throughput < " + twoHopThroughput + " + ~p10 - 1e-900",
		"throughput > " + twoHopThroughput + " - (p10 - 1/3)^2",
		"empty >= 1 - " + twoHopLoad + " - (1 - 1e-30 - " + twoHopLoad + ")^2 + 1e-900",
		"throughput >= " + twoHopThroughput + " - 1/(1 - 1e-900 - p10)",
		"throughput >= " + twoHopThroughput + " - (1 - 1e-900 - p10)^3",
	} {
		if f, err := verify.Prove(t.Context(), statement, 2); err != nil || f.Verdict == verify.Proved {
			t.Errorf("%q: got %s, %v", statement, f.Verdict, err)
		}
	}
}

func TestBadStatementsAreRefused(t *testing.T) {
	for statement, want := range map[string]string{
		"delay > 1 > 0":         "column 11",
		"delay => 1":            "column 8",
		"delay ≥ 2 p10":         "column 11",
		"delay <":               "expected a number",
		"speed < 1":             "not a quantity",
		"delay > C":             `unknown name "C"`,
		"delay = D2":            `unknown name "D2"`,
		"delay > chain_delay":   "unknown name",
		"delay > t":             "unknown name",
		"delay > exp(p10)":      "outside exact algebra",
		"delay > 1/(p10 - p10)": "division by zero",
	} {
		if _, err := verify.Prove(t.Context(), statement, 2); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q gave %v, want %q", statement, err, want)
		}
	}
}

func TestAnInequalityStopsWhenCancelled(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if _, err := verify.Prove(ctx, "delay > 1/ps", 2); !errors.Is(err, context.Canceled) {
		t.Errorf("got %v", err)
	}
}
