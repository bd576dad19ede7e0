package slot_test

// The models of testdata/models/faults each stand for a kind of wrong or poor answer.

import (
	"fmt"
	"math"
	"math/big"
	"slices"
	"strings"
	"testing"

	"relayproof/arith"
	"relayproof/internal/testkit"
	"relayproof/slot"
)

func fault(name string) string { return read("../testdata/models/faults/" + name + ".slot") }

func textOf(counterexample []slot.Setting) string {
	write := func(s slot.Setting) string { return s.Name + "=" + s.Value.RatString() }
	return strings.Join(arith.Map(counterexample, write), " ")
}

func TestHostileClaimsGetTheRightVerdicts(t *testing.T) {
	for _, c := range []struct{ name, settings, want string }{
		{"threshold", "", "[refuted]"},
		{"threshold", "d=0.899 p=0.9 s=0.8", "[refuted]"},
		{"thin-band", "", "[refuted]"},
		{"thin-band", "a=0.3 s=0.405", "[refuted]"},
		{"thin-sets", "", "[refuted refuted]"},
		{"tuple", "", "[refuted]"},
		{"division", "", "[proved]"},
		{"hidden-assumption", "", "[proved]"},
		{"far-tail", "", "[proved]"},
		{"output-queue", "", "[proved]"},
		{"output-queue", "N=10", "[proved]"},
		{"conditions", "", "[proved proved proved proved refuted]"},
	} {
		if testing.Short() && c.settings == "N=10" {
			continue
		}
		if findings := check(t.Context(), fault(c.name), c.settings); verdictsOf(findings) != c.want {
			t.Errorf("%s %s: got %+v, want %s", c.name, c.settings, findings, c.want)
		}
	}
}

func TestTheThresholdOfContinuousTimeIsTooLow(t *testing.T) {
	const others = " d=0.899 p=0.9 s=0.8"
	lam := check(t.Context(), fault("threshold"), others)[0].Counterexample[0].Value
	if lam.Cmp(testkit.Rat("0.703953")) < 0 || lam.Cmp(testkit.Rat("0.717963")) > 0 {
		t.Errorf("lam = %s is not between the two thresholds", lam)
	}
	for at, want := range map[string]bool{"0.71": true, "0.717962": true, "0.717964": false} {
		_, r, err := solve(t.Context(), fault("threshold"), "lam="+at+others, inFloat64)
		if err != nil || r.Stable != want {
			t.Errorf("at lam = %s, stable is %v (%v)", at, r.Stable, err)
		}
	}
}

func TestAThinSetIsHitExactly(t *testing.T) {
	findings := check(t.Context(), fault("thin-sets"), "")
	if a := findings[0].Counterexample[0].Value; a.Cmp(big.NewRat(1, 3)) != 0 {
		t.Errorf("a = %s, want 1/3", a)
	}
	at := textOf(findings[1].Counterexample)
	if values, _, err := solve(t.Context(), fault("thin-sets"), at, exactly); values["n"] != "1" {
		t.Errorf("at %s the mean is %s (%v), want 1", at, values["n"], err)
	}
}

// The assumptions must be Python, and fail just where the rules or the claim have no value.
func TestAssumptionsAreWholeConditions(t *testing.T) {
	for _, c := range []struct{ source, holdsAt, failsAt string }{
		{rates + "def slot(x=0): return coin((a**3 - s**3) / (a - s) / 3)\nclaim('', mean('x') > 0)",
			"a=0.2 s=0.3", "a=0.3 s=0.3"},
		{strings.Replace(fault("hidden-assumption"), "- 7", "- 1.7**5", 1), "a=0.2 s=0.6", "a=0.2 s=0.5"},
		{oneServer + "claim('', q == exact)", "a=0.2 s=0.3", "a=0.3 s=0.2"},
		{oneServer + "claim('', sqrt(2 * a - s)**2 >= 0)", "a=0.2 s=0.4", "a=0.2 s=0.41"},
		{oneServer + "claim('', a < 1/4 or 1 / (2 * s - 1) != 0)", "a=0.2 s=0.5", "a=0.3 s=0.5"},
		{threeWays + "claim('', mean('k') > s)", "a=0.2 s=0.7", "a=0.4 s=0.7"},
	} {
		f := check(t.Context(), c.source, "")[0]
		all := rates + "def slot(): pass\nclaim('', (" + strings.Join(f.Assumes, ") and (") + "))"
		verdictAt := func(at string) slot.Verdict { return check(t.Context(), all, at)[0].Verdict }
		if f.Verdict != slot.Proved || verdictAt(c.holdsAt) != slot.Proved || verdictAt(c.failsAt) != slot.Refuted {
			t.Errorf("got %+v for\n%s", f, c.source)
		}
	}
	if got := check(t.Context(), fault("division"), "")[0].Assumes; !slices.Equal(got, []string{"a != b"}) {
		t.Errorf("the rules' division assumes %q", got)
	}
	if got := check(t.Context(), fault("hidden-assumption"), "")[0].Assumes; !strings.Contains(got[1], "a**5") {
		t.Errorf("a long assumption is given as %q", got)
	}
}

func TestAClaimThatIsFalseEverywhereHasNoSides(t *testing.T) {
	f := check(t.Context(), oneServer+"claim('', 1 == 2)", "")[0]
	if f.Verdict != slot.Refuted || strings.Contains(f.Evidence, "side") {
		t.Errorf("got %+v", f)
	}
}

func TestAnOverloadedClassIsNamedAtItsCap(t *testing.T) {
	values, r, err := solve(t.Context(), fault("capped"), "", inFloat64)
	if err != nil || math.Abs(r.Values[1].Float-47.4) > 0.05 {
		t.Fatalf("got %v, %v", values, err)
	}
	if got := fmt.Sprint(r.Caps); got != "[low is at its cap of 50 with probability 0.31]" {
		t.Errorf("got %s", got)
	}
}
