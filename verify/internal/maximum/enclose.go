package maximum

import (
	"math"

	"relayproof/arith"
	"relayproof/verify/internal/branch"
)

// Variables is how many a formula may have.
const Variables = 3

// Box is an interval for each variable.
type Box [Variables]Interval

// gradient encloses a slope along each variable.
type gradient [Variables]Interval

// evaluator runs a program over boxes. Its lists have an entry for each step.
type evaluator struct {
	steps []step
	// atCentre and overBox are values, at the middle of the box and over all of it.
	atCentre, overBox []Interval
	slopes            []gradient
}

// step is one of a program, with the interval of a constant. An operation that has no rule here gets the whole line.
type step struct {
	branch.Step
	fixed Interval
}

func newEvaluator(recorded []branch.Step) *evaluator {
	steps := arith.Map(recorded, func(s branch.Step) step {
		if low, high, bounded := s.Value.Bounds(); bounded && s.Operation == branch.Constant {
			return step{s, Between(low, high)}
		}
		return step{s, wholeLine}
	})
	count := len(steps)
	return &evaluator{steps, make([]Interval, count), make([]Interval, count), make([]gradient, count)}
}

// enclosure is what is known of a term in one box.
type enclosure struct {
	// outside says that no point of the box is in the region. The rest is then void.
	outside bool
	// value contains the term at each point of the box that is in the region.
	value Interval
	// reached is at most the term's value at some point of the region, or -Inf.
	reached float64
	// smooth says that no step was set free. The box is then inside the region, and has no pole.
	smooth bool
	// slope guides the search in a smooth box.
	slope gradient
}

// enclose bounds a term over a box.
//
// Plain intervals overestimate in proportion to the box's width. So each step also carries slopes: for every x in the
// box, its value is that at the centre plus s·(x - centre), for some s within them. That form overestimates only by
// the square of the width. Each step keeps what the two have in common.
//
// The form fails for a step with a pole in the box, and for a positive term that is cut off at zero, since the cut
// holds only inside the region. Such a step is set free: later ones see it as an unknown constant, anywhere in its
// interval. They are then bounded for every such constant, and so for the value that it has at each point.
func (e *evaluator) enclose(t branch.Term, box Box) enclosure {
	var centre, offsets Box
	for i, side := range box {
		centre[i] = point(side.middle())
		offsets[i] = side.sub(centre[i])
	}
	smooth := true
	for i := range e.steps {
		s := &e.steps[i]
		atCentre := s.apply(e.atCentre, &centre)
		value := s.apply(e.overBox, &box)
		var slope gradient
		isFree := !value.isFinite()
		if !isFree {
			slope = e.slopeOf(s, atCentre, value)
			around := centredForm(atCentre, &slope, &offsets)
			value = value.meet(around)
			isFree = !around.isFinite()
		}
		if s.IsPositive && value.High <= 0 {
			return enclosure{outside: true}
		}
		if s.IsPositive && value.Low <= 0 {
			value.Low = 0
			isFree = true
		}
		if isFree {
			atCentre, slope = value, gradient{}
			smooth = false
		}
		e.atCentre[i], e.overBox[i], e.slopes[i] = atCentre, value, slope
	}
	result := enclosure{value: e.overBox[t], reached: math.Inf(-1), slope: e.slopes[t], smooth: smooth}
	if smooth {
		result.reached = e.atCentre[t].Low
	}
	return result
}

// apply computes a step from the values of the earlier ones.
func (s *step) apply(values []Interval, box *Box) Interval {
	switch s.Operation {
	case branch.Variable:
		return box[s.A]
	case branch.Sum:
		return values[s.A].add(values[s.B])
	case branch.Difference:
		return values[s.A].sub(values[s.B])
	case branch.Product:
		return values[s.A].mul(values[s.B])
	case branch.Inverse:
		return values[s.A].inverse()
	case branch.Exponential:
		return values[s.A].exp()
	}
	return s.fixed
}

// slopeOf finds a step's slopes from those of its operands. With ' for the value at the centre,
//
//	ab - a'b' = (a - a')·b + (b - b')·a'
//	1/a - 1/a' = -(a - a')·(1/a)·(1/a')
func (e *evaluator) slopeOf(s *step, atCentre, value Interval) (slope gradient) {
	switch s.Operation {
	case branch.Constant:
		return slope
	case branch.Variable:
		slope[s.A] = one
		return slope
	case branch.Inverse:
		return e.slopes[s.A].times(value.mul(atCentre).neg())
	case branch.Exponential:
		return e.slopes[s.A].times(expChord(value, atCentre))
	}
	for k := range slope {
		da, db := e.slopes[s.A][k], e.slopes[s.B][k]
		switch s.Operation {
		case branch.Sum:
			slope[k] = da.add(db)
		case branch.Difference:
			slope[k] = da.sub(db)
		case branch.Product:
			slope[k] = da.mul(e.overBox[s.B]).add(db.mul(e.atCentre[s.A]))
		}
	}
	return slope
}

func (g gradient) times(factor Interval) gradient {
	for k := range g {
		g[k] = g[k].mul(factor)
	}
	return g
}

func centredForm(atCentre Interval, slope *gradient, offsets *Box) Interval {
	value := atCentre
	for k := range slope {
		value = value.add(slope[k].mul(offsets[k]))
	}
	return value
}
