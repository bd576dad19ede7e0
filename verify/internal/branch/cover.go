package branch

import "container/heap"

// Cell is a box with a ceiling, which the formula does not exceed in it.
type Cell[C any] interface {
	// IsAbove compares the ceilings. A cell that has none is above those that do.
	IsAbove(C) bool
}

// Cover is a set of cells that always covers a region, so the highest of their ceilings bounds the formula on the
// whole. Refining it halves the cell that has that ceiling.
type Cover[C Cell[C]] struct {
	halve func(C) (halves []C, isWide bool)
	// A narrow cell is not halved again.
	open, narrow cells[C]
}

// NewCover starts from cells that cover the region. Halve returns those halves of a cell that may meet the region,
// or false if the cell is too narrow to halve.
func NewCover[C Cell[C]](first []C, halve func(C) ([]C, bool)) *Cover[C] {
	c := &Cover[C]{halve: halve}
	c.add(first)
	return c
}

func (c *Cover[C]) add(cells []C) {
	for _, cell := range cells {
		heap.Push(&c.open, cell)
	}
}

// Highest returns the cell with the highest ceiling, or false if the region is empty.
func (c *Cover[C]) Highest() (C, bool) {
	if len(c.open) == 0 || len(c.narrow) > 0 && c.narrow[0].IsAbove(c.open[0]) {
		return c.HighestNarrow()
	}
	return c.open[0], true
}

// HighestNarrow is Highest among the cells that cannot be halved. No refinement gives a bound below its ceiling.
func (c *Cover[C]) HighestNarrow() (highest C, exists bool) {
	if len(c.narrow) == 0 {
		return highest, false
	}
	return c.narrow[0], true
}

// CanRefine reports whether a cell is left to halve.
func (c *Cover[C]) CanRefine() bool { return len(c.open) > 0 }

// Refine halves the highest cell that is not known to be narrow. There must be one.
func (c *Cover[C]) Refine() {
	highest := heap.Pop(&c.open).(C)
	halves, isWide := c.halve(highest)
	if !isWide {
		heap.Push(&c.narrow, highest)
		return
	}
	c.add(halves)
}

// cells is a heap, with the highest ceiling first.
type cells[C Cell[C]] []C

func (h cells[C]) Len() int           { return len(h) }
func (h cells[C]) Less(i, j int) bool { return h[i].IsAbove(h[j]) }
func (h cells[C]) Swap(i, j int)      { h[i], h[j] = h[j], h[i] }
func (h *cells[C]) Push(c any)        { *h = append(*h, c.(C)) }

func (h *cells[C]) Pop() any {
	last := (*h)[len(*h)-1]
	*h = (*h)[:len(*h)-1]
	return last
}
