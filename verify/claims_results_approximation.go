package verify

// The claims about what the approximation (34) and the assumptions A1-A3 cost.

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"math/big"
	"slices"

	"relayproof/arith"
	"relayproof/arith/decimal"
	"relayproof/internal/lab"
	"relayproof/network"
)

func checkAccuracy(ctx context.Context, _ *trial) (Finding, error) {
	sweep, err := approximateOverLoads(ctx)
	if err != nil {
		return disagreement(err)
	}
	light, heavy := sweep[0], sweep[len(sweep)-1]
	largest := slices.MaxFunc(sweep, func(a, b Approximation) int {
		return cmp.Compare(math.Abs(a.DelayError.Float), math.Abs(b.DelayError.Float))
	})
	at30dB := withGamma(network.Paper(3), 30)
	strong, err := Approximate(ctx, at30dB, network.Traffic{Load: big.NewRat(1, 100)}, certified)
	if err != nil {
		return disagreement(err)
	}
	bounds, err := Worst(ctx, network.Paper(3), nil)
	if err != nil {
		return disagreement(err)
	}
	f := Finding{Verdict: Certified, Command: "verify approx --worst"}
	if max(-bounds.Delay.Lowest.Bound.Float, bounds.Delay.Highest.Bound.Float) >= satisfactory {
		f.Verdict = NotReproduced
	}
	f.Disagreement = slices.ContainsFunc(sweep, func(a Approximation) bool {
		return !bounds.C.contains(a.CError) || !bounds.Delay.contains(a.DelayError)
	})
	percent := func(share decimal.Number) string { return lab.Percentage(share.Float) }
	f.Headline = fmt.Sprintf("At the paper's parameters and every stable load, the approximation of C is off by %s, "+
		"and the delay by %s", bounds.C.inPercent(), bounds.Delay.inPercent())
	f.Evidence = fmt.Sprintf("The bounds are rigorous, and the chain is held against them at %d loads. "+
		"Tolerance: %.0f %% on the delay.", len(sweep), 100*satisfactory)
	f.addRow("case", "error of C", "error of the delay")
	f.addRow("every stable load", bounds.C.inPercent(), bounds.Delay.inPercent())
	f.addRow("30 dB instead, load 0.01", percent(strong.CError), percent(strong.DelayError))
	f.Values = []NamedValue{
		{"error of C, light", certifiedValue(light.CError)},
		{"error of C, saturated", certifiedValue(heavy.CError)},
		{"largest error of the delay", certifiedValue(largest.DelayError)},
		{"error of C, 30 dB", certifiedValue(strong.CError)},
		{"error of the delay, 30 dB", certifiedValue(strong.DelayError)},
	}
	return f, nil
}

func (r ErrorRange) contains(value decimal.Number) bool {
	return r.Lowest.Bound.Float <= value.Float && value.Float <= r.Highest.Bound.Float
}

// inPercent gives the bounds to two digits, rounded outward.
func (r ErrorRange) inPercent() string {
	percent := func(e Extreme, outward int) string {
		hundredfold := arith.Rat{}.Mul(asFraction(e.Bound), big.NewRat(100, 1))
		return fmt.Sprintf("%+g %%", roundOutward(hundredfold, 2, outward).Float)
	}
	return percent(r.Lowest, -1) + " to " + percent(r.Highest, 1)
}

// approximateOverLoads takes the paper's network through evenly spaced loads.
func approximateOverLoads(ctx context.Context) ([]Approximation, error) {
	const steps = 50
	var sweep []Approximation
	for step := range int64(steps + 1) {
		// The ends stand a millionth inside the range.
		millionths := min(max(step*1e6/steps, 1), 1e6-1)
		a, err := Approximate(ctx, network.Paper(3), network.Traffic{Load: big.NewRat(millionths, 1e6)}, certified)
		if err != nil {
			return nil, err
		}
		sweep = append(sweep, a)
	}
	return sweep, nil
}

