package verify

import (
	"slices"
	"strings"
	"testing"

	"relayproof/arith/decimal"
	"relayproof/internal/lab"
	"relayproof/internal/testkit"
)

// queueLike is a delay that starts at scale and has its pole at saturation.
func queueLike(scale, saturation float64) delayFunc {
	return func(lambda float64) (decimal.Value, error) {
		return lab.Rounded(scale/(1-lambda/saturation), 1e-9, decimal.Float64), nil
	}
}

// bent is 1 up to a rate, and rises steeply from there.
func bent(from float64) delayFunc {
	return func(lambda float64) (decimal.Value, error) {
		return lab.Rounded(1+10*max(0, lambda-from), 1e-9, decimal.Float64), nil
	}
}

func TestCurvesAreAlikeInDelayOrInRate(t *testing.T) {
	for _, c := range []struct {
		name       string
		delay      delayFunc
		reference  delayFunc
		throughput float64
		want       Verdict
		scope      string
	}{
		{"3 % apart in λ, and 40 % in delay", queueLike(1, 0.97), queueLike(1, 1), -0.03, Supported, ""},
		{"4 % apart in delay", queueLike(1.04, 1), queueLike(1, 1), 0, Supported, ""},
		{"10 % apart in delay", queueLike(1.1, 1), queueLike(1, 1), 0, NotReproduced, ""},
		{"apart at saturation alone", queueLike(1, 1), queueLike(1, 1), 0.06, NotReproduced, ""},
		{"apart from half load", bent(0.6), bent(0.7), 0, NotReproduced, "up to load 0.5 for pair"},
	} {
		for _, pair := range [][2]delayFunc{{c.delay, c.reference}, {c.reference, c.delay}} {
			l := newLikeness("case", "")
			compared := testkit.Must(compareDelays("pair", loads, 1, pair[0], pair[1]))
			if err := l.add(compared, near(c.throughput)); err != nil {
				t.Fatal(err)
			}
			if f := l.finding(""); f.Verdict != c.want || f.Scope != c.scope {
				t.Errorf("%s: got %s and %q, from %q", c.name, f.Verdict, f.Scope, f.Table)
			}
		}
	}
}

func TestEachCurveMustBeNearTheOther(t *testing.T) {
	for name, pair := range map[string][2]delayFunc{
		"the lower reaches the higher 5.2 % later": {queueLike(1, 0.951), queueLike(1, 1)},
		"the higher was never as low":              {queueLike(1.1, 1e9), bent(0.5)},
	} {
		if got := testkit.Must(nearInRate(pair[0], pair[1], 0.5)); got != NotReproduced {
			t.Errorf("%s: got %s", name, got)
		}
	}
}

func TestPartingNeedsAGapThatGrowsPastThoseBelow(t *testing.T) {
	for _, c := range []struct {
		above []float64
		want  Verdict
	}{
		{[]float64{0.02, 0.05, 0.09}, Supported},
		{[]float64{0.01, 0.02, 0.03}, NotReproduced},
		{[]float64{0.05, 0.09, 0.08}, NotReproduced},
	} {
		if got := judgeParting([]float64{0.04, 0.02}, c.above); got != c.want {
			t.Errorf("%v gave %s", c.above, got)
		}
	}
}

func TestSummaryLeadsWithThePropositionsOnlyIfAllAreProved(t *testing.T) {
	var findings []Finding
	for _, c := range testkit.Must(Claims(propositions...)) {
		findings = append(findings, Finding{Claim: c, Verdict: Proved})
	}
	const proved = "Propositions 1-3 are proved"
	if got := Summary(findings); !strings.HasPrefix(got[0], proved) {
		t.Errorf("got %q", got)
	}
	broken := slices.Clone(findings)
	broken[2].Verdict = Undecided
	for _, fewer := range [][]Finding{findings[1:], broken} {
		if got := strings.Join(Summary(fewer), " "); strings.Contains(got, proved) {
			t.Errorf("got %q", got)
		}
	}
}
