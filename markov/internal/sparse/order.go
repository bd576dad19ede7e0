package sparse

import (
	"math"
	"slices"
)

// Order is a sequence in which to eliminate states, with bounds on what it costs.
type Order struct {
	States  []int // in sequence
	Place   []int // of each state in the sequence
	Steps   float64
	Entries float64
}

// ChooseOrder tries the states as given, reversed, and breadth first, which
// finds a narrow band if there is one. Hubs go last in each.
func ChooseOrder[T any](rows Rows[T]) Order {
	n := len(rows)
	best := Measure(rows, StatesUpTo(n))
	transitions := 0
	for _, row := range rows {
		transitions += len(row)
	}
	// A search would cost more than it saves on a cheap chain, and a dense one has no narrow band.
	isCheap := best.Steps < 1e4+8*float64(transitions)
	isDense := 8*transitions > n*n
	if isCheap || isDense {
		return best
	}
	into := InflowsOf(rows)
	plain, hubs := separateHubs(rows, into)
	reversed := slices.Clone(plain)
	slices.Reverse(reversed)
	// The first search ends far out, which is where the second should begin.
	farthestFirst := reverseBreadthFirst(rows, into, plain, hubs)
	across := reverseBreadthFirst(rows, into, farthestFirst, hubs)
	for _, states := range [][]int{plain, reversed, across} {
		if candidate := Measure(rows, slices.Concat(states, hubs)); candidate.Steps < best.Steps {
			best = candidate
		}
	}
	return best
}

// separateHubs sets apart the states that have too many edges to fit in a band.
func separateHubs[T any](rows Rows[T], into Inflows) (plain, hubs []int) {
	mostEdges := 10 * int(math.Sqrt(float64(len(rows))))
	for state, row := range rows {
		if len(row)+len(into.Into(state)) > mostEdges {
			hubs = append(hubs, state)
		} else {
			plain = append(plain, state)
		}
	}
	return plain, hubs
}

// reverseBreadthFirst follows edges in both directions.
func reverseBreadthFirst[T any](rows Rows[T], into Inflows, roots, skipped []int) []int {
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
			for _, state := range into.Into(states[next]) {
				visit(int(state))
			}
		}
	}
	slices.Reverse(states)
	return states
}

// Measure counts, at each step, the later rows and columns that have had an
// entry at or before it. Elimination touches no others.
func Measure[T any](rows Rows[T], states []int) Order {
	n := len(states)
	o := Order{States: states, Place: make([]int, n)}
	for i, state := range states {
		o.Place[state] = i
	}
	// A row is active from its first column up to its diagonal, and a column from its first row.
	rowChange, columnChange := make([]int32, n), make([]int32, n)
	columnSeen := make([]bool, n)
	for i, state := range states {
		first := i
		for _, t := range rows[state] {
			j := o.Place[t.To]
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
		o.Steps += float64(activeRows) * float64(activeColumns)
		o.Entries += float64(activeRows + activeColumns)
	}
	return o
}
