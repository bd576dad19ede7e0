package main

import (
	"math"
	"testing"

	"pgregory.net/rapid"

	"relayproof/arith/decimal"
	"relayproof/internal/testkit"
	"relayproof/markov/line"
	"relayproof/network"
	"relayproof/sim"
)

// A simulated quantile q must have P(D > q) at or below its level, and P(D > q - 1) above, up to sampling error.
func TestSimulatedQuantilesLieOnTheTail(t *testing.T) {
	testkit.SkipIfShort(t)
	request := decimal.Request{Method: decimal.Float64, Digits: 4}
	rapid.Check(t, func(t *rapid.T) {
		n, traffic := testkit.Faded(t, 4), network.Traffic{Load: testkit.Rat("0.5")}
		lambda := testkit.Must(line.Solve(t.Context(), n, traffic, request)).Lambda.Float
		run := testkit.Must(sim.Run(t.Context(), n, lambda, sim.Options{Slots: 200_000, Seed: 1}))
		quantiles := []int64{run.DelayP50, run.DelayP95, run.DelayP99}
		var deadlines []int64
		for _, q := range quantiles {
			deadlines = append(deadlines, q-1, q)
		}
		late := testkit.Must(line.Delays(t.Context(), n, traffic, deadlines, request)).Late
		for i, level := range []float64{0.5, 0.05, 0.01} {
			// Late packets come in runs. At this load, one packet in eight is taken to be independent.
			margin := 5 * math.Sqrt(8*level*(1-level)/float64(run.Delivered))
			if before, at := late[2*i].Float, late[2*i+1].Float; before < level-margin || at > level+margin {
				t.Fatalf(
					"at %d the tail falls from %v to %v, not past %v ± %v",
					quantiles[i],
					before,
					at,
					level,
					margin,
				)
			}
		}
	})
}
