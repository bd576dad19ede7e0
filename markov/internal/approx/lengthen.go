package approx

import (
	"context"
	"math"

	"relayproof/arith"
	"relayproof/arith/ball"
	"relayproof/arith/ball64"
	"relayproof/markov/internal/verified"
	"relayproof/markov/internal/wide"
	"relayproof/task"
)

// Lengthen refines the latest proposal with residuals in long balls, until their rounding is reached.
func (c *Chain) Lengthen(
	ctx context.Context,
	b *verified.LongBalance,
	p verified.Proposal,
) (verified.LongProposal, error) {
	const roundingBits, leastGainBits = 10, 4
	f, r := b.Field, c.refiner
	long := verified.LongProposal{Pinned: p.Pinned, Shapes: p.Shapes}
	long.Weights = arith.Map(p.Weights, func(y ball64.Ball) ball.Ball { return f.Midpoint(y.Big()) })
	goal := float64(f.Precision()) - roundingBits
	for previous := math.Inf(-1); ; {
		source := arith.Map(b.Outflow(long.Weights, p.Pinned), wide.Midpoint)
		bits := math.Inf(1)
		for j, x := range source {
			bits = min(bits, -x.Quo(r.flows[j]).Log()/math.Ln2)
		}
		switch isGaining := bits > previous+leastGainBits; {
		case bits >= goal, !isGaining && bits >= goal-roundingBits:
			return long, nil
		case !isGaining:
			return long, ErrNoConvergence
		}
		previous = bits
		// The rough solver works in float64, whose range the residual may have left.
		size := wide.Midpoint(ball64.Ldexp(1, -int64(bits)))
		source = arith.Map(source, func(x wide.Float) wide.Float { return x.Quo(size) })
		excess, err := r.solve(task.Part(ctx, bits/goal, bits/goal), source, max(solveGain, math.Exp2(bits-goal-2)))
		if err != nil {
			return long, err
		}
		for j, x := range excess {
			long.Weights[j] = f.Midpoint(f.Sub(long.Weights[j], x.Mul(size).Ball().Big()))
		}
	}
}
