package slot

// Claims that hold wherever the model is stable.

import (
	"context"
	"fmt"
	"math"
	"math/big"
	"slices"

	"relayproof/arith"
	"relayproof/arith/ball"
	"relayproof/slot/internal/formula"
	"relayproof/slot/internal/machine"
	"relayproof/slot/internal/term"
)

// coverage counts the points at which a claim was not refuted.
type coverage struct {
	points int
	first  point
	// gapBits bounds the difference of the sides, over the points where bounds could not tell them apart.
	gapBits int64
	// doubtful counts the points where a strict relation could be neither confirmed nor refuted.
	doubtful int
}

func (c *checker) judgeRelations(ctx context.Context, claim machine.Claim) (Finding, error) {
	const firstLook = 3
	solved := func(at point) (comparer, error) { return c.solvedOnce(ctx, claim, at) }
	stable := c.pointsThatAre(true)
	stable = stable[:min(len(stable), c.affordablePoints())]
	seen := &coverage{gapBits: math.MinInt64}
	early, late := stable[:min(len(stable), firstLook)], stable[min(len(stable), firstLook):]
	if f, err := c.search(claim, early, solved, seen); f.Verdict == Refuted || err != nil {
		return f, err
	}
	tried, err := c.prove(ctx, claim)
	if err != nil {
		return Finding{}, err
	}
	if tried.isProved {
		// A proof needs a point at which the claim has a value, and the first few may have had none.
		for ; len(late) > 0 && seen.points+seen.doubtful == 0; late = late[1:] {
			if f, err := c.search(claim, late[:1], solved, seen); f.Verdict == Refuted || err != nil {
				return f, err
			}
		}
		return c.provedRelations(claim, tried, seen), nil
	}
	edges, err := c.stableEdges(ctx)
	if err != nil {
		return Finding{}, err
	}
	if f, err := c.search(claim, append(late, c.thinned(edges)...), solved, seen); f.Verdict == Refuted || err != nil {
		return f, err
	}
	explicit := solved
	if hasMeans(claim) {
		explicit = c.explicitMeans()
	}
	if explicit != nil {
		// Formulas are quick and exact, so they get every point, however near the edge.
		everywhere := append(c.pointsThatAre(true), edges...)
		if f, err := c.search(claim, everywhere, explicit, &coverage{}); f.Verdict == Refuted || err != nil {
			return f, err
		}
	}
	return c.atPoints(tried, seen), nil
}

// affordablePoints is how many solves take a few seconds.
func (c *checker) affordablePoints() int { return int(max(3, 2*quickWork/(c.work+1))) }

// thinned picks as many points as can be afforded, evenly.
func (c *checker) thinned(points []point) (picked []point) {
	count := min(len(points), c.affordablePoints(), 30)
	for k := range count {
		picked = append(picked, points[k*len(points)/count])
	}
	return picked
}

// stableEdges returns stable points near instability, and near the faces of the cube.
func (c *checker) stableEdges(ctx context.Context) (points []point, err error) {
	near, err := c.edges(ctx)
	for _, own := range near {
		if own.isStable {
			points = append(points, own.point)
		}
	}
	return points, err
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
		extreme = append(extreme, nearFaces(from)...)
	}
	extreme = append(extreme, c.nearCorners(halvings)...)
	valid, err := c.classify(ctx, extreme)
	if err != nil {
		return nil, err
	}
	near = append(near, valid...)
	c.nearEdges = near
	return near, nil
}

func hasMeans(claim machine.Claim) bool {
	return slices.ContainsFunc(
		claim.Relations,
		func(r machine.Relation) bool { return r.Left.HasMean || r.Right.HasMean },
	)
}

func (c *checker) solvedOnce(ctx context.Context, claim machine.Claim, at point) (comparer, error) {
	if !hasMeans(claim) {
		return c.withoutMeans(at), nil
	}
	key := fmt.Sprint(at)
	if c.solutions[key] == nil {
		compare, err := c.solved(ctx, at)
		if err != nil {
			return nil, err
		}
		c.solutions[key] = compare
	}
	return c.solutions[key], nil
}

// explicitMeans takes the means from their formulas. It returns nil unless those are known, and have no unknowns.
func (c *checker) explicitMeans() func(point) (comparer, error) {
	a := c.symbolic
	if !c.hasMeans || c.meansErr != nil || a.unknowns != nil {
		return nil
	}
	a.f.Allow(checkAllowance)
	means := map[string]formula.Product{}
	for name, mean := range a.terms.Means {
		p, err := a.product(mean)
		if err != nil {
			return nil
		}
		means[name] = p
	}
	return func(at point) (comparer, error) {
		const f = ball.Field(2048)
		exact, inBalls := termsAt(c.study, arith.Rat{}, at), termsAt(c.study, f, at)
		for name, p := range means {
			value, err := formula.Value[*big.Rat](arith.Rat{}, p, at)
			if err != nil {
				return nil, err
			}
			exact.Means[name], inBalls.Means[name] = value, f.FromRat(value)
		}
		return compareExactly(exact).orElse(func() (comparer, error) { return compareInBalls(f, inBalls), nil }), nil
	}
}

