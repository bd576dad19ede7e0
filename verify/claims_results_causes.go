package verify

// The claims about why the paper's results come out as they do.

import (
	"context"
	"fmt"
	"math"
	"slices"
	"strings"

	"relayproof/arith"
	"relayproof/arith/decimal"
	"relayproof/internal/lab"
)

// share writes a value that cannot be negative, as a percentage with no sign.
func share(v decimal.Value) string { return strings.TrimPrefix(lab.Percent(v), "+") }

// oneHopGain is S-OPP's gain over OPP when no packet may move two hops.
//
// With relay buffers of 1, a node that S-OPP silences could not have passed its packet on, and
// cannot take another. The protocols then differ only in the interference that it would cause.
func (t *trial) oneHopGain(ctx context.Context, s setting, relayBuffer int) (decimal.Value, error) {
	return t.lead(ctx, withRelayBuffer(withReach(s.smart(), 1), relayBuffer), withReach(s.opportunistic(), 1))
}

// gainCauses is S-OPP's gain over OPP, as its possible causes are taken away.
type gainCauses struct{ whole, oneHop, interference decimal.Value }

func (g gainCauses) verdict() Verdict {
	return both(
		within(minus(g.oneHop, 1, g.whole), -about, about),
		within(minus(g.interference, half, g.whole), 0, math.Inf(1)),
	)
}

// minus returns a - weight·b for [within]. Adding the errors covers solved and simulated values alike.
func minus(a decimal.Value, weight float64, b decimal.Value) decimal.Value {
	return decimal.Value{Number: decimal.Number{Float: a.Float - weight*b.Float}, Error: a.Error + weight*b.Error}
}

func (t *trial) gainCauses(ctx context.Context, s setting) (g gainCauses, err error) {
	g.whole, err = t.gain(ctx, s, s.opportunistic())
	if err != nil {
		return g, err
	}
	g.oneHop, err = t.oneHopGain(ctx, s, s.smart().RelayBuffer)
	if err != nil {
		return g, err
	}
	g.interference, err = t.oneHopGain(ctx, s, 1)
	return g, err
}

func checkWhy5dB(ctx context.Context, t *trial) (Finding, error) {
	f := Finding{Verdict: Supported, Headline: "interference does not explain the gain at 5 dB"}
	f.addRow("line", "gain", "one-hop moves only", "and relay buffers of 1")
	for _, s := range at5dB {
		g, err := t.gainCauses(ctx, s)
		if err != nil {
			return f, err
		}
		f.weigh(g.verdict())
		f.record(s.String()+", one-hop moves", g.oneHop)
		f.record(s.String()+", interference alone", g.interference)
		f.addRow(s.String(), lab.Percent(g.whole), lab.Percent(g.oneHop), lab.Percent(g.interference))
	}
	f.Evidence = fmt.Sprintf("The last column leaves interference as the protocols' only difference, by removing "+
		"what silent relays gain by listening. Our reading: forbidding long moves changes the gain by under %v "+
		"points, as for any gain that the paper quotes, and the last column is most of it.", 100*about)
	return f, nil
}

func checkWhyHeavyTraffic(ctx context.Context, t *trial) (Finding, error) {
	f := Finding{Verdict: Supported, Headline: "S-OPP does not gain from both long moves and less interference"}
	f.addRow("line", "from long moves", "from less interference")
	for _, s := range shortLines {
		longMoves, err := t.gain(ctx, s, withReach(s.smart(), 1))
		if err != nil {
			return f, err
		}
		interference, err := t.oneHopGain(ctx, s, 1)
		if err != nil {
			return f, err
		}
		f.weigh(within(longMoves, 0, math.Inf(1)))
		f.weigh(within(interference, 0, math.Inf(1)))
		f.record(s.String()+", long moves", longMoves)
		f.record(s.String()+", interference alone", interference)
		f.addRow(s.String(), lab.Percent(longMoves), lab.Percent(interference))
	}
	f.Evidence = "At saturation, S-OPP's gain over itself with one-hop moves only, and its gain over OPP " +
		"from interference alone, as in why-5-db. Tolerance: any gain beyond the error."
	return f, nil
}

// crowdingLoads go nearer to saturation than the loads of the delay curves, since the paper speaks of every stable λ.
var crowdingLoads = []float64{0.5, 0.9, 0.99}

func atLoad(load float64) string { return fmt.Sprint("load ", load) }

// judgeCrowding asks that crowded slots be rare, and yet be where a larger buffer is used.
func judgeCrowding(c lab.Crowding) Verdict {
	return both(within(c.Slots, math.Inf(-1), half), within(c.RoomUsed, half, math.Inf(1)))
}

// checkWhyRelayBuffer gives the relays room for two, since with 50 the chain is too large.
func checkWhyRelayBuffer(ctx context.Context, t *trial) (Finding, error) {
	f := Finding{Verdict: Supported, Headline: "the rarity of three busy neighbours does not explain the relay buffer"}
	f.addRow(append([]string{"line"}, arith.Map(crowdingLoads, atLoad)...)...)
	leastUsed := math.Inf(1)
	for _, s := range longLines {
		saturation, err := t.SaturationThroughput(ctx, withRelayBuffer(s.smart(), 1))
		if err != nil {
			return f, err
		}
		row := []string{s.String()}
		for _, load := range crowdingLoads {
			lambda, _ := lab.Rate(load * saturation.Float)
			c, err := lab.MeasureCrowding(ctx, withRelayBuffer(s.smart(), 2), lambda)
			if err != nil {
				return f, err
			}
			f.weigh(judgeCrowding(c))
			f.record(fmt.Sprintf("%v, load %v", s, load), c.Slots)
			leastUsed = min(leastUsed, c.RoomUsed.Float-c.RoomUsed.Error)
			row = append(row, share(c.Slots))
		}
		f.addRow(row...)
	}
	f.Evidence = fmt.Sprintf("The share of slots with three busy nodes in a row. They include at least %.0f %% of "+
		"the slots in which a relay takes a second packet. Our reading: the first share is below half, and the "+
		"second above. Loads are those of relay-buffer, which judges the effect on the delay.",
		math.Floor(100*leastUsed))
	return f, nil
}

// checkUnlikely judges an event of which the paper says only that it is unlikely.
func checkUnlikely(
	what string,
	settings []setting,
	probabilityIn func(context.Context, setting) (decimal.Value, error),
) checkFunc {
	return func(ctx context.Context, _ *trial) (Finding, error) {
		f := Finding{Verdict: Supported}
		f.addRow("line", "probability")
		for _, s := range settings {
			probability, err := probabilityIn(ctx, s)
			if err != nil {
				return f, err
			}
			f.weigh(within(probability, math.Inf(-1), half))
			f.record(s.String(), probability)
			f.addRow(s.String(), share(probability))
		}
		f.Evidence = "The table has the probability that " + what + ". " +
			"The paper gives no figure, so only one above 1/2 would fail."
		return f, nil
	}
}

// besideSender is the probability that the source's packet moves while the first relay, and no other, sends too.
func besideSender(ctx context.Context, s setting) (decimal.Value, error) {
	relays := make([]int, s.hops-1)
	relays[0] = 1
	return lab.SourceMove(ctx, s.opportunistic(), relays, func([]int) bool { return true })
}

// wholeLine is the probability that a packet alone in the network goes straight to the destination.
func wholeLine(ctx context.Context, s setting) (decimal.Value, error) {
	empty := make([]int, s.hops-1)
	return lab.SourceMove(ctx, s.opportunistic(), empty, func(relays []int) bool { return slices.Equal(relays, empty) })
}
