package machine

// What a slot does besides computing: it draws, and it records.

import (
	"slices"

	"relayproof/arith"
	"relayproof/slot/internal/syntax"
	"relayproof/slot/internal/term"
)

// exactTerm converts a number that has an exact value at the parameters' numbers.
func (r *Runner) exactTerm(v value) *term.Term {
	x := r.termOf(v)
	switch {
	case x.HasMean:
		r.fail("the rules cannot use a mean, which follows from them; use a parameter in its place")
	case x.HasCondition:
		r.failBranch(x)
	case x.Value == nil:
		r.fail("this divides by zero at the parameters' values, or takes a square root; the rules need fractions")
	}
	return x
}

func (r *Runner) probabilityTerm(v value) *term.Term {
	x := r.exactTerm(v)
	if !isProbability(x.Value) {
		r.fail("the probability is %s; keep it from 0 to 1", showNumber(x.Value))
	}
	return x
}

func (r *Runner) coin(p value) value {
	heads := r.probabilityTerm(p)
	tails := r.Terms.Apply(term.Subtract, r.Terms.One, heads)
	r.waiting = &draw{count: 2, probabilities: []*term.Term{tails, heads}}
	return nil
}

func (r *Runner) uniform(k value) value {
	count := r.wholeOf(k)
	if count < 1 {
		r.fail("uniform(%d) has no outcome; give it a count of 1 or more", count)
	}
	r.waiting = &draw{count: count}
	return nil
}

func (r *Runner) choice(listed value) value {
	probabilities := arith.Map(r.itemsOf(listed), r.probabilityTerm)
	sum := r.Terms.Zero
	for _, p := range probabilities {
		sum = r.Terms.Apply(term.Add, sum, p)
		r.checked(sum)
	}
	if sum.Value.Cmp(r.Terms.One.Value) != 0 {
		r.fail(
			"these probabilities sum to %s; make them sum to 1, for example by writing the last as 1 less the others",
			showNumber(sum.Value),
		)
	}
	r.waiting = &draw{int64(len(probabilities)), probabilities, sum}
	return nil
}

func (r *Runner) record(values []value, names []string) value {
	for k, name := range names {
		mean := slices.Index(r.program.Means, name)
		switch {
		case mean < len(r.program.measured):
			r.fail("%s is recorded through another name for record(); call record() itself", syntax.Quote(name))
		case r.recorded[mean]:
			r.fail("%s is recorded twice in one slot; add up the values in a variable, and record that once",
				syntax.Quote(name))
		}
		for _, m := range monomialsOf(values[k]) {
			if _, isInteger := m.coefficient.(integer); !isInteger {
				r.exactTerm(m.coefficient)
			}
		}
		r.recorded[mean] = true
		r.records = append(r.records, record{mean, values[k]})
	}
	return none{}
}