// approximateDelay is what (34) gives for the paper's network.
func approximateDelay(ctx context.Context) delayFunc {
	return func(lambda float64) (decimal.Value, error) {
		exact, _ := lab.Rate(lambda)
		a, err := Approximate(ctx, network.Paper(3), network.Traffic{Lambda: exact}, certified)
		return certifiedValue(a.DelayApprox), err
	}
}

func checkSatisfactory(ctx context.Context, t *trial) (Finding, error) {
	simulated := setting{3, 8}.smart()
	saturation, err := t.SaturationThroughput(ctx, network.Paper(3))
	if err != nil {
		return Finding{}, err
	}
	formulaDelay := approximateDelay(ctx)
	c, err := compareDelays("error", loads, saturation.Float, formulaDelay, t.delayOf(ctx, simulated))
	if err != nil {
		return Finding{}, err
	}
	// Nearer saturation a buffer of 50 would fail even an exact formula, so the source is made infinite.
	simulated.SourceBuffer = network.Unlimited
	const heavyLoad = 0.95
	beyond, err := compareDelays("error with an infinite source", []float64{heavyLoad}, saturation.Float,
		formulaDelay, t.delayOf(ctx, simulated))
	if err != nil {
		return Finding{}, err
	}
	liftedSaturation, err := t.SaturationThroughput(ctx, simulated)
	if err != nil {
		return Finding{}, err
	}
	f := Finding{Verdict: Supported, Headline: "the three-hop formula parts from the network that the paper simulates"}
	c.recordIn(&f)
	f.weigh(c.atEqualRate(satisfactory)...)
	f.Evidence = fmt.Sprintf("The formula against that network's chain. Tolerance: %.0f %% at loads up to %v. "+
		"The paper says all λ, but the saturation throughputs differ, so the error grows beyond that range. "+
		"The cause is the assumptions, not (34).", 100*satisfactory, loads[len(loads)-1])
	f.addRow("quantity", "error")
	f.addRow("delay, at worst in that range", c.largest())
	f.addRow("delay beyond it, with an infinite source", beyond.largest())
	f.addRow("saturation throughput", lab.Percent(lab.Excess(saturation, liftedSaturation)))
	return f, nil
}

func checkAssumptions(ctx context.Context, t *trial) (Finding, error) {
	paper := network.Paper(3)
	saturation, err := t.SaturationThroughput(ctx, paper)
	if err != nil {
		return Finding{}, err
	}
	var curves []curve
	for _, a := range assumptionsOf(paper) {
		curves = append(curves, curve{delay: t.delayOf(ctx, a.with), reference: t.delayOf(ctx, a.without)})
	}
	curves = append(curves, curve{delay: approximateDelay(ctx), reference: t.delayOf(ctx, paper)})
	// The costs come in the order of the curves. The throughput's are the same at any load.
	var costs []Cost
	for _, load := range loads {
		exact, _ := lab.Rate(load)
		if _, costs, err = Costs(ctx, paper, network.Traffic{Load: exact}); err != nil {
			return Finding{}, err
		}
		for k, cost := range costs {
			curves[k].errors = append(curves[k].errors, cost.Delay)
		}
	}
	l := newLikeness("cause", "lifting an assumption moves the curve of delay")
	l.Command = "verify assumptions"
	for k, c := range curves {
		c.name, c.loads, c.saturation = costs[k].Name, loads, saturation.Float
		l.record(c.name+", throughput", costs[k].Throughput)
		if err := l.add(c, costs[k].Throughput); err != nil {
			return Finding{}, err
		}
	}
	return l.finding("The error that each simplification causes. " +
		"C stands for the approximation (34), and A1 is measured with A2 lifted."), nil
}

func checkRelayBuffer(ctx context.Context, t *trial) (Finding, error) {
	l := newLikeness("line", "the relay buffer moves the curve of delay")
	for _, s := range append([]setting{{3, 8}}, longLines...) {
		unit := withRelayBuffer(s.smart(), 1)
		if err := t.liken(ctx, l, s, unit, s.smart(), unit); err != nil {
			return Finding{}, err
		}
	}
	return l.finding("A relay buffer of 1 against one of 50."), nil
}
