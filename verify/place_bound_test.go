package verify

import (
	"math/big"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"relayproof/arith"
	"relayproof/arith/decimal"
	"relayproof/internal/testkit"
	"relayproof/network"
)

func pair(a, b string) [2]*big.Rat { return [2]*big.Rat(testkit.Rats(a, b)) }

// chainRatio is a rival's throughput over the champion's by the chain, which knows nothing of (35) and (36).
func (c contest) chainRatio(t *testing.T, rival [2]*big.Rat, gammaDB *big.Rat) float64 {
	at := func(positions [2]*big.Rat) float64 {
		n := network.Paper(3)
		n.Channel.GammaDB = gammaDB
		n.Channel.Positions = positions[:]
		return testkit.Must(roughThroughput(t.Context(), n))
	}
	return at(rival) / at(c.champion)
}

// drawBetween draws from a range, often at or, if it is open, very near an end.
func drawBetween(t *rapid.T, low, high *big.Rat, ends ...string) *big.Rat {
	f := arith.Rat{}
	share := testkit.Inside(t, "share")
	if rapid.Bool().Draw(t, "at an end") {
		share = testkit.Rat(rapid.SampledFrom(ends).Draw(t, "end"))
	}
	return f.Add(low, f.Mul(share, f.Sub(high, low)))
}

func TestTheChainNeverBeatsTheBoundAndComesCloseToIt(t *testing.T) {
	testkit.SkipIfShort(t)
	for _, c := range []struct {
		contest
		// Where the ratio is highest: at either end of the SNRs, and at the first relay's edge or inside.
		best   [2]*big.Rat
		bestDB int64
	}{
		{contest{pair("0.28", "0.64"), pair("0.33", "1"), pair("6", "10")}, pair("0.33", "0.665"), 6},
		{contest{pair("0.33", "0.665"), pair("0.25", "0.27"), pair("9", "10")}, pair("0.26", "0.641"), 10},
	} {
		bounds := testkit.Must(c.bestRatio(t.Context()))
		best := c.chainRatio(t, c.best, big.NewRat(c.bestDB, 1))
		if best > bounds.High || best < bounds.High-2*ratioTolerance {
			t.Fatalf("the chain reaches %v, and the bounds are %v", best, bounds)
		}
		rapid.Check(t, func(r *rapid.T) {
			first := drawBetween(r, c.firstRelay[0], c.firstRelay[1], "0", "0.9999")
			second := drawBetween(r, first, big.NewRat(1, 1), "1e-4", "0.9999", "0.5")
			gammaDB := drawBetween(r, c.gammaDB[0], c.gammaDB[1], "0", "1")
			if ratio := c.chainRatio(t, [2]*big.Rat{first, second}, gammaDB); ratio > bounds.High {
				r.Fatalf("the chain reaches %v, above %v", ratio, bounds)
			}
		})
	}
}

// With the first relay far out, the best rival has its relays touching.
func TestTheBoundCoversRelaysThatTouch(t *testing.T) {
	testkit.SkipIfShort(t)
	c := contest{pair("0.28", "0.64"), pair("0.95", "0.96"), pair("10", "10")}
	bounds := testkit.Must(c.bestRatio(t.Context()))
	if edge := c.chainRatio(t, pair("0.95", "0.950001"), c.gammaDB[0]); edge > bounds.High || edge < bounds.Low-1e-5 {
		t.Errorf("the chain reaches %v, and the bounds are %v", edge, bounds)
	}
}

func TestOnlyTheBoundRefutesAPosition(t *testing.T) {
	testkit.SkipIfShort(t)
	for _, c := range []struct {
		first, second float64
		want          Verdict
		evidence      string
	}{
		{0.7, 0.8, Supported, "beyond 0.6"},
		{0.28, 0.64, Refuted, "relays at 0.28 and 0.64"},
		{0.6, 0.7, Undecided, "No one placement"}, // as if the search had stopped at a poor point
	} {
		peak := Placement{Positions: []decimal.Number{{Float: c.first}, {Float: c.second}}}
		f := testkit.Must(judgeFirstRelay(t.Context(), []Placement{peak}, testkit.Rat("0.6")))
		if f.Verdict != c.want || !strings.Contains(f.Evidence, c.evidence) {
			t.Errorf("a peak at %v gave %s: %s", c.first, f.Verdict, f.Evidence)
		}
	}
}

func TestABoundIsRoundedUp(t *testing.T) {
	// The float64 nearest to 0.9924 may lie above it.
	for bound, want := range map[float64]float64{0.99231: 0.9924, 0.9924: 0.9925, 0.99991: 1} {
		if got := roundedUp(bound); got != want {
			t.Errorf("%v became %v, want %v", bound, got, want)
		}
	}
}
