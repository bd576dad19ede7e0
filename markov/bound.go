package markov

// Solve fast, then prove the error.
//
// Pin one state's weight. The other weights x then solve x·M = b, where b is the
// flow from the pinned state, M's diagonal is each state's total rate of leaving, and
// M's other entries are the rates between states, negated.
//
// Let y be any guess, with the residual r = b - y·M. Suppose that some v > 0 has
// v·M > 0. A matrix of M's signs then has an inverse with no negative entry
// (Berman and Plemmons, Nonnegative Matrices in the Mathematical Sciences,
// chapter 6). So if |r| ≤ c·v·M in every entry,
//
//	|x - y| = |r·M⁻¹| ≤ c·v.
//
// Only r and v·M have to be rigorous. They are computed in balls, which cover
// rounding and the error of the rates themselves. How y and v were found does not
// matter: a poor solver gives a wide bound or none, and never a wrong one.

import (
	"fmt"

	"relayproof/arith"
	"relayproof/arith/ball64"
	"relayproof/markov/internal/sparse"
	"relayproof/markov/internal/wide"
)

var errNoBound = fmt.Errorf("%w: no bound on the error of the float64 solution was found", arith.ErrPrecision)

// balance is the system x·M = b.
type balance struct {
	sparse.Inflows
	rate    []*ball64.Ball // of each edge
	leaving []ball64.Ball  // M's diagonal
	pinned  int
}

// newBalance ignores self-loops, so nothing is lost where one is close to 1.
func newBalance(rows ballRows, into sparse.Inflows) *balance {
	n := len(rows)
	b := &balance{Inflows: into, leaving: make([]ball64.Ball, n)}
	b.rate = make([]*ball64.Ball, len(b.From))
	sparse.EachInflow(rows, b.Start, func(edge int32, _ int, p *ball64.Ball) { b.rate[edge] = p })
	sparse.InParallel(n, len(b.From), func(first, end int) {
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

// outflow returns what leaves each state less what enters it, and 0 for the
// pinned one. That is x·M where the pinned entry of x is 0, and otherwise x·M - b.
func (b *balance) outflow(x []ball64.Ball) []ball64.Ball {
	net := make([]ball64.Ball, len(x))
	sparse.InParallel(len(x), len(b.From), func(first, end int) {
		for j := first; j < end; j++ {
			var inflow ball64.Ball
			for e := b.Start[j]; e < b.Start[j+1]; e++ {
				inflow = inflow.Add(x[b.From[e]].Mul(*b.rate[e]))
			}
			net[j] = x[j].Mul(b.leaving[j]).Sub(inflow)
		}
	})
	net[b.pinned] = ball64.Ball{}
	return net
}

// errorBounds returns c·v, for the least c that the argument above allows. The
// residual's sign does not matter. It reports false unless v > 0 and v·M > 0.
func (b *balance) errorBounds(residual []ball64.Ball, candidate []wide.Float) ([]ball64.Ball, bool) {
	v := arith.Map(candidate, wide.Float.Ball)
	v[b.pinned] = ball64.Ball{}
	var c ball64.Ball
	for j, slack := range b.outflow(v) {
		if j == b.pinned {
			continue
		}
		if v[j].Sign() != arith.Positive || slack.Sign() != arith.Positive {
			return nil, false
		}
		if needed := residual[j].Size(); c.Mul(slack).Sub(needed).Sign() != arith.Positive {
			c = c.Max(needed.Quo(slack))
		}
	}
	for j := range v {
		v[j] = v[j].Mul(c)
	}
	return v, true
}

// perPinnedWeight turns y, in place, into balls around the solution whose pinned weight is 1.
// The bounds are on the solution that shares y's pinned weight, which a solver may have moved.
func (b *balance) perPinnedWeight(y, bounds []ball64.Ball) ([]*ball64.Ball, error) {
	if y[b.pinned].Sign() != arith.Positive {
		return nil, errNoBound
	}
	scale := ball64.Ldexp(1, 0).Quo(y[b.pinned])
	enclosures := make([]*ball64.Ball, len(y))
	for j, bound := range bounds {
		y[j] = y[j].Widen(bound).Mul(scale)
		enclosures[j] = &y[j]
	}
	return enclosures, nil
}
