package slot

// What a finding says.

import (
	"context"
	"fmt"
	"math"
	"slices"
	"strings"

	"relayproof/arith"
	"relayproof/internal/signs"
	"relayproof/slot/internal/term"
)

func undecided(format string, arguments ...any) Finding {
	return Finding{Verdict: Undecided, Evidence: fmt.Sprintf(format, arguments...)}
}

func sentence(clause string) string { return strings.ToUpper(clause[:1]) + clause[1:] + "." }

func (t *trial) refuted(ctx context.Context, at candidate, found truth) Finding {
	evidence := "At " + t.describe(at.point) + ", " + t.whyFalse(at.isStable, found) + "."
	if found.isCertain && found.because == nil && !t.IsStability {
		evidence = "It is false whatever the parameters, since a comparison of constants fails."
	} else if at.isStable && (t.IsStability || t.Condition.HasMean) {
		evidence += t.describeCaps(ctx, at.point)
	}
	return Finding{Verdict: Refuted, Evidence: evidence, Counterexample: t.settings(at.point)}
}

func (s *study) settings(at point) (settings []Setting) {
	for k, name := range s.free {
		settings = append(settings, Setting{name, at[k]})
	}
	return settings
}

// whyFalse gives the values that were compared, if they show the failure.
func (t *trial) whyFalse(isStable bool, found truth) string {
	switch {
	case t.IsStability && isStable:
		return "the model is stable, but the condition fails"
	case t.IsStability:
		return "the condition holds, but the model is not stable"
	case !found.isCertain:
		return "the exact formulas show that it fails"
	}
	return strings.Join(arith.Map(found.because, func(c comparison) string {
		left, right := c.sides()
		return fmt.Sprintf("the left side of %v is %s, and the right %s", c.of.Signs, left, right)
	}), "; ")
}

// unproved reports on the points that were tried. The obstacle says why there is no proof, as a clause.
func (t *trial) unproved(obstacle string) Finding {
	holds, kind := "It holds", "stable points"
	switch {
	case t.doubtful > 0:
		return undecided("It is not proved, since %s. At %d points the two sides of a strict relation "+
			"are too close to tell apart.", obstacle, t.doubtful)
	case t.passed == 0:
		return undecided("It is not proved, since %s, and it has no value, or only loose bounds, "+
			"at the points that were tried.", obstacle)
	case t.IsStability:
		holds, kind = "It agrees with the sign of the drift", "points"
	case t.gapBits > math.MinInt64:
		holds = fmt.Sprintf("It holds to within 1e%d", powerOfTenAbove(t.gapBits))
	}
	where := t.describe(t.first)
	if t.passed > 1 && len(t.free) > 0 {
		where = fmt.Sprintf("%d %s, the first being %s", t.passed, kind, where)
	}
	evidence := fmt.Sprintf("%s at %s. It is not proved, since %s.", holds, where, obstacle)
	return Finding{Verdict: Certified, Evidence: evidence}
}

// whatIsProved takes the number of cases that the proof had.
func (t *trial) whatIsProved(cases int) string {
	scope := "at the values as set"
	if len(t.free) > 0 {
		scope = "for all " + joinWords(t.free) + " strictly between 0 and 1"
	}
	switch {
	case t.IsStability && t.space.Width == 0:
		return "The chain is finite, and the condition holds " + scope + "."
	case t.IsStability:
		return "The condition holds exactly where the drift is negative, " + scope + "."
	case t.space.Width > 0 && len(t.free) > 0:
		scope += " at which the model is stable"
	}
	isOther := func(x *term.Term) bool { return x.Operator != term.Compare }
	comparisons := slices.DeleteFunc(term.Parts(t.Condition), isOther)
	isInequality := func(x *term.Term) bool { return x.Signs != signs.Zero }
	switch {
	case len(comparisons) == 0:
		return "It compares constants, so it holds " + scope + "."
	case cases == 1 && !slices.ContainsFunc(comparisons, isInequality):
		return "The two sides are the same formula, " + scope + "."
	case len(comparisons) == 1:
		return "The sign of the difference is proved, " + scope + "."
	}
	return "It is proved case by case, " + scope + "."
}
