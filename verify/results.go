package verify

import (
	"context"
	"fmt"
	"math"
	"math/big"
	"slices"
	"strings"

	"relayproof/arith"
	"relayproof/arith/decimal"
	"relayproof/internal/lab"
	"relayproof/network"
	"relayproof/pgf"
	"relayproof/sim"
)

// Tolerances, fixed from the paper's words.
const (
	// alike is for "overlapping", "insensitive" and "negligible".
	alike = 0.05
	// satisfactory is for "satisfactory" and "accurate".
	satisfactory = 0.10
	// about puts "about 15 %" nearer to 15 than to 10 or 20.
	about = 0.025
	// lastDigit is for an arrival rate quoted to two places.
	lastDigit = 0.01
)

// loads are where curves of delay are compared, as shares of a saturation throughput.
var loads = []float64{0.1, 0.3, 0.5, 0.7, 0.8, 0.9}

// The settings of the paper's figures.
var (
	shortLines = []setting{{2, 8}, {3, 8}}
	at5dB      = []setting{{4, 5}, {5, 5}}
	at10dB     = []setting{{4, 10}, {5, 10}}
	longLines  = slices.Concat(at5dB, at10dB)
)

func resultClaims() []Claim {
	claim := func(id, reference, statement string, check func(context.Context, *trial) (Finding, error)) Claim {
		return Claim{ID: id, Reference: reference, Statement: statement, check: check}
	}
	return []Claim{
		claim("link-probabilities", "Section IV, (35)", "The link probabilities follow from Rayleigh fading.", checkLinks),
		claim("two-hop-simulation", "Fig. 1", "The simulated two-hop delay lies on (5).", checkTwoHopSimulation),
		claim("approximation-accuracy", "(34)", "The delay that follows from (34) is accurate for the analysed network.", checkAccuracy),
		claim("approximation-satisfactory", "Fig. 2", "That delay is satisfactory beside the simulated network, which lifts A1-A3.", checkSatisfactory),
		claim("assumption-costs", "Section II", "Lifting A1, A2 or A3 changes little.", checkAssumptions),
		claim("s-opp-best", "Figs. 1-2", "S-OPP beats OPP, and MH with any spacing.", checkSmartIsBest),
		claim("light-traffic", "Figs. 1-2", "In light traffic S-OPP does as well as OPP.", checkLightTraffic),
		claim("gain-short-lines", "Figs. 1-2", "With two and three hops S-OPP gains about 10 % over OPP.", checkGain(shortLines, 10, 10)),
		claim("opp-mh-crossing", "Fig. 1", "With two hops OPP's delay passes that of the best MH above λ = 0.33.", checkCrossing),
		claim("mh-spacing", "Figs. 3-4", "With four and five hops, d = 1 is MH's best spacing.", checkSpacing),
		claim("gain-10-db", "Figs. 3-4", "With four and five hops at 10 dB, S-OPP gains about 10 % over OPP.", checkGain(at10dB, 10, 10)),
		claim("gain-5-db", "Figs. 3-4", "With four and five hops at 5 dB, S-OPP gains about 15 % over OPP.", checkGain(at5dB, 15, 15)),
		claim("opp-mh-overlap", "Figs. 3-4", "At 5 dB the delays of OPP and MH overlap.", checkOverlap),
		claim("relay-buffer", "Figs. 3-4", "S-OPP is insensitive to the relay buffer.", checkRelayBuffer),
		claim("positions-diverge", "Fig. 5", "The best positions in theory and in the simulated network part above 10 dB.", checkPositionsDiverge),
		claim("relay-position", "Fig. 5", "From 6 to 10 dB the first relay belongs beyond 0.33.", checkRelayPosition),
		claim("gain-typical", "Section I", "At typical SNRs S-OPP gains 10-15 % over OPP.", checkGain(slices.Concat(shortLines, longLines), 10, 15)),
		claim("gain-over-tdma", "Section I", "Its gain over TDMA is larger than that over OPP.", checkTDMA),
	}
}

// curve is how far one delay lies from another at each of the loads.
type curve struct {
	name   string
	loads  []float64
	errors []decimal.Value
}

// compareDelays measures delay/reference - 1 at the loads of a saturation throughput.
func compareDelays(name string, loads []float64, saturation float64, delay, reference func(lambda float64) (decimal.Value, error)) (curve, error) {
	c := curve{name: name, loads: loads}
	for _, load := range loads {
		a, err := delay(load * saturation)
		if err != nil {
			return c, err
		}
		b, err := reference(load * saturation)
		if err != nil {
			return c, err
		}
		c.errors = append(c.errors, lab.Excess(a, b))
	}
	return c, nil
}

