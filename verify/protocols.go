package verify

// The claims that compare S-OPP, OPP and MH.

import (
	"context"
	"fmt"
	"math"
	"math/big"
	"slices"
	"strings"

	"relayproof/arith/decimal"
	"relayproof/internal/lab"
	"relayproof/markov/line"
	"relayproof/network"
)

// gain is how much more a setting's S-OPP carries at saturation than a rival.
func (t *trial) gain(ctx context.Context, s setting, rival network.Network) (decimal.Value, error) {
	ours, err := t.SaturationThroughput(ctx, s.smart())
	if err != nil {
		return ours, err
	}
	theirs, err := t.SaturationThroughput(ctx, rival)
	return lab.Excess(ours, theirs), err
}

// checkGain takes the paper's figure, in per cent, as a range.
func checkGain(settings []setting, low, high float64) func(context.Context, *trial) (Finding, error) {
	return func(ctx context.Context, t *trial) (Finding, error) {
		f := Finding{Verdict: Supported}
		var parts []string
		for _, s := range settings {
			gain, err := t.gain(ctx, s, s.opportunistic())
			if err != nil {
				return f, err
			}
			f.Verdict, f.Values = both(f.Verdict, within(gain, low/100-about, high/100+about)), append(f.Values, NamedValue{s.String(), gain})
			parts = append(parts, fmt.Sprintf("%s for %v", lab.Percent(gain), s))
		}
		paper := fmt.Sprintf("about %v %%", low)
		if high != low {
			paper = fmt.Sprintf("%v-%v %%", low, high)
		}
		f.Evidence = fmt.Sprintf("The paper has %s. We find %s. Tolerance: %v to %v %%.", paper, strings.Join(parts, ", "), low-100*about, high+100*about)
		f.Headline = fmt.Sprintf("the gain for %v is %.0f %%, not %s", settings[0], 100*f.Values[0].Float, paper)
		return f, nil
	}
}

// solveCommand returns the command that solves a lifted network.
func solveCommand(n network.Network) string {
	command := fmt.Sprintf("verify solve --hops %d --gamma-db %s --protocol %s", n.Hops, n.Channel.GammaDB.RatString(), n.Protocol)
	if n.Spacing > 0 {
		command += fmt.Sprint(" --spacing ", n.Spacing)
	}
	return command + fmt.Sprintf(" --reach all --interference all --source-buffer %d --relay-buffer %d --lambda 1", n.SourceBuffer, n.RelayBuffer)
}

func checkTDMA(ctx context.Context, t *trial) (Finding, error) {
	f := Finding{Verdict: Supported}
	var holds, fails []string
	for _, s := range slices.Concat(shortLines, longLines) {
		overOPP, err := t.gain(ctx, s, s.opportunistic())
		if err != nil {
			return f, err
		}
		overTDMA, err := t.gain(ctx, s, s.multiHop(s.hops))
		if err != nil {
			return f, err
		}
		f.Values = append(f.Values, NamedValue{s.String(), overTDMA})
		text := fmt.Sprintf("%v (%s over TDMA, %s over OPP)", s, lab.Percent(overTDMA), lab.Percent(overOPP))
		verdict := within(overTDMA, overOPP.Float+3*overOPP.Error, math.Inf(1))
		if f.Verdict = both(f.Verdict, verdict); verdict == Supported {
			holds = append(holds, text)
		} else if fails = append(fails, text); verdict == NotReproduced && overTDMA.Method != decimal.Simulated {
			f.Command, f.Headline = solveCommand(s.multiHop(s.hops)), fmt.Sprintf("for %d hops the gain over TDMA is smaller than that over OPP", s.hops)
		}
	}
	if f.Command != "" {
		f.Verdict = Refuted
	}
	if fails != nil {
		f.Evidence = "It fails for " + strings.Join(fails, "; ") + ". "
	}
	f.Evidence += "It holds for " + strings.Join(holds, "; ") + ". TDMA is MH with d = N. Tolerance: any margin beyond the error."
	if f.Verdict == Refuted {
		f.Evidence += " The command gives TDMA's throughput, and with --protocol s-opp or opp and no --spacing it gives the others'."
	}
	return f, nil
}

func checkSmartIsBest(ctx context.Context, t *trial) (Finding, error) {
	f := Finding{Verdict: Supported, Headline: "S-OPP is not always the best protocol"}
	var closest NamedValue
	for _, s := range shortLines {
		saturation, err := t.SaturationThroughput(ctx, s.smart())
		if err != nil {
			return f, err
		}
		rivals := []network.Network{s.opportunistic()}
		for spacing := 1; spacing <= s.hops; spacing++ {
			rivals = append(rivals, s.multiHop(spacing))
		}
		for _, rival := range rivals {
			c, err := compareDelays(label(rival), loads, saturation.Float, t.delayOf(ctx, rival), t.delayOf(ctx, s.smart()))
			if err != nil {
				return f, err
			}
			gain, err := t.gain(ctx, s, rival)
			if err != nil {
				return f, err
			}
			leads := []NamedValue{{c.name + ", saturated", gain}}
			for i, lead := range c.errors {
				leads = append(leads, NamedValue{fmt.Sprintf("%s, load %v", c.name, loads[i]), lead})
			}
			for _, lead := range leads {
				if f.Verdict = both(f.Verdict, within(lead.Value, 0, math.Inf(1))); closest.Name == "" || lead.Float < closest.Float {
					closest = lead
				}
			}
			f.Values = append(f.Values, leads...)
		}
	}
	f.Evidence = fmt.Sprintf("In %d comparisons of delay and of saturation throughput, S-OPP's smallest lead is %s (%s). Tolerance: any lead beyond the error.",
		len(f.Values), lab.Percent(closest.Value), closest.Name)
	return f, nil
}

