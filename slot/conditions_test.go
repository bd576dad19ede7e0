package slot_test

// Conditions on parameters and means, in outputs and in claims.

import (
	"strings"
	"testing"

	"relayproof/arith/decimal"
	"relayproof/internal/testkit"
	"relayproof/slot"
)

// In this queue the means of n and of served are 8/15 and a = 1/5, and s = 1/2.
const withServed = rates + "def slot(n=unbounded()):\n served = n > 0 and coin(s)\n record(served=served)\n" +
	" return n - served + coin(a)\n"

func TestAnOutputWithAConditionHasPythonsValue(t *testing.T) {
	for _, c := range []struct{ output, exact, bounded string }{
		{"min(mean('n'), s, 0.9)", "1/2", "0.500000000000"},
		{"max([mean('n'), s])", "8/15", "0.533333333333"},
		{"abs(mean('served') - s)", "3/10", "0.300000000000"},
		{"mean('n') if a < s / 2 or not mean('n') > 0.1 else 1 / (a - 0.2)", "8/15", "0.533333333333"},
		{"mean('n') - 8 / 15 + 1 and s", "1/2", "0.500000000000"},
		{"3 * (a < mean('n') < s) + (s < mean('n'))", "1", "1.00000000000"},
		// Bounds never show a tie, which matters only if the output jumps there.
		{"max(mean('served'), a)", "1/5", "0.200000000000"},
		{"1 if mean('served') == a else 2", "1", ""},
	} {
		source := withServed + "x = " + c.output
		exact, _, err := solve(t.Context(), source, "", exactly)
		bounded, _, _ := solve(t.Context(), source, "", decimal.Request{Method: decimal.Auto, Digits: 12})
		if err != nil || exact["x"] != c.exact || bounded["x"] != c.bounded {
			t.Errorf("%s: got %q and %q (%v)", c.output, exact["x"], bounded["x"], err)
		}
		d, err := derive(t, source, "", "x")
		if err != nil {
			t.Fatalf("%s: %v", c.output, err)
		}
		claim := "\nclaim('', x == (" + d.Formulas[0].Python + "))"
		if f := check(t.Context(), source+claim, "")[0]; f.Verdict != slot.Proved {
			t.Errorf("%s: its formula, %s, got %+v", c.output, d.Formulas[0].Python, f)
		}
	}
}

func TestABranchWithNoValueLeavesTheOtherItsFormula(t *testing.T) {
	d, err := derive(t, withServed+"x = mean('served') if a < s else 1 / (a - a)", "", "x")
	if err != nil || d.Formulas[0].Python != "(a if a < s else 1/0)" {
		t.Errorf("got %+v, %v", d.Formulas, err)
	}
}

func TestASimulationGivesNoOutputThatJumpsWithinItsError(t *testing.T) {
	for output, want := range map[string]bool{
		"1 if mean('served') == a else 2":  false,
		"1 if mean('n') < 0.533 else 2":    false,
		"1 if mean('n') < 1 else 2":        true,
		"max(mean('served'), a)":           true,
		"mean('n') * (mean('served') < s)": true,
	} {
		m := testkit.Must(slot.Load([]byte(withServed+"x = "+output), nil))
		if got := testkit.Must(m.Simulate(t.Context(), 50_000, 1)).Values[2]; got.Exists != want {
			t.Errorf("%s: got %+v", output, got)
		}
	}
}

func TestClaimsWithConditions(t *testing.T) {
	for claim, want := range map[string]string{
		"min(mean('n'), s, 0.9) <= s":                             "proved",
		"max(mean('n'), s, 0.9, 2 * a) >= min(s, 2 * a)":          "proved",
		"min(mean('n'), s, 0.9) < s":                              "refuted",
		"abs(mean('n') - s) <= mean('n') + s":                     "proved",
		"abs(mean('n') - s) < max(mean('n'), s) - 1e-30":          "refuted",
		"not (mean('n') < a or mean('served') != a)":              "proved",
		"a == s / 3 or (3 * a - s) / (3 * a - s) == 1":            "proved…No denominator can be zero",
		"(a < s and 3 == 3) or a >= s":                            "proved",
		"any(a < k / 4 for k in range(1, 5))":                     "proved",
		"all(any(a < j * k / 4 for j in [1, 2]) for k in [1, 2])": "refuted",
		"a not in [1 / 7, s]":                                     "refuted…a = 1/7",
		"a == 0.2 and s == 0.5 or mean('n') > sqrt(-a)":           "undecided…only at special points",
		"a < s / 2 or s / 2 < a":                                  "refuted",
		"mean('n') < 1 if a < s / 2 else mean('n') > 1e-9":        "proved",
	} {
		f := check(t.Context(), withServed+"claim('', "+claim+")", "")[0]
		verdict, part, _ := strings.Cut(want, "…")
		if string(f.Verdict) != verdict || !strings.Contains(f.Evidence, part) {
			t.Errorf("%s: got %+v, want %s", claim, f, want)
		}
	}
}

// Python stops at the first item that settles the answer, and which that is depends on the parameters.
func TestWhatFollowsAnUndecidedItemMayLeaveNoTrace(t *testing.T) {
	const counting = "tried = [0]\ndef fits(k):\n tried[0] += 1\n return a < k / 4\n"
	for source, want := range map[string]string{
		"g = (c for c in [a < 0.25, True])\nany(g)\nrest = sum(g)":                 "how much of this iterator is left",
		"g = (c for c in [a < 0.25, False])\nall(c for c in g)\nrest = sum(g)":     "how much of this iterator is left",
		"g = (c for c in [a, 0.25])\nfound = 0.25 in g\nrest = sum(g)":             "how much of this iterator is left",
		counting + "any(fits(k) for k in [1, 2, 3])":                               "changes a list",
		"def f(k):\n claim('', a < 1)\n return a < k\nany(f(k) for k in [0.1, 1])": "makes a claim",
	} {
		if _, err := slot.Load([]byte(withServed+source), nil); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %v, want %q", source, err, want)
		}
	}
}

func TestAConditionWhoseSidesHaveOneLimitIsNotDecidedByIt(t *testing.T) {
	outputs := "jump = 1 if 1 / mean('n') > 0 else 2\nleast = min(mean('served'), s)\nlong = 1 if mean('n') > 9 else 2"
	values, _, err := solve(t.Context(), withServed+outputs, "a=0.6", exactly)
	if err != nil || values["jump"] != "" || values["least"] != "1/2" || values["long"] != "1" {
		t.Errorf("got %v, %v", values, err)
	}
}
