package space

import (
	"relayproof/markov"
	"relayproof/slot/internal/machine"
	"relayproof/slot/internal/term"
)

// Saturated is the chain of the other variables while the counter is large.
type Saturated struct {
	// Rows has the moves from each phase.
	Rows    [][]Step
	Rewards [][]machine.Reward
	// States has, for each phase, a state of the window that is in it.
	States []int
}

// Step is a move to a phase, with what it does to the counter.
type Step struct {
	markov.Transition[*term.Term]
	Rise int64
}

// Saturated lists each phase of the window once. A finite chain has none.
func (s *Space) Saturated() (saturated Saturated) {
	numbers := map[int32]int{}
	var rules []*rule
	for i := s.Head; i < len(s.places); i++ {
		if _, isKnown := numbers[s.places[i].phase]; !isKnown {
			numbers[s.places[i].phase] = len(rules)
			rules = append(rules, s.rules[i])
			saturated.States = append(saturated.States, i)
		}
	}
	for _, r := range rules {
		row := make([]Step, len(r.moves))
		for k, m := range r.moves {
			row[k] = Step{markov.Transition[*term.Term]{To: numbers[m.phase], Probability: m.chance}, m.level}
		}
		saturated.Rows = append(saturated.Rows, row)
		saturated.Rewards = append(saturated.Rewards, r.rewards)
	}
	return saturated
}

// Freezes reports whether, within a closed class of phases, the counter's level follows from the phase.
// It then neither grows nor drains, and stays for ever near where it entered the class.
func (s Saturated) Freezes(class []int) bool {
	heights := map[int]int64{class[0]: 0}
	for pending := []int{class[0]}; len(pending) > 0; pending = pending[1:] {
		for _, step := range s.Rows[pending[0]] {
			height := heights[pending[0]] + step.Rise
			known, isKnown := heights[step.To]
			if isKnown && known != height {
				return false
			}
			if !isKnown {
				heights[step.To] = height
				pending = append(pending, step.To)
			}
		}
	}
	return true
}
