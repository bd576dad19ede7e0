package space

// Finding the variables that a cap holds down. The chain shows them, however the rules spell the cap.

import (
	"maps"
	"math"
	"slices"

	"relayproof/slot/internal/machine"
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
	at                 machine.Spot
	bottom, below, top int64
}

// absent stands for a number that a state lacks, since its list is too short.
const absent = math.MinInt64

// Caps looks at the first few numbers of the state that take more than two values.
func (s *Space) Caps(p *machine.Program) (caps []Cap) {
	const mostNumbers = 32
	extents := slices.DeleteFunc(s.extents(p), func(e extent) bool {
		return e.below <= e.bottom || e.at.Variable == p.Counter && s.Width > 0
	})
	for _, e := range extents[:min(len(extents), mostNumbers)] {
		values := s.valuesAt(p, e.at)
		if !s.isCapped(e, values) {
			continue
		}
		c := Cap{Value: e.top}
		for state, value := range values {
			if value == e.top {
				c.States = append(c.States, state)
			}
		}
		c.Name = p.NameAt(s.States[c.States[0]], e.at)
		caps = append(caps, c)
	}
	return caps
}

func (s *Space) extents(p *machine.Program) []extent {
	byVariable := make([][]extent, len(p.Variables))
	for _, state := range s.States {
		for at, value := range p.Numbers(state) {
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

func (s *Space) valuesAt(p *machine.Program, wanted machine.Spot) []int64 {
	values := slices.Repeat([]int64{absent}, len(s.States))
	for i, state := range s.States {
		for at, value := range p.Numbers(state) {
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
	for state, row := range s.rows {
		if values[state] != from {
			continue
		}
		for _, step := range row {
			to := step.to
			if state >= s.Head {
				to = step.twin
			}
			targets[values[to]] = true
		}
	}
	delete(targets, absent)
	return targets
}
