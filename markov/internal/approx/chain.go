package approx

import (
	"context"

	"relayproof/arith/ball64"
	"relayproof/markov/internal/sparse"
	"relayproof/markov/internal/verified"
	"relayproof/markov/internal/wide"
	"relayproof/task"
)

// Chain proposes stationary weights for a chain that is one closed class.
type Chain struct {
	rows    verified.Rows
	balance *verified.Balance
	// latest is the latest guess at the weights, which outlasts a failure to refine them.
	latest []wide.Float
	// refiner made the latest proposal.
	refiner refiner
}

// NewChain takes a chain's rows, and the balance equations that give its residuals.
func NewChain(rows verified.Rows, balance *verified.Balance) *Chain {
	return &Chain{rows: rows, balance: balance}
}

// ByElimination eliminates the states in the given order, and refines as far as the arithmetic allows.
func (c *Chain) ByElimination(ctx context.Context, order []int) (verified.Proposal, error) {
	rough := sparse.Map(c.rows, func(p *ball64.Ball) wide.Float { return wide.Positive(*p) })
	pinned := 0
	f, err := factorise(task.Part(ctx, 0, 0.4), rough, order, pinned)
	if err != nil {
		return verified.Proposal{}, err
	}
	c.latest = f.weights()

	// The bound grows with the time between visits to the pinned state, so a rare one will not do.
	flow := func(j int) wide.Float { return c.latest[j].Mul(wide.Midpoint(c.balance.Leaving(j))) }
	busiest := largestAt(len(c.latest), flow)
	if flow(pinned).Mul(wide.From(100)).Less(flow(busiest)) {
		pinned = busiest
		f, err = factorise(task.Part(ctx, 0.4, 0.8), rough, order, pinned)
		if err != nil {
			return verified.Proposal{}, err
		}
	}
	c.refiner = newRefiner(c.balance, pinned, c.latest, f.solve)
	return c.refiner.propose(task.Part(ctx, 0.8, 1), 0)
}

// ByMultigrid aims at a relative error of 2^-goal, or with a goal of 0 at the least possible.
func (c *Chain) ByMultigrid(ctx context.Context, p Pace, goal uint) (verified.Proposal, error) {
	t := newGridLevel(c.rows)
	t.seed(c.rows)
	if err := t.settle(task.Part(ctx, 0, 0.4), p); err != nil {
		return verified.Proposal{}, err
	}
	c.latest = t.weights
	pinned := largestAt(len(t.weights), t.flow)
	t.regroup()
	g, err := newGrid(ctx, t, pinned)
	if err != nil {
		return verified.Proposal{}, err
	}
	c.refiner = newRefiner(c.balance, pinned, c.latest, g.solve)
	return c.refiner.propose(task.Part(ctx, 0.4, 1), goal)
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
