package lab

import (
	"math"
	"math/big"
	"testing"

	"relayproof/arith"
	"relayproof/arith/decimal"
	"relayproof/internal/testkit"
	"relayproof/markov/line"
	"relayproof/network"
)

func TestSourceMoveGivesTheProbabilitiesOfFading(t *testing.T) {
	theta, gamma := math.Pow(10, 0.3), math.Pow(10, 0.8)
	anywhere := func([]int) bool { return true }
	pastTheRelays := func(relays []int) bool { return relays[0]+relays[1] == 0 }

	three := Relaxed(3, network.Opportunistic, 0, 8)
	got := testkit.Must(SourceMove(t.Context(), three, []int{0, 0}, pastTheRelays))
	checkValue(t, got, decimal.Float64, math.Exp(-27*theta/gamma))

	got = testkit.Must(SourceMove(t.Context(), Relaxed(2, network.Opportunistic, 0, 8), []int{1}, anywhere))
	checkValue(t, got, decimal.Float64, math.Exp(-8*theta/gamma)/(1+8*theta))

	if _, err := SourceMove(t.Context(), three, []int{2, 0}, anywhere); err == nil {
		t.Error("a phase that is never reached gave no error")
	}
}

// roomy has four hops, and a source buffer that keeps its chain small.
func roomy(reach, relayBuffer int) network.Network {
	n := Relaxed(4, network.SmartOpportunistic, 0, 10)
	n.Reach = reach
	n.SourceBuffer, n.RelayBuffer = 4, relayBuffer
	return n
}

func TestCrowdedSlotsFollowFromTheGeneratingFunction(t *testing.T) {
	n := roomy(network.Unlimited, 2)
	steady := testkit.Must(testkit.Must(line.New(t.Context(), arith.Float64{}, n)).Steady(t.Context(), 0.25))
	// allBusy takes its nodes as bits, and counts by inclusion and exclusion of the empty ones.
	allBusy := func(nodes int) (probability float64) {
		for empty := range 16 {
			if empty&^nodes != 0 {
				continue
			}
			sign, x := 1.0, []float64{1, 1, 1, 1}
			for node := range x {
				if empty>>node&1 == 1 {
					sign = -sign
					x[node] = 0
				}
			}
			probability += sign * testkit.Must(steady.GeneratingFunction(t.Context(), x))
		}
		return probability
	}
	got := testkit.Must(MeasureCrowding(t.Context(), n, big.NewRat(1, 4)))
	checkValue(t, got.Slots, decimal.Float64, allBusy(0b0111)+allBusy(0b1110)-allBusy(0b1111))
}

// A relay with a packet is silent only if the next sends. So if the new packet comes from next door, three are busy.
func TestOnlyLongMovesUseRoomWithoutACrowd(t *testing.T) {
	measure := func(n network.Network) (Crowding, error) { return MeasureCrowding(t.Context(), n, big.NewRat(1, 4)) }
	checkValue(t, testkit.Must(measure(roomy(1, 2))).RoomUsed, decimal.Float64, 1)
	if share := testkit.Must(measure(roomy(2, 2))).RoomUsed.Float; share > 0.999 || share < 0.9 {
		t.Errorf("with two-hop moves the share is %v", share)
	}
	if _, err := measure(roomy(2, 1)); err == nil {
		t.Error("relays with no spare room gave no error")
	}
}
