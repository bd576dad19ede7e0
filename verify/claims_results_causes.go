package verify

// The claims about why the paper's results come out as they do, and why the best relay positions lie where they do.

import (
	"context"
	"fmt"
	"math"
	"slices"
	"strings"

	"gonum.org/v1/gonum/floats"

	"relayproof/arith"
	"relayproof/arith/decimal"
	"relayproof/internal/lab"
	"relayproof/network"
)

// share writes a value that cannot be negative, as a percentage with no sign.
func share(v decimal.Value) string { return strings.TrimPrefix(lab.Percent(v), "+") }

// oneHopGain is S-OPP's gain over OPP when no packet may move two hops.
//
// With relay buffers of 1, a node that S-OPP silences could not have passed its packet on, and
// cannot take another. The protocols then differ only in the interference that it would cause.
func (t *trial) oneHopGain(ctx context.Context, s lab.Setting, relayBuffer int) (decimal.Value, error) {
	return t.lead(
		ctx,
		lab.WithRelayBuffer(lab.WithReach(s.Smart(), 1), relayBuffer),
		lab.WithReach(s.Opportunistic(), 1),
	)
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

func (t *trial) gainCauses(ctx context.Context, s lab.Setting) (g gainCauses, err error) {
	g.whole, err = t.gain(ctx, s, s.Opportunistic())
	if err != nil {
		return g, err
	}
	g.oneHop, err = t.oneHopGain(ctx, s, s.Smart().RelayBuffer)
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
		longMoves, err := t.gain(ctx, s, lab.WithReach(s.Smart(), 1))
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
		saturation, err := t.SaturationThroughput(ctx, lab.WithRelayBuffer(s.Smart(), 1))
		if err != nil {
			return f, err
		}
		row := []string{s.String()}
		for _, load := range crowdingLoads {
			lambda, _ := lab.Rate(load * saturation.Float)
			c, err := lab.MeasureCrowding(ctx, lab.WithRelayBuffer(s.Smart(), 2), lambda)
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
	settings []lab.Setting,
	probabilityIn func(context.Context, lab.Setting) (decimal.Value, error),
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
func besideSender(ctx context.Context, s lab.Setting) (decimal.Value, error) {
	relays := make([]int, s.Hops-1)
	relays[0] = 1
	return lab.SourceMove(ctx, s.Opportunistic(), relays, func([]int) bool { return true })
}

// wholeLine is the probability that a packet alone in the network goes straight to the destination.
func wholeLine(ctx context.Context, s lab.Setting) (decimal.Value, error) {
	empty := make([]int, s.Hops-1)
	return lab.SourceMove(ctx, s.Opportunistic(), empty, func(relays []int) bool { return slices.Equal(relays, empty) })
}

// gapsFromTheory returns how far a network's best positions are from those of the analysis, at each high SNR.
func (t *trial) gapsFromTheory(ctx context.Context, n network.Network) (gaps []float64, err error) {
	theory, err := t.placeAt(ctx, network.Paper(3), highSNRs)
	if err != nil {
		return nil, err
	}
	own, err := t.placeAt(ctx, n, highSNRs)
	for i := range own {
		gaps = append(gaps, distance(theory[i], own[i]))
	}
	return gaps, err
}

func checkWhyPositions(ctx context.Context, t *trial) (Finding, error) {
	simulated := lab.Setting{Hops: 3, GammaDB: 8}.Smart()
	before, err := t.gapsFromTheory(ctx, simulated)
	if err != nil {
		return Finding{}, err
	}
	// With three hops, the only move that A1 forbids is from the source to the destination.
	after, err := t.gapsFromTheory(ctx, lab.WithReach(simulated, 2))
	if err != nil {
		return Finding{}, err
	}
	f := judgeNarrowing(before, after)
	f.Command = "verify place --gamma-db 12:20:2 --reach 2 --interference all --relay-buffer 50"
	return f, nil
}

// judgeNarrowing takes the gaps at each high SNR, before and after direct delivery is forbidden.
func judgeNarrowing(before, after []float64) Finding {
	f := Finding{Verdict: Supported, Headline: "direct delivery is not the main reason why the best positions diverge"}
	f.addRow("SNR", "gap", "with A1 restored")
	for i, gamma := range highSNRs {
		f.weigh(within(minus(lab.Position(after[i]), 1, lab.Position(before[i])), math.Inf(-1), 0))
		f.record(inDecibels(gamma), lab.Position(after[i]))
		f.addRow(inDecibels(gamma), position(before[i]), position(after[i]))
	}
	mean := func(gaps []float64) decimal.Value { return lab.Position(floats.Sum(gaps) / float64(len(gaps))) }
	f.weigh(within(minus(mean(after), half, mean(before)), math.Inf(-1), 0))
	f.Evidence = fmt.Sprintf("Restoring A1 alone forbids just that move. It leaves %.0f %% of the summed gaps of "+
		"positions-diverge, which is due to dropping A2 and A3. Our reading asks for the main cause, "+
		"not the only one: every gap shrinks, and under half is left.", 100*mean(after).Float/mean(before).Float)
	return f
}

func checkTradeoff(ctx context.Context, t *trial) (Finding, error) {
	analysed := network.Paper(3)
	var peaks [][]Placement
	for _, n := range []network.Network{lab.WithReach(analysed, 1), analysed, lab.WithoutReuse(analysed)} {
		placements, err := t.placeAt(ctx, n, realistic)
		if err != nil {
			return Finding{}, err
		}
		peaks = append(peaks, placements)
	}
	return judgeTradeoff(peaks[0], peaks[1], peaks[2]), nil
}

// judgeTradeoff asks that the first relay lie between its places when either pull on it is taken away.
func judgeTradeoff(noTwoHop, normal, noReuse []Placement) Finding {
	f := Finding{
		Verdict:  Supported,
		Headline: "the best first relay does not lie between those with no two-hop moves and with no reuse",
		Command:  "verify place --gamma-db 6:10:2 --no-two-hop",
		Values:   firstRelays("no two-hop", noTwoHop),
		Evidence: "The best first relay when either pull on it is taken away. Our reading: at each SNR it lies " +
			"between the two. Whether that is beyond 0.33 is for relay-position.",
		Table: firstRelayTable([]string{"no two-hop moves", "normal", "no spatial reuse"}, noTwoHop, normal, noReuse),
	}
	for k, p := range normal {
		nearest, farthest := noTwoHop[k].Positions[0].Float, noReuse[k].Positions[0].Float
		f.weigh(within(lab.Position(p.Positions[0].Float), nearest, farthest))
	}
	return f
}
