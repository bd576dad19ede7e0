package slot

// Trying a claim at points. That can refute it, and can never establish it.

import (
	"context"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"

	"relayproof/arith"
	"relayproof/internal/points"
	"relayproof/slot/internal/table"
	"relayproof/slot/internal/term"
)

// trial is one claim, with the points at which it has not been refuted so far.
type trial struct {
	*checker
	table.Claim
	passed int
	first  point
	// gapBits bounds the difference of the sides, over the points where bounds could not tell them apart.
	gapBits int64
	// doubtful counts the points where a strict relation could be neither confirmed nor refuted.
	doubtful int
}

func (c *checker) newTrial(claim table.Claim) *trial {
	return &trial{checker: c, Claim: claim, gapBits: math.MinInt64}
}

// hasValue reports whether some point has shown the claim to have a value.
func (t *trial) hasValue() bool { return t.passed+t.doubtful > 0 }

// affordablePoints is how many solves take a few seconds.
func (t *trial) affordablePoints() int {
	if !t.Condition.HasMean {
		return math.MaxInt
	}
	return int(max(3, 2*quickWork/(t.work+1)))
}

// relevant keeps the points that the claim speaks of. The stable ones come first, since they can be solved.
func (t *trial) relevant(points []candidate) []candidate {
	stable := slices.DeleteFunc(slices.Clone(points), func(at candidate) bool { return !at.isStable })
	if !t.IsStability {
		return stable
	}
	return append(stable, slices.DeleteFunc(slices.Clone(points), func(at candidate) bool { return at.isStable })...)
}

// tryEdges tries points near instability and near the faces of the cube, as many as can be afforded, evenly.
func (t *trial) tryEdges(ctx context.Context) (Finding, error) {
	const mostSolves = 30
	edges, err := t.edges(ctx)
	if err != nil {
		return Finding{}, err
	}
	edges = t.relevant(edges)
	if !t.Condition.HasMean {
		return t.try(ctx, edges)
	}
	picked := make([]candidate, min(len(edges), t.affordablePoints(), mostSolves))
	for k := range picked {
		picked[k] = edges[k*len(edges)/len(picked)]
	}
	return t.try(ctx, picked)
}

// edges are found once.
func (c *checker) edges(ctx context.Context) ([]candidate, error) {
	if c.nearEdges != nil {
		return c.nearEdges, nil
	}
	lines, halvings := 3, 160
	if len(c.saturated.Rows) > 8 {
		lines, halvings = 1, 20
	}
	near, err := c.nearEdge(ctx, lines, halvings)
	if err != nil {
		return nil, err
	}
	stable := c.pointsThatAre(true)
	var extreme []point
	for _, from := range stable[:min(lines, len(stable))] {
		for _, depth := range []int{3, 20, 60} {
			extreme = append(extreme, points.NearFaces(from, depth)...)
		}
	}
	source := rand.New(rand.NewPCG(2, 0x5107))
	for range halvings {
		extreme = append(extreme, points.NearCorner(source, len(c.free)))
	}
	valid, err := c.classify(ctx, extreme)
	if err != nil {
		return nil, err
	}
	near = append(near, valid...)
	c.nearEdges = near
	return near, nil
}

// comparerAt solves the chain once, and only for a comparison that has a mean.
func (c *checker) comparerAt(ctx context.Context, at point) comparer {
	withoutMeans, key := c.withoutMeans(at), fmt.Sprint(at)
	return func(r *term.Term) (comparison, error) {
		if !r.HasMean {
			return withoutMeans(r)
		}
		if c.solutions[key] == nil {
			compare, err := c.solved(ctx, at)
			if err != nil {
				return comparison{}, err
			}
			c.solutions[key] = compare
		}
		return c.solutions[key](r)
	}
}

// try returns a refutation, or the zero Finding. A point where the claim has no value is passed over.
func (t *trial) try(ctx context.Context, points []candidate) (Finding, error) {
	for _, at := range points {
		if err := ctx.Err(); err != nil {
			return Finding{}, err
		}
		found, err := truthAt(t.Condition, t.comparerAt(ctx, at.point))
		switch {
		case isOutOfReach(err):
		case err != nil:
			return Finding{}, err
		case found.isCertain && found.holds != at.isStable:
			return t.refuted(ctx, at, found), nil
		default:
			t.count(at, found)
		}
	}
	return Finding{}, nil
}

// count takes a point only if the bounds there are tight enough to mean something.
func (t *trial) count(at candidate, found truth) {
	const loosestBits = -40
	switch {
	case found.gapBits > loosestBits || t.IsStability && !found.isCertain:
		return
	case found.holds != at.isStable:
		t.doubtful++
		return
	case t.passed == 0:
		t.first = at.point
	}
	t.passed++
	t.gapBits = max(t.gapBits, found.gapBits)
}

// tryCrossings closes in on where a part of the claim changes sign. That is where a thin exception
// is likely to lie, and it needs no formula.
func (t *trial) tryCrossings(ctx context.Context, tried []candidate) (Finding, error) {
	const mostParts, halvings = 12, 80
	isDifference := func(x *term.Term) bool { return x.Operator == term.Subtract || x.Operator == term.Compare }
	parts := slices.DeleteFunc(term.Parts(t.Condition), func(x *term.Term) bool { return !isDifference(x) })
	left := min(t.affordablePoints(), mostParts*halvings)
	for _, part := range parts[:min(len(parts), mostParts)] {
		ends := t.crossing(ctx, part, tried)
		for k := 0; k < halvings && left > 0 && len(ends) == 2; k++ {
			left--
			valid, err := t.classify(ctx, []point{between(ends[arith.Negative], ends[arith.Positive])})
			if valid = t.relevant(valid); err != nil || len(valid) == 0 {
				break
			}
			if f, err := t.try(ctx, valid); f.Verdict == Refuted || err != nil {
				return f, err
			}
			// A third kind of sign, zero or unknown, ends the search.
			ends[t.signAt(ctx, part, valid[0].point)] = valid[0].point
		}
	}
	return Finding{}, ctx.Err()
}

// crossing returns a point for each strict sign that a term's left operand less its right has at some point.
func (t *trial) crossing(ctx context.Context, x *term.Term, points []candidate) map[arith.Sign]point {
	ends := map[arith.Sign]point{}
	for _, at := range points {
		if sign := t.signAt(ctx, x, at.point); ends[sign] == nil && (sign == arith.Negative || sign == arith.Positive) {
			ends[sign] = at.point
		}
		if len(ends) == 2 {
			break
		}
	}
	return ends
}

func (t *trial) signAt(ctx context.Context, x *term.Term, at point) arith.Sign {
	own, err := t.comparerAt(ctx, at)(x)
	if err != nil {
		return arith.Unknown
	}
	return own.sign
}
