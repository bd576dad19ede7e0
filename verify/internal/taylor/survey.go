package taylor

import (
	"math"

	"relayproof/arith"
	"relayproof/arith/ball64"
	"relayproof/verify/internal/branch"
)

type direction int

const (
	upward direction = iota
	downward
)

var signs = [...]float64{upward: 1, downward: -1}

// sighting is what one evaluation shows of a box.
type sighting struct {
	// outside is for a box with no point in the region.
	outside, middleInside bool
	// If bounded, the value times each direction's sign is at most ceiling, and in the middle at least atMiddle.
	bounded           bool
	ceiling, atMiddle [len(signs)]ball64.Ball
	side              int // to halve
}

// survey evaluates each box once, for both ends of the range.
type survey struct {
	*evaluator
	value, margin branch.Term
	boxes         map[box]sighting
}

func (s Search) survey() (*survey, error) {
	e, err := newEvaluator(s.Program, s.Value, s.Margin)
	return &survey{e, s.Value, s.Margin, map[box]sighting{}}, err
}

func (s *survey) look(b box) sighting {
	seen, isKnown := s.boxes[b]
	if isKnown {
		return seen
	}
	s.run(b)
	seen.side = s.sideToHalve(b)
	if margin := &s.models[s.margin]; margin.isBounded() {
		seen.outside = margin.ceiling(1).Sign() == arith.Negative
		seen.middleInside = margin.floorAtMiddle(1).Sign() == arith.Positive
	}
	if value := &s.models[s.value]; value.isBounded() {
		seen.bounded = true
		for towards, sign := range signs {
			seen.ceiling[towards] = value.ceiling(sign)
			seen.atMiddle[towards] = value.floorAtMiddle(sign)
		}
	}
	s.boxes[b] = seen
	return seen
}

// sideToHalve picks the variable that moves the terms most, each as a share of its size. No bound depends on it.
func (s *survey) sideToHalve(b box) (side int) {
	var weights Point
	weigh := func(m *model, unit float64) {
		for k, slope := range m.coefficients[1 : 1+Variables] {
			weights[k] += math.Abs(slope) / unit
		}
	}
	for _, t := range s.needed {
		if m := &s.models[t]; m.size > 0 {
			weigh(m, m.size)
		}
		// An exponential that varies too much shows no slope, and may be why the value has no bound.
		if s.steps[t].Operation == branch.Exponential && !s.models[s.value].isBounded() {
			weigh(&s.models[s.steps[t].A], 1)
		}
	}
	for k := range weights {
		weights[k] *= math.Sqrt(b.high[k] - b.low[k])
		if weights[k] > weights[side] {
			side = k
		}
	}
	return side
}
