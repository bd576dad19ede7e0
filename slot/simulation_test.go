package slot_test

import (
	"fmt"
	"math"
	"strings"
	"testing"

	"relayproof/internal/testkit"
	"relayproof/slot"
)

func simulate(t *testing.T, source, settings string, slots int64) slot.Simulation {
	t.Helper()
	s, err := testkit.Must(slot.Load([]byte(source), settingsOf(settings))).Simulate(t.Context(), slots, 1)
	if err != nil {
		t.Fatalf("%s gave %v", source, err)
	}
	return s
}

func TestSnippetsMeanTheSameInASimulation(t *testing.T) {
	for _, s := range snippets {
		got := simulate(t, inSlot(s[0])+"    record(k=k)\n    return ()\n", "", 1000).Values[0].Mean
		if fmt.Sprint(got) != s[1] {
			t.Errorf("%q gave %v, want %s", s[0], got, s[1])
		}
	}
}

// In each model the first mean is known. Half of them make the closures give up, by a recursion that does nothing.
func TestTheSimulatorRunsWhatTheSolverRefuses(t *testing.T) {
	const idle = "def idle(k): return k and idle(k - 1)\n"
	for _, c := range []struct {
		rules string
		want  float64
	}{
		{"return coin(s if n < m else 0), 1", 1.0 / 3},
		{"return coin(s if a < s else 0), 0", 0.5},
		{"return coin(min(1, 3 * a)), 0", 0.6},
		{"return coin(a ** 0.5), 0", math.Sqrt(0.2)},
		{"return coin(sqrt(a + m)), 0", math.Sqrt(0.2)},
		{"return coin(root), 0", math.Sqrt(0.5)},
		{"return coin(0.99999 ** m), 100_000", math.Pow(0.99999, 100_000)},
		{"return coin(1 - a ** m), 10**9", 1},
		{"return [0, 1][n < 1 / s - 1], 0", 0.5},
		{"return (n + 1) % 3, m + n", 1},
	} {
		for _, call := range []string{"", "idle(1)\n "} {
			source := rates + idle + "root = sqrt(s)\ndef slot(n=unbounded(), m=unbounded()):\n " + call + c.rules
			if e := simulate(t, source, "", 50_000).Values[0]; !e.Exists || math.Abs(e.Mean-c.want) > 2*e.Margin+1e-3 {
				t.Errorf("%s gave %+v, want %g", source, e, c.want)
			}
		}
	}
}

func TestAnyNumberOfCountersCanBeSimulated(t *testing.T) {
	const source = rates + "def slot(q=[unbounded()] * 30): return [n - (n > 0 and coin(s)) + coin(a) for n in q]"
	if e := simulate(t, source, "", 50_000).Values[29]; math.Abs(e.Mean-8.0/15) > 2*e.Margin {
		t.Errorf("got %+v", e)
	}
}

func TestARunSaysWhetherItAgreesWithEachClaim(t *testing.T) {
	const model = queue + `record(rare=coin(1e-9))
    return n - (n > 0 and coin(s)) + coin(a)
exact = a * (1 - a) / (s - a)
claim_stable("right", a < s)
claim_stable("wrong", a > s)
claim("right", mean("n") == exact)
claim("wrong", mean("n") == 1.1 * exact)
claim("far", mean("n") < 2 * exact and a < s)
claim("close", mean("n") < exact)
claim("never seen", mean("rare") == 1e-9)
claim("no value", mean("n") / mean("rare") > 1)`
	for settings, want := range map[string]string{
		"":      "[agrees disagrees agrees disagrees agrees unclear agrees unclear]",
		"a=0.7": "[agrees disagrees unclear unclear unclear unclear unclear unclear]",
		// This run is too short to forget its start.
		"a=0.0004 s=0.0005": "[unclear unclear unclear unclear unclear unclear unclear unclear]",
	} {
		if got := fmt.Sprint(simulate(t, model, settings, 300_000).Claims); got != want {
			t.Errorf("%q gave %s", settings, got)
		}
	}
}

func TestTheExamplesAgreeWithTheirRightClaimsOnly(t *testing.T) {
	for _, c := range references("counters.json") {
		source := read("../examples/" + c.File)
		labels := testkit.Must(slot.Load([]byte(source), nil)).Claims()
		for k, got := range simulate(t, source, "", 4_000_000).Claims {
			// That wrong region of stability holds the written point, as the right one does.
			isWrong := strings.HasPrefix(labels[k], "wrong") && labels[k] != "wrong: both always busy"
			if (got == slot.Agrees) == isWrong || got == slot.Unclear {
				t.Errorf("%s: the run %s with %q", c.File, got, labels[k])
			}
		}
	}
}
