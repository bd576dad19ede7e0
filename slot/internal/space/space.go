package space

import (
	"slices"

	"relayproof/arith"
	"relayproof/markov"
	"relayproof/slot/internal/machine"
	"relayproof/slot/internal/term"
)

// Space is a model's chain, with formulas for probabilities.
type Space struct {
	// States are those of the head, the first state first, and then those of the window.
	States []machine.State
	Head   int
	// Width is how many values of the counter the window spans, or 0 in a finite chain.
	Width int64
	// ChoiceSums were checked at the parameters' numbers only.
	ChoiceSums []machine.ChoiceSum
	// HasTrap says that the counter can get large, and also that there are states from which it never does.
	HasTrap bool

	rows  [][]edge
	rules []*rule
	// places are the States with their phases numbered.
	places []place
}

// edge leads to a state, or from the window to a state's twin in a copy of the window.
type edge struct {
	chance *term.Term
	to     int32
	// twin is the target's twin in the window, and copyNumber is -1, 0 or 1. Both are for rows of the window.
	twin       int32
	copyNumber int8
}

// Rewards returns what a slot from a state adds to the means. In the window they serve its copies too.
func (s *Space) Rewards(state int) []machine.Reward { return s.rules[state].rewards }

// Transitions counts the moves from all of the States.
func (s *Space) Transitions() (count int) {
	for _, row := range s.rows {
		count += len(row)
	}
	return count
}

func (e *explorer) finite() *Space {
	s := &Space{Head: len(e.places), rules: e.rules, places: e.places, States: arith.Map(e.places, e.state)}
	for i, at := range e.places {
		s.rows = append(s.rows, arith.Map(e.rules[i].moves, func(m move) edge {
			return edge{chance: m.chance, to: e.numbers[e.rules[i].target(at, m)]}
		}))
	}
	return s
}

func (e *explorer) repeating(w window) *Space {
	s, renumbered := &Space{Width: w.width, HasTrap: e.hasTrap()}, make([]int32, len(e.places))
	keepLevels := func(from, below int64) {
		for number, at := range e.places {
			if at.level >= from && at.level < below {
				renumbered[number] = int32(len(s.places))
				s.places = append(s.places, at)
				s.rules = append(s.rules, e.rules[number])
			}
		}
	}
	keepLevels(0, w.base)
	s.Head = len(s.places)
	keepLevels(w.base, w.base+w.width)
	s.States = arith.Map(s.places, e.state)
	for i, at := range s.places {
		s.rows = append(s.rows, arith.Map(s.rules[i].moves, func(m move) edge {
			to := s.rules[i].target(at, m)
			if i < s.Head {
				return edge{chance: m.chance, to: renumbered[e.numbers[to]]}
			}
			copyNumber, twin := w.locate(to)
			return edge{m.chance, renumbered[e.numbers[to]], renumbered[e.numbers[twin]], int8(copyNumber)}
		}))
	}
	return s
}

// hasTrap reports whether some state leads to none of those that wait above the margin.
func (e *explorer) hasTrap() bool {
	sources := make([][]int32, len(e.places))
	for from, r := range e.rules {
		if r == nil {
			continue
		}
		for _, m := range r.moves {
			to := e.numbers[r.target(e.places[from], m)]
			sources[to] = append(sources[to], int32(from))
		}
	}
	escapes := make([]bool, len(e.places))
	for pending := slices.Clone(e.postponed); len(pending) > 0; pending = pending[1:] {
		escapes[pending[0]] = true
		for _, from := range sources[pending[0]] {
			if !escapes[from] {
				escapes[from] = true
				pending = append(pending, int(from))
			}
		}
	}
	return slices.Contains(escapes, false)
}

// Blocks evaluates the chain in a field. Each level of the blocks is one copy of the window.
func Blocks[T any](s *Space, f arith.Field[T], terms *term.Evaluator[T]) (b markov.HeadedBlocks[T], err error) {
	phases := len(s.States) - s.Head
	b.Head = make([][]markov.Transition[T], s.Head)
	b.FirstDown = make([][]markov.Transition[T], phases)
	b.Down = arith.NewMatrix(f, phases, phases)
	b.Local = arith.NewMatrix(f, phases, phases)
	b.Up = arith.NewMatrix(f, phases, phases)
	for from, row := range s.rows {
		if from < s.Head {
			b.Head[from] = make([]markov.Transition[T], 0, len(row))
		}
		for _, step := range row {
			chance, err := terms.Value(step.chance)
			if err != nil {
				return b, err
			}
			direct := markov.Transition[T]{To: int(step.to), Probability: chance}
			phase, twin := from-s.Head, int(step.twin)-s.Head
			switch {
			case from < s.Head:
				b.Head[from] = append(b.Head[from], direct)
			case step.copyNumber < 0:
				b.FirstDown[phase] = append(b.FirstDown[phase], direct)
				b.Down[phase][twin] = chance
			case step.copyNumber == 0:
				b.Local[phase][twin] = chance
			default:
				b.Up[phase][twin] = chance
			}
		}
	}
	return b, nil
}