func (t *trial) delayOf(ctx context.Context, n network.Network) func(float64) (decimal.Value, error) {
	return func(lambda float64) (decimal.Value, error) { return t.Delay(ctx, n, lambda) }
}

// judge adds the curve to a finding: its largest error, and if that is too large, the range in which it is not.
func (c curve) judge(f *Finding, tolerance float64) string {
	worst, verdict, holdsTo := 0, Supported, 0.0
	for i, e := range c.errors {
		f.Values = append(f.Values, NamedValue{fmt.Sprintf("%s, load %v", c.name, c.loads[i]), e})
		if verdict = both(verdict, within(e, -tolerance, tolerance)); verdict == Supported {
			holdsTo = c.loads[i]
		}
		if math.Abs(e.Float) > math.Abs(c.errors[worst].Float) {
			worst = i
		}
	}
	f.Verdict = both(f.Verdict, verdict)
	text := fmt.Sprintf("%s at load %v", lab.Percent(c.errors[worst]), c.loads[worst])
	if verdict != Supported && holdsTo > 0 {
		text += fmt.Sprintf(" (holds up to load %v)", holdsTo)
	}
	return text
}

func tolerated(tolerance float64) string {
	return fmt.Sprintf(" Tolerance: %.0f %% at loads from %v to %v.", 100*tolerance, loads[0], loads[len(loads)-1])
}

// formula evaluates a name of the paper's sheet for an analysed network, in float64.
func formula(n network.Network, name string, lambda float64) (float64, error) {
	symbols, err := pgf.SymbolsOf(arith.Float64{}, n)
	if err != nil {
		return 0, err
	}
	return pgf.Evaluate(arith.Float64{}, symbols.With("lambda", lambda), name)
}

func checkLinks(context.Context, *trial) (Finding, error) {
	var a agreement
	uneven := network.Paper(3)
	uneven.Channel.Positions = []*big.Rat{big.NewRat(1, 4), big.NewRat(3, 5)}
	for i, n := range []network.Network{network.Paper(3), uneven} {
		drawn, err := sim.Links(n, sim.Options{Slots: checkSlots / 2, Seed: lab.Seed + uint64(i)})
		if err != nil {
			return Finding{}, err
		}
		symbols, err := pgf.SymbolsOf(arith.Float64{}, n)
		if err != nil {
			return Finding{}, err
		}
		for _, name := range []string{"p10_1", "p10_2", "p10_3", "p20_1", "p20_2", "p11"} {
			a.add(name+[]string{", even", ", uneven"}[i], symbols[name], lab.SimulatedValue(pgf.LinkSymbols(drawn)[name]))
		}
	}
	return a.finding("link probabilities, from drawn fades on an even and an uneven line"), nil
}

func checkTwoHopSimulation(ctx context.Context, t *trial) (Finding, error) {
	var a agreement
	saturation, err := formula(network.Paper(2), "tau2", 0)
	if err != nil {
		return Finding{}, err
	}
	for _, load := range loads {
		_, lambda := lab.Rate(load * saturation)
		exact, err := formula(network.Paper(2), "D2", lambda)
		if err != nil {
			return Finding{}, err
		}
		simulated, err := t.SimulatedDelay(ctx, setting{2, 8}.smart(), lambda)
		if err != nil {
			return Finding{}, err
		}
		a.add(fmt.Sprint("load ", load), exact, simulated)
	}
	return a.finding("delays at loads up to 0.9"), nil
}

func checkAccuracy(ctx context.Context, _ *trial) (Finding, error) {
	const steps = 50
	f := Finding{Verdict: Certified, Command: "verify approx"}
	var first, last, worst Approximation
	for step := range int64(steps + 1) {
		// The ends stand a millionth inside the range.
		load := big.NewRat(min(max(step*1e6/steps, 1), 1e6-1), 1e6)
		a, err := Approximate(ctx, network.Paper(3), network.Traffic{Load: load}, certified)
		if err != nil {
			return disagreement(err)
		}
		if last = a; step == 0 {
			first = a
		}
		if math.Abs(a.DelayError.Float) > math.Abs(worst.DelayError.Float) {
			worst = a
		}
	}
	strong, err := Approximate(ctx, withGamma(network.Paper(3), 30), network.Traffic{Load: big.NewRat(1, 100)}, certified)
	if err != nil {
		return disagreement(err)
	}
	if math.Abs(worst.DelayError.Float) >= satisfactory {
		f.Verdict = NotReproduced
	}
	f.Headline = fmt.Sprintf("At the paper's parameters the approximation of C is off by %s in light traffic and %s near saturation, and the delay by %s at worst",
		lab.Percentage(first.CError.Float), lab.Percentage(last.CError.Float), lab.Percentage(worst.DelayError.Float))
	f.Evidence = fmt.Sprintf("%s, over %d loads. Tolerance: %.0f %% on the delay. At 30 dB and load 0.01 the errors are %s and %s.",
		f.Headline, steps+1, 100*satisfactory, lab.Percentage(strong.CError.Float), lab.Percentage(strong.DelayError.Float))
	f.Values = []NamedValue{
		{"error of C, light", certifiedValue(first.CError)}, {"error of C, saturated", certifiedValue(last.CError)},
		{"largest error of the delay", certifiedValue(worst.DelayError)},
		{"error of C, 30 dB", certifiedValue(strong.CError)}, {"error of the delay, 30 dB", certifiedValue(strong.DelayError)},
	}
	return f, nil
}

