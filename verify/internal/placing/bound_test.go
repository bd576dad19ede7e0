package placing

import (
	"math/big"
	"testing"

	"pgregory.net/rapid"

	"relayproof/arith"
	"relayproof/internal/testkit"
	"relayproof/network"
)

func pair(a, b string) [2]*big.Rat { return [2]*big.Rat(testkit.Rats(a, b)) }

// chainRatio is a rival's throughput over the champion's by the chain, which knows nothing of (35) and (36).
func (c Contest) chainRatio(t *testing.T, rival [2]*big.Rat, gammaDB *big.Rat) float64 {
	at := func(positions [2]*big.Rat) float64 {
		n := network.Paper(3)
		n.Channel.GammaDB = gammaDB
		n.Channel.Positions = positions[:]
		return testkit.Must(RoughThroughput(t.Context(), n))
	}
	return at(rival) / at(c.Champion)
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
		Contest
		// Where the ratio is highest: at either end of the SNRs, and at the first relay's edge or inside.
		best   [2]*big.Rat
		bestDB int64
	}{
		{Contest{pair("0.28", "0.64"), pair("0.33", "1"), pair("6", "10")}, pair("0.33", "0.665"), 6},
		{Contest{pair("0.33", "0.665"), pair("0.25", "0.27"), pair("9", "10")}, pair("0.26", "0.641"), 10},
	} {
		bounds := testkit.Must(c.BestRatio(t.Context()))
		best := c.chainRatio(t, c.best, big.NewRat(c.bestDB, 1))
		if best > bounds.High || best < bounds.High-2*ratioTolerance {
			t.Fatalf("the chain reaches %v, and the bounds are %v", best, bounds)
		}
		rapid.Check(t, func(r *rapid.T) {
			first := drawBetween(r, c.FirstRelay[0], c.FirstRelay[1], "0", "0.9999")
			second := drawBetween(r, first, big.NewRat(1, 1), "1e-4", "0.9999", "0.5")
			gammaDB := drawBetween(r, c.GammaDB[0], c.GammaDB[1], "0", "1")
			if ratio := c.chainRatio(t, [2]*big.Rat{first, second}, gammaDB); ratio > bounds.High {
				r.Fatalf("the chain reaches %v, above %v", ratio, bounds)
			}
		})
	}
}

// With the first relay far out, the best rival has its relays touching.
func TestTheBoundCoversRelaysThatTouch(t *testing.T) {
	testkit.SkipIfShort(t)
	c := Contest{pair("0.28", "0.64"), pair("0.95", "0.96"), pair("10", "10")}
	bounds := testkit.Must(c.BestRatio(t.Context()))
	if edge := c.chainRatio(t, pair("0.95", "0.950001"), c.GammaDB[0]); edge > bounds.High || edge < bounds.Low-1e-5 {
		t.Errorf("the chain reaches %v, and the bounds are %v", edge, bounds)
	}
}