// search returns a refutation, or the zero Finding. A point where the claim has no value is passed over.
func (c *checker) search(
	claim machine.Claim,
	points []point,
	solve func(point) (comparer, error),
	seen *coverage,
) (Finding, error) {
	for _, at := range points {
		comparisons, err := compareAll(claim, at, solve)
		if isOutOfReach(err) {
			continue
		}
		if err != nil {
			return Finding{}, err
		}
		for k, own := range comparisons {
			if own.violates(claim.Relations[k]) {
				left, right := own.sides()
				return c.refuted(
					at,
					"the left side of %s is %s, and the right %s.",
					claim.Relations[k].Sign,
					left,
					right,
				), nil
			}
		}
		seen.add(claim, at, comparisons)
	}
	return Finding{}, nil
}

func compareAll(claim machine.Claim, at point, solve func(point) (comparer, error)) ([]comparison, error) {
	compare, err := solve(at)
	if err != nil {
		return nil, err
	}
	comparisons := make([]comparison, len(claim.Relations))
	for k, r := range claim.Relations {
		if comparisons[k], err = compare(r); err != nil {
			return nil, err
		}
	}
	return comparisons, nil
}

// add counts a point only if the bounds there are tight enough to mean something.
func (t *coverage) add(claim machine.Claim, at point, comparisons []comparison) {
	const loosestBits = -40
	gapBits := t.gapBits
	for k, own := range comparisons {
		switch {
		case own.sign != arith.Unknown:
		case own.gapBits() > loosestBits:
			return
		case !allows(claim.Relations[k].Sign, arith.Zero):
			t.doubtful++
			return
		default:
			gapBits = max(gapBits, own.gapBits())
		}
	}
	if t.points == 0 {
		t.first = at
	}
	t.points++
	t.gapBits = gapBits
}

func (c *checker) atPoints(tried attempt, seen *coverage) Finding {
	switch {
	case tried.isFalse:
		return falseByAlgebra(tried)
	case seen.doubtful > 0:
		return undecided("It is not proved, since %s. At %d points the two sides of a strict relation "+
			"are too close to tell apart.", tried.obstacle, seen.doubtful)
	case seen.points == 0:
		return undecided(
			"It is not proved, since %s, and it has no value, or only loose bounds, at the points that were tried.",
			tried.obstacle,
		)
	}
	holds := "It holds"
	if seen.gapBits > math.MinInt64 {
		holds = fmt.Sprintf("It holds to within 1e%d", powerOfTenAbove(seen.gapBits))
	}
	return Finding{Verdict: Certified, Evidence: fmt.Sprintf("%s at %s. It is not proved, since %s.",
		holds, c.describeAll(seen.points, "stable points", seen.first), tried.obstacle)}
}

func falseByAlgebra(tried attempt) Finding {
	return undecided("It is false by algebra, since %s, but no point was found that shows it.", tried.obstacle)
}

func (c *checker) describeAll(count int, kind string, first point) string {
	if count == 1 {
		return c.describe(first)
	}
	return fmt.Sprintf("%d %s, the first being %s", count, kind, c.describe(first))
}

func (c *checker) provedRelations(claim machine.Claim, tried attempt, seen *coverage) Finding {
	// A symbol for a root, or for an unknown, could hide that a side is never defined.
	if seen.points+seen.doubtful == 0 && len(c.symbolic.roots)+len(c.symbolic.unknowns) > 0 {
		return undecided("The algebra bears it out, but it has no value at the points that were tried.")
	}
	how := "The sign of the difference is proved"
	if !slices.ContainsFunc(claim.Relations, func(r machine.Relation) bool { return r.Sign != "==" }) {
		how = "The two sides are the same formula"
	}
	return c.proved(how+", "+c.scope()+".", tried)
}

func (c *checker) prove(ctx context.Context, claim machine.Claim) (attempt, error) {
	derive := c.algebraWithDrifts
	if hasMeans(claim) {
		derive = c.algebraWithMeans
	}
	a, err := derive(ctx)
	if err != nil {
		return obstacleOf(ctx, err)
	}
	region, _, _ := a.stableRegion(c.drifts)
	if c.unknownsArePositive(ctx) {
		region.Symbols = a.symbols[:a.firstUnknown()+len(a.unknowns)]
	}
	whole := attempt{isProved: true}
	for _, r := range claim.Relations {
		part, err := a.proveIn(region, r)
		if err != nil {
			part, _ = obstacleOf(ctx, err)
		}
		// An obstacle does not end the loop, since a later relation may be false.
		switch {
		case part.isFalse:
			return part, nil
		case part.isProved:
			whole.assume(part)
		case whole.isProved:
			whole = part
		}
	}
	return whole, ctx.Err()
}

