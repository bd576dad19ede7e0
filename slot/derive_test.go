package slot_test

import (
	"errors"
	"fmt"
	"strings"
	"testing"

	"relayproof/internal/testkit"
	"relayproof/slot"
)

func derive(t *testing.T, source, settings string, names ...string) (slot.Derivation, error) {
	return testkit.Must(slot.Load([]byte(source), settingsOf(settings))).Derive(t.Context(), names...)
}

func TestFormulasAreFitForAPaper(t *testing.T) {
	for _, c := range []struct{ source, settings, name, python, latex, stableIf string }{
		{read("../examples/geo-geo-1.slot"), "", "n", "a*(1 - a)/(s - a)", `\frac{a\,(1 - a)}{s - a}`, "a < s"},
		{read("../examples/geo-geo-1.slot"), "", "drift", "a - s", "a - s", "a < s"},
		{read("../examples/geo-geo-1.slot"), "s=1/3", "empty", "1 - 3*a", `1 - 3\,a`, "a < 1/3"},
		{read("../examples/geo-geo-1.slot"), "a=0.1 s=0.3", "n", "9/20", `\frac{9}{20}`, "True"},
		{read("../examples/geo-geo-1.slot"), "a=1", "drift", "1 - s", "1 - s", "False"},
		{read("../examples/geo-geo-1.slot"), "a=0.5 s=0.5", "drift", "0", "0", "False"},
		{read("../examples/geo-geo-2.slot"), "", "busy", "a/s", `\frac{a}{s}`, "a < 2*s"},
		{read("../examples/gilbert-arq.slot"), "", "good", "b/(g + b)", `\frac{b}{g + b}`, "a < b/(g + b)"},
		{read("../examples/geo-geo-1.slot"), "s=1/3", "drift", "(3*a - 1)/3", `\frac{3\,a - 1}{3}`, "a < 1/3"},
		{read("../examples/tasep.slot"), "N=6", "packets", "3", "3", "True"},
		{"p1 = probability(0.5)\np_1 = probability(0.5)\ndef slot(k=0): return coin(p1 * p_1)", "", "k",
			"p1*p_1", `p_{1}\,p_{1}'`, "True"},
		{"μ_1 = probability(0.5)\ndef slot(k=0): return coin(μ_1**2)\nsd = sqrt(mean('k') - mean('k')**2)", "", "sd",
			"sqrt(μ_1**2*(1 - μ_1)*(1 + μ_1))", `\sqrt{{{\mu}_{1}}^{2}\,(1 - {\mu}_{1})\,(1 + {\mu}_{1})}`, "True"},
	} {
		d := testkit.Must(derive(t, c.source, c.settings, c.name))
		got := fmt.Sprint(d.Formulas[0].Python, "; ", d.Formulas[0].LaTeX, "; ", d.StableIf.Python, d.Unknowns)
		if want := c.python + "; " + c.latex + "; " + c.stableIf + "[]"; got != want {
			t.Errorf("got %s, want %s", got, want)
		}
	}
}

func TestThreeHopsHaveOneUnknown(t *testing.T) {
	d := testkit.Must(derive(t, read("../examples/s-opp.slot"), "", "delay"))
	if len(d.Unknowns) != 1 || !strings.HasPrefix(d.Unknowns[0].State, "source = 0 and relays = ") {
		t.Fatalf("got %+v", d.Unknowns)
	}
	// The kernel is the paper's quintic K, less any simple factor.
	if !strings.Contains(d.Formulas[0].Python, "u1") || !strings.Contains(d.Kernel.Python, "x**") {
		t.Errorf("got %.200s and %.200s", d.Formulas[0].Python, d.Kernel.Python)
	}
}

func TestTheFourHopThroughputIsInLowestTerms(t *testing.T) {
	source := read("../examples/s-opp.slot")
	drift := testkit.Must(derive(t, source, "N=4 lam=0", "source"))
	if drift.Formulas[0].Python != "0" {
		t.Errorf("with no arrivals the source holds %s", drift.Formulas[0].Python)
	}
	// The count comes from a separate implementation.
	if got := testkit.Must(derive(t, source, "N=4", slot.Drift)).Formulas[0]; got.Below != 456 {
		t.Errorf("got %d terms over %d", got.Above, got.Below)
	}
}

func TestDeriveSaysWhatDependsOnTheParameters(t *testing.T) {
	for source, want := range map[string]string{
		"def slot(k=0): return choice([a, s, 1 - a - s])": "this covers only a < 1 - s",
		"def slot(k=0): return k or 1 + coin(a)":          "one of 2 closed classes",
	} {
		if d := testkit.Must(derive(t, rates+source, "")); !strings.Contains(fmt.Sprint(d.Notes), want) {
			t.Errorf("%q gave %q", source, d.Notes)
		}
	}
}

func TestDeriveRefuses(t *testing.T) {
	for _, c := range []struct{ source, name, want string }{
		{whole, "N", `did you mean "n"`},
		{queue + "return n + coin(a)", "n", "no parameters were found at which the model is stable"},
		{queue + "return choice([a, s, 0.3])", "n", "line 4, column 12: these probabilities sum to 1 only at"},
		{pair + "return n + (not on and coin(a)), on or coin(s)", "n", "can stop for good"},
	} {
		if _, err := derive(t, c.source, "", c.name); !strings.Contains(fmt.Sprint(err), c.want) {
			t.Errorf("%q gave %v", c.source, err)
		}
	}
	_, err := derive(t, rates+"def slot(n=0): return min(600, n - (n > 0 and coin(s)) + coin(a))", "")
	if !errors.Is(err, slot.ErrTooLarge) {
		t.Errorf("a formula of degree 600 gave %v", err)
	}
}

func TestDeriveRefusesHugePowers(t *testing.T) {
	for _, source := range []string{
		"def slot(k=0): return coin(0.3)\ny = mean('k')**10**9",
		"a = probability(1)\ndef slot(k=0): return coin(a**10**9)",
	} {
		if _, err := derive(t, source, ""); !errors.Is(err, slot.ErrTooLarge) {
			t.Errorf("%q gave %v", source, err)
		}
	}
}

func TestARecordNamedDriftLeavesOursAnotherName(t *testing.T) {
	d := testkit.Must(derive(t, queue+"record(drift=2)\n    return n - (n > 0 and coin(s)) + coin(a)", ""))
	got := fmt.Sprint(d.Names, " ", d.Formulas[1].Python, " ", d.Formulas[2].Python, " ", d.Notes)
	if !strings.HasPrefix(got, "[n drift drift_] 2 a - s [") || !strings.Contains(got, "is named drift_") {
		t.Errorf("got %s", got)
	}
}
