package quick

import (
	"cmp"
	"slices"

	"relayproof/slot/internal/machine"
)

// memory holds the lists of one slot, after those of the top level. It allocates nothing once it has grown.
type memory struct {
	lists []list
	heap  []word
	// frozenLists and frozenHeap count what the top level made.
	frozenLists, frozenHeap int
	// scratch is a stack, on which the items of a list wait until it is whole.
	scratch []word
	// steps counts the calls and the turns of loops in this slot.
	steps int
}

// list is a run of the heap.
type list struct {
	start, length, room int
	// kind is that of a list, a tuple or a range.
	kind machine.Kind
}

const (
	maxItems = 50_000
	maxHeap  = 4 << 20
)

func (m *memory) freeze() { m.frozenLists, m.frozenHeap = len(m.lists), len(m.heap) }

func (m *memory) reset() {
	m.lists, m.heap, m.scratch = m.lists[:m.frozenLists], m.heap[:m.frozenHeap], m.scratch[:0]
	m.steps = 0
}

// list and all that is taken from the heap last until the next list is made or grows.
func (m *memory) list(w word) *list {
	require(w.isList())
	return &m.lists[w>>tagBits]
}

func (m *memory) itemsOf(w word) []word {
	l := m.list(w)
	return m.heap[l.start : l.start+l.length]
}

func (m *memory) allocate(room int) (start int) {
	start = len(m.heap)
	require(room <= maxItems && start <= maxHeap)
	m.heap = slices.Grow(m.heap, room)[:start+room]
	return start
}

// newList leaves the items to be set.
func (m *memory) newList(kind machine.Kind, length int) word {
	m.lists = append(m.lists, list{m.allocate(length), length, length, kind})
	return word(len(m.lists)-1)<<tagBits | tagList
}

// collect makes a list of the scratch from a mark on.
func (m *memory) collect(kind machine.Kind, mark int) word {
	w := m.newList(kind, len(m.scratch)-mark)
	copy(m.itemsOf(w), m.scratch[mark:])
	m.scratch = m.scratch[:mark]
	return w
}

func (m *memory) push(items ...word) {
	require(len(m.scratch) <= maxHeap)
	m.scratch = append(m.scratch, items...)
}

// item counts a negative index from the end.
func (m *memory) item(w word, index int64) *word {
	l := m.list(w)
	if index < 0 {
		index += int64(l.length)
	}
	require(uint64(index) < uint64(l.length))
	return &m.heap[l.start+int(index)]
}

func (m *memory) changeable(w word) *list {
	l := m.list(w)
	require(l.kind == machine.List && int(w>>tagBits) >= m.frozenLists)
	return l
}

// replace gives a list the scratch from a mark on, in place of its items from first up to end.
func (m *memory) replace(w word, first, end, mark int) {
	l := m.changeable(w)
	m.push(m.itemsOf(w)[end:]...)
	length := first + len(m.scratch) - mark
	if length > l.room {
		kept := m.itemsOf(w)[:first]
		l.room = 2 * length
		l.start = m.allocate(l.room)
		copy(m.heap[l.start:], kept)
	}
	l.length = length
	copy(m.heap[l.start+first:], m.scratch[mark:])
	m.scratch = m.scratch[:mark]
}

// bounds follows Python for a slice with no step.
func (m *memory) bounds(w, start, stop word) (first, end int) {
	length := m.list(w).length
	clamp := func(bound word, absent int) int {
		switch {
		case bound == none:
			return absent
		case bound.whole() < 0:
			return int(max(0, bound.whole()+int64(length)))
		}
		return int(min(bound.whole(), int64(length)))
	}
	first = clamp(start, 0)
	return first, max(first, clamp(stop, length))
}

// slice takes a step only over a whole list.
func (m *memory) slice(w, start, stop, step word) word {
	mark, items := len(m.scratch), m.itemsOf(w)
	first, end := m.bounds(w, start, stop)
	m.push(items[first:end]...)
	if step != none {
		require(start == none && stop == none && step == -one)
		slices.Reverse(m.scratch[mark:])
	}
	return m.collect(m.list(w).kind, mark)
}

func (m *memory) add(a, b word) word {
	if !a.isList() {
		return addNumbers(a, b)
	}
	mark, kind := len(m.scratch), m.list(a).kind
	require(kind == m.list(b).kind && kind != machine.Range)
	m.push(m.itemsOf(a)...)
	m.push(m.itemsOf(b)...)
	return m.collect(kind, mark)
}

func (m *memory) multiply(a, b word) word {
	if b.isList() {
		a, b = b, a
	}
	if !a.isList() {
		return multiplyNumbers(a, b)
	}
	mark, kind := len(m.scratch), m.list(a).kind
	require(kind != machine.Range && b.whole() <= maxItems)
	for range b.whole() {
		m.push(m.itemsOf(a)...)
	}
	return m.collect(kind, mark)
}

func (m *memory) isTrue(w word) bool {
	switch {
	case w&tagMask == tagInteger:
		return w != zero
	case w.isList():
		return m.list(w).length > 0
	}
	return w != none && compareNumbers(w, zero) != 0
}

// compare orders two numbers, or two sequences of one kind.
func (m *memory) compare(a, b word, nesting int) int {
	const deepest = 20
	if !a.isList() {
		return compareNumbers(a, b)
	}
	left, right := m.itemsOf(a), m.itemsOf(b)
	require(m.list(a).kind == m.list(b).kind && nesting < deepest)
	for i := range min(len(left), len(right)) {
		m.step()
		if sign := m.compare(left[i], right[i], nesting+1); sign != 0 {
			return sign
		}
	}
	return cmp.Compare(len(left), len(right))
}

func (m *memory) areEqual(a, b word) bool {
	if areIntegers(a, b) || a == none || b == none {
		return a == b
	}
	return m.compare(a, b, 0) == 0
}

func (m *memory) step() {
	const most = 1_000_000
	m.steps++
	require(m.steps < most)
}
