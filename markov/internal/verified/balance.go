package verified

import (
	"slices"

	"relayproof/arith"
	"relayproof/arith/ball64"
	"relayproof/markov/internal/sparse"
)

// Balance is the balance equations of a finite chain.
//
// Pin one state's weight. The other weights x then solve x·M = b. Here b is the flow from the pinned state,
// M's diagonal is each state's total rate of leaving, and M's other entries are the rates between states, negated.
type Balance struct {
	into    sparse.Inflows
	rate    []*ball64.Ball // of each edge
	leaving []ball64.Ball  // M's diagonal
}

// NewBalance ignores self-loops, so nothing is lost where one is close to 1. No true rate may be negative.
func NewBalance(rows Rows) *Balance {
	b := &Balance{into: sparse.InflowsOf(rows), leaving: make([]ball64.Ball, len(rows))}
	b.rate = make([]*ball64.Ball, len(b.into.From))
	sparse.EachInflow(rows, b.into.Start, func(edge int32, _ int, p *ball64.Ball) { b.rate[edge] = p })
	sparse.InParallel(len(rows), len(b.rate), func(first, end int) {
		for i := first; i < end; i++ {
			for _, t := range rows[i] {
				if t.To != i {
					b.leaving[i] = b.leaving[i].Add(*t.Probability)
				}
			}
		}
	})
	return b
}

// Leaving returns a state's total rate of leaving.
func (b *Balance) Leaving(state int) ball64.Ball { return b.leaving[state] }

// Outflow returns what leaves each state less what enters it, and 0 for the
// pinned one. That is x·M where the pinned entry of x is 0, and otherwise x·M - b.
func (b *Balance) Outflow(x []ball64.Ball, pinned int) []ball64.Ball {
	net := make([]ball64.Ball, len(x))
	start, from := b.into.Start, b.into.From
	sparse.InParallel(len(x), len(from), func(first, end int) {
		for j := first; j < end; j++ {
			var inflow ball64.Ball
			for e := start[j]; e < start[j+1]; e++ {
				inflow = inflow.Add(x[from[e]].Mul(*b.rate[e]))
			}
			net[j] = x[j].Mul(b.leaving[j]).Sub(inflow)
		}
	})
	net[pinned] = ball64.Ball{}
	return net
}

// Proposal is a solver's answer to a [Balance], in the notation of [Balance.Enclose].
type Proposal struct {
	Pinned int
	// Weights is y.
	Weights []ball64.Ball
	// Shapes are candidates for v. Each state gets the least bound that any of them gives.
	Shapes [][]ball64.Ball
}

// Enclose returns balls around the solution whose pinned weight is 1.
//
// Theorem. Suppose that some v > 0 has v·M > 0. Then M is an M-matrix, and its inverse has no negative entry
// (Berman and Plemmons, Nonnegative Matrices in the Mathematical Sciences, chapter 6). Let y be any vector, and let
// x be the solution with y's pinned weight. If the residual r = b - y·M has |r| ≤ c·v·M in every entry, then
//
//	|x - y| = |r·M⁻¹| ≤ c·v.
//
// Both r and v·M are computed in balls, which cover rounding and the error of the rates themselves.
func (b *Balance) Enclose(p Proposal) ([]*ball64.Ball, error) {
	states := len(b.leaving)
	if len(p.Weights) != states || p.Pinned < 0 || p.Pinned >= states || p.Weights[p.Pinned].Sign() != arith.Positive {
		return nil, ErrNoBound
	}
	bounds := b.leastBounds(b.Outflow(p.Weights, p.Pinned), p.Shapes, p.Pinned)
	if bounds == nil {
		return nil, ErrNoBound
	}
	scale := ball64.Ldexp(1, 0).Quo(p.Weights[p.Pinned])
	enclosures := make([]*ball64.Ball, states)
	for j, weight := range p.Weights {
		bounds[j] = weight.Widen(bounds[j]).Mul(scale)
		enclosures[j] = &bounds[j]
	}
	return enclosures, nil
}

// leastBounds is nil if no shape suits the theorem.
func (b *Balance) leastBounds(residual []ball64.Ball, shapes [][]ball64.Ball, pinned int) (bounds []ball64.Ball) {
	for _, shape := range shapes {
		bounds = smaller(bounds, b.errorBounds(residual, shape, pinned))
	}
	return bounds
}

// errorBounds returns c·v for the least c that the theorem allows, or nil unless v > 0 and v·M > 0.
func (b *Balance) errorBounds(residual, shape []ball64.Ball, pinned int) []ball64.Ball {
	if len(shape) != len(residual) {
		return nil
	}
	v := slices.Clone(shape)
	v[pinned] = ball64.Ball{}
	var c ball64.Ball
	for j, slack := range b.Outflow(v, pinned) {
		if j == pinned {
			continue
		}
		if v[j].Sign() != arith.Positive || slack.Sign() != arith.Positive {
			return nil
		}
		if needed := residual[j].Size(); c.Mul(slack).Sub(needed).Sign() != arith.Positive {
			c = c.Max(needed.Quo(slack))
		}
	}
	for j := range v {
		v[j] = v[j].Mul(c)
	}
	return v
}

// smaller keeps the smaller of each pair of bounds. Either list may be nil.
func smaller(bounds, others []ball64.Ball) []ball64.Ball {
	if bounds == nil {
		return others
	}
	for j, other := range others {
		if other.Sub(bounds[j]).Sign() == arith.Negative {
			bounds[j] = other
		}
	}
	return bounds
}
