// Package maximum bounds the greatest value of a formula over a region, rigorously, by branch and bound.
//
// The formula is evaluated once in a [branch.Program], which records it. The region is a box, less the points at
// which a required term is not positive. The bounds rest on IEEE 754 arithmetic, and on package ball for constants.
package maximum

import (
	"context"
	"math"

	"relayproof/verify/internal/branch"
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
// A [branch.Cover] gives the upper bound, and a value at any point of the region is a lower one.
// The cover is refined until the two are close.
func (s Search) Maximum(ctx context.Context, p *branch.Program, t branch.Term) (Interval, error) {
	steps, err := p.Steps()
	if err != nil {
		return Interval{}, err
	}
	e := newEvaluator(steps)
	reached, evaluated := math.Inf(-1), 0
	visit := func(boxes ...Box) (cells []cell) {
		for _, box := range boxes {
			evaluated++
			if found := e.enclose(t, box); !found.outside {
				reached = max(reached, found.reached)
				cells = append(cells, cell{box, found.value.High, sideToHalve(box, s.Within, found)})
			}
		}
		return cells
	}
	cover := branch.NewCover(visit(s.Within), func(whole cell) ([]cell, bool) { return visit(whole.halves()), true })
	for ctx.Err() == nil {
		highest, exists := cover.Highest()
		switch {
		case !exists:
			return Interval{reached, math.Inf(-1)}, nil
		case highest.ceiling-reached <= s.Tolerance || evaluated >= s.MaxBoxes:
			return Interval{reached, highest.ceiling}, nil
		}
		cover.Refine()
	}
	return Interval{}, ctx.Err()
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

func (c cell) IsAbove(other cell) bool { return c.ceiling > other.ceiling }
