package line

import (
	"context"
	"math"
	"math/big"
	"testing"

	"pgregory.net/rapid"

	"relayproof/arith"
	"relayproof/arith/ball64"
	"relayproof/internal/testkit"
	"relayproof/markov/internal/survival"
	"relayproof/network"
)

// tailOf gives the probability of a delay above each of 0 to 12, for a packet that counts up to most later ones.
func tailOf(ctx context.Context, n network.Network, load string, most int) (tail []*ball64.Ball) {
	f := ball64.Field{}
	model, lambda, err := modelAndRate(ctx, question{net: n, traffic: &network.Traffic{Load: testkit.Rat(load)}}, f)
	e := testkit.Must(testkit.Must(model, err).entry(ctx, lambda))
	chain := testkit.Must(model.journey(ctx, e, lambda, most))
	curve := survival.New(f, chain, survival.Options{Goal: 80, Budget: delayBudget})
	for t := range int64(13) {
		tail = append(tail, testkit.Must(curve.At(ctx, t)))
	}
	return tail
}

func overlap(a, b *ball64.Ball) bool {
	sign := a.Sub(*b).Sign()
	return sign == arith.Unknown || sign == arith.Zero
}

// Twelve slots bring at most twelve packets, so the longer count is exact.
func TestAShortCountOfLaterPacketsContainsTheTruth(t *testing.T) {
	testkit.SkipIfShort(t)
	rapid.Check(t, func(t *rapid.T) {
		n := testkit.Faded(t, 4)
		most := 0
		if laterPacketsMatter(n) {
			most = rapid.IntRange(1, 3).Draw(t, "most")
		}
		want := tailOf(t.Context(), n, "0.8", 13)
		for time, got := range tailOf(t.Context(), n, "0.8", most) {
			if !overlap(got, want[time]) || want[time].Big().AccurateBits() < 40 {
				t.Fatalf("at %d: got %v, want %v", time, got, want[time])
			}
		}
	})
}

// The two sources share no argument: one follows the packet's place, and the other the age of the head.
func TestAnInfiniteSourceIsTheLimitOfAFiniteOne(t *testing.T) {
	for _, protocol := range []network.Protocol{network.SmartOpportunistic, network.Opportunistic} {
		n := network.Paper(3)
		n.Protocol, n.Reach, n.Interference = protocol, network.Unlimited, network.Unlimited
		n.Channel.GammaDB = big.NewRat(15, 1)
		infinite := tailOf(t.Context(), n, "0.4", 13)
		n.SourceBuffer = 30
		for time, want := range tailOf(t.Context(), n, "0.4", 13) {
			if got := infinite[time]; !(math.Abs(got.Float64()/want.Float64()-1) < 1e-12) {
				t.Errorf("%s at %d: got %v, want %v", protocol, time, got, want)
			}
		}
	}
}
