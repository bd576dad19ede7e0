package sim

import (
	"math"
	"testing"

	"relayproof/internal/testkit"
	"relayproof/network"
)

func TestBatchesHaveTheMomentsOfTheirDistribution(t *testing.T) {
	for _, lambda := range []float64{0, 1e-6, 0.3, 4, 1000} {
		// E[A(A - 1)], by distribution.
		for text, wantPairs := range map[string]float64{
			"poisson": lambda * lambda, "geometric": 2 * lambda * lambda, "batch:1000": 999 * lambda,
		} {
			var mean, pairs float64
			for k, more := range newBatches(testkit.Must(network.ParseArrivals(text)), lambda) {
				mean += float64(more) / (1 << 63)
				pairs += 2 * float64(k) * float64(more) / (1 << 63)
			}
			if math.Abs(mean-lambda) > 1e-9*lambda || math.Abs(pairs-wantPairs) > 1e-5*wantPairs {
				t.Errorf("%s at %v: the moments are %v and %v", text, lambda, mean, pairs)
			}
		}
	}
}

func TestEveryPacketOfABatchIsAccountedFor(t *testing.T) {
	for _, buffer := range []int{2, 300, network.Unlimited} {
		n := network.Paper(3)
		n.SourceBuffer = buffer
		arrivals := network.Arrivals{Law: network.Batch, Size: 200}
		r := testkit.Must(RunUnder(t.Context(), n, arrivals, 2.5, Options{Slots: 20_000, Seed: 1}))
		sum := r.Totals
		if sum.Offered == 0 || sum.Offered%200 != 0 || sum.Offered != sum.Lost+sum.Delivered+sum.Remaining {
			t.Errorf("buffer %d: %+v", buffer, sum)
		}
		if r.Unstable != (buffer == network.Unlimited) {
			t.Errorf("buffer %d: unstable is %v", buffer, r.Unstable)
		}
	}
}

func TestARunOfFewBatchesIsTooShort(t *testing.T) {
	arrivals := network.Arrivals{Law: network.Batch, Size: 50}
	r := testkit.Must(RunUnder(t.Context(), network.Paper(1), arrivals, 0.02, Options{Slots: 500_000, Seed: 1}))
	if r.Delivered < 5*fewPackets || !r.TooShort {
		t.Errorf("%d packets, and too short is %v", r.Delivered, r.TooShort)
	}
}
