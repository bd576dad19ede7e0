package markov

// Which solver stands before the bound of bound.go, for a finite chain in ball64.

import (
	"context"
	"errors"
	"sync"

	"relayproof/arith"
	"relayproof/arith/ball64"
	"relayproof/markov/internal/direct"
	"relayproof/markov/internal/sparse"
	"relayproof/markov/internal/wide"
	"relayproof/task"
)

type ballRows = sparse.Rows[*ball64.Ball]

// ballChain is a chain that is one closed class.
type ballChain struct {
	rows ballRows
	into sparse.Inflows
	// order takes a while to choose, and the widest chains never need it.
	order func() sparse.Order
	goal  uint
	// guess is the latest guess at the weights, which outlasts a failure to bound them.
	guess []wide.Float
}

func newBallChain(rows ballRows, goal uint) *ballChain {
	order := sync.OnceValue(func() sparse.Order { return sparse.ChooseOrder(rows) })
	return &ballChain{rows: rows, into: sparse.InflowsOf(rows), order: order, goal: goal}
}

const (
	// Steps of elimination in ball64, at some twenty million a second.
	quickBallSteps = 2e3
	maxBallSteps   = 6e7
	// Elimination in wide floats beats iteration up to this many steps for each edge.
	quickStepsPerEdge = 400
	quickEntries      = 1.5e7
)

// bound returns balls around weights in proportion to the stationary distribution.
//
// Eliminating in balls needs no residual and copes with any chain, but is slow.
// So it takes the smallest chains, and those on which the residual gives no bound.
func (c *ballChain) bound(ctx context.Context) ([]*ball64.Ball, error) {
	if len(c.into.From) <= quickBallSteps && c.order().Steps <= quickBallSteps {
		return direct.Stationary(ctx, ball64.Field{}, c.rows, c.order())
	}
	weights, err := c.boundByResidual(ctx)
	switch {
	case !errors.Is(err, arith.ErrPrecision):
		return weights, err
	case c.order().Steps <= maxBallSteps && c.order().Entries <= quickEntries:
		return direct.Stationary(ctx, ball64.Field{}, c.rows, c.order())
	case c.guess != nil:
		return c.boundAcrossWells(ctx)
	}
	return nil, err
}

func (c *ballChain) boundByResidual(ctx context.Context) ([]*ball64.Ball, error) {
	if c.isNarrow() {
		return c.encloseByElimination(ctx)
	}
	weights, err := c.encloseByIteration(ctx, hasty)
	switch {
	case !errors.Is(err, arith.ErrPrecision):
		return weights, err
	case checkSize(c.order()) == nil:
		return c.encloseByElimination(ctx)
	}
	return c.encloseByIteration(ctx, patient)
}

// isNarrow reports whether elimination is likely to beat iteration.
func (c *ballChain) isNarrow() bool {
	states, edges := float64(len(c.rows)), float64(len(c.into.From))
	budget := quickStepsPerEdge * edges
	if width := states / float64(sparse.Depth(c.rows)); states*width*width > 10*budget {
		return false
	}
	return c.order().Steps <= budget && c.order().Entries <= quickEntries
}

func (c *ballChain) encloseByElimination(ctx context.Context) ([]*ball64.Ball, error) {
	b := newBalance(c.rows, c.into)
	rough := sparse.Map(c.rows, func(p *ball64.Ball) wide.Float { return wide.Positive(*p) })
	f, err := factorise(task.Part(ctx, 0, 0.4), rough, c.order().States, b.pinned)
	if err != nil {
		return nil, err
	}
	c.guess = f.weights()

	// The bound grows with the time between visits to the pinned state, so a rare one will not do.
	flow := func(j int) wide.Float { return c.guess[j].Mul(wide.Midpoint(b.leaving[j])) }
	busiest := largestAt(len(c.guess), flow)
	if flow(b.pinned).Mul(wide.From(100)).Less(flow(busiest)) {
		b.pinned = busiest
		f, err = factorise(task.Part(ctx, 0.4, 0.8), rough, c.order().States, b.pinned)
		if err != nil {
			return nil, err
		}
	}
	return b.enclose(task.Part(ctx, 0.8, 1), c.guess, f.solve, 0)
}

func (c *ballChain) encloseByIteration(ctx context.Context, p pace) ([]*ball64.Ball, error) {
	t := newTier(c.rows, c.into)
	t.seed(c.rows)
	if err := t.settle(task.Part(ctx, 0, 0.4), p); err != nil {
		return nil, err
	}
	c.guess = t.weights
	pinned := largestAt(len(t.weights), t.flow)
	t.regroup()
	g, err := newGrid(ctx, t, pinned)
	if err != nil {
		return nil, err
	}
	b := newBalance(c.rows, c.into)
	b.pinned = pinned
	return b.enclose(task.Part(ctx, 0.4, 1), c.guess, g.solve, c.goal)
}

// largestAt returns the index below n at which a positive function is largest.
func largestAt(n int, value func(int) wide.Float) int {
	best, largest := 0, value(0)
	for j := range n {
		if x := value(j); largest.Less(x) {
			best, largest = j, x
		}
	}
	return best
}
