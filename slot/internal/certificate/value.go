package certificate

// A proof says nothing where its claim has no value. So it counts only if the claim is seen to have one.

import (
	"context"
	"slices"

	"relayproof/slot/internal/numeric"
)

// whyEmpty is a clause that says where a proved claim was not seen to have a value, or "".
func (t *Trial) whyEmpty(ctx context.Context, r *reading, hasAssumptions bool) string {
	r.Field.Allow(checkBudget)
	stable, unstable := t.Sample.Where(true), t.Sample.Where(false)
	// The bounds of a solve never show a tie, which the formulas do.
	found, _ := numeric.TruthAt(t.claim.Condition, r.byFormulas(stable[0].Values()))
	// With one case there is no branch that loose bounds could have taken wrongly.
	isSeen := t.HasValue() || found.IsCertain || r.OpenMeans != nil && len(r.cases) == 1 && t.isEvaluated
	if !isSeen {
		return "it has no value, or only loose bounds, at the points that were tried"
	}
	switch {
	case !hasAssumptions || len(t.Free) == 0:
	case !t.hasValueInGeneral(ctx, r, stable):
		return "it has a value only at special points, or at no stable one"
	case t.claim.IsStability && len(unstable) > 0 && !t.hasValueInGeneral(ctx, r, unstable):
		return "it has no value at the unstable points that were tried, and so marks no threshold"
	}
	return ""
}

// hasValueInGeneral passes over the plain points.
func (t *Trial) hasValueInGeneral(ctx context.Context, r *reading, points numeric.Sample) bool {
	solves := t.AffordablePoints()
	return slices.ContainsFunc(points[min(numeric.PlainPoints, len(points)/2):], func(at numeric.ValidPoint) bool {
		_, err := numeric.TruthAt(t.claim.Condition, r.byFormulas(at.Values()))
		if err != nil && t.claim.Condition.HasMean && len(r.States)+len(r.OpenMeans) > 0 && solves > 0 {
			solves--
			_, err = numeric.TruthAt(t.claim.Condition, t.comparerAt(ctx, at.Values()))
		}
		return err == nil
	})
}
