package certificate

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
	"relayproof/slot/internal/numeric"
	"relayproof/slot/internal/symbolic"
	"relayproof/slot/internal/term"
)

const (
	// checkBudget is the steps of polynomial arithmetic after which a check falls back to points.
	checkBudget = 200_000_000
	// maxRoots counts the different square roots of one claim.
	maxRoots = 6
)

// prover is what the proofs of a model's claims share.
type prover struct {
	*symbolic.Model
	// stable are the products that are all positive just where a valid point is stable.
	stable   []formula.Product
	divisors []formula.Product

	// cube has the parameters. It has the unknowns too, once those are known to lie between 0 and 1.
	cube       *constraint.Prover
	hasLongRun bool
	longRunErr error
}

// proverFor returns the model in symbols, with the means that a condition has.
func (c *Checker) proverFor(ctx context.Context, condition *term.Term) (*prover, error) {
	if c.prover == nil && c.proverErr == nil {
		c.prover, c.proverErr = c.newProver(ctx)
	}
	p := c.prover
	if c.proverErr != nil {
		return nil, c.proverErr
	}
	// One claim that is too large must not starve the next.
	defer p.Field.Allow(checkBudget)
	p.Field.Allow(checkBudget)
	if !condition.HasMean {
		return p, nil
	}
	if !p.hasLongRun {
		p.hasLongRun, p.longRunErr = true, p.DeriveLongRun(ctx)
		if p.longRunErr == nil && p.unknownsArePositive(ctx) {
			p.cube = constraint.NewProver(p.Field, p.FirstUnknown()+len(p.Unknowns), c.Signs)
		}
	}
	if p.longRunErr != nil {
		return nil, p.longRunErr
	}
	return p, p.DeriveMeans(condition)
}

func (c *Checker) newProver(ctx context.Context) (*prover, error) {
	spare := max(0, min(maxRoots, symbolic.SpareSymbols(c.Family)))
	a, err := symbolic.New(
		ctx,
		c.Family,
		symbolic.Options{Budget: checkBudget, Spare: spare, Sample: c.Sample, Guess: c.Weights},
	)
	if err != nil {
		return nil, err
	}
	drifts, err := a.DeriveDrifts(ctx)
	if err != nil {
		return nil, err
	}
	p := &prover{Model: a, cube: constraint.NewProver(a.Field, len(a.Free), c.Signs)}
	var isNever bool
	if p.stable, isNever = a.StableConditions(drifts); isNever {
		return nil, symbolic.ErrContradiction // only a model that has a stable point gets here
	}
	p.divisors, err = a.RulesDivisors()
	return p, err
}

// unknownsArePositive reports whether the unknowns lie strictly between 0 and 1. The chain has
// the same transitions at every valid point, so a state that recurs at one stable point recurs at all.
func (p *prover) unknownsArePositive(ctx context.Context) bool {
	if p.Unknowns == nil {
		return false
	}
	const f = ball.Field(128)
	_, moments, err := numeric.SolveAt(ctx, p.Family, f, p.Sample.Where(true)[0].Values())
	return err == nil && !slices.ContainsFunc(p.Unknowns, func(state int) bool {
		x := moments.Head[state]
		return f.Sign(x) != arith.Positive || f.Sign(arith.Complement(f, x)) != arith.Positive
	})
}

func allPositive(products ...[]formula.Product) constraint.System {
	return arith.Map(slices.Concat(products...), constraint.Positive)
}

// stableDomain holds at the valid points that are stable.
func (p *prover) stableDomain() constraint.System { return allPositive(p.Conditions, p.stable) }

// reading is a claim in symbols.
type reading struct {
	*prover
	isStability bool
	roots       *cases.Roots
	// unknown is the formula of the model's one unknown, if that is in use.
	unknown *formula.Fraction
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
	roots := &cases.Roots{Field: p.Field, First: p.FirstSpare(), End: p.Variable()}
	return &reading{prover: p, isStability: isStability, roots: roots}
}

// domain holds at the points that the claim speaks of.
func (r *reading) domain() constraint.System {
	if r.isStability {
		return allPositive(r.Conditions)
	}
	return r.stableDomain()
}

// leaf gives a constant, a parameter or a mean.
func (r *reading) leaf(x *term.Term) (formula.Fraction, error) {
	value, err := r.Terms.Value(x)
	if err != nil || r.unknown == nil || x.Operator != term.Mean {
		return value, err
	}
	return r.Substitute(value, map[int]formula.Fraction{r.FirstUnknown(): *r.unknown})
}

