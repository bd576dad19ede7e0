package slot

// Claims that a model is stable exactly when a condition holds.

import (
	"context"
	"fmt"
	"math/big"
	"slices"

	"relayproof/arith"
	"relayproof/slot/internal/formula"
	"relayproof/slot/internal/machine"
)

func (c *checker) judgeStabilityClaim(ctx context.Context, claim machine.Claim) (Finding, error) {
	if hasMeans(claim) {
		return undecided("A mean exists only where the model is stable; write the condition in the parameters."), nil
	}
	agreeing, f, err := c.compareStability(claim, c.candidates)
	if f.Verdict == Refuted || err != nil {
		return f, err
	}
	if len(c.pointsThatAre(true)) == 0 {
		return c.neverStable(), nil
	}
	tried, err := c.proveStability(ctx, claim)
	if err != nil {
		return Finding{}, err
	}
	// A symbol for a root could hide that the condition is never defined.
	if tried.isProved && (len(agreeing) > 0 || len(c.symbolic.roots) == 0) {
		return c.provedStability(tried), nil
	}
	edges, err := c.edges(ctx)
	if err != nil {
		return Finding{}, err
	}
	onEdge, err := c.onEdge(ctx)
	if err != nil {
		return Finding{}, err
	}
	more, f, err := c.compareStability(claim, slices.Concat(onEdge, edges))
	switch {
	case f.Verdict == Refuted || err != nil:
		return f, err
	case len(agreeing) == 0:
		return undecided("The condition has no value at the points that were tried."), nil
	}
	if tried.isFalse {
		return falseByAlgebra(tried), nil
	}
	where := c.describeAll(len(agreeing)+len(more), "points", agreeing[0])
	return Finding{
		Verdict: Certified,
		Evidence: fmt.Sprintf("It agrees with the sign of the drift at %s. It is not proved, since %s.",
			where, tried.obstacle),
	}, nil
}

// compareStability returns the points at which the condition agrees with the drift, or a refutation.
// It takes the stable points first, since a counterexample there can be solved.
func (c *checker) compareStability(claim machine.Claim, points []candidate) (agreeing []point, _ Finding, _ error) {
	for _, stable := range []bool{true, false} {
		for _, at := range points {
			if at.isStable != stable {
				continue
			}
			holds, err := c.conditionAt(claim, at.point)
			switch {
			case isOutOfReach(err):
			case err != nil:
				return nil, Finding{}, err
			case holds == stable:
				agreeing = append(agreeing, at.point)
			case stable:
				return nil, c.refuted(at.point, "the model is stable, but the condition fails."), nil
			default:
				return nil, c.refuted(at.point, "the condition holds, but the model is not stable."), nil
			}
		}
	}
	return agreeing, Finding{}, nil
}

func (c *checker) conditionAt(claim machine.Claim, at point) (bool, error) {
	compare := c.withoutMeans(at)
	for _, r := range claim.Relations {
		own, err := compare(r)
		switch {
		case err != nil:
			return false, err
		case own.sign == arith.Unknown:
			return false, arith.ErrPrecision
		case own.violates(r):
			return false, nil
		}
	}
	return true, nil
}

// onEdge returns points at which a drift is exactly zero, by solving for a parameter in which it is linear.
// They tell <= from <.
func (c *checker) onEdge(ctx context.Context) ([]candidate, error) {
	const starts = 5
	a, err := c.algebraWithDrifts(ctx)
	if err != nil {
		return nil, ctx.Err()
	}
	var points []point
	_, conditions, _ := a.stableRegion(c.drifts)
	for _, condition := range conditions {
		for symbol := range c.free {
			bound, _, isSolved := a.valid.Bound(condition, symbol)
			p, err := a.product(bound)
			if !isSolved || err != nil {
				continue
			}
			for _, from := range c.candidates[:min(starts, len(c.candidates))] {
				at := slices.Clone(from.point)
				at[symbol], err = formula.Value[*big.Rat](arith.Rat{}, p, from.point)
				if err == nil {
					points = append(points, at)
				}
			}
		}
	}
	return c.classify(ctx, points)
}

// proveStability shows both directions: each relation holds where the drifts are
// negative, and each drift is negative where the relations hold.
func (c *checker) proveStability(ctx context.Context, claim machine.Claim) (attempt, error) {
	a, err := c.algebraWithDrifts(ctx)
	if err != nil {
		return obstacleOf(ctx, err)
	}
	stable, _, _ := a.stableRegion(c.drifts)
	claimed, whole := a.valid, attempt{isProved: true}
	for _, r := range claim.Relations {
		part, err := a.proveIn(stable, r)
		if err != nil {
			return obstacleOf(ctx, err)
		}
		if !part.isProved {
			return part, nil
		}
		whole.assume(part)
		if claimed, err = a.narrowed(claimed, r); err != nil {
			return obstacleOf(ctx, err)
		}
	}
	for _, drift := range c.drifts {
		if !holdsIn(claimed, "<", drift) {
			return attempt{obstacle: "no proof was found that the condition is enough"}, nil
		}
	}
	return whole, nil
}

// narrowed returns a region that contains every point of the given one where a relation holds.
func (a *algebra) narrowed(region formula.Region, r machine.Relation) (formula.Region, error) {
	if r.Sign != "<" && r.Sign != ">" {
		return region, nil
	}
	difference, err := a.difference(r)
	if err != nil {
		return region, err
	}
	if r.Sign == "<" {
		difference = arith.Neg(a.f, difference)
	}
	positive, err := a.product(difference)
	if err != nil {
		return region, err
	}
	region, _ = region.With(positive)
	return region, nil
}

func (c *checker) provedStability(tried attempt) Finding {
	if c.space.Width == 0 {
		return c.proved("The chain is finite, and the condition holds "+c.scope()+".", tried)
	}
	scope := "at the values as set"
	if len(c.free) > 0 {
		scope = "for all " + joinWords(c.free) + " strictly between 0 and 1"
	}
	return c.proved("The condition holds exactly where the drift is negative, "+scope+".", tried)
}
