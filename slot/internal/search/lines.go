package search

// Lines on which to look for a counterexample.
//
// A line through a point of a thin set is found as in cylindrical algebraic decomposition. Surfaces are projected
// along one axis after another, keeping where they fold, meet, or leave the cube. Coordinates are then chosen in
// the opposite order, at the rational roots of the projections and in the gaps between all of their roots.

import (
	"iter"
	"math"
	"math/big"
	"slices"

	"relayproof/internal/formula"
	"relayproof/slot/internal/constraint"
)

const (
	// maxLines is about how many lines one order of the axes gives.
	maxLines = 600
	// maxWork bounds the terms of the surfaces, summed over all lines.
	maxWork = 5_000_000
	// stepBudget is the steps of polynomial arithmetic for one line, or one resultant.
	stepBudget = 3_000_000
)

// linesThrough yields lines through each start, and then through the projections of the surfaces.
// The starts have a value for each symbol of the surfaces. It renews the field's work budget for each line.
func linesThrough(f formula.Field, surfaces []formula.Factor, starts [][]*big.Rat) iter.Seq[constraint.Line] {
	return func(yield func(constraint.Line) bool) {
		s := &searcher{f: f, yield: yield}
		for _, surface := range surfaces {
			s.lineWork += len(surface.Terms)
		}
		axes := formula.Product{Factors: surfaces}.Symbols()
		for _, start := range starts {
			for _, axis := range axes {
				if !s.propose(constraint.Line{Through: start, Axis: axis}) {
					return
				}
			}
		}
		if len(axes) < 2 {
			return
		}
		// Only the last coordinate can be irrational, so with few axes each gets its turn.
		const mostTurns = 3
		for turn := range min(len(axes), mostTurns) {
			order := slices.Concat(axes[turn:], axes[:turn])
			if !s.lift(project(f, surfaces, order), order, starts[0], 0) {
				return
			}
		}
	}
}

type searcher struct {
	f              formula.Field
	yield          func(constraint.Line) bool
	lineWork, work int
}

// propose reports whether to go on.
func (s *searcher) propose(l constraint.Line) bool {
	s.work += s.lineWork
	s.f.Allow(stepBudget)
	return s.work <= maxWork && s.yield(l)
}

// lift chooses the coordinates from a level on. The surfaces of a level have no later axis.
func (s *searcher) lift(levels [][]formula.Factor, order []int, at []*big.Rat, level int) bool {
	line := constraint.Line{Through: at, Axis: order[level]}
	if level == len(order)-1 {
		return s.propose(line)
	}
	width := int(math.Pow(maxLines, 1/float64(len(order)-1)))
	values := s.coordinates(levels[level], line)
	for _, x := range values[:min(len(values), max(width, 2))] {
		if !s.lift(levels, order, line.At(x), level+1) {
			return false
		}
	}
	return true
}

// coordinates lists the rational roots, those of the shortest surfaces first, and then a point of each gap,
// the narrowest first. Wide gaps are what the starts have covered.
func (s *searcher) coordinates(surfaces []formula.Factor, line constraint.Line) (values []*big.Rat) {
	for _, surface := range surfaces {
		for _, cell := range s.cells([]formula.Factor{surface}, line) {
			if cell.Root == nil {
				continue
			}
			root := cell.Root.Sharpened()
			isKnown := slices.ContainsFunc(values, func(x *big.Rat) bool { return x.Cmp(root.Low) == 0 })
			if root.IsExact() && !isKnown {
				values = append(values, root.Low)
			}
		}
	}
	gaps := slices.DeleteFunc(s.cells(surfaces, line), func(c constraint.Cell) bool { return c.Root != nil })
	slices.SortStableFunc(gaps, func(a, b constraint.Cell) int { return a.Gap.Width().Cmp(b.Gap.Width()) })
	for k, gap := range gaps {
		// Roots and gaps take turns, since the list may be cut short.
		values = slices.Insert(values, min(2*k+1, len(values)), gap.Gap.Plain())
	}
	if values == nil {
		return []*big.Rat{line.Through[line.Axis]}
	}
	return values
}

// cells gives none where the surfaces are too large.
func (s *searcher) cells(surfaces []formula.Factor, line constraint.Line) []constraint.Cell {
	s.f.Allow(stepBudget)
	cells, _ := constraint.Cells(s.f, surfaces, line)
	return cells
}
