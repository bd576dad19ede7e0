package verify

import (
	"errors"
	"math/big"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"relayproof/internal/lab"
	"relayproof/internal/testkit"
	"relayproof/network"
	"relayproof/verify/internal/outward"
	"relayproof/verify/internal/worst"
)

func checkInside(t *testing.T, bounds WorstCase, n network.Network, loads ...string) {
	t.Helper()
	if !bounds.C.Tight || !bounds.Delay.Tight {
		t.Errorf("%+v is not tight", bounds)
	}
	for _, load := range testkit.Rats(loads...) {
		a := testkit.Must(Approximate(t.Context(), n, network.Traffic{Load: load}, certified))
		if !bounds.C.contains(a.CError) || !bounds.Delay.contains(a.DelayError) {
			t.Errorf("the errors %v and %v at load %v are outside %+v", a.CError, a.DelayError, load, bounds)
		}
	}
}

func TestWorstHoldsTheChainsErrorsTightly(t *testing.T) {
	testkit.SkipIfShort(t)
	networks := []network.Network{
		lab.Linked([]int64{10, 9, 10}, []int64{0, 9}, 3, 10), // C is wrong, but not the delay
		lab.Linked([]int64{5, 5, 5}, []int64{0, 10}, 3, 10),  // C is 0
		lab.WithGamma(network.Paper(3), -20),                 // the errors are far below float64's range
	}
	// Each case takes too long for the usual hundred.
	random := rapid.Custom(func(t *rapid.T) network.Network { return testkit.Linked(t, 3, testkit.Probability) })
	for seed := range 15 {
		networks = append(networks, random.Example(seed))
	}
	for _, n := range networks {
		bounds, err := Worst(t.Context(), n, nil)
		if errors.Is(err, errNoLoads) {
			continue
		}
		checkInside(t, testkit.Must(bounds, err), n, "1e-12", "0.3", "0.7", "0.999999999999")
	}
}

func TestWorstCoversAnIntervalOfSNRs(t *testing.T) {
	testkit.SkipIfShort(t)
	n := network.Paper(3)
	n.Channel.Positions = testkit.Rats("0.15", "0.8")
	bounds := testkit.Must(Worst(t.Context(), lab.WithGamma(n, 3), big.NewRat(30, 1)))
	for decibels := int64(3); decibels <= 30; decibels += 3 {
		checkInside(t, bounds, lab.WithGamma(n, decibels), "1e-12", "0.65", "0.999999999999")
	}
}

// Each limit lies just inside an extreme that some network reaches.
func TestTheoremWithATighterLimitIsRefuted(t *testing.T) {
	testkit.SkipIfShort(t)
	for _, l := range []errorLimit{
		{worst.OfDelay, worst.Limits{Low: testkit.Rat("-0.062")}},
		{worst.OfDelay, worst.Limits{High: testkit.Rat("0.0023")}},
		{worst.OfC, worst.Limits{High: testkit.Rat("0.26")}},
	} {
		f := testkit.Must(checkLimits(t.Context(), []errorLimit{l}, 100_000))
		words := strings.Fields(f.Command)
		if f.Verdict != Refuted || len(words) != 9 {
			t.Fatalf("%+v gave %+v", l, f)
		}
		p := testkit.Rats(words[4], words[6], words[8])
		n := network.WithLinks(network.Links[*big.Rat]{
			P10: []*big.Rat{p[0], p[0], p[0]}, P20: []*big.Rat{p[1], p[1]}, P11: p[2:],
		})
		bounds := testkit.Must(Worst(t.Context(), n, nil))
		r := map[worst.Quantity]ErrorRange{worst.OfC: bounds.C, worst.OfDelay: bounds.Delay}[l.quantity]
		below := l.Low != nil && outward.Fraction(r.Lowest.Reached).Cmp(l.Low) < 0
		above := l.High != nil && outward.Fraction(r.Highest.Reached).Cmp(l.High) > 0
		if !below && !above {
			t.Errorf("%s gives %+v, which keeps %+v", f.Command, r, l)
		}
	}
}

func TestTheoremIsUndecidedWithTooFewBoxes(t *testing.T) {
	if f := testkit.Must(checkLimits(t.Context(), theoremLimits, 100)); f.Verdict != Undecided {
		t.Errorf("got %+v", f)
	}
}
