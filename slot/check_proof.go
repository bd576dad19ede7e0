package slot

// Proving a claim. Each way in which it could fail is a system of constraints on the
// parameters, and it is proved once every such system is shown to hold nowhere.

import (
	"context"
	"errors"
	"slices"

	"relayproof/arith"
	"relayproof/arith/ball"
	"relayproof/arith/poly"
	"relayproof/internal/formula"
	"relayproof/internal/signs"
	"relayproof/slot/internal/cases"
	"relayproof/slot/internal/constraint"
	"relayproof/slot/internal/search"
	"relayproof/slot/internal/term"
)

const (
	// checkAllowance is the steps of polynomial arithmetic after which a check falls back to points.
	checkAllowance = 200_000_000
	// maxRoots counts the different square roots of one claim.
	maxRoots = 6
)

// prover is what the proofs of a model's claims share.
type prover struct {
	*algebra
	// stable are the products that are all positive just where a valid point is stable.
	stable   []formula.Product
	divisors []formula.Product

	// cube has the parameters. It has the unknowns too, once those are known to lie between 0 and 1.
	cube       *constraint.Prover
	hasLongRun bool
	longRunErr error
}

// proverFor returns the model in symbols, with the means that a condition has.
func (c *checker) proverFor(ctx context.Context, condition *term.Term) (*prover, error) {
	if c.prover == nil && c.proverErr == nil {
		c.prover, c.proverErr = c.newProver(ctx)
	}
	p := c.prover
	if c.proverErr != nil {
		return nil, c.proverErr
	}
	// One claim that is too large must not starve the next.
	defer p.f.Allow(checkAllowance)
	p.f.Allow(checkAllowance)
	if !condition.HasMean {
		return p, nil
	}
	if !p.hasLongRun {
		p.hasLongRun, p.longRunErr = true, p.deriveLongRun(ctx)
		if p.longRunErr == nil && p.unknownsArePositive(ctx) {
			p.cube = constraint.NewProver(p.f, p.firstUnknown()+len(p.unknowns), search.Signs)
		}
	}
	if p.longRunErr != nil {
		return nil, p.longRunErr
	}
	return p, p.deriveMeans(condition)
}

func (s *study) newProver(ctx context.Context) (*prover, error) {
	a, err := s.newAlgebra(ctx, checkAllowance, max(0, min(maxRoots, s.spareSymbols())))
	if err != nil {
		return nil, err
	}
	drifts, err := a.deriveDrifts(ctx)
	if err != nil {
		return nil, err
	}
	p := &prover{algebra: a, cube: constraint.NewProver(a.f, len(a.free), search.Signs)}
	var isNever bool
	if p.stable, isNever = a.stableConditions(drifts); isNever {
		return nil, ErrContradiction // only a model that has a stable point gets here
	}
	p.divisors, err = a.rulesDivisors()
	return p, err
}

// unknownsArePositive reports whether the unknowns lie strictly between 0 and 1. The chain has
// the same transitions at every valid point, so a state that recurs at one stable point recurs at all.
func (p *prover) unknownsArePositive(ctx context.Context) bool {
	if p.unknowns == nil {
		return false
	}
	const f = ball.Field(128)
	_, moments, err := solveAt(ctx, p.study, f, p.pointsThatAre(true)[0])
	return err == nil && !slices.ContainsFunc(p.unknowns, func(state int) bool {
		x := moments.Head[state]
		return f.Sign(x) != arith.Positive || f.Sign(arith.Complement(f, x)) != arith.Positive
	})
}

func allPositive(products ...[]formula.Product) constraint.System {
	return arith.Map(slices.Concat(products...), constraint.Positive)
}

// stableDomain holds at the valid points that are stable.
func (p *prover) stableDomain() constraint.System { return allPositive(p.conditions, p.stable) }

// reading is a claim in symbols.
type reading struct {
	*prover
	isStability bool
	roots       *cases.Roots
	// unknown is the formula of the model's one unknown, if that is in use.
	unknown *fraction
	cases   []cases.Case
	// failures are the ways in which the claim could fail that have not been ruled out.
	failures []failure
}

// failure holds at points where a claim is false.
type failure struct {
	constraint.System
	isStable bool
}

func (p *prover) newReading(isStability bool) *reading {
	roots := &cases.Roots{Field: p.f, First: p.firstSpare(), End: p.variable()}
	return &reading{prover: p, isStability: isStability, roots: roots}
}

// domain holds at the points that the claim speaks of.
func (r *reading) domain() constraint.System {
	if r.isStability {
		return allPositive(r.conditions)
	}
	return r.stableDomain()
}

