package report

// The data of each figure.

import (
	"context"
	"fmt"
	"math/big"
	"slices"
	"strconv"

	"relayproof/arith"
	"relayproof/arith/decimal"
	"relayproof/cmd/verify/internal/chainview"
	"relayproof/cmd/verify/internal/figure"
	"relayproof/internal/lab"
	"relayproof/markov/line"
	"relayproof/network"
	"relayproof/pgf"
	"relayproof/sim"
	"relayproof/verify"
)

const (
	figureSlots = 1_000_000
	digits      = 8
)

var (
	certified = decimal.Request{Method: decimal.Certified, Digits: digits}

	// Shares of a network's own saturation throughput.
	curveLoads  = []float64{0.02, 0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.76, 0.82, 0.86, 0.9, 0.93, 0.95, 0.97, 0.98}
	markerLoads = []float64{0.1, 0.3, 0.5, 0.7, 0.8, 0.9}
	rivalLoads  = []float64{0.1, 0.5, 0.8, 0.9, 0.95, 1}
	errorLoads  = []float64{0.01, 0.05, 0.1, 0.15, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 0.85, 0.9, 0.95, 0.99}
	costLoads   = []float64{0.1, 0.15, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 0.85, 0.9, 0.95}
	mapLoads    = []float64{0.01, 0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 0.9, 0.99}
)

// exactly is the short decimal that x was written as, and not its binary value.
func exactly(x float64) *big.Rat {
	r, _ := new(big.Rat).SetString(strconv.FormatFloat(x, 'g', -1, 64))
	return r
}

// delayAt gives a network's delay at an arrival rate.
type delayAt func(ctx context.Context, n network.Network, lambda float64) (decimal.Value, error)

// delays measures a delay at shares of the network's saturation throughput, cut to three digits.
func (p *plan) delays(n network.Network, delay delayAt) measurement {
	return func(ctx context.Context, load float64) (figure.Point, error) {
		saturation, err := p.lab.SaturationThroughput(ctx, n)
		if err != nil {
			return figure.Point{}, err
		}
		lambda, err := strconv.ParseFloat(strconv.FormatFloat(load*saturation.Float, 'g', 3, 64), 64)
		if err != nil {
			return figure.Point{}, err
		}
		value, err := delay(ctx, n, lambda)
		return figure.Point{X: lambda, Y: value}, err
	}
}

// protocol is a network's simulated points, and its chain's curve where that fits.
func (p *plan) protocol(name string, style int, n network.Network) (both []figure.Series) {
	if p.lab.Fits(n) {
		both = append(both, p.series(name, style, curveLoads, p.delays(n, p.lab.Delay)))
	}
	return append(both, p.series(name, style, markerLoads, p.delays(n, p.lab.SimulatedDelay)))
}

func delayPanel(title string) figure.Panel {
	return figure.Panel{
		Title:  title,
		XLabel: "arrival rate λ (packets per slot)",
		YLabel: "mean delay (slots)",
		LogY:   true,
	}
}

// formulaDelay is (5) for two hops, and (14) with (34) for three.
func formulaDelay(ctx context.Context, n network.Network, lambda float64) (decimal.Value, error) {
	traffic := network.Traffic{Lambda: exactly(lambda)}
	if n.Hops == 3 {
		a, err := verify.Approximate(ctx, n, traffic, certified)
		return decimal.ValueOf(a.DelayApprox, decimal.Certified), err
	}
	delay, method, err := verify.Evaluate(ctx, n, &traffic, "D2", certified)
	return decimal.ValueOf(delay, method), err
}

const simulatedNote = " Markers are simulated, with 95 % intervals."

// delayFigure has only its name and title. The paper's Figs. 1 to 4 are of 2 to 5 hops.
func delayFigure(hops int) figure.Figure {
	return figure.Figure{
		Name:  fmt.Sprintf("delay-%d-hops", hops),
		Title: fmt.Sprintf("Delay with %d hops, after the paper's Fig. %d", hops, hops-1),
	}
}

