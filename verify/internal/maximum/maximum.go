// Package maximum bounds the greatest value of a formula over a region, rigorously, by branch and bound.
//
// The formula is evaluated once in a [Program], which records it. The region is a box, less the points at which a
// required term is not positive. The bounds rest on IEEE 754 arithmetic, and on package ball for constants.
package maximum

import (
	"container/heap"
	"context"
	"math"
)

// Search says where to look, and for how long.
type Search struct {
	// Within is a finite box that contains the region.
	Within Box
	// Tolerance is how far apart the bounds may end.
	Tolerance float64
	// MaxBoxes stops the search short of that. Its bounds are then wider, and still hold.
	MaxBoxes int
}

// Maximum encloses the least upper bound of a term, over the points of the region at which it has a value.
// Both ends are -Inf if the region was found to be empty.
//
// The open boxes always cover the region, so the highest of their ceilings is an upper bound, and a value at
// any point of the region is a lower one. The box with the highest ceiling is halved until the two are close.
func (p *Program) Maximum(ctx context.Context, t Term, search Search) (Interval, error) {
	if p.err != nil {
		return Interval{}, p.err
	}
	e := newEvaluator(p.steps)
	bounds := point(math.Inf(-1))
	boxes := 0
	var open cells
	visit := func(box Box) {
		boxes++
		found := e.enclose(t, box)
		if found.outside {
			return
		}
		bounds.Low = max(bounds.Low, found.reached)
		heap.Push(&open, cell{box, found.value.High, sideToHalve(box, search.Within, found)})
	}
	visit(search.Within)
	for len(open) > 0 {
		if err := ctx.Err(); err != nil {
			return Interval{}, err
		}
		highest := heap.Pop(&open).(cell)
		if highest.ceiling-bounds.Low <= search.Tolerance || boxes >= search.MaxBoxes {
			bounds.High = highest.ceiling
			break
		}
		lower, upper := highest.halves()
		visit(lower)
		visit(upper)
	}
	return bounds, nil
}

// sideToHalve picks the side along which the term may vary most, or failing that the one that has been halved
// least. No bound depends on the choice.
func sideToHalve(box, whole Box, found enclosure) (side int) {
	greatest := 0.0
	for k := range box {
		weight := box[k].width() / whole[k].width()
		if found.smooth {
			weight = box[k].width() * max(-found.slope[k].Low, found.slope[k].High)
		}
		if weight > greatest {
			greatest = weight
			side = k
		}
	}
	return side
}

// cell is a box in which the term is at most the ceiling.
type cell struct {
	box     Box
	ceiling float64
	side    int // to halve
}

func (c cell) halves() (lower, upper Box) {
	lower, upper = c.box, c.box
	middle := c.box[c.side].middle()
	lower[c.side].High = middle
	upper[c.side].Low = middle
	return lower, upper
}

// cells is a heap, with the highest ceiling first.
type cells []cell

func (h cells) Len() int           { return len(h) }
func (h cells) Less(i, j int) bool { return h[i].ceiling > h[j].ceiling }
func (h cells) Swap(i, j int)      { h[i], h[j] = h[j], h[i] }
func (h *cells) Push(c any)        { *h = append(*h, c.(cell)) }

func (h *cells) Pop() any {
	last := (*h)[len(*h)-1]
	*h = (*h)[:len(*h)-1]
	return last
}
