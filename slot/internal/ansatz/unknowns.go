package ansatz

// The fewest unknown probabilities.

import (
	"slices"

	"gonum.org/v1/gonum/stat/combin"

	"relayproof/arith"
)

const (
	// maxCandidates are the first states of the cover, and maxChoices bounds the sets of one size that are tried.
	maxCandidates = 64
	maxChoices    = 2500
)

// fewestStates returns cells of one state each, whose probabilities give all the relations among the means that such
// probabilities can. If that takes more than a limit, it returns none.
func fewestStates(sys *system[uint64], known span, means []vector[uint64], limit int) []int {
	// Only what the known columns leave matters, which makes each trial small.
	rest := func(column vector[uint64]) vector[uint64] {
		left, _ := known.reduce(column)
		return left
	}
	c := chooser{means: arith.Map(means, rest), states: map[int]vector[uint64]{}}
	if limit == 0 || c.open(nil) == 0 {
		return nil
	}
	var candidates []int
	for cell := 0; cell < len(sys.Cells) && len(candidates) < maxCandidates; cell++ {
		if sys.Cells[cell].Large == 0 {
			candidates = append(candidates, cell)
			c.states[cell] = rest(sys.column(unknown{kind: ofState, index: cell}))
		}
	}
	least := c.open(candidates)
	for size := c.open(nil) - least; size <= min(limit, len(candidates)); size++ {
		if combin.GeneralizedBinomial(float64(len(candidates)), float64(size)) > maxChoices {
			break
		}
		for _, picks := range combin.Combinations(len(candidates), size) {
			if cells := arith.Map(picks, func(k int) int { return candidates[k] }); c.open(cells) == least {
				return cells
			}
		}
	}
	if cells := c.thinned(candidates, least); len(cells) <= limit {
		return cells
	}
	return nil
}

// chooser has the columns of the means and of the states.
type chooser struct {
	means  []vector[uint64]
	states map[int]vector[uint64]
}

// open counts the means that have no relation, given the probabilities of some cells.
func (c chooser) open(cells []int) int {
	all := newSpan()
	for _, cell := range cells {
		all = all.with(unknown{}, c.states[cell])
	}
	before := len(all.basis)
	for _, mean := range c.means {
		all = all.with(unknown{}, mean)
	}
	return len(all.basis) - before
}

// thinned drops each cell that is not needed, the last first.
func (c chooser) thinned(cells []int, least int) []int {
	for k := range slices.Backward(cells) {
		if fewer := slices.Delete(slices.Clone(cells), k, k+1); c.open(fewer) == least {
			cells = fewer
		}
	}
	return cells
}
