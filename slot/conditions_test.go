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
		if f := check(t.Context(), source+"\nclaim('', x == ("+d.Formulas[0].Python+"))", "")[0]; f.Verdict != slot.Proved {
			t.Errorf("%s: its formula, %s, got %+v", c.output, d.Formulas[0].Python, f)
		}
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
		s := testkit.Must(testkit.Must(slot.Load([]byte(withServed+"x = "+output), nil)).Simulate(t.Context(), 50_000, 1))
		if got := s.Values[2]; got.Exists != want {
			t.Errorf("%s: got %+v", output, got)
		}
	}
}

func TestClaimsWithConditions(t *testing.T) {
	for claim, want := range map[string]string{
		"min(mean('n'), s, 0.9) <= s":                      "proved",
		"max(mean('n'), s, 0.9, 2 * a) >= min(s, 2 * a)":   "proved",
		"min(mean('n'), s, 0.9) < s":                       "refuted",
		"abs(mean('n') - s) <= mean('n') + s":              "proved",
		"abs(mean('n') - s) < max(mean('n'), s) - 1e-30":   "refuted",
		"not (mean('n') < a or mean('served') != a)":       "proved",
		"a == s / 3 or (3 * a - s) / (3 * a - s) == 1":     "proved…No denominator can be zero",
		"a < s / 2 or s / 2 < a":                           "refuted",
		"mean('n') < 1 if a < s / 2 else mean('n') > 1e-9": "proved",
	} {
		f := check(t.Context(), withServed+"claim('', "+claim+")", "")[0]
		if verdict, part, _ := strings.Cut(want, "…"); string(f.Verdict) != verdict || !strings.Contains(f.Evidence, part) {
			t.Errorf("%s: got %+v, want %s", claim, f, want)
		}
	}
}
