package space

import "slices"

// HasTrap reports whether the model can come to a state from which its counter stays bounded.
// It is for a chain with a window, whose counter can get large.
//
// Let the window have m states. A path that rises by m copies leaves two of them for the last time in the same state,
// and the stretch between can be repeated for ever. So a node of copy 0 or below is trapped just if it has no path to
// copy m. Every trap has such a node: it holds a boundary state, or else is closed at any height, and so at the lowest.
//
// A far lower top commonly serves. If each node just below it can reach it without the boundary, then the same holds
// one copy up, and so on for ever.
func (s *Space) HasTrap() bool {
	m, sources := len(s.States)-s.Boundary, s.sources()
	top := 1
	for top < m && slices.Contains(s.leadingTo(top, sources, false)[s.place(top-1):], false) {
		top *= 2
	}
	return slices.Contains(s.leadingTo(top, sources, true)[:len(s.States)], false)
}

// place is where a copy of the window starts, in a list of the boundary and then each copy.
func (s *Space) place(copyNumber int) int { return s.Boundary + copyNumber*(len(s.States)-s.Boundary) }

// source is the start of an edge.
type source struct {
	state int32
	edge
}

// sources lists, for each state, the edges that can lead to it or to its twins.
func (s *Space) sources() [][]source {
	sources := make([][]source, len(s.States))
	for from, edges := range s.edges {
		for _, e := range edges {
			if from < s.Boundary || e.copyNumber < 0 {
				sources[e.to] = append(sources[e.to], source{int32(from), e})
			}
			if from >= s.Boundary {
				sources[e.twin] = append(sources[e.twin], source{int32(from), e})
			}
		}
	}
	return sources
}

// leadingTo marks each node, up to a top copy, that has a path to that copy. The list is as for [Space.place].
func (s *Space) leadingTo(top int, sources [][]source, viaBoundary bool) []bool {
	leads := make([]bool, s.place(top+1))
	var pending []node
	mark := func(n node) {
		if at := s.place(int(n.copyNumber)) + int(n.state) - s.Boundary; !leads[at] {
			leads[at] = true
			pending = append(pending, n)
		}
	}
	for state := s.Boundary; state < len(s.States); state++ {
		mark(node{int32(state), int64(top)})
	}
	for ; len(pending) > 0; pending = pending[1:] {
		to := pending[0]
		for _, e := range sources[to.state] {
			from := node{state: e.state}
			if int(min(from.state, to.state)) >= s.Boundary {
				from.copyNumber = to.copyNumber - int64(e.copyNumber)
			}
			isListed := from.copyNumber >= 0 && from.copyNumber <= int64(top)
			if isListed && (viaBoundary || int(from.state) >= s.Boundary) && s.step(from, e.edge) == to {
				mark(from)
			}
		}
	}
	return leads
}
