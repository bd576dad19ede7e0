package markov

import (
	"slices"

	"relayproof/arith"
)

// Class is a closed class: states that all reach one another, and no others.
type Class struct {
	// States are in ascending order.
	States []int
	// Period is the gcd of the lengths of its cycles; 1 means aperiodic.
	Period int
}

// closedClasses is Tarjan's algorithm with an explicit stack, since a walk can
// be a million states deep.
func closedClasses[T any](rows [][]Transition[T]) (classes []Class) {
	type node struct {
		number, low int // order of discovery from 1, and the least number reached
		depth       int // in the search tree
		next        int // transitions followed so far
		done, leaks bool
	}
	nodes, count := make([]node, len(rows)), 0
	var path, open []int
	enter := func(state int) {
		count++
		nodes[state] = node{number: count, low: count, depth: len(path)}
		path, open = append(path, state), append(open, state)
	}
	for root := range rows {
		if nodes[root].number == 0 {
			enter(root)
		}
		for len(path) > 0 {
			state := path[len(path)-1]
			n := &nodes[state]
			if n.next < len(rows[state]) {
				to := rows[state][n.next].To
				if nodes[to].number == 0 {
					enter(to)
					continue
				}
				if n.next++; nodes[to].done {
					n.leaks = true
				} else {
					n.low = min(n.low, nodes[to].low)
				}
				continue
			}
			if path = path[:len(path)-1]; n.low < n.number {
				continue
			}
			first, closed, period := len(open)-1, true, 0
			for open[first] != state {
				first--
			}
			for _, member := range open[first:] {
				nodes[member].done, closed = true, closed && !nodes[member].leaks
				// The period divides the amount by which each edge departs from the tree's depths.
				for k := 0; k < len(rows[member]) && period != 1; k++ {
					period = gcd(period, nodes[member].depth+1-nodes[rows[member][k].To].depth)
				}
			}
			if closed {
				classes = append(classes, Class{slices.Clone(open[first:]), period})
				slices.Sort(classes[len(classes)-1].States)
			}
			open = open[:first]
		}
	}
	slices.SortFunc(classes, func(a, b Class) int { return a.States[0] - b.States[0] })
	return classes
}

func gcd(a, b int) int {
	for b != 0 {
		a, b = b, a%b
	}
	return max(a, -a)
}

// reachable marks the states that start leads to, itself included.
func reachable[T any](rows [][]Transition[T], start int) []bool {
	reached := make([]bool, len(rows))
	reached[start] = true
	for queue := []int{start}; len(queue) > 0; queue = queue[1:] {
		for _, t := range rows[queue[0]] {
			if !reached[t.To] {
				reached[t.To], queue = true, append(queue, t.To)
			}
		}
	}
	return reached
}

// restrict returns the chain on a closed set of states, given in ascending order.
func restrict[T any](rows [][]Transition[T], states []int) [][]Transition[T] {
	if len(states) == len(rows) {
		return rows
	}
	return arith.Map(states, func(state int) []Transition[T] {
		return arith.Map(rows[state], func(t Transition[T]) Transition[T] {
			t.To, _ = slices.BinarySearch(states, t.To)
			return t
		})
	})
}
