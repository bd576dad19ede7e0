package space

import (
	"slices"
	"testing"

	"pgregory.net/rapid"
)

// drawSpace draws only the graph. Most states have one move, which makes long bounded cycles likely.
func drawSpace(t *rapid.T) *Space {
	boundary, window := rapid.Int32Range(1, 2).Draw(t, "boundary"), rapid.Int32Range(1, 6).Draw(t, "window")
	s := &Space{Boundary: int(boundary), States: make([]State, boundary+window), edges: make([][]edge, boundary+window)}
	for state := range s.edges {
		for range rapid.SampledFrom([]int{1, 1, 2}).Draw(t, "moves") {
			e := edge{to: rapid.Int32Range(0, boundary+window-1).Draw(t, "to")}
			if state >= s.Boundary {
				e.to %= boundary
				e.twin = boundary + rapid.Int32Range(0, window-1).Draw(t, "twin")
				e.copyNumber = rapid.Int8Range(-1, 1).Draw(t, "rise")
			}
			s.edges[state] = append(s.edges[state], e)
		}
	}
	return s
}

// staysBounded lists all that a node leads to, and gives up far above any bounded path.
func (s *Space) staysBounded(start node) bool {
	seen := []node{start}
	for next := 0; next < len(seen); next++ {
		if seen[next].copyNumber > 50 {
			return false
		}
		for _, e := range s.edges[seen[next].state] {
			if to := s.step(seen[next], e); !slices.Contains(seen, to) {
				seen = append(seen, to)
			}
		}
	}
	return true
}

func TestTrapsAreThoseThatAPlainSearchFinds(t *testing.T) {
	count := map[bool]int{}
	rapid.Check(t, func(t *rapid.T) {
		for range 30 {
			s, want := drawSpace(t), false
			for state := range int32(len(s.States)) {
				want = want || s.staysBounded(node{state, 0})
				want = want || int(state) >= s.Boundary && s.staysBounded(node{state, 20})
			}
			if s.HasTrap() != want {
				t.Fatalf("with %d boundary states and the edges %v, want %v", s.Boundary, s.edges, want)
			}
			count[want]++
		}
	})
	if min(count[true], count[false]) < 20 {
		t.Errorf("the cases with a trap and without are %v", count)
	}
}
