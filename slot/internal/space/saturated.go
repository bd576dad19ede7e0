package space

import (
	"relayproof/arith"
	"relayproof/markov"
	"relayproof/slot/internal/table"
	"relayproof/slot/internal/term"
)

// Saturated is the chain of the other variables while the counter is large.
type Saturated struct {
	// Rows has the moves from each phase.
	Rows    [][]Step
	Rewards [][]table.Reward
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
	for i := s.Boundary; i < len(s.States); i++ {
		if _, isKnown := numbers[s.States[i].Phase]; !isKnown {
			numbers[s.States[i].Phase] = len(saturated.States)
			saturated.States = append(saturated.States, i)
		}
	}
	step := func(m table.Move) Step {
		return Step{
			markov.Transition[*term.Term]{To: numbers[m.Phase], Probability: m.Probability},
			m.Counters[0].Constant,
		}
	}
	for _, state := range saturated.States {
		saturated.Rows = append(saturated.Rows, arith.Map(s.row(state).Moves, step))
		saturated.Rewards = append(saturated.Rewards, s.Rewards(state))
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
