package proof

import (
	"context"
	"fmt"

	"relayproof/arith"
	"relayproof/arith/expr"
)

// coarsePoints is how many points are tried for a negative value.
const coarsePoints = 3000

// Positive decides whether a formula is above 0 wherever every free symbol is
// strictly between 0 and 1. A counterexample also has p10 > p20 at each node.
func (w World) Positive(ctx context.Context, sheet *expr.Sheet, formula string) (Outcome, error) {
	in, err := Symbolic(ctx, w)
	if err != nil {
		return Outcome{}, err
	}
	n := Formula(formula)
	used := sheet.Uses(n)
	// C may pass 1, and most of the cube is neither a distribution nor stable.
	if usesDistribution(used) || used["lambda"] {
		return Outcome{Reason: formula + " involves lambda, g or C; signs are proved in link probabilities."}, nil
	}
	if value, err := in.Evaluator(sheet).Value(n); err == nil && value.SignInsideCube() == arith.Positive {
		return Outcome{Status: Holds}, nil
	}
	for index := range coarsePoints {
		at, err := coarsePoint(ctx, w, index)
		if err != nil {
			return Outcome{}, err
		}
		if at == nil {
			continue
		}
		if value, err := at.Evaluator(sheet).Value(n); err == nil && value.Sign() < 0 {
			reason := fmt.Sprintf("At %s, %s is %s.", describe(at, used), formula, value.RatString())
			return Outcome{Status: Fails, Point: at, Reason: reason}, nil
		}
	}
	return Outcome{Reason: formula + " has Bernstein coefficients of both signs, and no counterexample was found."}, nil
}
