// Package taylor bounds the range of a formula over a region, rigorously, by branch and bound on Taylor models.
//
// The formula is evaluated once in a [branch.Program], which records it. The region is the part of the unit cube where
// another formula, the margin, is positive. The bounds rest on IEEE 754 rounding to nearest, and on package ball
// for constants and exponentials.
package taylor

import (
	"context"

	"relayproof/arith"
	"relayproof/arith/ball64"
	"relayproof/task"
	"relayproof/verify/internal/branch"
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
	Program       *branch.Program
	Value, Margin branch.Term
	Settled       Settled
	// MaxBoxes stops the search short of that. What is known by then still holds.
	MaxBoxes int
}

// Range bounds the value over the region. If that is empty, neither end has a bound.
// Each end has its own [branch.Cover], which is refined until that end is settled.
func (s Search) Range(ctx context.Context) (Range, error) {
	seen, err := s.survey()
	if err != nil {
		return Range{}, err
	}
	low, high := newClimb(seen, downward), newClimb(seen, upward)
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
			low.Refine()
		}
		if !highDone {
			high.Refine()
		}
	}
}

// climb seeks the greatest value of the formula, or if downward that of its negative.
type climb struct {
	*branch.Cover[cell]
	survey    *survey
	direction direction
	best      End
}

func newClimb(seen *survey, towards direction) *climb {
	c := &climb{survey: seen, direction: towards}
	c.Cover = branch.NewCover(c.visit(unitCube()), c.halve)
	return c
}

func (c *climb) end() End {
	end := c.best
	if outermost, exists := c.Highest(); exists {
		end.Bound = outermost.ceiling
		end.HasBound = outermost.hasCeiling
	}
	if c.direction == downward {
		end.Bound = end.Bound.Neg()
		end.Reached = end.Reached.Neg()
	}
	return end
}

// isStuck reports that no more halving can give a bound, or a better one.
func (c *climb) isStuck() bool {
	narrow, exists := c.HighestNarrow()
	return !c.CanRefine() || exists && !narrow.hasCeiling
}

func (c *climb) halve(whole cell) (halves []cell, isWide bool) {
	if whole.box.isNarrow(whole.side) {
		return nil, false
	}
	return c.visit(whole.box.halves(whole.side)), true
}

// visit returns a cell for each box that is not outside the region, and tries its middle.
func (c *climb) visit(boxes ...box) (cells []cell) {
	for _, b := range boxes {
		seen := c.survey.look(b)
		if seen.outside {
			continue
		}
		cells = append(cells, cell{b, seen.ceiling[c.direction], seen.bounded, seen.side})
		reached := seen.atMiddle[c.direction]
		if seen.bounded && seen.middleInside && (!c.best.HasPoint || exceeds(reached, c.best.Reached)) {
			c.best = End{Reached: reached, At: b.middle(), HasPoint: true}
		}
	}
	return cells
}

func exceeds(a, b ball64.Ball) bool { return a.Sub(b).Sign() == arith.Positive }

// cell is a box in which the value is at most the ceiling.
type cell struct {
	box        box
	ceiling    ball64.Ball
	hasCeiling bool
	side       int // to halve
}

func (c cell) IsAbove(other cell) bool {
	return other.hasCeiling && (!c.hasCeiling || exceeds(c.ceiling, other.ceiling))
}
