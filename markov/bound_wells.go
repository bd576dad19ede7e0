package markov

// A chain with several wells may stay in one for 1e300 steps, and then no residual
// is small enough to bound the ratio between them. The cure is to pin a state in each.
//
// For each pin, send every step into any pin to that one. The new chain has a single
// well, and its weights count the visits between leaving that pin and reaching the
// next. They give the flows from pin to pin, which form a small chain. The whole
// solution is the sum of the parts, weighted by that chain's (Meyer's stochastic
// complement, SIAM Review 31, 1989). Nothing is subtracted, so the bounds stay tight.

import (
	"cmp"
	"context"
	"math"
	"slices"

	"relayproof/arith/ball64"
	"relayproof/internal/algebra"
	"relayproof/markov/internal/direct"
	"relayproof/markov/internal/sparse"
	"relayproof/markov/internal/wide"
	"relayproof/task"
)

const (
	// A well's busiest state has this many times the flow of any way out.
	wellDepth = 1e7
	maxWells  = 16
)

func (c *ballChain) boundAcrossWells(ctx context.Context) ([]*ball64.Ball, error) {
	f := ball64.Field{}
	rows := c.rows
	pins := findWells(rows, c.guess)
	if len(pins) < 2 || len(pins) > maxWells {
		return nil, errNoBound
	}
	parts := make([]excursion, len(pins))
	between := make(ballRows, len(pins))
	for k := range pins {
		part := task.Part(ctx, float64(k)/float64(len(pins)), float64(k+1)/float64(len(pins)))
		var err error
		parts[k], err = excursionFrom(part, rows, pins, k, c.goal)
		if err != nil {
			return nil, err
		}
		between[k] = parts[k].flowsInto(rows, pins)
	}
	// Elimination reads only the steps between different states, so rows need not sum to 1.
	multiples, err := direct.Stationary(ctx, f, between, sparse.Measure(between, sparse.StatesUpTo(len(pins))))
	if err != nil {
		return nil, err
	}
	weights := algebra.Zeros(f, len(rows))
	for k, part := range parts {
		for i, state := range part.states {
			weights[state] = f.Add(weights[state], f.Mul(multiples[k], part.weights[i]))
		}
	}
	return weights, nil
}

// excursion is where the chain goes from one pin until it reaches any.
type excursion struct {
	states  []int
	weights []*ball64.Ball
}

func excursionFrom(ctx context.Context, rows ballRows, pins []int, own int, goal uint) (excursion, error) {
	renewed := make(ballRows, len(rows))
	for i, row := range rows {
		renewed[i] = slices.Clone(row)
		for k, t := range row {
			if slices.Contains(pins, t.To) {
				renewed[i][k].To = pins[own]
			}
		}
	}
	states := sparse.ReachableStates(renewed, pins[own])
	renewed = sparse.Restrict(renewed, states)
	if len(states) == 1 {
		return excursion{states, []*ball64.Ball{new(ball64.Ldexp(1, 0))}}, nil
	}
	weights, err := newBallChain(renewed, goal).boundByResidual(ctx)
	return excursion{states, weights}, err
}

// flowsInto returns the excursion's flow into each pin that it can reach.
func (e excursion) flowsInto(rows ballRows, pins []int) (flows []sparse.Transition[*ball64.Ball]) {
	for i, state := range e.states {
		for _, t := range rows[state] {
			if pin := slices.Index(pins, t.To); pin >= 0 {
				flows = append(flows, sparse.Transition[*ball64.Ball]{To: pin, Probability: new(e.weights[i].Mul(*t.Probability))})
			}
		}
	}
	return flows
}

// findWells returns the busiest state of each well. It joins states along their
// edges, strongest flow first; two parts that meet far below their peaks are wells.
func findWells(rows ballRows, weights []wide.Float) (pins []int) {
	type edge struct {
		from, to int32
		logFlow  float64
	}
	var edges []edge
	height := slices.Repeat([]float64{math.Inf(-1)}, len(rows))
	for i, row := range rows {
		for _, t := range row {
			if t.To != i {
				logFlow := weights[i].Mul(wide.Positive(*t.Probability)).Log()
				edges = append(edges, edge{int32(i), int32(t.To), logFlow})
				height[i] = max(height[i], logFlow)
			}
		}
	}
	slices.SortFunc(edges, func(a, b edge) int { return cmp.Compare(b.logFlow, a.logFlow) })

	// Following above leads from any state to the peak of its part.
	above := sparse.StatesUpTo(len(rows))
	peakOf := func(state int) int {
		for above[state] != state {
			above[state] = above[above[state]]
			state = above[state]
		}
		return state
	}
	for _, e := range edges {
		lower, higher := peakOf(int(e.from)), peakOf(int(e.to))
		if height[lower] > height[higher] {
			lower, higher = higher, lower
		}
		if lower != higher && height[lower]-e.logFlow > math.Log(wellDepth) {
			pins = append(pins, lower)
		}
		above[lower] = higher
	}
	return append(pins, peakOf(0))
}