func checkSatisfactory(ctx context.Context, t *trial) (Finding, error) {
	simulated := setting{3, 8}.smart()
	saturation, err := t.SaturationThroughput(ctx, network.Paper(3))
	if err != nil {
		return Finding{}, err
	}
	formulaDelay := func(lambda float64) (decimal.Value, error) {
		exact, _ := lab.Rate(lambda)
		a, err := Approximate(ctx, network.Paper(3), network.Traffic{Lambda: exact}, certified)
		return certifiedValue(a.DelayApprox), err
	}
	c, err := compareDelays("error", loads, saturation.Float, formulaDelay, t.delayOf(ctx, simulated))
	if err != nil {
		return Finding{}, err
	}
	// Nearer saturation a buffer of 50 would fail even an exact formula, so the source is made infinite.
	simulated.SourceBuffer = network.Unlimited
	beyond, err := compareDelays("error with an infinite source", []float64{0.95}, saturation.Float, formulaDelay, t.delayOf(ctx, simulated))
	if err != nil {
		return Finding{}, err
	}
	liftedSaturation, err := t.SaturationThroughput(ctx, simulated)
	f := Finding{Verdict: Supported, Headline: "the three-hop formula parts from the network that the paper simulates"}
	f.Evidence = fmt.Sprintf("Against that network's chain the largest error is %s.%s The paper says all λ, but the saturation throughputs differ by %s, "+
		"so the error grows beyond that range: %s at load %v. The cause is the assumptions, not (34).",
		c.judge(&f, satisfactory), tolerated(satisfactory), lab.Percent(lab.Excess(saturation, liftedSaturation)), lab.Percent(beyond.errors[0]), beyond.loads[0])
	return f, err
}

func checkOverlap(ctx context.Context, t *trial) (Finding, error) {
	f := Finding{Verdict: Supported, Headline: "at 5 dB the delays of OPP and MH part at heavy load"}
	var parts []string
	for _, s := range at5dB {
		saturation, err := t.SaturationThroughput(ctx, s.multiHop(1))
		if err != nil {
			return f, err
		}
		c, err := compareDelays(s.String(), loads, saturation.Float, t.delayOf(ctx, s.opportunistic()), t.delayOf(ctx, s.multiHop(1)))
		if err != nil {
			return f, err
		}
		opportunistic, err := t.SaturationThroughput(ctx, s.opportunistic())
		if err != nil {
			return f, err
		}
		parts = append(parts, fmt.Sprintf("with %d hops, %s in saturation throughput and at worst %s in delay",
			s.hops, lab.Percent(lab.Excess(opportunistic, saturation)), c.judge(&f, alike)))
	}
	f.Evidence = "OPP against MH with d = 1: " + strings.Join(parts, "; ") + "." + tolerated(alike)
	return f, nil
}

func checkRelayBuffer(ctx context.Context, t *trial) (Finding, error) {
	f := Finding{Verdict: Supported, Headline: "the relay buffer matters at heavy load"}
	var parts []string
	for _, s := range append([]setting{{3, 8}}, longLines...) {
		unit := withRelayBuffer(s.smart(), 1)
		saturation, err := t.SaturationThroughput(ctx, unit)
		if err != nil {
			return f, err
		}
		c, err := compareDelays(s.String(), loads, saturation.Float, t.delayOf(ctx, unit), t.delayOf(ctx, s.smart()))
		if err != nil {
			return f, err
		}
		roomy, err := t.SaturationThroughput(ctx, s.smart())
		if err != nil {
			return f, err
		}
		parts = append(parts, fmt.Sprintf("%v, %s and %s", s, lab.Percent(lab.Excess(saturation, roomy)), c.judge(&f, alike)))
	}
	f.Evidence = "What a relay buffer of 1 in place of 50 does to the saturation throughput, and at worst to the delay: " + strings.Join(parts, "; ") + "." + tolerated(alike)
	return f, nil
}
