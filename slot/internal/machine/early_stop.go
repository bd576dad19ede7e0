package machine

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