// unknownsArePositive reports whether the unknowns lie strictly between 0 and 1. The chain has
// the same transitions at every valid point, so a state that recurs at one stable point recurs at all.
func (c *checker) unknownsArePositive(ctx context.Context) bool {
	if c.symbolic.unknowns == nil {
		return false
	}
	const f = ball.Field(128)
	_, moments, err := solveAt(ctx, c.study, f, c.pointsThatAre(true)[0])
	return err == nil && !slices.ContainsFunc(c.symbolic.unknowns, func(state int) bool {
		p := moments.Head[state]
		return f.Sign(p) != arith.Positive || f.Sign(arith.Complement(f, p)) != arith.Positive
	})
}

// difference returns left - right.
func (a *algebra) difference(r machine.Relation) (fraction, error) {
	if err := a.checkConstants(r.Left, r.Right); err != nil {
		return fraction{}, err
	}
	left, err := a.terms.Value(r.Left)
	if err != nil {
		return left, err
	}
	right, err := a.terms.Value(r.Right)
	return a.f.Field.Sub(left, right), err
}

func (a *algebra) proveIn(region formula.Region, r machine.Relation) (attempt, error) {
	difference, err := a.difference(r)
	if err != nil {
		return attempt{}, err
	}
	p, err := a.product(difference)
	if err != nil {
		return attempt{}, err
	}
	if !holdsIn(region, r.Sign, p) {
		return a.failure(region, r, p), nil
	}
	divisors, err := a.divisors(r)
	if err != nil {
		return attempt{}, err
	}
	radicands, err := a.radicands(r)
	return attempt{isProved: true, divisors: divisors, radicands: radicands}, err
}

// holdsIn reports whether a relation is proved in the region, given the difference of its sides.
func holdsIn(region formula.Region, relation string, difference formula.Product) bool {
	if difference.Scale.Sign() == 0 || relation == "==" {
		return difference.Scale.Sign() == 0 && allows(relation, arith.Zero)
	}
	sign, mayVanish := region.Sign(difference)
	return sign != arith.Unknown && allows(relation, sign) && (!mayVanish || allows(relation, arith.Zero))
}

func (a *algebra) failure(region formula.Region, r machine.Relation, difference formula.Product) attempt {
	switch sign, _ := region.Sign(difference); {
	case sign == arith.Zero:
		return attempt{obstacle: "the two sides are the same formula", isFalse: true}
	case difference.Uses(a.firstRoot(), len(a.names)):
		return attempt{obstacle: "it has a square root"}
	case difference.Uses(a.firstUnknown(), a.firstRoot()):
		return attempt{obstacle: "it depends on probabilities that only the roots of a polynomial fix"}
	case r.Sign == "==":
		return attempt{obstacle: "the two sides are different formulas", isFalse: true}
	case sign != arith.Unknown && !allows(r.Sign, sign):
		return attempt{obstacle: "the difference of the sides has the other sign", isFalse: true}
	}
	return attempt{obstacle: "no proof of its sign was found"}
}

// divisors lists what the sides divide by, and the denominators of their means,
// less those that cannot be zero anywhere in the cube.
func (a *algebra) divisors(r machine.Relation) (divisors []formula.Factor, err error) {
	cube := formula.Region{Field: a.f, Symbols: a.valid.Symbols}
	for _, x := range term.Parts(r.Left, r.Right) {
		divisor, side := x, -1
		if x.Operator == term.Divide {
			divisor, side = x.Right, 1
		} else if x.Operator != term.Mean {
			continue
		}
		p, err := a.productOf(divisor)
		if err != nil {
			return nil, err
		}
		for _, factor := range p.Factors {
			if factor.Power*side < 0 {
				continue
			}
			if sign, _ := cube.Sign(factor.Single()); sign == arith.Unknown {
				divisors = append(divisors, factor)
			}
		}
	}
	return divisors, nil
}

// radicands lists what the sides take square roots of, less what cannot be negative anywhere in the cube.
func (a *algebra) radicands(r machine.Relation) (radicands []formula.Product, err error) {
	cube := formula.Region{Field: a.f, Symbols: a.valid.Symbols}
	for _, x := range term.Parts(r.Left, r.Right) {
		if x.Operator != term.SquareRoot {
			continue
		}
		p, err := a.productOf(x.Left)
		if err != nil {
			return nil, err
		}
		if !holdsIn(cube, ">=", p) {
			radicands = append(radicands, p)
		}
	}
	return radicands, nil
}
