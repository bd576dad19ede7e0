package certificate

// What a proof assumes: each thing that the claim or the rules need for a value, unless it is proved to hold.

import (
	"context"
	"fmt"
	"slices"
	"strings"

	"relayproof/arith"
	"relayproof/internal/formula"
	"relayproof/internal/signs"
	"relayproof/slot/internal/constraint"
)

// assumption is a constraint that is needed wherever some others hold.
type assumption struct {
	constraint.Constraint
	where constraint.System
}

// proved fails if what the proof assumes is too large to write.
func (t *Trial) proved(ctx context.Context, r *reading) (*Finding, error) {
	assumptions := r.assumptions()
	if why := t.whyEmpty(ctx, r, assumptions != nil); why != "" {
		return undecided("The algebra finds no exception, but %s.", why), nil
	}
	r.Field.Allow(checkBudget)
	w, err := r.rootWriter()
	if err != nil {
		return nil, err
	}
	assumes, err := r.domainInPython(w)
	if err != nil {
		return nil, err
	}
	remarks, err := r.Remarks(w)
	if err != nil {
		return nil, err
	}
	assumes = append(assumes, arith.Map(assumptions, func(a assumption) string { return a.python(w) })...)
	evidence := slices.Concat([]string{t.whatIsProved(r)}, r.describeAll(w, assumptions),
		arith.Map(remarks, sentence))
	return &Finding{verdict: provedVerdict, Evidence: strings.Join(evidence, " "), Assumes: distinct(assumes)}, nil
}

// domainInPython lists what the claim's points must meet. The edge of stability is assumed to be unstable, so a claim
// of stability is proved only away from it.
func (r *reading) domainInPython(w formula.Writer) ([]string, error) {
	valid, err := r.Inequalities(w, r.Conditions)
	switch {
	case err != nil || !r.stability.IsExact:
		return valid, err
	case r.isStability:
		return append(valid, r.stability.OffBoundary(w)...), nil
	}
	stable, err := r.Conjuncts(w, r.stability.Stable)
	return append(valid, stable...), err
}

// distinct keeps the first of equal texts.
func distinct(texts []string) []string {
	seen := map[string]bool{}
	return slices.DeleteFunc(texts, func(text string) bool {
		isRepeated := seen[text]
		seen[text] = true
		return isRepeated
	})
}

// rootWriter returns a writer that has a name for each square root.
func (r *reading) rootWriter() (formula.Writer, error) {
	w := r.Writer(formula.Python)
	for k, radicand := range r.roots.Radicands {
		p, err := r.Product(radicand)
		if err != nil {
			return w, err
		}
		w.Names[r.roots.First+k] = fmt.Sprintf(w.Root, w.Write(p))
	}
	return w, nil
}

func (r *reading) assumptions() (all []assumption) {
	// Many cases begin alike.
	seen := map[string]bool{}
	for _, c := range r.cases {
		var where constraint.System
		path := ""
		for _, step := range c.Steps {
			path += step.Key()
			switch {
			case !step.IsNeeded:
				where = where.With(step.Constraint)
			case !seen[path] && !r.follows(step.Constraint, where):
				isIdle := func(c constraint.Constraint) bool { return r.follows(c, nil) }
				all = append(all, assumption{step.Constraint, slices.DeleteFunc(slices.Clone(where), isIdle)})
			}
			seen[path] = true
		}
	}
	return all
}

// follows reports that a constraint is proved to hold at the claim's points where some others do.
func (r *reading) follows(c constraint.Constraint, where constraint.System) bool {
	systems, err := r.roots.Eliminate(where.With(c.Not()))
	mayHold := func(s constraint.System) bool { return !r.cube.IsEmptyIn(r.domain(), s) }
	return err == nil && !slices.ContainsFunc(systems, mayHold)
}

func (a assumption) python(w formula.Writer) string {
	alternatives := arith.Map(a.where, func(c constraint.Constraint) string {
		return w.Comparison(c.Product, c.Signs.Not())
	})
	return strings.Join(append(alternatives, w.Comparison(a.Product, a.Signs)), " or ")
}

// describeAll writes the assumptions as sentences.
func (r *reading) describeAll(w formula.Writer, assumptions []assumption) (sentences []string) {
	var divisors, radicands, others []string
	hasUnknowns := false
	for _, a := range assumptions {
		for _, c := range a.where.With(a.Constraint) {
			hasUnknowns = hasUnknowns || c.Uses(r.FirstUnknown(), r.FirstSpare())
		}
		switch {
		case len(a.where) > 0 || len(a.Factors) == 0:
			others = append(others, a.python(w))
		case a.Signs == signs.NotZero:
			divisors = append(divisors, w.Base(a.Factors[0]))
		default:
			radicands = append(radicands, w.Write(a.Product))
		}
	}
	if divisors == nil && others == nil {
		sentences = append(sentences, "No denominator can be zero.")
	}
	for k, texts := range [][]string{divisors, radicands, others} {
		if opening := [...]string{"Assumed not zero: ", "Assumed not negative: ", "Assumed: "}[k]; texts != nil {
			sentences = append(sentences, opening+strings.Join(distinct(texts), "; ")+".")
		}
	}
	if r.isStability && r.stability.Boundary != nil {
		sentences = append(sentences, sentence(r.stability.DescribeBoundary(w)))
	}
	for k := range r.States {
		if name, state := r.DescribeUnknown(k); hasUnknowns {
			sentences = append(sentences, "Here "+name+" is the probability that "+state+".")
		}
	}
	return sentences
}
