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
	"relayproof/verify/internal/outward"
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
	at30dB := lab.WithGamma(network.Paper(3), 30)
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
	f.Headline = fmt.Sprintf(
		"At the paper's parameters and every stable load, the approximation (34) puts C off by %s, "+
			"and the delay by %s",
		bounds.C.inPercent(),
		bounds.Delay.inPercent(),
	)
	f.Evidence = fmt.Sprintf("The bounds are rigorous, and the chain is compared with them at %d loads. "+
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
	percent := func(e Extreme, direction int) string {
		hundredfold := arith.Rat{}.Mul(outward.Fraction(e.Bound), big.NewRat(100, 1))
		return fmt.Sprintf("%+g %%", outward.Round(hundredfold, 2, direction).Float)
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

// heavyLoads take the comparison with the simulated network close to its saturation, at a load of 0.99.
var heavyLoads = []float64{0.95, 0.98}

// Near saturation a source buffer of 50 would fail even an exact formula, so an infinite one is tried too.
func checkSatisfactory(ctx context.Context, t *trial) (Finding, error) {
	simulated := lab.Setting{Hops: 3, GammaDB: 8}.Smart()
	unbounded := simulated
	unbounded.SourceBuffer = network.Unlimited
	saturation, err := t.SaturationThroughput(ctx, network.Paper(3))
	if err != nil {
		return Finding{}, err
	}
	relaxedSaturation, err := t.SaturationThroughput(ctx, unbounded)
	if err != nil {
		return Finding{}, err
	}
	formulaDelay, allLoads := approximateDelay(ctx), slices.Concat(loads, heavyLoads)
	finite, err := compareDelays("error", allLoads, saturation.Float, formulaDelay, t.delayOf(ctx, simulated))
	if err != nil {
		return Finding{}, err
	}
	infinite, err := compareDelays("error with an infinite source", heavyLoads, saturation.Float,
		formulaDelay, t.delayOf(ctx, unbounded))
	if err != nil {
		return Finding{}, err
	}
	f := judgeSatisfactory(finite, infinite)
	excess := lab.Percent(lab.Excess(saturation, relaxedSaturation))
	f.Evidence = fmt.Sprintf("The table has the formula's error, relative to that network's chain. A load passes if "+
		"the error is within %.0f %% with either source buffer. The cause is A1-A3, not (34): "+
		"they change the saturation throughput by %s.", 100*satisfactory, excess)
	if f.Verdict == NotReproduced {
		f.Amendment = fmt.Sprintf("We find that %s, because A1-A3 change the saturation throughput by %s. "+
			"Is the remark meant for the plotted range?", f.Headline, excess)
	}
	return f, nil
}

// judgeSatisfactory takes the errors with the paper's source buffer, and at the last few loads with an infinite one.
func judgeSatisfactory(finite, infinite curve) Finding {
	f := Finding{Verdict: Supported}
	finite.recordIn(&f)
	infinite.recordIn(&f)
	f.addRow("load", "source buffer of 50", "infinite source")
	verdicts, unboundedVerdicts := finite.atEqualRate(satisfactory), infinite.atEqualRate(satisfactory)
	for i, load := range finite.loads {
		unbounded := ""
		if k := slices.Index(infinite.loads, load); k >= 0 {
			verdicts[i] = either(verdicts[i], unboundedVerdicts[k])
			unbounded = lab.Percent(infinite.errors[k])
		}
		f.addRow(fmt.Sprint(load), lab.Percent(finite.errors[i]), unbounded)
	}
	f.weigh(verdicts...)
	if f.Verdict == NotReproduced && verdicts[0] == Supported {
		f.Scope = "up to load " + finite.holdsTo(verdicts)
	}
	f.Headline = fmt.Sprintf(
		"at load %v the three-hop formula is off by %s",
		infinite.loads[0],
		lab.Percent(infinite.errors[0]),
	)
	return f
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
	l := newLikeness("cause", "dropping an assumption moves the curve of delay")
	l.Command = "verify assumptions"
	for k, c := range curves {
		c.name, c.loads, c.saturation = costs[k].Name, loads, saturation.Float
		l.record(c.name+", throughput", costs[k].Throughput)
		if err := l.add(c, costs[k].Throughput); err != nil {
			return Finding{}, err
		}
	}
	return l.finding("The error that each simplification causes. " +
		"C stands for the approximation (34), and A1 is measured without A2."), nil
}

func checkRelayBuffer(ctx context.Context, t *trial) (Finding, error) {
	l := newLikeness("line", "the relay buffer moves the curve of delay")
	for _, s := range append([]lab.Setting{{Hops: 3, GammaDB: 8}}, longLines...) {
		unit := lab.WithRelayBuffer(s.Smart(), 1)
		if err := t.liken(ctx, l, s, unit, s.Smart(), unit); err != nil {
			return Finding{}, err
		}
	}
	return l.finding("A relay buffer of 1 is compared with one of 50."), nil
}
