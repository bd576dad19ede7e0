package maximum

import "math"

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

func newEvaluator(steps []step) *evaluator {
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
func (e *evaluator) enclose(t Term, box Box) enclosure {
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
		if s.positive && value.High <= 0 {
			return enclosure{outside: true}
		}
		if s.positive && value.Low <= 0 {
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
	switch s.operation {
	case variable:
		return box[s.a]
	case sum:
		return values[s.a].add(values[s.b])
	case difference:
		return values[s.a].sub(values[s.b])
	case product:
		return values[s.a].mul(values[s.b])
	case inverse:
		return values[s.a].inverse()
	case exponential:
		return values[s.a].exp()
	}
	return s.value
}

// slopeOf finds a step's slopes from those of its operands. With ' for the value at the centre,
//
//	ab - a'b' = (a - a')·b + (b - b')·a'
//	1/a - 1/a' = -(a - a')·(1/a)·(1/a')
func (e *evaluator) slopeOf(s *step, atCentre, value Interval) (slope gradient) {
	switch s.operation {
	case constant:
		return slope
	case variable:
		slope[s.a] = one
		return slope
	case inverse:
		return e.slopes[s.a].times(value.mul(atCentre).neg())
	case exponential:
		return e.slopes[s.a].times(expChord(value, atCentre))
	}
	for k := range slope {
		da, db := e.slopes[s.a][k], e.slopes[s.b][k]
		switch s.operation {
		case sum:
			slope[k] = da.add(db)
		case difference:
			slope[k] = da.sub(db)
		case product:
			slope[k] = da.mul(e.overBox[s.b]).add(db.mul(e.atCentre[s.a]))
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
