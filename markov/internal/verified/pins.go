package verified

import (
	"context"
	"slices"

	"relayproof/arith/ball64"
	"relayproof/internal/algebra"
	"relayproof/markov/internal/sparse"
	"relayproof/task"
)

// Bounder returns balls around weights in proportion to the stationary distribution of one closed class.
// Unlike a proposal, its answer is trusted.
type Bounder = func(ctx context.Context, rows Rows) ([]*ball64.Ball, error)

// AcrossPins bounds a chain that is one closed class, from proposed states to pin. A chain may stay in one
// metastable set for 1e300 steps, and then no residual is small enough, unless a state is pinned in each.
// boundPart solves the chains of the excursions, and boundPins the small chain between the pins.
//
// Theorem (Meyer's stochastic complement, SIAM Review 31, 1989). Take any distinct states as pins. For each, send
// every step into any pin to that one. The weights of this chain count the visits between leaving that pin and
// reaching the next, and give the flows from pin to pin. Those flows form a chain. The whole solution is the sum of
// the excursions, each times its pin's weight in that chain. Nothing is subtracted, so the bounds stay tight.
func AcrossPins(ctx context.Context, rows Rows, pins []int, boundPart, boundPins Bounder) ([]*ball64.Ball, error) {
	distinct := slices.Compact(slices.Sorted(slices.Values(pins)))
	if len(pins) == 0 || len(distinct) < len(pins) || distinct[0] < 0 || distinct[len(distinct)-1] >= len(rows) {
		return nil, ErrNoBound
	}
	parts := make([]excursion, len(pins))
	between := make(Rows, len(pins))
	for k, pin := range pins {
		share := task.Part(ctx, float64(k)/float64(len(pins)), float64(k+1)/float64(len(pins)))
		var err error
		parts[k], err = excursionFrom(share, rows, pins, pin, boundPart)
		if err != nil {
			return nil, err
		}
		between[k] = parts[k].flowsInto(rows, pins)
	}
	multiples, err := boundPins(ctx, between)
	if err != nil {
		return nil, err
	}
	f := ball64.Field{}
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

func excursionFrom(ctx context.Context, rows Rows, pins []int, own int, bound Bounder) (excursion, error) {
	renewed := make(Rows, len(rows))
	for i, row := range rows {
		renewed[i] = slices.Clone(row)
		for k, t := range row {
			if slices.Contains(pins, t.To) {
				renewed[i][k].To = own
			}
		}
	}
	states := sparse.ReachableStates(renewed, own)
	if len(states) == 1 {
		return excursion{states, []*ball64.Ball{new(ball64.Ldexp(1, 0))}}, nil
	}
	weights, err := bound(ctx, sparse.Restrict(renewed, states))
	return excursion{states, weights}, err
}

// flowsInto returns the excursion's flow into each pin that it can reach.
func (e excursion) flowsInto(rows Rows, pins []int) (flows []transition) {
	for i, state := range e.states {
		for _, t := range rows[state] {
			if pin := slices.Index(pins, t.To); pin >= 0 {
				flows = append(flows, transition{To: pin, Probability: new(e.weights[i].Mul(*t.Probability))})
			}
		}
	}
	return flows
}
