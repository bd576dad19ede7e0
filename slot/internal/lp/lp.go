// Package lp solves linear programs roughly, in float64. It serves searches, and nothing rests on it.
//
// The method is Mehrotra's predictor and corrector. An interior point suits a solution
// that is to be rounded: it leaves slack in every constraint that can have any.
package lp

import (
	"context"
	"errors"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
)

// ErrTooLarge reports a program that would take over some ten seconds.
var ErrTooLarge = errors.New("the linear program is too large")

// Entry is a coefficient.
type Entry struct {
	Variable int
	Value    float64
}

// Constraint says that the sum of its entries times their variables is at most the Limit. No variable comes twice.
type Constraint struct {
	Entries []Entry
	Limit   float64
}

func (c Constraint) at(x []float64) (sum float64) {
	for _, e := range c.Entries {
		sum += e.Value * x[e.Variable]
	}
	return sum
}

// addTo adds a multiple of the entries to a vector.
func (c Constraint) addTo(sums []float64, multiple float64) {
	for _, e := range c.Entries {
		sums[e.Variable] += multiple * e.Value
	}
}

// point has the variables, and for each constraint its slack and its multiplier.
type point struct{ x, slack, price []float64 }

// Minimise returns about the point of least cost at which the constraints hold and each variable is within ±1.
// With no cost it returns a point in the middle of those. If there are none, it returns any point.
//
// It is quick if each constraint holds only variables that are numbered close together, and the last few.
func Minimise(ctx context.Context, cost []float64, constraints []Constraint) ([]float64, error) {
	const (
		maxIterations = 100
		// The gap between the cost and its bound may be this share of the cost, or else the least gap.
		relativeGap, leastGap = 1e-4, 1e-15
		// Past a price this high, the constraints most likely conflict.
		highestPrice = 1e15
		tolerance    = 1e-13
	)
	constraints = slices.Clone(constraints)
	for variable := range cost {
		constraints = append(constraints, Constraint{[]Entry{{variable, 1}}, 1}, Constraint{[]Entry{{variable, -1}}, 1})
	}
	normal, err := newEnvelope(len(cost), constraints)
	if err != nil {
		return nil, err
	}
	s := &solver{cost: cost, constraints: constraints, normal: normal}
	ones := slices.Repeat([]float64{1}, len(constraints))
	s.point = point{make([]float64, len(cost)), ones, slices.Clone(ones)}
	for range maxIterations {
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		gap, excess := floats.Dot(s.slack, s.price), s.excess()
		isOptimal := gap <= relativeGap*math.Abs(floats.Dot(cost, s.x)) && floats.Norm(excess, math.Inf(1)) <= tolerance
		if isOptimal || gap <= leastGap || slices.Max(s.price) > highestPrice || !s.advance(gap, excess) {
			break
		}
	}
	return s.x, nil
}

type solver struct {
	cost        []float64
	constraints []Constraint
	normal      *envelope
	point
}

// excess returns by how much each constraint, with its slack, passes its limit.
func (s *solver) excess() []float64 {
	excess := make([]float64, len(s.constraints))
	for i, c := range s.constraints {
		excess[i] = c.at(s.x) + s.slack[i] - c.Limit
	}
	return excess
}

// advance takes one step, unless that would leave the range of float64.
func (s *solver) advance(gap float64, excess []float64) bool {
	const reach = 0.99
	s.normal.factorise(s.constraints, floats.DivTo(make([]float64, len(s.price)), s.price, s.slack))
	aims := make([]float64, len(s.constraints))
	trial := s.direction(excess, aims)
	primal, dual := longestStep(s.slack, trial.slack), longestStep(s.price, trial.price)
	trialGap := 0.0
	for i := range aims {
		trialGap += (s.slack[i] + primal*trial.slack[i]) * (s.price[i] + dual*trial.price[i])
	}
	share := trialGap / gap
	centre := share * share * share * gap / float64(len(aims))
	for i := range aims {
		aims[i] = centre - trial.slack[i]*trial.price[i]
	}
	step := s.direction(excess, aims)
	if size := floats.Norm(step.x, 1) + floats.Norm(step.price, 1); math.IsNaN(size) || math.IsInf(size, 0) {
		return false
	}
	primal, dual = reach*longestStep(s.slack, step.slack), reach*longestStep(s.price, step.price)
	floats.AddScaled(s.x, primal, step.x)
	floats.AddScaled(s.slack, primal, step.slack)
	floats.AddScaled(s.price, dual, step.price)
	return true
}

// direction is Newton's step towards a point with no excess, at which each slack times its price is the aim.
func (s *solver) direction(excess, aims []float64) point {
	step := point{make([]float64, len(s.x)), make([]float64, len(aims)), make([]float64, len(aims))}
	floats.AddScaled(step.x, -1, s.cost)
	for i, c := range s.constraints {
		c.addTo(step.x, -(aims[i]+s.price[i]*excess[i])/s.slack[i])
	}
	s.normal.solve(step.x)
	for i, c := range s.constraints {
		step.slack[i] = -excess[i] - c.at(step.x)
		step.price[i] = (aims[i]-s.price[i]*step.slack[i])/s.slack[i] - s.price[i]
	}
	return step
}

// longestStep is the most, up to 1, that keeps the values from turning negative.
func longestStep(values, direction []float64) float64 {
	longest := 1.0
	for i, d := range direction {
		if d < 0 {
			longest = min(longest, -values[i]/d)
		}
	}
	return longest
}
