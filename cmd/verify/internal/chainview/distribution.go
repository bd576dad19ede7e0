package chainview

import (
	"maps"
	"slices"

	"relayproof/arith/decimal"
	"relayproof/cmd/verify/internal/figure"
	"relayproof/markov/line"
)

// ShowsClock is [HasClock] for a distribution.
func ShowsClock(d line.Distribution) bool {
	return slices.ContainsFunc(d.States, func(s line.Snapshot) bool { return s.Clock > 0 })
}

// ByPhase has, for each phase that is listed, its name and its probability at each level that it occurs at.
func ByPhase(d line.Distribution) (names []string, byLevel map[string]map[int]decimal.Number) {
	withSlot := ShowsClock(d)
	byLevel = map[string]map[int]decimal.Number{}
	for i, state := range d.States {
		name := Name("k", state, withSlot)
		if byLevel[name] == nil {
			names = append(names, name)
			byLevel[name] = map[int]decimal.Number{}
		}
		byLevel[name][state.Queues[0]] = d.Probabilities[i]
	}
	return names, byLevel
}

// Panel has the source's queue, and each phase too where a legend can tell them apart.
func Panel(d line.Distribution) figure.Panel {
	const mostCurves = 6
	point := func(level int, p decimal.Number) figure.Point {
		return figure.Point{X: float64(level), Y: decimal.ValueOf(p, d.Method)}
	}
	total := figure.Series{Name: "any state of the relays"}
	for level, p := range d.Levels {
		total.Points = append(total.Points, point(level, p))
	}
	panel := figure.Panel{
		XLabel: "packets at the source, k", YLabel: "stationary probability",
		LogY: true, WholeX: true, Marked: true, Series: []figure.Series{total},
	}
	phases, byLevel := ByPhase(d)
	if len(phases) == 1 || len(phases) > mostCurves {
		return panel
	}
	for _, phase := range phases {
		curve := figure.Series{Name: phase, Style: len(panel.Series)}
		for _, level := range slices.Sorted(maps.Keys(byLevel[phase])) {
			curve.Points = append(curve.Points, point(level, byLevel[phase][level]))
		}
		panel.Series = append(panel.Series, curve)
	}
	return panel
}