// leaf gives a constant, a parameter or a mean.
func (r *reading) leaf(x *term.Term) (fraction, error) {
	value, err := r.terms.Value(x)
	if err != nil || r.unknown == nil || x.Operator != term.Mean {
		return value, err
	}
	return r.substitute(value, map[int]fraction{r.firstUnknown(): *r.unknown})
}

// substitute puts values in place of some symbols.
func (a *algebra) substitute(x fraction, values map[int]fraction) (fraction, error) {
	p, err := a.product(x)
	if err != nil {
		return x, err
	}
	all := a.f.Symbols()
	for symbol, value := range values {
		all[symbol] = value
	}
	return formula.Value(a.f, p, all)
}

// expand finds a term's cases. Each begins with what the rules need.
func (r *reading) expand(x *term.Term) ([]cases.Case, error) {
	e := &cases.Expander{Field: r.f, Roots: r.roots, Prover: r.cube, Leaf: r.leaf, IsTooLong: r.isLongConstant}
	var needed []cases.Step
	for _, divisor := range r.divisors {
		needed = append(needed, e.Needs(divisor, signs.NotZero)...)
	}
	all, err := e.Expand(x)
	for k := range all {
		all[k].Steps = slices.Concat(needed, all[k].Steps)
	}
	return all, r.explain(err)
}

// prove keeps the failures that it cannot rule out.
func (r *reading) prove(condition *term.Term) (err error) {
	if r.cases, err = r.expand(condition); err != nil {
		return err
	}
	for _, c := range r.cases {
		for _, where := range r.wrongPlaces(!arith.IsZero(r.f, c.Value)) {
			systems, err := r.roots.Eliminate(cases.System(c.Steps))
			if err != nil {
				return r.explain(err)
			}
			for _, s := range systems {
				if whole := where.With(s...); !r.cube.IsEmpty(whole) {
					r.failures = append(r.failures, failure{whole, where.isStable})
				}
			}
		}
	}
	return nil
}

// wrongPlaces returns where the claim is false if its condition holds, or fails.
func (r *reading) wrongPlaces(holds bool) (places []failure) {
	if !holds {
		return []failure{{r.stableDomain(), true}}
	}
	if !r.isStability {
		return nil
	}
	for k, positive := range r.stable {
		unstable := allPositive(r.conditions, r.stable[:k]).With(constraint.Positive(positive).Not())
		places = append(places, failure{unstable, false})
	}
	return places
}

// decide returns a proof or a refutation by algebra. Failing both, it says why there is no proof, as a clause.
func (t *trial) decide(ctx context.Context) (_ Finding, obstacle string, _ error) {
	p, err := t.proverFor(ctx, t.Condition)
	if err != nil {
		return Finding{}, obstacleOf(err), ctx.Err()
	}
	// An unknown is simplest left as a symbol, unless the claim has a root that may be its own.
	isRoot := func(x *term.Term) bool { return x.Operator == term.SquareRoot }
	hasRoot := slices.ContainsFunc(term.Parts(t.Condition), isRoot)
	var open *reading
	for _, solvesUnknown := range []bool{hasRoot, !hasRoot} {
		p.f.Allow(checkAllowance)
		r := p.newReading(t.IsStability)
		if solvesUnknown && (!t.Condition.HasMean || !r.solveUnknown()) {
			continue
		}
		if err = r.prove(t.Condition); err != nil {
			continue
		}
		if r.failures == nil {
			f, err := t.proved(ctx, r)
			if err != nil {
				return Finding{}, obstacleOf(err), ctx.Err()
			}
			return f, "", nil
		}
		if open == nil || solvesUnknown {
			open = r
		}
	}
	if open == nil {
		return Finding{}, obstacleOf(err), ctx.Err()
	}
	obstacle = open.obstacle()
	f, err := t.searchLines(ctx, open)
	return f, obstacle, err
}

func (r *reading) hasUnknowns(f failure) bool { return len(f.Within(len(r.free))) < len(f.System) }

func (r *reading) obstacle() string {
	switch {
	case r.f.HasRunOut():
		return ErrTooLarge.Error()
	case slices.ContainsFunc(r.failures, r.hasUnknowns):
		return "it depends on probabilities that only the roots of a polynomial fix"
	case r.isStability && !slices.ContainsFunc(r.failures, func(f failure) bool { return f.isStable }):
		return "no proof was found that the condition is enough"
	}
	return "no proof of its sign was found"
}

// obstacleOf turns a failure of algebra into a reason. A solver's own complaint would mean nothing to a user.
func obstacleOf(err error) string {
	_, isExplained := errors.AsType[noFormulaError](err)
	switch {
	case errors.Is(err, ErrTooLarge), errors.Is(err, poly.ErrTooLarge):
		return ErrTooLarge.Error()
	case errors.Is(err, cases.ErrTooMany), isExplained:
		return err.Error()
	}
	return "the algebra found no formula for this model"
}