// shortLine takes the legend of the paper's delay formula, and the sheet's name for its saturation throughput.
func (p *plan) shortLine(hops int, formula, limit string) (figure.Figure, error) {
	analysed := network.Paper(hops)
	symbols, err := pgf.SymbolsOf(arith.Float64{}, analysed)
	if err != nil {
		return figure.Figure{}, err
	}
	panel := delayPanel(fmt.Sprintf("%d hops, γ = 8 dB", hops))
	panel.Limit, err = pgf.Evaluate(arith.Float64{}, symbols, limit)
	if err != nil {
		return figure.Figure{}, err
	}
	panel.Series = slices.Concat(
		[]figure.Series{p.series(formula, 0, curveLoads, p.delays(analysed, formulaDelay))},
		p.protocol("S-OPP", 1, lab.Relaxed(hops, network.SmartOpportunistic, 0, 8)),
		p.protocol("OPP", 2, lab.Relaxed(hops, network.Opportunistic, 0, 8)),
	)
	for d := 1; d <= hops; d++ {
		multiHop := lab.Relaxed(hops, network.MultiHop, d, 8)
		panel.Series = append(panel.Series, p.protocol(fmt.Sprint("MH, d = ", d), 2+d, multiHop)...)
	}
	f := delayFigure(hops)
	f.Panels = []figure.Panel{panel}
	f.Caption = "The solid line is the paper's formula, and the dotted vertical line its saturation throughput. " +
		"The other lines are the chains of the simulated networks, without A1 and A2 and with buffers of 50." +
		simulatedNote
	return f, nil
}

func (p *plan) longLine(hops int) figure.Figure {
	f := delayFigure(hops)
	f.Panels = []figure.Panel{p.longLinePanel(hops, 5), p.longLinePanel(hops, 10)}
	f.Caption = "The networks drop A1 and A2, and have a source buffer of 50. Lines are exact chains." + simulatedNote +
		" Under OPP, and MH with d = 1, a relay never holds a second packet, so its buffer makes no difference." +
		" MH goes on to saturation, beside the spacing that carries most there."
	return f
}

func (p *plan) longLinePanel(hops int, gamma int64) figure.Panel {
	roomy := lab.Relaxed(hops, network.SmartOpportunistic, 0, gamma)
	// The spacing that carries most is 2 with four hops, and 3 with five; see the claim mh-spacing.
	first, rival := lab.Relaxed(hops, network.MultiHop, 1, gamma), lab.Relaxed(hops, network.MultiHop, hops-2, gamma)
	rivalDelay := func(ctx context.Context, _ network.Network, lambda float64) (decimal.Value, error) {
		return p.lab.SimulatedDelay(ctx, rival, lambda)
	}
	unit := roomy
	unit.RelayBuffer = 1
	// Both buffers are measured at the same rates, which come from the chain that fits.
	roomyDelay := func(ctx context.Context, _ network.Network, lambda float64) (decimal.Value, error) {
		return p.lab.SimulatedDelay(ctx, roomy, lambda)
	}
	panel := delayPanel(fmt.Sprintf("%d hops, γ = %d dB", hops, gamma))
	panel.Series = slices.Concat(
		[]figure.Series{p.series("S-OPP, relay buffer 50", 0, markerLoads, p.delays(unit, roomyDelay))},
		p.protocol("S-OPP, relay buffer 1", 1, unit),
		p.protocol("OPP", 2, lab.Relaxed(hops, network.Opportunistic, 0, gamma)),
		[]figure.Series{
			p.series("MH, d = 1", 3, append(slices.Clone(curveLoads), 0.99, 1), p.delays(first, p.lab.Delay)),
			p.series("MH, d = 1", 3, markerLoads, p.delays(first, p.lab.SimulatedDelay)),
			p.series(fmt.Sprint("MH, d = ", rival.Spacing), 4, rivalLoads, p.delays(first, rivalDelay)),
		},
	)
	return panel
}

