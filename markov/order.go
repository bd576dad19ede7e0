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
	best := measure(rows, statesUpTo(n))
	transitions := 0
	for _, row := range rows {
		transitions += len(row)
	}
	// A search would cost more than it saves on a cheap chain, and a dense one has no narrow band.
	isCheap := best.steps < 1e4+8*float64(transitions)
	isDense := 8*transitions > n*n
	if isCheap || isDense {
		return best
	}
	into := inflowsOf(rows)
	plain, hubs := separateHubs(rows, into)
	reversed := slices.Clone(plain)
	slices.Reverse(reversed)
	// The first search ends far out, which is where the second should begin.
	farthestFirst := reverseBreadthFirst(rows, into, plain, hubs)
	across := reverseBreadthFirst(rows, into, farthestFirst, hubs)
	for _, states := range [][]int{plain, reversed, across} {
		if candidate := measure(rows, slices.Concat(states, hubs)); candidate.steps < best.steps {
			best = candidate
		}
	}
	return best
}

// separateHubs sets apart the states that have too many edges to fit in a band.
func separateHubs[T any](rows [][]Transition[T], into inflows) (plain, hubs []int) {
	mostEdges := 10 * int(math.Sqrt(float64(len(rows))))
	for state, row := range rows {
		if len(row)+len(into.into(state)) > mostEdges {
			hubs = append(hubs, state)
		} else {
			plain = append(plain, state)
		}
	}
	return plain, hubs
}

func statesUpTo(n int) []int {
	states := make([]int, n)
	for i := range states {
		states[i] = i
	}
	return states
}

// reverseBreadthFirst follows edges in both directions.
func reverseBreadthFirst[T any](rows [][]Transition[T], into inflows, roots, skipped []int) []int {
	states := make([]int, 0, len(rows))
	seen := make([]bool, len(rows))
	for _, state := range skipped {
		seen[state] = true
	}
	visit := func(state int) {
		if !seen[state] {
			seen[state] = true
			states = append(states, state)
		}
	}
	next := 0
	for _, root := range roots {
		visit(root)
		for ; next < len(states); next++ {
			for _, t := range rows[states[next]] {
				visit(t.To)
			}
			for _, state := range into.into(states[next]) {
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
	// A row is active from its first column up to its diagonal, and a column from its first row.
	rowChange, columnChange := make([]int32, n), make([]int32, n)
	columnSeen := make([]bool, n)
	for i, state := range states {
		first := i
		for _, t := range rows[state] {
			j := o.place[t.To]
			first = min(first, j)
			if j > i && !columnSeen[j] {
				columnSeen[j] = true
				columnChange[i]++
				columnChange[j]--
			}
		}
		rowChange[first]++
		rowChange[i]--
	}
	var activeRows, activeColumns int32
	for k := range n {
		activeRows += rowChange[k]
		activeColumns += columnChange[k]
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
	follow := make([][]int32, n) // the part of each row's upper columns that a search must follow
	pruned := make([]bool, n)
	seenIn := slices.Repeat([]int32{-1}, n) // the latest row in which each column was found
	var found []int32
	for i := range int32(n) {
		if err := ctx.Err(); err != nil {
			return p, err
		}
		found = found[:0]
		seenIn[i] = i
		for _, t := range rows[o.states[i]] {
			if j := o.place[t.To]; seenIn[j] != i {
				seenIn[j] = i
				found = append(found, int32(j))
			}
		}
		for next := 0; next < len(found); next++ {
			for _, j := range follow[found[next]] {
				if seenIn[j] != i {
					seenIn[j] = i
					found = append(found, j)
				}
			}
		}
		columns := slices.Clone(found)
		slices.Sort(columns)
		split, _ := slices.BinarySearch(columns, i)
		p.lower[i], p.upper[i] = columns[:split], columns[split:]
		follow[i] = p.upper[i]
		for _, k := range p.lower[i] {
			if pruned[k] {
				continue
			}
			if at, mutual := slices.BinarySearch(p.upper[k], i); mutual {
				follow[k] = p.upper[k][:at+1]
				pruned[k] = true
			}
		}
	}
	return p, nil
}
