package report

// The data of each figure. A plan lists what to measure, so that all points of
// all figures can share the cores.

import (
	"context"
	"fmt"
	"math/big"
	"strconv"
	"sync"

	"relayproof/arith"
	"relayproof/arith/decimal"
	"relayproof/internal/lab"
	"relayproof/internal/report/figure"
	"relayproof/network"
	"relayproof/pgf"
	"relayproof/sim"
	"relayproof/task"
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
	errorLoads  = []float64{0.01, 0.05, 0.1, 0.15, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 0.85, 0.9, 0.95, 0.99}
	mapLoads    = []float64{0.01, 0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 0.9, 0.99}
)

type measurement func(ctx context.Context, x float64) (figure.Point, error)

type plan struct {
	lab  *lab.Lab
	jobs []func(context.Context) error
}

// series returns a curve whose points are filled in when the jobs run.
func (p *plan) series(name string, style int, xs []float64, measure measurement) figure.Series {
	s := figure.Series{Name: name, Style: style, Points: make([]figure.Point, len(xs))}
	for i, x := range xs {
		p.jobs = append(p.jobs, func(ctx context.Context) (err error) {
			s.Points[i], err = measure(ctx, x)
			return err
		})
	}
	return s
}

// shared lets several series take their points from one computation at each x.
func shared[R any](compute func(ctx context.Context, x float64) (R, error)) func(pick func(R) decimal.Value) measurement {
	var results sync.Map
	return func(pick func(R) decimal.Value) measurement {
		return func(ctx context.Context, x float64) (figure.Point, error) {
			once, _ := results.LoadOrStore(x, sync.OnceValues(func() (R, error) { return compute(ctx, x) }))
			result, err := once.(func() (R, error))()
			if err != nil {
				return figure.Point{}, err
			}
			return figure.Point{X: x, Y: pick(result)}, nil
		}
	}
}

func exactly(x float64) *big.Rat {
	r, _ := new(big.Rat).SetString(strconv.FormatFloat(x, 'g', -1, 64))
	return r
}

