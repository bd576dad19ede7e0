package figure

// What a panel cannot show, and how it says so.

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"relayproof/arith/decimal"
)

// An axis ends short of float64's range, to leave room for its padding and ticks.
const (
	largest  = 1e300
	smallest = 1e-300
)

// omission is why a point is left out.
type omission string

const (
	shown      omission = ""
	missing    omission = "there is no value"
	infinite   omission = "the value is infinite"
	unknown    omission = "no digit of the value is known"
	zero       omission = "the value is 0, which a log axis cannot show"
	outOfRange omission = "the value is beyond the range of an axis, 1e-300 to 1e300"
	offAxis    omission = "the horizontal axis cannot reach so far"
)

func (p Panel) omission(point Point) omission {
	y, _ := p.plotted(point.Y)
	switch {
	case point.Y.Text == "":
		return missing
	case strings.TrimPrefix(point.Y.Text, "-") == decimal.Infinity().Text:
		return infinite
	case math.Abs(point.X) >= largest:
		return offAxis
	case math.Abs(y) < largest && (!p.LogY || y > smallest):
		return shown
	case point.Y.Bound != "":
		return unknown
	case !strings.ContainsAny(point.Y.Text, "123456789"):
		return zero
	}
	return outOfRange
}

func (p Panel) shows(point Point) bool { return p.omission(point) == shown }

// IsBlank reports whether the panel has no point to show, which [Figure.Render] refuses.
func (p Panel) IsBlank() bool {
	return !slices.ContainsFunc(p.Series, func(s Series) bool { return slices.ContainsFunc(s.Points, p.shows) })
}

// Notes says what the panel leaves out: a sentence for each reason.
func (p Panel) Notes() (notes []string) {
	for _, reason := range []omission{infinite, missing, unknown, zero, outOfRange, offAxis} {
		if count, places := p.omitted(reason); count > 0 {
			notes = append(notes, fmt.Sprintf("the plot of %s leaves out %s where %s: %s",
				p.YLabel, countOfPoints(count), reason, abridged(places, "; ")))
		}
	}
	if p.repeatsStyles() {
		notes = append(notes, fmt.Sprintf("the plot has no legend, which can tell only %d curves apart",
			len(styles)*len(styles)))
	}
	return notes
}

// omitted counts the points left out for a reason, and says where they are on each curve.
func (p Panel) omitted(reason omission) (count int, places []string) {
	for _, s := range p.Series {
		var xs []string
		for _, point := range s.Points {
			if p.omission(point) == reason {
				xs = append(xs, strings.ToLower(strings.TrimPrefix(fmt.Sprintf("%.6g", point.X), "+")))
			}
		}
		if xs != nil {
			count += len(xs)
			places = append(places, strings.TrimSpace(s.Name+" at "+abridged(xs, ", ")))
		}
	}
	return count, places
}

func countOfPoints(count int) string {
	if count == 1 {
		return "1 point"
	}
	return fmt.Sprint(count, " points")
}

// abridged keeps the start and the end of a long list.
func abridged(items []string, separator string) string {
	if len(items) > 4 {
		items = []string{items[0], items[1], "…", items[len(items)-1]}
	}
	return strings.Join(items, separator)
}
