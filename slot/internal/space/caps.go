package space

// Finding the variables that a cap holds down. The chain shows them, however the rules spell the cap.

import (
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

// Caps looks at the first few numbers of the state that take more than two values.
func (s *Space) Caps() (caps []Cap) {
	const mostNumbers = 32
	extents := slices.DeleteFunc(s.extents(), func(e extent) bool {
		return e.below <= e.bottom || s.Symbol(e.at.Variable) >= 0 && s.Width > 0
	})
	for _, e := range extents[:min(len(extents), mostNumbers)] {
		values := s.valuesAt(e.at)
		if !s.isCapped(e, values) {
			continue
		}
		c := Cap{Value: e.top}
		for state, value := range values {
			if value == e.top {
				c.States = append(c.States, state)
			}
		}
		c.Name = s.NameAt(s.Region(c.States[0]), e.at)
		caps = append(caps, c)
	}
	return caps
}

func (s *Space) extents() []extent {
	byVariable := make([][]extent, len(s.Variables))
	for state := range s.States {
		for at, value := range s.Numbers(s.Region(state)) {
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

func (s *Space) valuesAt(wanted table.Spot) []int64 {
	values := slices.Repeat([]int64{absent}, len(s.States))
	for i := range s.States {
		for at, value := range s.Numbers(s.Region(i)) {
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
func (s *Space) isCapped(e extent, values []int64) bool {
	fromBottom, fromBelow, fromTop := s.targets(values, e.bottom), s.targets(values, e.below), s.targets(values, e.top)
	for to := range fromTop {
		if !fromBelow[to] && !fromBelow[to-(e.top-e.below)] && to != e.top {
			return false
		}
	}
	return fromTop[e.top] && fromBelow[e.top] && !maps.Equal(fromBottom, fromTop)
}

// targets returns the values that can follow one.
func (s *Space) targets(values []int64, from int64) map[int64]bool {
	targets := map[int64]bool{}
	for state, row := range s.edges {
		if values[state] != from {
			continue
		}
		for _, step := range row {
			to := step.to
			if state >= s.Boundary {
				to = step.twin
			}
			targets[values[to]] = true
		}
	}
	delete(targets, absent)
	return targets
}
