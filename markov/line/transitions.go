package line

import (
	"errors"
	"fmt"

	"relayproof/arith"
	"relayproof/markov"
	"relayproof/network"
)

// step passes on each transition from a state, the arrival included. Level is
// capped at full, where the arrival is lost.
func (m *Model[T]) step(level, phase, full int, lambda T, emit func(level, phase int, probability T)) {
	quiet := arith.Complement(m.f, lambda)
	for _, mv := range m.moves[min(level, 1)][phase] {
		after := level
		if mv.sourceSent {
			after--
		}
		if after == full {
			emit(after, int(mv.to), mv.probability)
			continue
		}
		for arrivals, chance := range [...]T{quiet, lambda} {
			if !arith.IsZero(m.f, chance) {
				emit(after+arrivals, int(mv.to), m.f.Mul(mv.probability, chance))
			}
		}
	}
}

func (m *Model[T]) checkRate(lambda T) error {
	if m.f.Sign(lambda) == arith.Negative || arith.Compare(m.f, lambda, m.f.FromInt(1)) == arith.Positive {
		return fmt.Errorf("lambda = %v is out of range; give a value from 0 to 1", lambda)
	}
	return nil
}

// Blocks returns the chain for an infinite source buffer, with every phase at every level.
func (m *Model[T]) Blocks(lambda T) (markov.Blocks[T], error) {
	if err := errors.Join(m.checkRate(lambda), checkLimit(float64(len(m.phases)), MaxPhases, "phases")); err != nil {
		return markov.Blocks[T]{}, err
	}
	blocks := func(level int) (byLevel [3]arith.Matrix[T]) {
		for k := range level + 2 {
			byLevel[k] = arith.NewMatrix(m.f, len(m.phases), len(m.phases))
		}
		for from := range m.phases {
			m.step(level, from, network.Unlimited, lambda, func(level, to int, p T) {
				byLevel[level][from][to] = m.f.Add(byLevel[level][from][to], p)
			})
		}
		return byLevel
	}
	empty, busy := blocks(0), blocks(1)
	return markov.Blocks[T]{
		Down: busy[0], Local: busy[1], Up: busy[2], BoundaryDown: busy[0], BoundaryLocal: empty[0], BoundaryUp: empty[1],
	}, nil
}

// State is a level and the index of a phase.
type State struct{ Level, Phase int }

// Transitions returns the chain for a finite source buffer: the states that the
// empty network reaches, in order of level and phase, and the row of each.
func (m *Model[T]) Transitions(lambda T) ([]State, [][]markov.Transition[T], error) {
	full, width := m.net.SourceBuffer, len(m.phases)
	if full == network.Unlimited {
		return nil, nil, errors.New("an infinite source buffer has infinitely many states; give it a size")
	}
	if err := errors.Join(m.checkRate(lambda), checkSize(m.net), checkTransitions(m.net, 2*float64(width*(full+1)))); err != nil {
		return nil, nil, err
	}
	// All levels between empty and full have the same transitions, a level apart.
	var templates [3][][]markov.Transition[T]
	for kind, level := range [...]int{0, min(1, full), full} {
		templates[kind] = make([][]markov.Transition[T], width)
		for from := range width {
			m.step(level, from, full, lambda, func(next, to int, p T) {
				templates[kind][from] = append(templates[kind][from], markov.Transition[T]{To: (next-level)*width + to - from, Probability: p})
			})
		}
	}
	template := func(cell int) []markov.Transition[T] {
		return templates[min(cell/width, 1)+cell/width/full][cell%width]
	}
	reached := make([]bool, width*(full+1))
	reached[0] = true
	for queue := []int{0}; len(queue) > 0; queue = queue[1:] {
		for _, t := range template(queue[0]) {
			if cell := queue[0] + t.To; !reached[cell] {
				reached[cell], queue = true, append(queue, cell)
			}
		}
	}
	var states []State
	numbers := make([]int, len(reached))
	for cell, isReached := range reached {
		if isReached {
			numbers[cell], states = len(states), append(states, State{cell / width, cell % width})
		}
	}
	return states, arith.Map(states, func(s State) []markov.Transition[T] {
		cell := s.Level*width + s.Phase
		return arith.Map(template(cell), func(t markov.Transition[T]) markov.Transition[T] {
			t.To = numbers[cell+t.To]
			return t
		})
	}), nil
}
