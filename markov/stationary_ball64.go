package markov

import (
	"context"
	"errors"
	"sync"

	"relayproof/arith"
	"relayproof/arith/ball"
	"relayproof/arith/ball64"
	"relayproof/markov/internal/approx"
	"relayproof/markov/internal/direct"
	"relayproof/markov/internal/sparse"
	"relayproof/markov/internal/verified"
	"relayproof/task"
)

// Which solver proposes the weights of a finite chain in float64, for package verified to check.

// ballChain is a chain that is one closed class.
type ballChain struct {
	rows  verified.Rows
	edges int
	goal  uint
	// The order takes a while to choose, and the widest chains never need it. The smallest need no balance.
	order   func() sparse.Order
	balance func() *verified.Balance
	solver  func() *approx.Chain
	// latest is the last proposal that was checked.
	latest verified.Proposal
}

func newBallChain(rows verified.Rows, goal uint) *ballChain {
	c := &ballChain{rows: rows, edges: sparse.Edges(rows), goal: goal}
	c.order = sync.OnceValue(func() sparse.Order { return sparse.ChooseOrder(rows) })
	c.balance = sync.OnceValue(func() *verified.Balance { return verified.NewBalance(rows) })
	c.solver = sync.OnceValue(func() *approx.Chain { return approx.NewChain(rows, c.balance()) })
	return c
}

const (
	// Steps of elimination in ball64, at some twenty million a second.
	quickBallSteps = 2e3
	maxBallSteps   = 6e7
	// Elimination in wide floats beats iteration up to this many steps for each edge.
	quickStepsPerEdge = 400
	quickEntries      = 1.5e7
	// maxPins is the most metastable sets that are solved one by one.
	maxPins = 16
)

// fitsInBalls reports whether an elimination in ball64 takes seconds at most.
func fitsInBalls(o sparse.Order) bool { return o.Steps <= maxBallSteps && o.Entries <= quickEntries }

// bound returns balls around weights in proportion to the stationary distribution.
//
// Eliminating in balls needs no residual and copes with any chain, but is slow.
// So it takes the smallest chains, and those on which the residual gives no bound.
func (c *ballChain) bound(ctx context.Context) ([]*ball64.Ball, error) {
	if c.edges <= quickBallSteps && c.order().Steps <= quickBallSteps {
		return c.eliminateInBalls(ctx)
	}
	weights, err := c.boundByResidual(ctx)
	switch {
	case !errors.Is(err, arith.ErrPrecision):
		return weights, err
	case fitsInBalls(c.order()):
		return c.eliminateInBalls(ctx)
	}
	if pins := c.solver().Pins(); pins != nil {
		return c.boundAcrossPins(ctx, pins)
	}
	return nil, err
}

func (c *ballChain) eliminateInBalls(ctx context.Context) ([]*ball64.Ball, error) {
	return direct.Stationary(ctx, ball64.Field{}, c.rows, c.order())
}

func (c *ballChain) boundByResidual(ctx context.Context) ([]*ball64.Ball, error) {
	if c.isNarrow() {
		return c.encloseByElimination(ctx)
	}
	weights, err := c.encloseByMultigrid(ctx, approx.Hasty)
	switch {
	case !errors.Is(err, arith.ErrPrecision):
		return weights, err
	case checkSize(c.order()) == nil:
		return c.encloseByElimination(ctx)
	}
	return c.encloseByMultigrid(ctx, approx.Patient)
}

// isNarrow reports whether elimination is likely to beat iteration.
func (c *ballChain) isNarrow() bool {
	states, budget := float64(len(c.rows)), quickStepsPerEdge*float64(c.edges)
	if width := states / float64(sparse.Depth(c.rows)); states*width*width > 10*budget {
		return false
	}
	return c.order().Steps <= budget && c.order().Entries <= quickEntries
}

func (c *ballChain) encloseByElimination(ctx context.Context) ([]*ball64.Ball, error) {
	return c.enclose(c.solver().ByElimination(ctx, c.order().States))
}

func (c *ballChain) encloseByMultigrid(ctx context.Context, pace approx.Pace) ([]*ball64.Ball, error) {
	return c.enclose(c.solver().ByMultigrid(ctx, pace, c.goal))
}

func (c *ballChain) enclose(proposal verified.Proposal, err error) ([]*ball64.Ball, error) {
	if err != nil {
		return nil, err
	}
	c.latest = proposal
	return c.balance().Enclose(proposal)
}

// refineInBalls bounds a wide chain to any precision, by refining a solution in float64.
func refineInBalls(ctx context.Context, f ball.Field, rows sparse.Rows[ball.Ball]) ([]ball.Ball, error) {
	const firstGoal = 30
	long := verified.NewLongBalance(f, rows)
	c := newBallChain(long.ShortRows, firstGoal)
	c.balance = func() *verified.Balance { return long.Short }
	if _, err := c.boundByResidual(task.Part(ctx, 0, 0.2)); err != nil {
		return nil, err
	}
	proposal, err := c.solver().Lengthen(task.Part(ctx, 0.2, 1), long, c.latest)
	if err != nil {
		return nil, err
	}
	return long.Enclose(proposal)
}

// isRefiningQuicker weighs an elimination in balls against a round of refinement for every 30 bits.
func isRefiningQuicker(f ball.Field, o sparse.Order, edges int) bool {
	const leastSteps, stepsForAnEdge, bitsInARound = 1e6, 8, 30
	return o.Steps > leastSteps && o.Steps > stepsForAnEdge*float64(edges)*(2+float64(f.Precision())/bitsInARound)
}

func (c *ballChain) boundAcrossPins(ctx context.Context, pins []int) ([]*ball64.Ball, error) {
	if len(pins) < 2 || len(pins) > maxPins {
		return nil, verified.ErrNoBound
	}
	boundPart := func(ctx context.Context, rows verified.Rows) ([]*ball64.Ball, error) {
		return newBallChain(rows, c.goal).boundByResidual(ctx)
	}
	boundPins := func(ctx context.Context, rows verified.Rows) ([]*ball64.Ball, error) {
		return newBallChain(rows, c.goal).eliminateInBalls(ctx)
	}
	return verified.AcrossPins(ctx, c.rows, pins, boundPart, boundPins)
}