// delays measures a delay at shares of the network's saturation throughput, cut to three digits.
func (p *plan) delays(n network.Network, delay func(context.Context, network.Network, float64) (decimal.Value, error)) measurement {
	return func(ctx context.Context, load float64) (point figure.Point, err error) {
		saturation, err := p.lab.SaturationThroughput(ctx, n)
		if err != nil {
			return point, err
		}
		if point.X, err = strconv.ParseFloat(strconv.FormatFloat(load*saturation.Float, 'g', 3, 64), 64); err == nil {
			point.Y, err = delay(ctx, n, point.X)
		}
		return point, err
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
	return figure.Panel{Title: title, XLabel: "arrival rate λ (packets per slot)", YLabel: "mean delay (slots)", LogY: true}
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

func (p *plan) shortLine(hops int, formula, limit string) (figure.Figure, error) {
	panel, analysed := delayPanel(fmt.Sprintf("%d hops, γ = 8 dB", hops)), network.Paper(hops)
	symbols, err := pgf.SymbolsOf(arith.Float64{}, analysed)
	if err == nil {
		panel.Limit, err = pgf.Evaluate(arith.Float64{}, symbols, limit)
	}
	panel.Series = append(p.protocol("S-OPP", 1, lab.Lifted(hops, network.SmartOpportunistic, 0, 8)),
		p.protocol("OPP", 2, lab.Lifted(hops, network.Opportunistic, 0, 8))...)
	for d := 1; d <= hops; d++ {
		panel.Series = append(panel.Series, p.protocol(fmt.Sprint("MH, d = ", d), 2+d, lab.Lifted(hops, network.MultiHop, d, 8))...)
	}
	panel.Series = append([]figure.Series{p.series(formula, 0, curveLoads, p.delays(analysed, formulaDelay))}, panel.Series...)
	return figure.Figure{
		Name: fmt.Sprint("delay-", hops, "-hops"), Title: fmt.Sprintf("The paper's Fig. %d: delay with %d hops", hops-1, hops), Panels: []figure.Panel{panel},
		Caption: "The solid line is the paper's formula, and the dotted vertical line its saturation throughput. " +
			"The other lines are the chains of the simulated networks, with A1 and A2 lifted and buffers of 50." + simulatedNote,
	}, err
}

func (p *plan) longLine(hops int) figure.Figure {
	f := figure.Figure{
		Name: fmt.Sprint("delay-", hops, "-hops"), Title: fmt.Sprintf("The paper's Fig. %d: delay with %d hops", hops-1, hops),
		Caption: "A1 and A2 are lifted, and the source buffer is 50. Lines are chains." + simulatedNote +
			" Under OPP, and MH with d = 1, a relay never holds a second packet, so its buffer makes no difference.",
	}
	for _, gamma := range []int64{5, 10} {
		panel, smart := delayPanel(fmt.Sprintf("%d hops, γ = %d dB", hops, gamma)), lab.Lifted(hops, network.SmartOpportunistic, 0, gamma)
		unit := smart
		unit.RelayBuffer = 1
		// Both buffers are measured at the same rates, which come from the chain that fits.
		roomy := p.series("S-OPP, relay buffer 50", 0, markerLoads, p.delays(unit, func(ctx context.Context, _ network.Network, lambda float64) (decimal.Value, error) {
			return p.lab.SimulatedDelay(ctx, smart, lambda)
		}))
		panel.Series = append([]figure.Series{roomy}, p.protocol("S-OPP, relay buffer 1", 1, unit)...)
		panel.Series = append(panel.Series, p.protocol("OPP", 2, lab.Lifted(hops, network.Opportunistic, 0, gamma))...)
		panel.Series = append(panel.Series, p.protocol("MH, d = 1", 3, lab.Lifted(hops, network.MultiHop, 1, gamma))...)
		f.Panels = append(f.Panels, panel)
	}
	return f
}

func atGamma(n network.Network, decibels float64) network.Network {
	n.Channel.GammaDB = exactly(decibels)
	return n
}

func (p *plan) positions() figure.Figure {
	noTwoHop, noReuse := network.Paper(3), network.Paper(3)
	noTwoHop.Reach, noReuse.NoReuse = 1, true
	panel := figure.Panel{Title: "3 hops: first relay below, second relay above", XLabel: "SNR γ (dB)", YLabel: "best position (destination at 1)"}
	for style, n := range []network.Network{network.Paper(3), lab.Lifted(3, network.SmartOpportunistic, 0, 8), noTwoHop, noReuse} {
		placed := shared(func(ctx context.Context, gamma float64) (verify.Placement, error) {
			return verify.Place(ctx, atGamma(n, gamma), decimal.Request{Method: decimal.Float64, Digits: digits})
		})
		for relay := range 2 {
			panel.Series = append(panel.Series, p.series([]string{"theory, A1-A3", "A1-A3 lifted", "no two-hop", "no reuse"}[style], style,
				[]float64{2, 4, 6, 8, 10, 12, 14, 16}, placed(func(best verify.Placement) decimal.Value { return lab.Position(best.Positions[relay].Float) })))
		}
	}
	return figure.Figure{
		Name: "relay-positions", Title: "The paper's Fig. 5: the best relay positions", Panels: []figure.Panel{panel},
		Caption: "Positions that maximise the saturation throughput of S-OPP. The paper simulates the lifted network; here its chain is solved.",
	}
}

// errorPanels plots the errors of C and of the delay, with a series for each SNR.
func (p *plan) errorPanels(template figure.Panel, layout string, decibels, loads []float64) []figure.Panel {
	c, delay := template, template
	c.Title, delay.Title = "Error of the approximation of C (%)", "Error of the delay that follows from it (%)"
	for style, gamma := range decibels {
		measured := shared(func(ctx context.Context, load float64) (verify.Approximation, error) {
			return verify.Approximate(ctx, atGamma(network.Paper(3), gamma), network.Traffic{Load: exactly(load)}, certified)
		})
		name := fmt.Sprintf(layout, gamma)
		c.Series = append(c.Series, p.series(name, style, loads,
			measured(func(a verify.Approximation) decimal.Value { return decimal.ValueOf(a.CError, decimal.Certified) })))
		delay.Series = append(delay.Series, p.series(name, style, loads,
			measured(func(a verify.Approximation) decimal.Value { return decimal.ValueOf(a.DelayError, decimal.Certified) })))
	}
	return []figure.Panel{c, delay}
}

const loadLabel = "load (λ over the saturation throughput)"

func (p *plan) approximation() figure.Figure {
	f := figure.Figure{
		Name: "approximation-error", Title: "How far off the approximation (34) is",
		Caption: "Three evenly spaced hops with α = 3 and θ = 3 dB; the paper uses γ = 8 dB. An error is approximate over exact, minus 1. Every point is certified. A dip on the logarithmic axis is a change of sign.",
		Panels:  p.errorPanels(figure.Panel{XLabel: loadLabel, YLabel: "error (%)", Percent: true}, "γ = %v dB", []float64{8, 5, 12, 16, 20, 30}, errorLoads),
	}
	f.Panels[1].LogY, f.Panels[1].YLabel = true, "size of the error (%)"
	return f
}

func (p *plan) errorMap() figure.Figure {
	return figure.Figure{
		Name: "error-map", Title: "The same errors over SNR and load",
		Panels: p.errorPanels(figure.Panel{XLabel: loadLabel, YLabel: "SNR γ (dB)", Percent: true, Map: true}, "%v",
			[]float64{0, 4, 8, 12, 16, 20, 24, 28, 32, 36, 40}, mapLoads),
	}
}

func worstCases(errorMap figure.Figure) string {
	var parts [2]string
	for i := range parts {
		row, point := errorMap.Panels[i].Worst()
		parts[i] = fmt.Sprintf("%s, at %s dB and load %v", lab.Percent(point.Y), row.Name, point.X)
	}
	return fmt.Sprintf("The worst case on this grid is boxed: for C it is %s, and for the delay %s.", parts[0], parts[1])
}

func (p *plan) costs() figure.Figure {
	panel := figure.Panel{Title: "3 hops, γ = 8 dB", XLabel: loadLabel, YLabel: "size of the error in delay (%)", Percent: true, LogY: true}
	measured := shared(func(ctx context.Context, load float64) ([]verify.Cost, error) {
		_, costs, err := verify.Costs(ctx, network.Paper(3), network.Traffic{Load: exactly(load)})
		return costs, err
	})
	for i, name := range []string{"A1: reach of two hops", "A2: near interferers only", "A3: relay buffer of 1", "approximation of C"} {
		panel.Series = append(panel.Series, p.series(name, i, errorLoads[2:len(errorLoads)-1], measured(func(costs []verify.Cost) decimal.Value { return costs[i].Delay })))
	}
	return figure.Figure{
		Name: "assumption-costs", Title: "What each assumption costs", Panels: []figure.Panel{panel},
		Caption: "The delay with an assumption over the delay without it, minus 1, from the chains. A2 and A3 are each lifted alone, and A1 with A2 already lifted.",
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
	all := []figure.Figure{p.approximation(), p.errorMap(), p.costs(), two, three, p.longLine(4), p.longLine(5), p.positions()}
	if _, err := task.Map(ctx, p.jobs, func(ctx context.Context, job func(context.Context) error) (bool, error) { return true, job(ctx) }); err != nil {
		return nil, err
	}
	all[1].Caption = worstCases(all[1])
	return all, nil
}
