package verify

// The claims about why the best relay positions lie where they do.

import (
	"context"
	"fmt"
	"math"

	"gonum.org/v1/gonum/floats"

	"relayproof/arith/decimal"
	"relayproof/internal/lab"
	"relayproof/network"
)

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
	simulated := setting{3, 8}.smart()
	before, err := t.gapsFromTheory(ctx, simulated)
	if err != nil {
		return Finding{}, err
	}
	// With three hops, the only move that A1 forbids is from the source to the destination.
	after, err := t.gapsFromTheory(ctx, withReach(simulated, 2))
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
	for _, n := range []network.Network{withReach(analysed, 1), analysed, withoutReuse(analysed)} {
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
