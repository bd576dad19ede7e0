package potential

import (
	"cmp"
	"context"
	"iter"
	"slices"

	"relayproof/arith"
	"relayproof/arith/ball"
	"relayproof/internal/formula"
	"relayproof/slot/internal/constraint"
	"relayproof/slot/internal/cover"
	"relayproof/slot/internal/numeric"
	"relayproof/slot/internal/symbolic"
	"relayproof/slot/internal/table"
	"relayproof/slot/internal/term"
)

// Search proposes what an [Algebra] checks. Nothing rests on it.
type Search interface {
	// Arguments come with the simplest first.
	Arguments(ctx context.Context) iter.Seq[Argument]
	// Unknowns are the states whose probabilities the relations may have.
	Unknowns(ctx context.Context) ([]cover.Point, error)
	// Relation gives a mean in terms of those, and of means that have no relation. For one of these it is nil.
	Relation(ctx context.Context, mean int) (*Relation, error)
}

// Bounder bounds the model's means at a stable point, and then the probabilities of some states.
// A mean that it cannot bound is nil.
type Bounder func(ctx context.Context, at numeric.Point, states []cover.Point) ([]*ball.Ball, error)

// Algebra is a [symbolic.Algebra] for any model.
type Algebra struct {
	*symbolic.Model
	Search Search
	signs  constraint.Strategy
	// Bound is needed only for [Algebra.UnknownsAt].
	Bound Bounder

	stability *symbolic.Stability

	states    []cover.Point
	hasStates bool
	// Solutions has each mean that has been derived from a relation.
	Solutions map[string]Solution
}

// Solution is a mean, as a formula in the unknown probabilities plus multiples of the means that have none.
type Solution struct {
	*Relation
	Rest formula.Fraction
	// Multiples go with the model's means.
	Multiples []formula.Fraction
	// pole is the mean's coefficient in the relation.
	pole formula.Product
}

// New derives nothing yet.
func New(a *symbolic.Model, search Search, signs constraint.Strategy) *Algebra {
	return &Algebra{Model: a, Search: search, signs: signs, Solutions: map[string]Solution{}}
}

// DeriveMeans gives a mean that has no formula a symbol of its own.
func (a *Algebra) DeriveMeans(ctx context.Context, wanted ...*term.Term) error {
	if err := a.findStates(ctx); err != nil {
		return err
	}
	for _, x := range term.Parts(wanted...) {
		if _, isDerived := a.Terms.Means[x.Name]; x.Operator != term.Mean || isDerived {
			continue
		}
		value, err := a.deriveMean(ctx, x.Name)
		if err = cmp.Or(err, value.Err()); err != nil {
			return a.Explain(err)
		}
		a.Terms.Means[x.Name] = value
	}
	return nil
}

func (a *Algebra) findStates(ctx context.Context) (err error) {
	if a.hasStates {
		return nil
	}
	if a.states, err = a.Search.Unknowns(ctx); err != nil {
		return err
	}
	if len(a.states) > symbolic.MaxUnknowns {
		return refuse("it has too many unknowns")
	}
	a.hasStates = true
	a.States = arith.Map(a.states, func(p cover.Point) table.Region { return cover.Orthant{Corner: p}.Region(a.Table) })
	return nil
}

func (a *Algebra) deriveMean(ctx context.Context, name string) (value formula.Fraction, _ error) {
	mean := slices.Index(a.Table.Means, name)
	r, err := a.Search.Relation(ctx, mean)
	if err != nil {
		return value, err
	}
	if r == nil {
		return a.OpenMean(name)
	}
	s, err := a.solve(r, mean)
	if err != nil {
		return value, err
	}
	value = s.Rest
	for other, multiple := range s.Multiples {
		if arith.IsZero(a.Field, multiple) {
			continue
		}
		symbol, err := a.OpenMean(a.Table.Means[other])
		if err != nil {
			return value, err
		}
		value = a.Field.Add(value, a.Field.Mul(multiple, symbol))
	}
	a.Solutions[name] = s
	return value, nil
}

// solve checks a relation, and divides it by one mean's coefficient.
func (a *Algebra) solve(r *Relation, mean int) (s Solution, _ error) {
	f := a.Field
	rest, err := r.Check(a.Model)
	if err != nil {
		return s, err
	}
	if !slices.Equal(r.States, a.states) || arith.IsZero(f, r.Means[mean]) {
		return s, refuse("it is about other unknowns")
	}
	for k, coefficient := range r.Probabilities {
		rest = f.Sub(rest, f.Mul(coefficient, f.SymbolAt(a.FirstUnknown()+k)))
	}
	s = Solution{Relation: r, Rest: f.Quo(rest, r.Means[mean])}
	s.Multiples = arith.Map(r.Means, func(x formula.Fraction) formula.Fraction {
		return arith.Neg(f, f.Quo(x, r.Means[mean]))
	})
	s.Multiples[mean] = f.FromInt(0)
	s.pole, err = a.Product(r.Means[mean])
	return s, err
}

// Poles are what the relations were divided by. Lowest terms may have cancelled a factor of theirs.
func (a *Algebra) Poles(x *term.Term) (poles []formula.Product) {
	for _, part := range term.Parts(x) {
		if s, exists := a.Solutions[part.Name]; exists && part.Operator == term.Mean {
			poles = append(poles, s.pole)
		}
	}
	return poles
}

// UnknownsAt fails unless each of them has bounds.
func (a *Algebra) UnknownsAt(ctx context.Context, at numeric.Point) ([]ball.Ball, error) {
	_, unknowns, err := a.SolveAt(ctx, at)
	return unknowns, err
}

// SolveAt also returns the bounds of the means, each of which may be nil.
func (a *Algebra) SolveAt(ctx context.Context, at numeric.Point) (means []*ball.Ball, unknowns []ball.Ball, _ error) {
	bounds, err := a.Bound(ctx, at, a.states)
	if err != nil {
		return nil, nil, err
	}
	means = bounds[:len(a.Table.Means)]
	wanted := slices.Clone(bounds[len(means):])
	for _, name := range a.OpenMeans {
		wanted = append(wanted, means[slices.Index(a.Table.Means, name)])
	}
	if slices.Contains(wanted, nil) {
		return nil, nil, arith.ErrPrecision
	}
	return means, arith.Map(wanted, func(b *ball.Ball) ball.Ball { return *b }), nil
}
