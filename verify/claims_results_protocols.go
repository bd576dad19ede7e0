package verify

// The claims that compare S-OPP, OPP and MH.

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"math/big"
	"slices"
	"strconv"
	"strings"

	"relayproof/arith"
	"relayproof/arith/decimal"
	"relayproof/internal/lab"
	"relayproof/markov/line"
	"relayproof/network"
)

// gain is how much more a setting's S-OPP carries at saturation than a rival.
func (t *trial) gain(ctx context.Context, s lab.Setting, rival network.Network) (decimal.Value, error) {
	return t.lead(ctx, s.Smart(), rival)
}

// lead is how much more one network carries at saturation than a rival.
func (t *trial) lead(ctx context.Context, n, rival network.Network) (decimal.Value, error) {
	ours, err := t.SaturationThroughput(ctx, n)
	if err != nil {
		return ours, err
	}
	theirs, err := t.SaturationThroughput(ctx, rival)
	return lab.Excess(ours, theirs), err
}

// checkGain takes the paper's figure, in per cent, as a range.
func checkGain(settings []lab.Setting, low, high float64) checkFunc {
	return func(ctx context.Context, t *trial) (Finding, error) {
		f := Finding{Verdict: Supported}
		f.addRow("line", "gain in saturation throughput")
		var found []string
		for _, s := range settings {
			gain, err := t.gain(ctx, s, s.Opportunistic())
			if err != nil {
				return f, err
			}
			f.weigh(within(gain, low/100-about, high/100+about))
			f.record(s.String(), gain)
			f.addRow(s.String(), lab.Percent(gain))
			found = append(found, fmt.Sprintf("%s for %v", share(gain), s))
		}
		paper := fmt.Sprintf("about %v %%", low)
		if high != low {
			paper = fmt.Sprintf("%v-%v %%", low, high)
		}
		f.Evidence = fmt.Sprintf("The paper has %s. Tolerance: %v points.", paper, 100*about)
		first := settings[0]
		f.Headline = fmt.Sprintf("the gain for %v is %.0f %%, where the paper has %s",
			first, 100*f.Values[0].Float, paper)
		if !f.Verdict.Holds() {
			f.Command = saturateCommand("simulate", first, "--protocol s-opp,opp")
			f.Amendment = fmt.Sprintf("We find %s. How was the maximum throughput measured?", inWords(found))
		}
		return f, nil
	}
}

// saturateCommand gives the throughputs of some protocols in a setting, with a source that never empties.
func saturateCommand(command string, s lab.Setting, protocols string) string {
	n := s.Smart()
	return fmt.Sprintf("verify %s --hops %d --gamma-db %d %s --reach all --interference all "+
		"--source-buffer %d --relay-buffer %d --lambda 1",
		command, s.Hops, s.GammaDB, protocols, n.SourceBuffer, n.RelayBuffer)
}

func checkTDMA(ctx context.Context, t *trial) (Finding, error) {
	f := Finding{Verdict: Supported, Evidence: "TDMA is MH with d = N. Tolerance: any margin beyond the error."}
	f.addRow("line", "gain over TDMA", "gain over OPP")
	var holdingHops, otherHops []int
	for _, s := range typicalLines {
		overOPP, err := t.gain(ctx, s, s.Opportunistic())
		if err != nil {
			return f, err
		}
		overTDMA, err := t.gain(ctx, s, s.MultiHop(s.Hops))
		if err != nil {
			return f, err
		}
		f.record(s.String(), overTDMA)
		f.addRow(s.String(), lab.Percent(overTDMA), lab.Percent(overOPP))
		verdict := within(overTDMA, overOPP.Float+3*overOPP.Error, math.Inf(1))
		f.weigh(verdict)
		if verdict == Supported {
			holdingHops = append(holdingHops, s.Hops)
			continue
		}
		otherHops = append(otherHops, s.Hops)
		// Only a solved chain makes a counterexample. The last one found is the nearest to the paper's 8 dB.
		if verdict == NotReproduced && overTDMA.Method != decimal.Simulated {
			f.Command = saturateCommand("solve", s, fmt.Sprint("--protocol s-opp,opp,mh --spacing ", s.Hops))
			f.Headline = fmt.Sprintf("for %v the gain over TDMA is smaller than that over OPP", s)
			f.Amendment = fmt.Sprintf("For %v the gain over TDMA is %s, and that over OPP is %s.",
				s, share(overTDMA), share(overOPP))
		}
	}
	if f.Command != "" {
		f.Verdict = Refuted
	}
	if otherHops != nil {
		f.Scope = hopsExcept(holdingHops, otherHops)
	}
	if f.Scope != "" {
		f.Amendment = strings.TrimSpace("The gain over TDMA is the larger " + f.Scope + ". " + f.Amendment)
	}
	return f, nil
}

// hopsExcept names the lengths of line that are in the first list and not in the second, or is empty.
func hopsExcept(hops, except []int) string {
	slices.Sort(hops)
	hops = slices.DeleteFunc(slices.Compact(hops), func(h int) bool { return slices.Contains(except, h) })
	if len(hops) == 0 {
		return ""
	}
	return "with " + inWords(arith.Map(hops, strconv.Itoa)) + " hops"
}