func atGamma(n network.Network, decibels float64) network.Network {
	n.Channel.GammaDB = exactly(decibels)
	return n
}

func (p *plan) positions() figure.Figure {
	noTwoHop := network.Paper(3)
	noTwoHop.Reach = 1
	noReuse := network.Paper(3)
	noReuse.NoReuse = true
	relaxed := p.bestPositions("without A1-A3", 1, lab.Relaxed(3, network.SmartOpportunistic, 0, 8))
	for k := range relaxed {
		relaxed[k].Key = "A1-A3 lifted"
	}
	panel := figure.Panel{
		Title:  "3 hops: first relay below, second relay above",
		XLabel: "SNR γ (dB)",
		YLabel: "best position (destination at 1)",
		Level:  0.33,
		Band:   [2]float64{6, 10},
		Series: slices.Concat(
			p.bestPositions("theory, A1-A3", 0, network.Paper(3)),
			relaxed,
			p.bestPositions("no two-hop", 2, noTwoHop),
			p.bestPositions("no reuse", 3, noReuse),
		),
	}
	return figure.Figure{
		Name:   "relay-positions",
		Title:  "The best relay positions, after the paper's Fig. 5",
		Panels: []figure.Panel{panel},
		Caption: "Positions that maximise the saturation throughput of S-OPP. " +
			"From 6 to 10 dB, which is shaded, the paper puts the first relay beyond the dotted line at 0.33. " +
			"It simulates the network without A1-A3; here that network's chain is solved.",
	}
}

// bestPositions has a series over the SNR for each relay.
func (p *plan) bestPositions(name string, style int, n network.Network) (series []figure.Series) {
	decibels := []float64{2, 4, 6, 8, 10, 12, 14, 16}
	placements := share(func(ctx context.Context, gamma float64) (verify.Placement, error) {
		return verify.Place(ctx, atGamma(n, gamma), decimal.Request{Method: decimal.Float64, Digits: digits})
	})
	for relay := range n.Hops - 1 {
		position := func(best verify.Placement) decimal.Value { return lab.Position(best.Positions[relay].Float) }
		series = append(series, p.series(name, style, decibels, placements.measure(position)))
	}
	return series
}

// errorPanels plots the errors of C and of the delay, with a series for each SNR.
func (p *plan) errorPanels(template figure.Panel, layout string, decibels, loads []float64) []figure.Panel {
	c, delay := template, template
	c.Title = "Error of the approximation of C (%)"
	delay.Title = "Error of the delay that follows from it (%)"
	for style, gamma := range decibels {
		n := atGamma(network.Paper(3), gamma)
		approximations := share(func(ctx context.Context, load float64) (verify.Approximation, error) {
			return verify.Approximate(ctx, n, network.Traffic{Load: exactly(load)}, certified)
		})
		name := fmt.Sprintf(layout, gamma)
		c.Series = append(c.Series, p.series(name, style, loads, approximations.measure(errorOfC)))
		delay.Series = append(delay.Series, p.series(name, style, loads, approximations.measure(errorOfDelay)))
	}
	return []figure.Panel{c, delay}
}

func errorOfC(a verify.Approximation) decimal.Value {
	return decimal.ValueOf(a.CError, decimal.Certified)
}

func errorOfDelay(a verify.Approximation) decimal.Value {
	return decimal.ValueOf(a.DelayError, decimal.Certified)
}

const loadLabel = "load (λ over the saturation throughput)"

func (p *plan) approximation() figure.Figure {
	template := figure.Panel{XLabel: loadLabel, YLabel: "error (%)", Percent: true}
	panels := p.errorPanels(template, "γ = %v dB", []float64{8, 5, 12, 16, 20, 30}, errorLoads)
	delay := &panels[1]
	delay.LogY = true
	delay.YLabel = "size of the error (%)"
	return figure.Figure{
		Name:   "approximation-error",
		Title:  "How far off the approximation (34) is",
		Panels: panels,
		Caption: "Three evenly spaced hops with α = 3 and θ = 3 dB; the paper uses γ = 8 dB. " +
			"An error is approximate over exact, minus 1. Every point is certified. " +
			"A dip on the logarithmic axis is a change of sign.",
	}
}

