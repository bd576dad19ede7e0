// Package taylor bounds the range of a formula over a region, rigorously, by branch and bound on Taylor models.
//
// The formula is evaluated once in a [Program], which records it. The region is the part of the unit cube where
// another formula, the margin, is positive. The bounds rest on IEEE 754 rounding to nearest, and on package ball
// for constants and exponentials.
package taylor

import (
	"container/heap"
	"context"

	"relayproof/arith"
	"relayproof/arith/ball64"
	"relayproof/task"
)

// End is what is known of one end of a range.
type End struct {
	// No value in the region lies beyond Bound, if HasBound.
	Bound    ball64.Ball
	HasBound bool
	// The value at the point At of the region is Reached or beyond it, if HasPoint.
	Reached  ball64.Ball
	At       Point
	HasPoint bool
}

// Range is what is known of a formula's least and greatest values.
type Range struct {
	Low, High End
	// Boxes counts those that were evaluated.
	Boxes int
}

// Settled says of each end whether enough is known.
type Settled func(Range) (low, high bool)

// Search says what to bound, and how well.
type Search struct {
	Value, Margin Term
	Settled       Settled
	// MaxBoxes stops the search short of that. What is known by then still holds.
	MaxBoxes int
}

// Range bounds the value over the region. If that is empty, neither end has a bound.
//
// For each end, a set of boxes always covers the region, so the outermost of their bounds is a bound on the
// whole. The box that has it is halved until the end is settled.
func (p *Program) Range(ctx context.Context, s Search) (Range, error) {
	seen := p.survey(s)
	low, high := &climb{survey: seen, direction: downward}, &climb{survey: seen, direction: upward}
	low.visit(unitCube())
	high.visit(unitCube())
	for {
		r := Range{Low: low.end(), High: high.end(), Boxes: len(seen.boxes)}
		lowSettled, highSettled := s.Settled(r)
		lowDone, highDone := lowSettled || low.isStuck(), highSettled || high.isStuck()
		if lowDone && highDone || r.Boxes >= s.MaxBoxes {
			return r, nil
		}
		if err := task.Step(ctx, float64(r.Boxes)/float64(s.MaxBoxes)); err != nil {
			return Range{}, err
		}
		if !lowDone {
			low.refine()
		}
		if !highDone {
			high.refine()
		}
	}
}

// climb seeks the greatest value of the formula, or if downward that of its negative.
type climb struct {
	survey    *survey
	direction direction
	// The open boxes and those too narrow to halve cover the region between them.
	open, narrow cells
	best         End
}

func (c *climb) end() End {
	end := c.best
	outermost := c.open
	if len(c.open) == 0 || len(c.narrow) > 0 && c.narrow[0].isAbove(c.open[0]) {
		outermost = c.narrow
	}
	if len(outermost) > 0 {
		end.Bound = outermost[0].ceiling
		end.HasBound = outermost[0].hasCeiling
	}
	if c.direction == downward {
		end.Bound = end.Bound.Neg()
		end.Reached = end.Reached.Neg()
	}
	return end
}

// isStuck reports that no more halving can give a bound, or a better one.
func (c *climb) isStuck() bool {
	return len(c.open) == 0 || len(c.narrow) > 0 && !c.narrow[0].hasCeiling
}

func (c *climb) refine() {
	outermost := heap.Pop(&c.open).(cell)
	if outermost.box.isNarrow(outermost.side) {
		heap.Push(&c.narrow, outermost)
		return
	}
	lower, upper := outermost.box.halves(outermost.side)
	c.visit(lower)
	c.visit(upper)
}

// visit keeps a box open unless it lies outside the region, and tries its middle.
func (c *climb) visit(b box) {
	seen := c.survey.look(b)
	if seen.outside {
		return
	}
	heap.Push(&c.open, cell{b, seen.ceiling[c.direction], seen.bounded, seen.side})
	reached := seen.atMiddle[c.direction]
	if seen.bounded && seen.middleInside && (!c.best.HasPoint || exceeds(reached, c.best.Reached)) {
		c.best = End{Reached: reached, At: b.middle(), HasPoint: true}
	}
}

func exceeds(a, b ball64.Ball) bool { return a.Sub(b).Sign() == arith.Positive }

// cell is a box in which the value is at most the ceiling.
type cell struct {
	box        box
	ceiling    ball64.Ball
	hasCeiling bool
	side       int // to halve
}

func (c cell) isAbove(other cell) bool {
	return other.hasCeiling && (!c.hasCeiling || exceeds(c.ceiling, other.ceiling))
}

// cells is a heap, with the highest ceiling first.
type cells []cell

func (h cells) Len() int           { return len(h) }
func (h cells) Less(i, j int) bool { return h[i].isAbove(h[j]) }
func (h cells) Swap(i, j int)      { h[i], h[j] = h[j], h[i] }
func (h *cells) Push(c any)        { *h = append(*h, c.(cell)) }

func (h *cells) Pop() any {
	last := (*h)[len(*h)-1]
	*h = (*h)[:len(*h)-1]
	return last
}
