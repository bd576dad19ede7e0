package verify

// A remark about a range is judged to the end of that range, or its finding says what is left out.

import (
	"slices"
	"strings"
	"testing"

	"relayproof/arith"
	"relayproof/internal/lab"
	"relayproof/internal/testkit"
)

func TestEveryGridSaysWhatItLeavesOut(t *testing.T) {
	// These are about named networks at saturation or as λ → 0, or have a bound over their whole range.
	complete := []string{
		"approximation-accuracy", "light-traffic", "gain-short-lines", "gain-10-db", "gain-5-db",
		"relay-position", "why-heavy-traffic", "why-5-db",
	}
	for _, c := range testkit.Must(Claims(string(Results))) {
		if (c.unexamined == "") != slices.Contains(complete, c.ID) {
			t.Errorf("%s leaves out %q", c.ID, c.unexamined)
		}
	}
}

func TestASpacingThatSaturatesLaterWinsBeyondTheGrid(t *testing.T) {
	for _, c := range []struct {
		inDelay      challenger
		inThroughput float64
		want         Verdict
		scope        string
	}{
		{challenger{}, -0.05, Supported, ""},
		{challenger{}, 0.03, NotReproduced, "up to load 0.96"},
		{challenger{}, 0.001, Undecided, ""},
		{challenger{3, near(-0.1)}, -0.05, NotReproduced, "up to load 0.96"},
	} {
		f := judgeSpacings([]spacingContest{{
			Setting: lab.Setting{Hops: 4, GammaDB: 5}, bestTo: 0.145, saturation: near(0.15),
			inDelay: c.inDelay, inThroughput: challenger{2, near(c.inThroughput)},
		}})
		if f.Verdict != c.want || f.Scope != c.scope {
			t.Errorf("%+v gave %s and %q", c, f.Verdict, f.Scope)
		}
	}
}

func TestTheApproximationMustSatisfyAtEveryLoadWithOneBufferOrTheOther(t *testing.T) {
	for _, c := range []struct {
		finite   []float64
		infinite float64
		want     Verdict
		scope    string
	}{
		{[]float64{0.01, 0.05, 0.3}, 0.05, Supported, ""},
		{[]float64{0.01, 0.05, 0.05}, 0.3, Supported, ""},
		{[]float64{0.01, 0.05, -0.2}, -0.2, NotReproduced, "up to load 0.9"},
		{[]float64{0.2, 0.05, 0.05}, 0.05, NotReproduced, ""},
	} {
		f := judgeSatisfactory(
			curve{loads: []float64{0.5, 0.9, 0.95}, errors: arith.Map(c.finite, near)},
			curve{loads: []float64{0.95}, errors: arith.Map([]float64{c.infinite}, near)})
		if f.Verdict != c.want || f.Scope != c.scope {
			t.Errorf("%+v gave %s and %q", c, f.Verdict, f.Scope)
		}
	}
}

func TestOnlyARefutationIsToBeCorrected(t *testing.T) {
	claims := testkit.Must(Claims("mh-spacing", "gain-5-db", "relay-position"))
	got := Summary([]Finding{
		{Claim: claims[0], Verdict: NotReproduced, Headline: "d = 2 wins", Scope: "at light load"},
		{Claim: claims[1], Verdict: NotReproduced},
		{Claim: claims[2], Verdict: Refuted},
	})
	const want = "To correct: relay-position.|Not reproduced, and so questions for the authors: " +
		"d = 2 wins (mh-spacing, which holds at light load); gain-5-db."
	if strings.Join(got, "|") != want {
		t.Errorf("got %q", got)
	}
}

// At 8 dB a separate calculation has 0.351.
func TestTheOtherReadingOfThePositionsIsThePapers(t *testing.T) {
	p := testkit.Must(placeWithSymmetricP11(t.Context(), 8))
	if position(firstRelayOf(p)) != "0.351" || p.Gain.Float <= 0 {
		t.Errorf("got %+v", p)
	}
}
