package slot

// A proof says nothing where its claim has no value. So it counts only if the claim is seen to have one.

import (
	"context"
	"slices"
)

// whyEmpty is a clause that says where a proved claim was not seen to have a value, or "".
func (t *trial) whyEmpty(ctx context.Context, r *reading, hasAssumptions bool) string {
	r.f.Allow(checkAllowance)
	stable, unstable := t.pointsThatAre(true), t.pointsThatAre(false)
	// The bounds of a solve never show a tie, which the formulas do.
	if found, _ := truthAt(t.Condition, r.byFormulas(stable[0])); !t.hasValue() && !found.isCertain {
		return "it has no value, or only loose bounds, at the points that were tried"
	}
	switch {
	case !hasAssumptions || len(t.free) == 0:
	case !t.hasValueInGeneral(ctx, r, stable):
		return "it has a value only at special points, or at no stable one"
	case t.IsStability && unstable != nil && !t.hasValueInGeneral(ctx, r, unstable):
		return "it has no value at the unstable points that were tried, and so marks no threshold"
	}
	return ""
}

// hasValueInGeneral passes over the plain points.
func (t *trial) hasValueInGeneral(ctx context.Context, r *reading, points []point) bool {
	solves := t.affordablePoints()
	return slices.ContainsFunc(points[min(plainPoints, len(points)/2):], func(at point) bool {
		_, err := truthAt(t.Condition, r.byFormulas(at))
		if err != nil && t.Condition.HasMean && r.unknowns != nil && solves > 0 {
			solves--
			_, err = truthAt(t.Condition, t.comparerAt(ctx, at))
		}
		return err == nil
	})
}
