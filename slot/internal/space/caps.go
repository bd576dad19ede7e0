package space

// Finding the variables that a cap holds down. The chain shows them, however the rules spell the cap.

import (
	"iter"
	"maps"
	"math"
	"slices"

	"relayproof/slot/internal/table"
)

// Cap is the highest value of a number that climbs to it and is then held there.
type Cap struct {
	Name  string
	Value int64
	// States are those in which the number is at its cap, in order.
	States []int
}

// extent is the values that one number of the state takes.
type extent struct {
	at                 table.Spot
	bottom, below, top int64
}

// absent stands for a number that a state lacks, since its list is too short.
const absent = math.MinInt64

// Graph is some regions, numbered from 0, with those that can follow each.
type Graph struct {
	*table.Model
	Size   int
	Region func(number int) table.Region
	Next   func(number int) iter.Seq[int32]
	// IsInfinite says that the counters get large, and so have no cap.
	IsInfinite bool
}

// Caps takes a state of the window to stand for its copies.
func (s *Space) Caps() []Cap {
	next := func(state int) iter.Seq[int32] {
		return func(yield func(int32) bool) {
			for _, step := range s.edges[state] {
				to := step.to
				if state >= s.Boundary {
					to = step.twin
				}
				if !yield(to) {
					return
				}
			}
		}
	}
	return Graph{s.Model, len(s.States), s.Region, next, s.Width > 0}.Caps()
}

// Caps looks at the first few numbers of the state that take more than two values.
func (g Graph) Caps() (caps []Cap) {
	const mostNumbers = 32
	extents := slices.DeleteFunc(g.extents(), func(e extent) bool {
		return e.below <= e.bottom || e.at.IsCounter && g.IsInfinite
	})
	for _, e := range extents[:min(len(extents), mostNumbers)] {
		values := g.valuesAt(e.at)
		if !g.isCapped(e, values) {
			continue
		}
		c := Cap{Value: e.top}
		for state, value := range values {
			if value == e.top {
				c.States = append(c.States, state)
			}
		}
		c.Name = g.NameAt(g.Region(c.States[0]), e.at)
		caps = append(caps, c)
	}
	return caps
}

func (g Graph) extents() []extent {
	byVariable := make([][]extent, len(g.Variables))
	for state := range g.Size {
		for at, value := range g.Numbers(g.Region(state)) {
			if at.Offset == len(byVariable[at.Variable]) {
				byVariable[at.Variable] = append(byVariable[at.Variable], extent{at, value, absent, value})
			}
			byVariable[at.Variable][at.Offset].include(value)
		}
	}
	return slices.Concat(byVariable...)
}

func (e *extent) include(value int64) {
	e.bottom = min(e.bottom, value)
	if value != e.top {
		e.below = max(e.below, min(value, e.top))
		e.top = max(e.top, value)
	}
}

func (g Graph) valuesAt(wanted table.Spot) []int64 {
	values := slices.Repeat([]int64{absent}, g.Size)
	for i := range g.Size {
		for at, value := range g.Numbers(g.Region(i)) {
			if at == wanted {
				values[i] = value
				break
			}
		}
	}
	return values
}

// isCapped tells a cap from the last value of a clock, of a fresh draw, or of a mode. A capped number
// can stay at its top, leaves it as it leaves the value below, and does not forget where it was.
func (g Graph) isCapped(e extent, values []int64) bool {
	fromBottom, fromBelow, fromTop := g.targets(values, e.bottom), g.targets(values, e.below), g.targets(values, e.top)
	for to := range fromTop {
		if !fromBelow[to] && !fromBelow[to-(e.top-e.below)] && to != e.top {
			return false
		}
	}
	return fromTop[e.top] && fromBelow[e.top] && !maps.Equal(fromBottom, fromTop)
}

// targets returns the values that can follow one.
func (g Graph) targets(values []int64, from int64) map[int64]bool {
	targets := map[int64]bool{}
	for state := range g.Size {
		if values[state] != from {
			continue
		}
		for to := range g.Next(state) {
			targets[values[to]] = true
		}
	}
	delete(targets, absent)
	return targets
}
