package worst

import (
	"math/big"
	"strings"
	"testing"

	"relayproof/arith/ball64"
	"relayproof/internal/testkit"
	"relayproof/verify/internal/taylor"
)

func TestClosedFormsAreProved(t *testing.T) {
	if failed := testkit.Must(Prove(t.Context())); failed != "" {
		t.Errorf("the proof fails at: %s", failed)
	}
}

func TestProofFailsOnATypoInAnyDefinition(t *testing.T) {
	testkit.SkipIfShort(t)
	for _, d := range testkit.Must(sheetWithout(text)).Definitions() {
		head, _, _ := strings.Cut(d.String(), " = ")
		// Halving the first term keeps every sign.
		altered := strings.Replace(text, "\n"+head+" = ", "\n"+head+" = 1/2*", 1)
		if failed, err := prove(t.Context(), altered); failed == "" && err == nil {
			t.Errorf("a typo in %s goes unseen", d.Name)
		}
	}
}

func TestSignThatIsNotPositiveThroughoutIsNotProved(t *testing.T) {
	for _, formula := range []string{"a - b2", "-a", "a - a", "2 - e", "2 - z"} {
		if testkit.Must(lemma{ours: formula, positive: true}.holds(text)) {
			t.Errorf("%s is called positive", formula)
		}
	}
}

func TestLimitsAreJudgedOnTheSafeSide(t *testing.T) {
	end := func(bound, reached float64) taylor.End {
		return taylor.End{
			Bound:    ball64.Ldexp(bound, 0),
			HasBound: true,
			Reached:  ball64.Ldexp(reached, 0),
			HasPoint: true,
		}
	}
	limits := Limits{Low: big.NewRat(-2, 1), High: big.NewRat(2, 1)}
	for _, c := range []struct {
		low, high  taylor.End
		hold, fail bool
	}{
		{end(-1.5, -1), end(1.5, 1), true, false},
		{end(-2.5, -1), end(1.5, 1), false, false},
		{end(-1.5, -1), end(2.5, 1), false, false},
		{end(-3, -2.5), end(1.5, 1), false, true},
		{end(-1.5, -1), end(3, 2.5), false, true},
		{taylor.End{}, end(1.5, 1), false, false},
		{end(-1.5, -1), taylor.End{Reached: ball64.Ldexp(9, 0)}, false, false},
	} {
		hold, failure := limits.Judge(taylor.Range{Low: c.low, High: c.high})
		if hold != c.hold || (failure != nil) != c.fail {
			t.Errorf("%+v gave %v and %v", c, hold, failure)
		}
	}
}
