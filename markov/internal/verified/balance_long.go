package verified

import (
	"relayproof/arith"
	"relayproof/arith/ball"
	"relayproof/arith/ball64"
	"relayproof/internal/algebra"
	"relayproof/markov/internal/sparse"
)

// LongBalance is a [Balance] in balls of any precision. Only the weights and their residual need all of those bits.
type LongBalance struct {
	// Short is the same equations, and ShortRows the same rates, in wider balls.
	Short     *Balance
	ShortRows Rows
	Field     ball.Field

	rate, leaving []ball.Ball
}

// NewLongBalance is as [NewBalance].
func NewLongBalance(f ball.Field, rows sparse.Rows[ball.Ball]) *LongBalance {
	short := sparse.Map(rows, func(rate ball.Ball) *ball64.Ball { return new(ball64.FromBig(rate)) })
	b := &LongBalance{Short: NewBalance(short), ShortRows: short, Field: f, leaving: algebra.Zeros(f, len(rows))}
	b.rate = make([]ball.Ball, len(b.Short.rate))
	sparse.EachInflow(rows, b.Short.into.Start, func(edge int32, from int, rate ball.Ball) {
		b.rate[edge] = rate
		b.leaving[from] = f.Add(b.leaving[from], rate)
	})
	return b
}

// Outflow is as [Balance.Outflow].
func (b *LongBalance) Outflow(x []ball.Ball, pinned int) []ball64.Ball {
	const costOfAnEdge = 30
	f, net := b.Field, make([]ball64.Ball, len(x))
	start, from := b.Short.into.Start, b.Short.into.From
	sparse.InParallel(len(x), costOfAnEdge*len(from), func(first, end int) {
		for j := first; j < end; j++ {
			sum := f.Mul(x[j], b.leaving[j])
			for e := start[j]; e < start[j+1]; e++ {
				sum = f.Sub(sum, f.Mul(x[from[e]], b.rate[e]))
			}
			net[j] = ball64.FromBig(sum)
		}
	})
	net[pinned] = ball64.Ball{}
	return net
}

// LongProposal is a [Proposal] with longer weights.
type LongProposal struct {
	Pinned  int
	Weights []ball.Ball
	Shapes  [][]ball64.Ball
}

// Enclose returns balls around weights in proportion to the solution, by the theorem of [Balance.Enclose].
func (b *LongBalance) Enclose(p LongProposal) ([]ball.Ball, error) {
	f, states := b.Field, len(b.leaving)
	if len(p.Weights) != states || p.Pinned < 0 || p.Pinned >= states || f.Sign(p.Weights[p.Pinned]) != arith.Positive {
		return nil, ErrNoBound
	}
	bounds := b.Short.leastBounds(b.Outflow(p.Weights, p.Pinned), p.Shapes, p.Pinned)
	if bounds == nil {
		return nil, ErrNoBound
	}
	enclosures := make([]ball.Ball, states)
	for j, weight := range p.Weights {
		enclosures[j] = f.Add(weight, ball64.Ball{}.Widen(bounds[j]).Big())
	}
	return enclosures, nil
}