// expand finds a term's cases. Each begins with what the rules need.
func (r *reading) expand(x *term.Term) ([]cases.Case, error) {
	e := &cases.Expander{Field: r.Field, Roots: r.roots, Prover: r.cube, Leaf: r.leaf, IsTooLong: r.IsLongConstant}
	var needed []cases.Step
	for _, divisor := range r.divisors {
		needed = append(needed, e.Needs(divisor, signs.NotZero)...)
	}
	all, err := e.Expand(x)
	for k := range all {
		all[k].Steps = slices.Concat(needed, all[k].Steps)
	}
	return all, r.Explain(err)
}

// ruleOut keeps the failures that it cannot rule out.
func (r *reading) ruleOut(condition *term.Term) (err error) {
	if r.cases, err = r.expand(condition); err != nil {
		return err
	}
	for _, c := range r.cases {
		for _, where := range r.wrongPlaces(!arith.IsZero(r.Field, c.Value)) {
			systems, err := r.roots.Eliminate(cases.System(c.Steps))
			if err != nil {
				return r.Explain(err)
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
		unstable := allPositive(r.Conditions, r.stable[:k]).With(constraint.Positive(positive).Not())
		places = append(places, failure{unstable, false})
	}
	return places
}

// Prove returns a proof, or the reason why there can be no verdict. Failing both, it may return doubts to pursue.
//
// Theorem. Wherever a condition has a value, just one of its cases applies. So the claim holds if each case that would
// make it false is proved to apply at no point that the claim speaks of.
func (t *Trial) Prove(ctx context.Context) (*Finding, []*Doubt) {
	switch {
	case t.claim.IsStability && t.claim.Condition.HasMean:
		return undecided("A mean exists only where the model is stable; write the condition in the parameters."), nil
	case len(t.Sample.Where(true)) == 0:
		return undecided("No parameters were found at which the model is stable, among %d valid points tried.",
			len(t.Sample)), nil
	}
	r, err := t.read(ctx)
	if err == nil && r.failures != nil {
		t.obstacle = r.obstacle()
		return nil, arith.Map(r.failures, func(f failure) *Doubt { return &Doubt{trial: t, reading: r, failure: f} })
	}
	var proof *Finding
	if err == nil {
		proof, err = t.proved(ctx, r)
	}
	if err != nil {
		t.obstacle = obstacleOf(err)
	}
	return proof, nil
}

// read returns the claim in symbols, if possible with no failure left.
func (t *Trial) read(ctx context.Context) (open *reading, err error) {
	condition := t.claim.Condition
	p, err := t.proverFor(ctx, condition)
	if err != nil {
		return nil, err
	}
	// An unknown is simplest left as a symbol, unless the claim has a root that may be its own.
	isRoot := func(x *term.Term) bool { return x.Operator == term.SquareRoot }
	hasRoot := slices.ContainsFunc(term.Parts(condition), isRoot)
	for _, solvesUnknown := range []bool{hasRoot, !hasRoot} {
		p.Field.Allow(checkBudget)
		r := p.newReading(t.claim.IsStability)
		if solvesUnknown && (!condition.HasMean || !r.solveUnknown()) {
			continue
		}
		if err = r.ruleOut(condition); err != nil {
			continue
		}
		if r.failures == nil {
			return r, nil
		}
		if open == nil || solvesUnknown {
			open = r
		}
	}
	if open == nil {
		return nil, err
	}
	return open, nil
}

func (r *reading) hasUnknowns(f failure) bool { return len(f.Within(len(r.Free))) < len(f.System) }

func (r *reading) obstacle() string {
	switch {
	case r.Field.HasRunOut():
		return numeric.ErrTooLarge.Error()
	case slices.ContainsFunc(r.failures, r.hasUnknowns):
		return "it depends on probabilities that only the roots of a polynomial fix"
	case r.isStability && !slices.ContainsFunc(r.failures, func(f failure) bool { return f.isStable }):
		return "no proof was found that the condition is enough"
	}
	return "no proof of its sign was found"
}

// obstacleOf turns a failure of algebra into a reason. A solver's own complaint would mean nothing to a user.
func obstacleOf(err error) string {
	_, isExplained := errors.AsType[symbolic.NoFormulaError](err)
	switch {
	case errors.Is(err, numeric.ErrTooLarge), errors.Is(err, poly.ErrTooLarge):
		return numeric.ErrTooLarge.Error()
	case errors.Is(err, cases.ErrTooMany), isExplained:
		return err.Error()
	}
	return "the algebra found no formula for this model"
}
