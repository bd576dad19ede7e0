package proof

// Inequalities, for links strictly between 0 and 1 and a stable λ above 0.

import (
	"cmp"
	"context"
	"fmt"

	"relayproof/arith"
	"relayproof/arith/expr"
)

// Relation is an order between two formulas: <, <=, > or >=.
type Relation string

func (r Relation) isStrict() bool { return r == "<" || r == ">" }

// Inequality says that two formulas are in order throughout a world. They may use the
// links, lambda, C and the chain's means. The world's distribution is Stationary, or for three hops Balanced.
type Inequality struct {
	World    World
	Left     *expr.Node
	Relation Relation
	Right    *expr.Node
}

// margin returns the side that should be greater, less the other.
func margin[T any](f arith.Field[T], r Relation, left, right T) T {
	if r == "<" || r == "<=" {
		return f.Sub(right, left)
	}
	return f.Sub(left, right)
}

// Prove decides the inequality for a sheet. One stable exact point can refute it. Only the signs
// of its difference's factors prove it, or sides that are the same if it is not strict.
func (q Inequality) Prove(ctx context.Context, sheet *expr.Sheet) (Outcome, error) {
	s := newSearch(q, sheet)
	if err := s.survey(ctx); s.found != nil || err != nil {
		return s.outcome(ctx, err)
	}
	outcome, err := q.byAlgebra(ctx, sheet)
	if outcome.Status != Undecided || err != nil {
		return outcome, cmp.Or(err, ctx.Err())
	}
	// The algebra leaves room for a violation, so a slower search is worth its time.
	if err := s.descend(ctx); s.found != nil || err != nil {
		return s.outcome(ctx, err)
	}
	outcome.Reason = fmt.Sprintf("No counterexample was found at %d stable points, and no proof: %s.",
		s.compared, outcome.Reason)
	return outcome, nil
}

// byAlgebra settles the inequality on symbols. The reason for an undecided outcome is a clause.
func (q Inequality) byAlgebra(ctx context.Context, sheet *expr.Sheet) (Outcome, error) {
	in, err := Symbolic(ctx, q.World)
	if err != nil {
		return Outcome{}, err
	}
	e := in.Evaluator(sheet)
	left, right, obstacle := sides(e, Identity{Left: q.Left, Right: q.Right})
	difference := margin(in.Field, q.Relation, left, right)
	obstacle = cmp.Or(obstacle, difference.Err())
	switch same := arith.IsZero(in.Field, difference); {
	case obstacle != nil:
		return Outcome{Reason: obstacle.Error()}, nil
	case same && q.Relation.isStrict():
		return Outcome{Status: Fails, Reason: "The two sides are the same fraction of polynomials."}, nil
	case same:
		return Outcome{Status: Holds, Divisors: e.Divisors(), Same: true}, nil
	}
	positive, obstacle := isPositive(ctx, q.World, difference, !q.Relation.isStrict())
	switch {
	case obstacle != nil:
		return Outcome{Reason: obstacle.Error()}, nil
	case positive:
		return Outcome{Status: Holds, Divisors: e.Divisors()}, nil
	}
	reason := "the Bernstein coefficients of the difference do not show its sign"
	if q.World.Law == Balanced && usesDistribution(sheet.Uses(q.Left, q.Right)) {
		reason += " for every positive C, as a proof for three hops needs"
	}
	return Outcome{Reason: reason}, nil
}
