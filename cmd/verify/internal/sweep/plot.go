package sweep

// From the cases of a sweep to curves.

import (
	"fmt"
	"slices"

	"relayproof/arith/decimal"
	"relayproof/cmd/verify/internal/cli"
	"relayproof/cmd/verify/internal/figure"
)

// DelayPanel is the frame of a plot of mean delays.
var DelayPanel = figure.Panel{YLabel: "mean delay (slots)", LogY: true, Joined: true}

// Panel plots a point of each case against its X, which is λ. With one
// traffic it plots against a number that does vary, if there is one.
func Panel(panel figure.Panel, cases []Case, points []figure.Point) figure.Panel {
	severalTraffics := slices.ContainsFunc(cases, func(s Case) bool { return s.Traffic != cases[0].Traffic })
	axis, found := LongestAxis(cases)
	if severalTraffics || !found {
		panel.XLabel = "arrival rate λ (packets per slot)"
		panel.Series = curves(Families(cases, Dimension{}), points)
		return panel
	}
	panel.Title = cases[0].trafficName()
	if cases[0].Traffic.Load != nil {
		panel.Title += " of each network's own saturation throughput"
	}
	moved := make([]figure.Point, len(cases))
	for i, s := range cases {
		moved[i] = figure.Point{X: s.Along(axis), Y: points[i].Y}
	}
	panel.XLabel, panel.WholeX = axis.Axis, axis.Whole
	panel.Series = curves(Families(cases, axis), moved)
	return panel
}

// Along returns the case's place on an axis.
func (s Case) Along(axis Dimension) float64 { return cli.ExactNumber(axis.Of(s.Net).number).Float }

// Family is the cases of one curve, by their indices.
type Family struct {
	Name    string
	Members []int
}

// Families groups the cases that differ only in their traffic, or along the axis.
func Families(cases []Case, axis Dimension) (all []Family) {
	indexOf := map[string]int{}
	for i, s := range cases {
		others := s.At.Without(axis)
		// Names are rounded, so only the fields are sure to differ.
		identity := fmt.Sprint(others.fields())
		if _, seen := indexOf[identity]; !seen {
			indexOf[identity] = len(all)
			all = append(all, Family{Name: others.String()})
		}
		own := &all[indexOf[identity]]
		own.Members = append(own.Members, i)
	}
	return all
}

func curves(all []Family, points []figure.Point) []figure.Series {
	series := make([]figure.Series, len(all))
	for k, f := range all {
		series[k] = figure.Series{Name: f.Name, Style: k}
		for _, i := range f.Members {
			series[k].Points = cli.InsertByX(series[k].Points, points[i])
		}
	}
	return series
}

// LongestAxis returns the dimension with the most values, among those that
// give every case a number. Of two that tie it takes the later.
func LongestAxis(cases []Case) (axis Dimension, found bool) {
	most := 2
	for k, candidate := range cases[0].At {
		if slices.ContainsFunc(cases, func(s Case) bool { return s.At[k].number == nil }) {
			continue
		}
		values := map[string]bool{}
		for _, s := range cases {
			values[s.At[k].cell.String()] = true
		}
		if len(values) >= most {
			axis, most, found = candidate.Dimension, len(values), true
		}
	}
	return axis, found
}

func (s Case) trafficName() string {
	if s.Traffic.Load != nil {
		return fmt.Sprint("load ", decimal.Round(s.Traffic.Load, cli.UsualDigits))
	}
	return fmt.Sprint("λ = ", decimal.Round(s.Traffic.Lambda, cli.GridDigits))
}

// FullName tells a case from the others by its network and its traffic.
func (s Case) FullName() string { return JoinNames(s.At.String(), s.trafficName()) }