func checkSmartIsBest(ctx context.Context, t *trial) (Finding, error) {
	f := Finding{Verdict: Supported, Headline: "S-OPP is not always the best protocol"}
	for _, s := range shortLines {
		rivals := []network.Network{s.Opportunistic()}
		for spacing := 1; spacing <= s.Hops; spacing++ {
			rivals = append(rivals, s.MultiHop(spacing))
		}
		for _, rival := range rivals {
			leads, err := t.leadsOver(ctx, s, rival)
			if err != nil {
				return f, err
			}
			f.Values = append(f.Values, leads...)
		}
	}
	for _, lead := range f.Values {
		f.weigh(within(lead.Value, 0, math.Inf(1)))
	}
	closest := slices.MinFunc(f.Values, func(a, b NamedValue) int { return cmp.Compare(a.Float, b.Float) })
	f.Evidence = fmt.Sprintf("In %d comparisons of delay and of saturation throughput, "+
		"S-OPP's smallest lead is %s (%s). Tolerance: any lead beyond the error.",
		len(f.Values), lab.Percent(closest.Value), closest.Name)
	return f, nil
}

// leadsOver measures how far a setting's S-OPP is ahead of a rival: in throughput, and in delay at each load.
func (t *trial) leadsOver(ctx context.Context, s lab.Setting, rival network.Network) ([]NamedValue, error) {
	saturation, err := t.SaturationThroughput(ctx, s.Smart())
	if err != nil {
		return nil, err
	}
	c, err := compareDelays(lab.Label(rival), loads, saturation.Float, t.delayOf(ctx, rival), t.delayOf(ctx, s.Smart()))
	if err != nil {
		return nil, err
	}
	gain, err := t.gain(ctx, s, rival)
	if err != nil {
		return nil, err
	}
	leads := []NamedValue{{c.name + ", saturated", gain}}
	for i, lead := range c.errors {
		leads = append(leads, NamedValue{fmt.Sprintf("%s, load %v", c.name, loads[i]), lead})
	}
	return leads, nil
}

func checkLightTraffic(ctx context.Context, _ *trial) (Finding, error) {
	f := Finding{Verdict: Certified}
	f.addRow("line", "S-OPP", "OPP")
	for _, s := range shortLines {
		var delays []decimal.Number
		for _, n := range []network.Network{s.Smart(), s.Opportunistic()} {
			// A packet alone never meets a full buffer, so the smallest will do.
			n.SourceBuffer, n.RelayBuffer = 1, 1
			r, err := line.Solve(ctx, n, network.Traffic{Lambda: new(big.Rat)}, certified)
			if err != nil {
				return f, err
			}
			delays = append(delays, r.Delay)
			f.record(lab.Label(n), certifiedValue(r.Delay))
		}
		if math.Abs(delays[0].Float/delays[1].Float-1) > alike {
			f.Verdict = NotReproduced
		}
		f.addRow(s.String(), delays[0].Text, delays[1].Text)
	}
	f.Evidence = fmt.Sprintf("The delays as λ → 0. Tolerance: %.0f %%.", 100*alike)
	return f, nil
}

func checkCrossing(ctx context.Context, t *trial) (Finding, error) {
	const quoted = 0.33
	s := lab.Setting{Hops: 2, GammaDB: 8}
	from, to, err := t.crossing(ctx, s)
	if err != nil {
		return Finding{}, err
	}
	lead, err := t.lead(ctx, s.MultiHop(s.Hops), s.Opportunistic())
	if err != nil {
		return Finding{}, err
	}
	f := Finding{
		Verdict:  Supported,
		Headline: "OPP's delay does not pass that of MH at λ = 0.33",
		Evidence: fmt.Sprintf("Tolerance: %v, the paper's last digit. MH must also be ahead at saturation: "+
			"with d = %d its throughput differs from OPP's by %s.", lastDigit, s.Hops, lab.Percent(lead)),
		Table: [][]string{
			{"source", "λ at the crossing"},
			{"the paper", fmt.Sprint(quoted)},
			{"the chains", fmt.Sprintf("%v to %v", from, to)},
		},
		Values: []NamedValue{{"crossing", lab.Rounded((from+to)/2, 0.0005, decimal.Float64)}},
	}
	if from < quoted-lastDigit || to > quoted+lastDigit {
		f.Verdict = NotReproduced
	}
	f.weigh(within(lead, 0, math.Inf(1)))
	return f, nil
}

// crossing brackets the λ at which OPP's delay passes that of the best MH.
// It bisects in thousandths, between half load and OPP's saturation.
func (t *trial) crossing(ctx context.Context, s lab.Setting) (from, to float64, err error) {
	saturation, err := t.SaturationThroughput(ctx, s.Opportunistic())
	if err != nil {
		return 0, 0, err
	}
	low, high := int(500*saturation.Float), int(1000*saturation.Float)+1
	for high-low > 1 {
		middle := (low + high) / 2
		lambda := float64(middle) / 1000
		opportunistic, err := t.Delay(ctx, s.Opportunistic(), lambda)
		if err != nil {
			return 0, 0, err
		}
		_, multiHop, err := t.BestSpacing(ctx, s.Hops, s.GammaDB, lambda)
		if err != nil {
			return 0, 0, err
		}
		if opportunistic.Float > multiHop.Float {
			high = middle
		} else {
			low = middle
		}
	}
	return float64(low) / 1000, float64(high) / 1000, nil
}

func checkOverlap(ctx context.Context, t *trial) (Finding, error) {
	l := newLikeness("line", "at 5 dB the delays of OPP and MH diverge")
	for _, s := range at5dB {
		if err := t.liken(ctx, l, s, s.Opportunistic(), s.MultiHop(1), s.MultiHop(1)); err != nil {
			return Finding{}, err
		}
	}
	return l.finding("OPP is compared with MH with d = 1."), nil
}