func (p *plan) errorMap() figure.Figure {
	return figure.Figure{
		Name: "error-map", Title: "The same errors over SNR and load",
		Panels: p.errorPanels(figure.Panel{XLabel: loadLabel, YLabel: "SNR γ (dB)", Percent: true, Map: true}, "%v",
			[]float64{0, 4, 8, 12, 16, 20, 24, 28, 32, 36, 40}, mapLoads),
	}
}

func worstCases(errorMap figure.Figure) string {
	return fmt.Sprintf(
		"Blue is too low, and orange too high. "+
			"The worst case on this grid is boxed: for C it is %s, and for the delay %s.",
		worstCase(errorMap.Panels[0]),
		worstCase(errorMap.Panels[1]),
	)
}

func worstCase(panel figure.Panel) string {
	row, point := panel.Worst()
	return fmt.Sprintf("%s, at %s dB and load %v", lab.Percent(point.Y), row.Name, point.X)
}

func (p *plan) costs() figure.Figure {
	panel := figure.Panel{
		Title:   "3 hops, γ = 8 dB",
		XLabel:  loadLabel,
		YLabel:  "size of the error in delay (%)",
		Percent: true,
		LogY:    true,
	}
	measured := share(func(ctx context.Context, load float64) ([]verify.Cost, error) {
		_, costs, err := verify.Costs(ctx, network.Paper(3), network.Traffic{Load: exactly(load)})
		return costs, err
	})
	// These are in the order of verify.Costs.
	names := []string{
		"A1: reach of two hops",
		"A2: near interferers only",
		"A3: relay buffer of 1",
		"approximation of C",
	}
	for i, name := range names {
		inDelay := func(costs []verify.Cost) decimal.Value { return costs[i].Delay }
		panel.Series = append(panel.Series, p.series(name, i, costLoads, measured.measure(inDelay)))
	}
	return figure.Figure{
		Name: "assumption-costs", Title: "What each assumption costs", Panels: []figure.Panel{panel},
		Caption: "The delay with an assumption over the delay without it, minus 1, from the chains. " +
			"A2 and A3 are each dropped alone, and A1 with A2 already gone.",
	}
}

// figures measures them all, the approximation's first.
func figures(ctx context.Context) ([]figure.Figure, error) {
	p := &plan{lab: lab.New(sim.Options{Slots: figureSlots, Seed: lab.Seed})}
	two, err := p.shortLine(2, "equation (5)", "tau2")
	if err != nil {
		return nil, err
	}
	three, err := p.shortLine(3, "(14) with (34)", "tau3_symmetric")
	if err != nil {
		return nil, err
	}
	approximation := p.approximation()
	errorMap := p.errorMap()
	costs := p.costs()
	four := p.longLine(4)
	five := p.longLine(5)
	positions := p.positions()
	if err := p.run(ctx); err != nil {
		return nil, err
	}
	errorMap.Caption = worstCases(errorMap)
	stationary, err := distribution(ctx)
	return []figure.Figure{approximation, errorMap, costs, two, three, four, five, positions, stationary}, err
}

const distributionFigure = "distribution"

func distribution(ctx context.Context) (figure.Figure, error) {
	const levels = 10
	d, err := line.Stationary(ctx, network.Paper(3), network.Traffic{Lambda: big.NewRat(1, 4)}, levels, certified)
	panel := chainview.Panel(d)
	panel.Title = "3 hops, γ = 8 dB, λ = 0.25"
	return figure.Figure{
		Name: distributionFigure, Title: "The stationary distribution", Panels: []figure.Panel{panel},
		Caption: "Every point is certified. C is the probability of (0,0,1) over that of (0,0,0).",
	}, err
}
