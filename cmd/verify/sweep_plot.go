package main

// From the cases of a sweep to curves.

import (
	"fmt"
	"slices"

	"relayproof/arith/decimal"
	"relayproof/cmd/verify/internal/figure"
)

var delayPanel = figure.Panel{YLabel: "mean delay (slots)", LogY: true, Joined: true}

// sweepPanel plots a point of each case against its X, which is λ. With one
// traffic it plots against a number that does vary, if there is one.
func sweepPanel(panel figure.Panel, cases []scenario, points []figure.Point) figure.Panel {
	severalTraffics := slices.ContainsFunc(cases, func(s scenario) bool { return s.traffic != cases[0].traffic })
	axis, found := longestAxis(cases)
	if severalTraffics || !found {
		panel.XLabel = "arrival rate λ (packets per slot)"
		panel.Series = curves(families(cases, dimension{}), points)
		return panel
	}
	panel.Title = cases[0].trafficName()
	if cases[0].traffic.Load != nil {
		panel.Title += " of each network's own saturation throughput"
	}
	moved := make([]figure.Point, len(cases))
	for i, s := range cases {
		moved[i] = figure.Point{X: s.along(axis), Y: points[i].Y}
	}
	panel.XLabel, panel.WholeX = axis.axis, axis.whole
	panel.Series = curves(families(cases, axis), moved)
	return panel
}

func (s scenario) along(axis dimension) float64 { return exactNumber(axis.of(s.net).number).Float }

// family is the cases of one curve, by their indices.
type family struct {
	name    string
	members []int
}

// families groups the cases that differ only in their traffic, or along the axis.
func families(cases []scenario, axis dimension) (all []family) {
	indexOf := map[string]int{}
	for i, s := range cases {
		others := s.at.without(axis)
		// Names are rounded, so only the fields are sure to differ.
		identity := fmt.Sprint(others.fields())
		if _, seen := indexOf[identity]; !seen {
			indexOf[identity] = len(all)
			all = append(all, family{name: others.String()})
		}
		own := &all[indexOf[identity]]
		own.members = append(own.members, i)
	}
	return all
}

func curves(all []family, points []figure.Point) []figure.Series {
	series := make([]figure.Series, len(all))
	for k, f := range all {
		series[k] = figure.Series{Name: f.name, Style: k}
		for _, i := range f.members {
			series[k].Points = insertByX(series[k].Points, points[i])
		}
	}
	return series
}

// longestAxis returns the dimension with the most values, among those that
// give every case a number. Of two that tie it takes the later.
func longestAxis(cases []scenario) (axis dimension, found bool) {
	most := 2
	for k, candidate := range cases[0].at {
		if slices.ContainsFunc(cases, func(s scenario) bool { return s.at[k].number == nil }) {
			continue
		}
		values := map[string]bool{}
		for _, s := range cases {
			values[s.at[k].cell.String()] = true
		}
		if len(values) >= most {
			axis, most, found = candidate.dimension, len(values), true
		}
	}
	return axis, found
}

func (s scenario) trafficName() string {
	if s.traffic.Load != nil {
		return fmt.Sprint("load ", decimal.Round(s.traffic.Load, usualDigits))
	}
	return fmt.Sprint("λ = ", decimal.Round(s.traffic.Lambda, gridDigits))
}
