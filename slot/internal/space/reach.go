package space

import "slices"

// Which states the first one leads to. A phase that is never reached must not decide whether the model is stable.

// node is one of the States, or its twin in a higher copy of the window.
type node struct {
	state      int32
	copyNumber int64
}

// checkReached refuses a state that no path below the ceiling leads to, and looks for a trap.
func (s *Space) checkReached(ceiling int64) error {
	const maxNodes = 4 << 20
	nodes, numbers := []node{{}}, map[node]int32{{}: 0}
	sources := [][]int32{nil}
	var above []int32
	for from := int32(0); int(from) < len(nodes) && len(nodes) <= maxNodes; from++ {
		if at := nodes[from]; s.States[at.state].Level+at.copyNumber*s.Width > ceiling {
			above = append(above, from)
			continue
		}
		for _, e := range s.edges[nodes[from].state] {
			target := s.step(nodes[from], e)
			to, isKnown := numbers[target]
			if !isKnown {
				to = int32(len(nodes))
				numbers[target] = to
				nodes, sources = append(nodes, target), append(sources, nil)
			}
			sources[to] = append(sources[to], from)
		}
	}
	for state := range s.States {
		if _, isReached := numbers[node{state: int32(state)}]; !isReached || len(nodes) > maxNodes {
			return refuse("%s is not seen to be reached", s.Describe(s.Region(state)))
		}
	}
	s.HasTrap = !allLeadTo(above, sources)
	return nil
}

func (s *Space) step(from node, e edge) node {
	if copyNumber := from.copyNumber + int64(e.copyNumber); int(from.state) >= s.Boundary && copyNumber >= 0 {
		return node{e.twin, copyNumber}
	}
	return node{state: e.to}
}

// allLeadTo reports whether every node has a path to one of the ends.
func allLeadTo(ends []int32, sources [][]int32) bool {
	leads := make([]bool, len(sources))
	for _, end := range ends {
		leads[end] = true
	}
	for pending := slices.Clone(ends); len(pending) > 0; pending = pending[1:] {
		for _, from := range sources[pending[0]] {
			if !leads[from] {
				leads[from] = true
				pending = append(pending, from)
			}
		}
	}
	return !slices.Contains(leads, false)
}
