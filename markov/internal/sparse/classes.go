package sparse

import "slices"

// Class is a closed class: states that all reach one another, and no others.
type Class struct {
	// States are in ascending order.
	States []int
	// Period is the gcd of the lengths of its cycles; 1 means aperiodic.
	Period int
}

// ClosedClasses returns the closed classes, ordered by their first state.
func ClosedClasses[T any](rows Rows[T]) []Class {
	s := classSearch[T]{rows: rows, nodes: make([]searchNode, len(rows))}
	for root := range rows {
		if s.nodes[root].number == 0 {
			s.explore(root)
		}
	}
	slices.SortFunc(s.classes, func(a, b Class) int { return a.States[0] - b.States[0] })
	return s.classes
}

// classSearch is Tarjan's algorithm with an explicit stack, since a walk can be a million states deep.
type classSearch[T any] struct {
	rows    Rows[T]
	nodes   []searchNode
	entered int
	path    []int // from the root to the present state
	open    []int // entered, but not yet in a component
	classes []Class
}

type searchNode struct {
	number, low int  // order of discovery from 1, and the least number reached
	depth       int  // in the search tree
	next        int  // transitions followed so far
	done        bool // its component is complete
	leaks       bool // it leads to another component
}

func (s *classSearch[T]) explore(root int) {
	s.enter(root)
	for len(s.path) > 0 {
		state := s.path[len(s.path)-1]
		n := &s.nodes[state]
		if n.next == len(s.rows[state]) {
			s.leave(state)
			continue
		}
		to := s.rows[state][n.next].To
		switch target := &s.nodes[to]; {
		case target.number == 0:
			// The same transition is taken up again once the search is back here.
			s.enter(to)
		case target.done:
			n.leaks = true
			n.next++
		default:
			n.low = min(n.low, target.low)
			n.next++
		}
	}
}

func (s *classSearch[T]) enter(state int) {
	s.entered++
	s.nodes[state] = searchNode{number: s.entered, low: s.entered, depth: len(s.path)}
	s.path = append(s.path, state)
	s.open = append(s.open, state)
}

// leave steps back from a state. If that reaches no earlier open state, it and the later ones are a component.
func (s *classSearch[T]) leave(state int) {
	s.path = s.path[:len(s.path)-1]
	if s.nodes[state].low < s.nodes[state].number {
		return
	}
	first := len(s.open) - 1
	for s.open[first] != state {
		first--
	}
	s.complete(s.open[first:])
	s.open = s.open[:first]
}

// complete records a component, if it is closed.
func (s *classSearch[T]) complete(members []int) {
	closed := true
	for _, member := range members {
		s.nodes[member].done = true
		closed = closed && !s.nodes[member].leaks
	}
	if closed {
		states := slices.Clone(members)
		slices.Sort(states)
		s.classes = append(s.classes, Class{states, s.period(states)})
	}
}

// period is the gcd of the amounts by which a class's edges depart from the tree's depths.
// Around a cycle the depths cancel, so those amounts add up to its length.
func (s *classSearch[T]) period(states []int) int {
	period := 0
	for _, state := range states {
		for _, t := range s.rows[state] {
			period = gcd(period, s.nodes[state].depth+1-s.nodes[t.To].depth)
			if period == 1 {
				return 1
			}
		}
	}
	return period
}

func gcd(a, b int) int {
	for b != 0 {
		a, b = b, a%b
	}
	return max(a, -a)
}
