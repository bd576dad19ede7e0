package machine

import "slices"

func (r *Runner) checkLength(length int64) {
	if length > maxItems {
		r.failLimit("this list would have over %d items; make it shorter", maxItems)
	}
}

func (r *Runner) newList(items []value, isTuple bool) *list {
	r.checkLength(int64(len(items)))
	r.spend(4 + 2*len(items))
	return &list{r.newIdentity(), items, isTuple}
}

func (r *Runner) newIdentity() identity { return identity{branch: r.branch} }

// checkOwn keeps a slot from changing what the top level made, which would be state that the chain cannot see.
// It also keeps a branch that may not be taken from changing what was there before.
func (r *Runner) checkOwn(id identity) {
	if id.shared != 0 {
		r.fail("this changes a value of the top level; copy it with list(), or make it an argument of slot")
	}
	if id.branch != r.branch {
		r.failInBranch("changes a list or an iterator")
	}
}

func (r *Runner) changeable(v value) *list {
	l, isList := v.(*list)
	if !isList {
		r.failNot("a list", v)
	}
	if l.isTuple {
		r.fail("this changes a tuple, which Python does not allow; write it with [ ], or copy it with list()")
	}
	r.checkOwn(l.identity)
	return l
}

func (r *Runner) indexedOf(v value) indexed {
	sequence, isIndexed := v.(indexed)
	if !isIndexed {
		r.failNot("a list, a tuple or a range", v)
	}
	return sequence
}

func (r *Runner) iterator(v value) value {
	switch v.(type) {
	case *cursor, *frame:
		return v
	}
	return &cursor{identity: r.newIdentity(), over: r.indexedOf(v), step: 1}
}

func (r *Runner) nextItem(c *cursor) (item value, exists bool) {
	r.takeOver(&c.identity)
	if c.next < 0 || c.next >= c.over.length() {
		// A finished iterator stays finished, though its list may grow.
		c.next = -1
		return nil, false
	}
	item = c.over.at(c.next)
	c.next += c.step
	return item, true
}

// itemsOf returns a new slice of the items of anything iterable but a generator.
func (r *Runner) itemsOf(v value) (items []value) {
	if l, isList := v.(*list); isList {
		r.spend(len(l.items))
		return slices.Clone(l.items)
	}
	c, isCursor := r.iterator(v).(*cursor)
	if !isCursor {
		r.failNot("a list", v)
	}
	for item, exists := r.nextItem(c); exists; item, exists = r.nextItem(c) {
		items = append(items, item)
		r.checkLength(int64(len(items)))
		r.spend(2)
	}
	return items
}

func (r *Runner) unpack(v value, count int) []value {
	items := r.itemsOf(v)
	if len(items) != count {
		r.fail("this names %d values, and is given %d; make the two sides match", count, len(items))
	}
	return items
}

func (r *Runner) listArithmetic(op operator, a, b value) value {
	left, leftIsList := a.(*list)
	right, rightIsList := b.(*list)
	switch {
	case op == plus && leftIsList && rightIsList && left.isTuple == right.isTuple:
		return r.newList(slices.Concat(left.items, right.items), left.isTuple)
	case op == times && leftIsList && !rightIsList:
		return r.repeat(left, b)
	case op == times && !leftIsList:
		return r.repeat(right, a)
	}
	r.fail("%v does not apply to %s and %s; join two lists with +, or work on the items in a comprehension",
		op, a.describe(), b.describe())
	return nil
}

func (r *Runner) repeat(l *list, count value) *list {
	copies := max(0, min(r.wholeOf(count), maxItems+1))
	r.checkLength(copies * l.length())
	return r.newList(slices.Repeat(l.items, int(copies)), l.isTuple)
}

// update is arithmetic, except that as in Python a list changes in place. It returns nil if it has started a call.
func (r *Runner) update(op operator, a, b value) value {
	l, isList := a.(*list)
	if !isList || l.isTuple || op != plus && op != times {
		return r.arithmetic(op, a, b)
	}
	r.checkOwn(l.identity)
	if op == times {
		l.items = r.repeat(l, b).items
		return l
	}
	if _, isGenerator := b.(*frame); isGenerator {
		// The generator may read the list, and must see the items that it has added.
		return r.callLibrary("_extend", []value{l, b}, nil)
	}
	l.items = append(l.items, r.itemsOf(b)...)
	r.checkLength(l.length())
	return l
}

// place counts a negative index from the end.
func (r *Runner) place(sequence indexed, index value) int64 {
	place, length := r.wholeOf(index), sequence.length()
	switch {
	case length == 0:
		r.fail("there is no item %d, since the list is empty; test for that first", place)
	case place < -length || place >= length:
		r.fail("there is no item %d in %s; use an index from 0 to %d", place, sequence.describe(), length-1)
	case place < 0:
		return place + length
	}
	return place
}

func (r *Runner) item(of, index value) value {
	sequence := r.indexedOf(of)
	return sequence.at(r.place(sequence, index))
}

func (r *Runner) storeItem(of, index, item value) {
	l := r.changeable(of)
	l.items[r.place(l, index)] = item
}

func (r *Runner) newSpan(start, stop, step int64) span {
	switch {
	case step == 0:
		r.fail("the step is 0; use any other")
	case step > 0 && start < stop:
		return span{start, step, (stop-start-1)/step + 1}
	case step < 0 && start > stop:
		return span{start, step, (start-stop-1)/-step + 1}
	}
	return span{start, step, 0}
}

// places returns the indices that start:stop:step picks, by Python's rules.
func (r *Runner) places(length int64, bounds [3]value) span {
	step := int64(1)
	if bounds[2] != (none{}) {
		step = r.wholeOf(bounds[2])
	}
	first, last := int64(0), length
	if step < 0 {
		first, last = length-1, -1
	}
	clamp := func(bound value, absent int64) int64 {
		if bound == (none{}) {
			return absent
		}
		if isPolynomial(bound) || isInterval(bound) {
			// A large counter is past the end, whichever way it points.
			bound = r.pick(true, integer(-length-1), r.pick(false, integer(length), bound))
		}
		place := r.wholeOf(bound)
		if place < 0 {
			place += length
		}
		return max(min(first, last), min(place, max(first, last)))
	}
	return r.newSpan(clamp(bounds[0], first), clamp(bounds[1], last), step)
}

func (r *Runner) slice(of value, bounds [3]value) value {
	sequence := r.indexedOf(of)
	places := r.places(sequence.length(), bounds)
	l, isList := sequence.(*list)
	if !isList {
		whole := sequence.(span)
		return span{whole.start + places.start*whole.step, places.step * whole.step, places.count}
	}
	items := make([]value, places.count)
	for k := range places.count {
		items[k] = l.items[places.start+k*places.step]
	}
	return r.newList(items, l.isTuple)
}

func (r *Runner) storeSlice(of value, bounds [3]value, replacement value) {
	l := r.changeable(of)
	items, places := r.itemsOf(replacement), r.places(l.length(), bounds)
	if places.step == 1 {
		l.items = slices.Replace(l.items, int(places.start), int(places.start+places.count), items...)
		r.checkLength(l.length())
		r.spend(len(l.items))
		return
	}
	if int64(len(items)) != places.count {
		r.fail("this slice has %d places, and is given %d values; make the two sides match", places.count, len(items))
	}
	for k := range places.count {
		l.items[places.start+k*places.step] = items[k]
	}
}
