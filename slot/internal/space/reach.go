package space

// Which states the first one leads to. A phase that is never reached must not decide whether the model is stable.

// node is one of the States, or its twin in a higher copy of the window.
type node struct {
	state      int32
	copyNumber int64
}

// checkReached refuses a state that no path below the ceiling leads to.
func (s *Space) checkReached(ceiling int64) error {
	const maxNodes = 4 << 20
	nodes, isReached := []node{{}}, map[node]bool{{}: true}
	for next := 0; next < len(nodes) && len(nodes) <= maxNodes; next++ {
		from := nodes[next]
		if s.States[from.state].Level+from.copyNumber*s.Width > ceiling {
			continue
		}
		for _, e := range s.edges[from.state] {
			if target := s.step(from, e); !isReached[target] {
				isReached[target] = true
				nodes = append(nodes, target)
			}
		}
	}
	for state := range s.States {
		if !isReached[node{state: int32(state)}] {
			return refuse("%s is not seen to be reached", s.Describe(s.Region(state)))
		}
	}
	return nil
}

func (s *Space) step(from node, e edge) node {
	if copyNumber := from.copyNumber + int64(e.copyNumber); int(from.state) >= s.Boundary && copyNumber >= 0 {
		return node{e.twin, copyNumber}
	}
	return node{state: e.to}
}
