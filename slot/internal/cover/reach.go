package cover

import (
	"slices"

	"relayproof/slot/internal/table"
)

// MayAvoid reports whether some cell has no path to one in which the given counters are large.
func (c *Cover) MayAvoid(large table.Symbols) bool {
	sources := make([][]int, len(c.Cells))
	var goals []int
	for number, cell := range c.Cells {
		for _, piece := range cell.Pieces {
			for _, target := range piece.Targets {
				sources[target] = append(sources[target], number)
			}
		}
		if cell.Large&large == large {
			goals = append(goals, number)
		}
	}
	return slices.Contains(Reached(sources, goals), false)
}

// Reached marks the roots of a graph, and all that they lead to.
func Reached(next [][]int, roots []int) []bool {
	isReached := make([]bool, len(next))
	for pending := slices.Clone(roots); len(pending) > 0; pending = pending[1:] {
		if node := pending[0]; !isReached[node] {
			isReached[node] = true
			pending = append(pending, next[node]...)
		}
	}
	return isReached
}
