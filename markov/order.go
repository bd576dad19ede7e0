package markov

import (
	"context"
	"math"
	"slices"
)

// order is a sequence in which to eliminate states, with bounds on what it costs.
type order struct {
	states  []int // in sequence
	place   []int // of each state in the sequence
	steps   float64
	entries float64
}

// chooseOrder tries the states as given, reversed, and breadth first, which
// finds a narrow band if there is one. Hubs go last in each.
func chooseOrder[T any](rows [][]Transition[T]) order {
	n := len(rows)
	given := make([]int, n)
	for i := range given {
		given[i] = i
	}
	best, transitions := measure(rows, given), 0
	for _, row := range rows {
		transitions += len(row)
	}
	if best.steps < 1e4+8*float64(transitions) || 8*transitions > n*n {
		return best
	}
	neighbours := make([][]int32, n)
	for i, row := range rows {
		for _, t := range row {
			neighbours[i], neighbours[t.To] = append(neighbours[i], int32(t.To)), append(neighbours[t.To], int32(i))
		}
	}
	var plain, hubs []int
	for state, linked := range neighbours {
		if len(linked) > 10*int(math.Sqrt(float64(n))) {
			hubs = append(hubs, state)
		} else {
			plain = append(plain, state)
		}
	}
	reversed := slices.Clone(plain)
	slices.Reverse(reversed)
	// The first search ends far out, which is where the second should begin.
	across := reverseBreadthFirst(neighbours, reverseBreadthFirst(neighbours, plain, hubs), hubs)
	for _, states := range [][]int{plain, reversed, across} {
		if candidate := measure(rows, slices.Concat(states, hubs)); candidate.steps < best.steps {
			best = candidate
		}
	}
	return best
}

func reverseBreadthFirst(neighbours [][]int32, roots, skipped []int) (states []int) {
	seen := make([]bool, len(neighbours))
	for _, state := range skipped {
		seen[state] = true
	}
	visit := func(state int) {
		if !seen[state] {
			seen[state], states = true, append(states, state)
		}
	}
	next := 0
	for _, root := range roots {
		for visit(root); next < len(states); next++ {
			for _, state := range neighbours[states[next]] {
				visit(int(state))
			}
		}
	}
	slices.Reverse(states)
	return states
}

// measure counts, at each step, the later rows and columns that have had an
// entry at or before it. Elimination touches no others.
func measure[T any](rows [][]Transition[T], states []int) order {
	n := len(states)
	o := order{states: states, place: make([]int, n)}
	for i, state := range states {
		o.place[state] = i
	}
	rowChange, columnChange, columnSeen := make([]int, n), make([]int, n), make([]bool, n)
	for i, state := range states {
		first := i
		for _, t := range rows[state] {
			j := o.place[t.To]
			if first = min(first, j); j > i && !columnSeen[j] {
				columnSeen[j] = true
				columnChange[i]++
				columnChange[j]--
			}
		}
		rowChange[first]++
		rowChange[i]--
	}
	activeRows, activeColumns := 0, 0
	for k := range n {
		activeRows, activeColumns = activeRows+rowChange[k], activeColumns+columnChange[k]
		o.steps += float64(activeRows) * float64(activeColumns)
		o.entries += float64(activeRows + activeColumns)
	}
	return o
}

// pattern lists, for each row in the order of elimination, the columns before
// and after the diagonal that are not zero or become so, ascending.
type pattern struct {
	order
	lower, upper [][]int32
}

// fillPattern follows each row's entries through the earlier rows. Once rows k
// and i hold each other, row i stands for all of k beyond i, so later searches
// stop there (Eisenstat and Liu, SIAM J. Matrix Anal. Appl. 13, 1992).
func fillPattern[T any](ctx context.Context, rows [][]Transition[T], o order) (pattern, error) {
	n := len(rows)
	p := pattern{o, make([][]int32, n), make([][]int32, n)}
	follow, pruned, seenIn := make([][]int32, n), make([]bool, n), slices.Repeat([]int32{-1}, n)
	var found []int32
	for i := range int32(n) {
		if err := ctx.Err(); err != nil {
			return p, err
		}
		found, seenIn[i] = found[:0], i
		for _, t := range rows[o.states[i]] {
			if j := o.place[t.To]; seenIn[j] != i {
				seenIn[j], found = i, append(found, int32(j))
			}
		}
		for next := 0; next < len(found); next++ {
			for _, j := range follow[found[next]] {
				if seenIn[j] != i {
					seenIn[j], found = i, append(found, j)
				}
			}
		}
		columns := slices.Clone(found)
		slices.Sort(columns)
		split, _ := slices.BinarySearch(columns, i)
		p.lower[i], p.upper[i], follow[i] = columns[:split], columns[split:], columns[split:]
		for _, k := range p.lower[i] {
			if pruned[k] {
				continue
			}
			if at, mutual := slices.BinarySearch(p.upper[k], i); mutual {
				follow[k], pruned[k] = p.upper[k][:at+1], true
			}
		}
	}
	return p, nil
}