func checkLightTraffic(ctx context.Context, _ *trial) (Finding, error) {
	f := Finding{Verdict: Certified}
	var parts []string
	for _, s := range shortLines {
		var delays []decimal.Number
		for _, n := range []network.Network{s.smart(), s.opportunistic()} {
			// A packet alone never meets a full buffer, so the smallest will do.
			n.SourceBuffer, n.RelayBuffer = 1, 1
			r, err := line.Solve(ctx, n, network.Traffic{Lambda: new(big.Rat)}, certified)
			if err != nil {
				return f, err
			}
			delays, f.Values = append(delays, r.Delay), append(f.Values, NamedValue{label(n), certifiedValue(r.Delay)})
		}
		if math.Abs(delays[0].Float/delays[1].Float-1) > alike {
			f.Verdict = NotReproduced
		}
		parts = append(parts, fmt.Sprintf("%s and %s for %d hops", delays[0], delays[1], s.hops))
	}
	f.Evidence = fmt.Sprintf("As λ → 0 their delays are %s. Tolerance: %.0f %%.", strings.Join(parts, ", and "), 100*alike)
	return f, nil
}

func checkCrossing(ctx context.Context, t *trial) (Finding, error) {
	const quoted = 0.33
	s := setting{2, 8}
	saturation, err := t.SaturationThroughput(ctx, s.opportunistic())
	if err != nil {
		return Finding{}, err
	}
	// Bisection in thousandths, between half load and OPP's saturation.
	low, high := int(500*saturation.Float), int(1000*saturation.Float)+1
	for high-low > 1 {
		middle := (low + high) / 2
		opportunistic, err := t.Delay(ctx, s.opportunistic(), float64(middle)/1000)
		if err != nil {
			return Finding{}, err
		}
		_, multiHop, err := t.BestSpacing(ctx, s.hops, s.gammaDB, float64(middle)/1000)
		if err != nil {
			return Finding{}, err
		}
		if opportunistic.Float > multiHop.Float {
			high = middle
		} else {
			low = middle
		}
	}
	from, to := float64(low)/1000, float64(high)/1000
	f := Finding{
		Verdict: Supported, Headline: "OPP's delay does not pass that of MH at λ = 0.33",
		Evidence: fmt.Sprintf("The paper has %v. The chains cross between λ = %v and %v. Tolerance: %v, the paper's last digit.", quoted, from, to, lastDigit),
		Values:   []NamedValue{{"crossing", lab.Rounded((from+to)/2, 0.0005, decimal.Float64)}},
	}
	if from < quoted-lastDigit || to > quoted+lastDigit {
		f.Verdict = NotReproduced
	}
	return f, nil
}

func checkSpacing(ctx context.Context, t *trial) (Finding, error) {
	f := Finding{Verdict: Supported, Headline: "d = 1 is MH's best spacing only short of saturation"}
	var parts []string
	for _, s := range longLines {
		text, err := t.spacingRange(ctx, s, &f)
		if err != nil {
			return f, err
		}
		parts = append(parts, fmt.Sprintf("%v, %s", s, text))
	}
	f.Evidence = "With λ in steps of 0.005 near saturation, d = 1 is best for " + strings.Join(parts, "; ") + ". Tolerance: any lead beyond the error."
	return f, nil
}

// spacingRange raises λ, in long strides and then along the grid, until d = 1 loses or saturates.
func (t *trial) spacingRange(ctx context.Context, s setting, f *Finding) (string, error) {
	const grid = 200
	saturation, err := t.SaturationThroughput(ctx, s.multiHop(1))
	if err != nil {
		return "", err
	}
	top, bestTo := int(saturation.Float*grid), 0.0
	for _, step := range []int{top / 3, 2 * top / 3, top - 4, top - 3, top - 2, top - 1, top} {
		lambda := float64(step) / grid
		spacing, best, err := t.BestSpacing(ctx, s.hops, s.gammaDB, lambda)
		if err != nil {
			return "", err
		}
		if spacing == 1 {
			bestTo = lambda
			continue
		}
		first, err := t.Delay(ctx, s.multiHop(1), lambda)
		lead := lab.Excess(best, first)
		f.Verdict, f.Values = both(f.Verdict, within(lead, 0, math.Inf(1))), append(f.Values, NamedValue{s.String(), lead})
		return fmt.Sprintf("up to λ = %v (at %v, d = %d changes the delay by %s)", bestTo, lambda, spacing, lab.Percent(lead)), err
	}
	return fmt.Sprintf("up to its saturation at %.3f", saturation.Float), nil
}
