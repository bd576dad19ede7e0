package approx

import (
	"context"
	"slices"

	"relayproof/arith"
	"relayproof/markov/internal/direct"
	"relayproof/markov/internal/sparse"
	"relayproof/markov/internal/wide"
)

// factors is an elimination in wide floats, kept to solve for many sources. The last state is the pinned one.
type factors struct {
	sparse.Fill
	direct.Reduced[wide.Float]
}

// factorise eliminates the states in the given order, but for the pinned one, which goes last.
func factorise(ctx context.Context, rows sparse.Rows[wide.Float], states []int, pinned int) (*factors, error) {
	states = slices.DeleteFunc(slices.Clone(states), func(state int) bool { return state == pinned })
	p, err := sparse.FillIn(ctx, rows, sparse.Measure(rows, append(states, pinned)))
	if err != nil {
		return nil, err
	}
	e, err := direct.Reduce(ctx, wide.Field{}, rows, p, wide.AddScaled)
	return &factors{p, e}, err
}

// weights returns the stationary weights, with 1 at the pinned state.
func (f *factors) weights() []wide.Float {
	inflow := make([]wide.Float, len(f.States))
	inflow[len(inflow)-1] = wide.One
	return f.substitute(inflow)
}

// solve is a [roughSolver].
func (f *factors) solve(ctx context.Context, source []wide.Float, _ float64) ([]wide.Float, error) {
	return f.respond(source), ctx.Err()
}

// respond returns the weights that a source keeps up. It is passed on as one more row of the chain would be.
func (f *factors) respond(source []wide.Float) []wide.Float {
	inflow := arith.Map(f.States, func(state int) wide.Float { return source[state] })
	for i := range inflow {
		wide.AddScaled(inflow, inflow[i], f.Fill.Upper[i], f.Reduced.Upper[i])
	}
	inflow[len(inflow)-1] = wide.Float{}
	return f.substitute(inflow)
}

// substitute is the reverse pass. It takes inflows in the order of elimination, and returns weights by state.
func (f *factors) substitute(inflow []wide.Float) []wide.Float {
	last := len(inflow) - 1
	for i := last; i >= 0; i-- {
		if i < last {
			inflow[i] = inflow[i].Quo(f.Pivots[i])
		}
		wide.AddScaled(inflow, inflow[i], f.Fill.Lower[i], f.Reduced.Lower[i])
	}
	return arith.Map(f.Place, func(i int) wide.Float { return inflow[i] })
}
