package machine

// Conditions on parameters and means. The top level cannot decide one, so in an expression
// it works out both branches, and makes a term that chooses between them.

import (
	"relayproof/internal/signs"
	"relayproof/slot/internal/term"
)

// isUndecided reports whether a value is one that the top level may choose by.
func (r *Runner) isUndecided(v value) bool { return r.loader != nil && isSymbolic(v) }

// conditionOf returns the term that is 1 where a value counts as true.
func (r *Runner) conditionOf(v value) *term.Term {
	if stated, isRelation := v.(relation); isRelation {
		return stated.Term
	}
	return r.relate(unequal, v, integer(0)).Term
}

var operatorSets = [...]signs.Set{
	equal: signs.Zero, unequal: signs.NotZero,
	below: signs.Negative, atMost: signs.Negative | signs.Zero,
	above: signs.Positive, atLeast: signs.Positive | signs.Zero,
}

func (r *Runner) relate(op operator, a, b value) relation {
	x := r.Terms.Compare(operatorSets[op], r.termOf(a), r.termOf(b))
	r.checked(x)
	return relation{x}
}

func (r *Runner) not(v value) value {
	if r.isUndecided(v) {
		return relation{r.Terms.Choose(r.conditionOf(v), r.Terms.Zero, r.Terms.One)}
	}
	return boolean(!r.isTrue(v))
}

// takeBothBranches does an instruction that would jump by an undecided value.
func (r *Runner) takeBothBranches(f *frame, in *instruction) {
	at, tested := r.at, f.pop()
	condition := r.conditionOf(tested)
	// Where the value of "and" or "or" is the tested one, its truth is known.
	var then, otherwise value = tested, integer(0)
	if _, isRelation := tested.(relation); isRelation {
		then = integer(1)
	}
	switch in.opcode {
	case opAnd:
		then = r.runBranch(f, f.next, in.number)
	case opOr:
		otherwise = r.runBranch(f, f.next, in.number)
	default:
		toEnd := in.number - 1
		then = r.runBranch(f, f.next, toEnd)
		otherwise = r.runBranch(f, in.number, f.function.code[toEnd].number)
	}
	r.at = at
	f.push(r.choose(condition, then, otherwise))
}

// runBranch returns the value of the expression whose code runs from first up to end.
func (r *Runner) runBranch(f *frame, first, end int) value {
	outer := r.branch
	r.branches++
	r.branch = r.branches
	f.next = first
	for r.current() != f || f.next != end {
		r.step()
	}
	r.branch = outer
	return f.pop()
}

func (r *Runner) failInBranch(effect string) {
	r.fail("this %s under a condition on parameters or means, where both branches are worked out; "+
		"move it out of the condition", effect)
}

func isTruth(v value) bool {
	_, isRelation := v.(relation)
	return isRelation || v == integer(0) || v == integer(1)
}

// choose takes two numbers, or two tuples of one length.
func (r *Runner) choose(condition *term.Term, then, otherwise value) value {
	// A long chain of choices is followed by recursion, so the steps have to bound it.
	const stepsForAChoice = 200
	r.spend(stepsForAChoice)
	if !isNumber(then) || !isNumber(otherwise) {
		return r.chooseItems(condition, then, otherwise)
	}
	x := r.Terms.Choose(condition, r.termOf(then), r.termOf(otherwise))
	_, thenIsInteger := then.(integer)
	_, otherwiseIsInteger := otherwise.(integer)
	// "1 if c else 0" is a number, and so can be an output.
	if isTruth(then) && isTruth(otherwise) && (!thenIsInteger || !otherwiseIsInteger) {
		return relation{x}
	}
	return formula{x}
}

func (r *Runner) chooseItems(condition *term.Term, then, otherwise value) value {
	left, leftIsList := then.(*list)
	right, rightIsList := otherwise.(*list)
	if !leftIsList || !rightIsList || !left.isTuple || !right.isTuple || left.length() != right.length() {
		r.fail("a condition on parameters or means chooses between %s and %s; "+
			"give it two numbers, or two tuples of one length", then.describe(), otherwise.describe())
	}
	items := make([]value, len(left.items))
	for k := range items {
		items[k] = r.choose(condition, left.items[k], right.items[k])
	}
	return r.newList(items, true)
}

// truthOf converts what a claim states. A comparison of constants has been decided already.
func (r *Runner) truthOf(v value) *term.Term {
	if f, isFormula := v.(formula); !isTruth(v) && (!isFormula || !f.IsTruth) {
		r.failNot("a comparison such as left == right", v)
	}
	return r.termOf(v)
}

// any, all and "in" stop at the first item that settles them. Once an item is undecided, Python may
// or may not have gone on, so the rest of the loop is a branch, which must leave no trace.

// remainder is the rest of such a loop.
type remainder struct {
	loop *frame
	// branch is its own, and outer is the one in which the loop began.
	branch, outer int
}

// surely is the test on which the loop stops.
func (r *Runner) surely(truth value) value {
	if r.isUndecided(truth) && r.lastRemainder().loop != r.current() {
		r.branches++
		r.remainders = append(r.remainders, remainder{r.current(), r.branches, r.branch})
		r.branch = r.branches
	}
	return boolean(truth == integer(1))
}

func (r *Runner) lastRemainder() remainder {
	if len(r.remainders) == 0 {
		return remainder{}
	}
	return r.remainders[len(r.remainders)-1]
}

// endRemainder is called as each call ends.
func (r *Runner) endRemainder(f *frame) {
	if last := r.lastRemainder(); last.loop == f {
		r.branch = last.outer
		r.remainders = r.remainders[:len(r.remainders)-1]
	}
}

// takeOver lets a remainder read an iterator from before it. Where that then stands is unknown, so nothing else may.
func (r *Runner) takeOver(iterator *identity) {
	if last := r.lastRemainder(); last.loop != nil && last.branch == r.branch && last.outer == iterator.branch {
		iterator.branch = r.branch
	}
	if iterator.branch > r.branch {
		r.fail("a condition on parameters or means decides how much of this iterator is left; make it a list")
	}
	r.checkOwn(*iterator)
}
