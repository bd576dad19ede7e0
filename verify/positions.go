package verify

// The claims about the best relay positions.

import (
	"context"
	"fmt"
	"math"
	"math/big"
	"slices"
	"strings"

	"relayproof/internal/lab"
	"relayproof/network"
	"relayproof/task"
)

// realistic is the paper's range of realistic SNRs, in dB.
var realistic = []int64{6, 8, 10}

func placeAt(ctx context.Context, n network.Network, decibels []int64) ([]Placement, error) {
	return task.Map(task.Part(ctx, 0, 0), decibels, func(ctx context.Context, gamma int64) (Placement, error) {
		return Place(ctx, withGamma(n, gamma), estimated)
	})
}

func distance(a, b Placement) float64 {
	return max(math.Abs(a.Positions[0].Float-b.Positions[0].Float), math.Abs(a.Positions[1].Float-b.Positions[1].Float))
}

func checkPositionsDiverge(ctx context.Context, _ *trial) (Finding, error) {
	decibels := append(slices.Clone(realistic), 12, 14, 16, 18, 20)
	theory, err := placeAt(ctx, network.Paper(3), decibels)
	if err != nil {
		return Finding{}, err
	}
	simulated, err := placeAt(ctx, setting{3, 8}.smart(), decibels)
	if err != nil {
		return Finding{}, err
	}
	f := Finding{Verdict: Supported, Command: "verify place --gamma-db 6:20:2 --reach all --interference all --relay-buffer 50"}
	var parts []string
	widestBelow, partsFrom := 0.0, int64(0)
	for i, gamma := range decibels {
		apart := distance(theory[i], simulated[i])
		parts = append(parts, fmt.Sprintf("%.3f at %d dB", apart, gamma))
		f.Values = append(f.Values, NamedValue{fmt.Sprint(gamma, " dB"), lab.Position(apart)})
		switch {
		case i < len(realistic):
			widestBelow = max(widestBelow, apart)
		case apart <= widestBelow:
			f.Verdict, partsFrom = NotReproduced, 0
		case partsFrom == 0:
			partsFrom = gamma
		}
	}
	f.Evidence = "The larger of the two relays' distances from theory to the lifted network's chain is " + strings.Join(parts, ", ") +
		". Tolerance: each distance above 10 dB exceeds all those up to 10 dB."
	if f.Headline = "the best positions in theory and simulation do not part above 10 dB"; f.Verdict != Supported && partsFrom > 0 {
		f.Evidence += fmt.Sprintf(" On this grid that holds from %d dB.", partsFrom)
		f.Headline = fmt.Sprintf("the best positions in theory and simulation part clearly only from about %d dB", partsFrom)
	}
	return f, nil
}

// bestBeyond scans (36) in hundredths, with the first relay at least as far out as given.
func bestBeyond(n network.Network, first float64) (best float64, err error) {
	for r1 := int64(math.Round(100 * first)); r1 < 99 && err == nil; r1++ {
		for r2 := r1 + 1; r2 < 100 && err == nil; r2++ {
			n.Channel.Positions = []*big.Rat{big.NewRat(r1, 100), big.NewRat(r2, 100)}
			var throughput float64
			throughput, err = formula(n, "tau3_links", 0)
			best = max(best, throughput)
		}
	}
	return best, err
}

func checkRelayPosition(ctx context.Context, _ *trial) (Finding, error) {
	const quoted = 0.33
	noReuse := network.Paper(3)
	noReuse.NoReuse = true
	f := Finding{Verdict: Supported, Command: "verify place --gamma-db 6:10:2"}
	var lists, shortfalls []string
	for i, n := range []network.Network{network.Paper(3), setting{3, 8}.smart(), noReuse} {
		placements, err := placeAt(ctx, n, realistic)
		if err != nil {
			return f, err
		}
		var firsts []string
		for k, p := range placements {
			first := p.Positions[0]
			firsts = append(firsts, fmt.Sprintf("%.3f", first.Float))
			f.Values = append(f.Values, NamedValue{fmt.Sprintf("%s, %d dB", []string{"theory", "lifted", "no reuse"}[i], realistic[k]), lab.Position(first.Float)})
			if i == 0 && first.Float <= quoted {
				beyond, err := bestBeyond(withGamma(n, realistic[k]), quoted)
				if err != nil {
					return f, err
				}
				shortfalls = append(shortfalls, lab.Percentage(beyond/p.SaturationThroughput.Float-1))
				if beyond < p.SaturationThroughput.Float {
					f.Verdict, f.Headline = Refuted, "the best first relay lies nearer the source than 0.33, not nearer the destination"
				}
			}
		}
		lists = append(lists, strings.Join(firsts, ", "))
	}
	f.Evidence = fmt.Sprintf("At 6, 8 and 10 dB the throughput (36) peaks with the first relay at %s. With A1-A3 lifted the peaks are at %s, "+
		"and with spatial reuse forbidden at %s. Tolerance: any position beyond %v.", lists[0], lists[1], lists[2], quoted)
	if f.Verdict == Refuted {
		f.Evidence += " The search is in float64. A scan of (36) in steps of 0.01 agrees: its best with the first relay at 0.33 or beyond is off the peak by " +
			strings.Join(shortfalls, ", ") + ". We have not seen the paper's figure, so this may be a slip of one word."
	}
	return f, nil
}
