package line

import (
	"errors"
	"slices"

	"relayproof/arith"
	"relayproof/internal/ladder"
	"relayproof/markov"
	"relayproof/network"
)

// serve passes on each move from a state, with the level that it leaves before any arrival.
func (m *Model[T]) serve(from State, emit func(level int, mv *move[T])) {
	moves := m.busyMoves[from.Phase]
	if from.Level == 0 {
		moves = m.idleMoves[from.Phase]
	}
	for i, mv := range moves {
		if mv.sourceSent {
			emit(from.Level-1, &moves[i])
		} else {
			emit(from.Level, &moves[i])
		}
	}
}

// step passes on each transition from a state, the arrival included. Level is
// capped at full, where the arrival is lost.
func (m *Model[T]) step(level, phase, full int, lambda T, emit func(level, phase int, probability T)) {
	quiet := arith.Complement(m.f, lambda)
	m.serve(State{level, phase}, func(after int, mv *move[T]) {
		if after == full {
			emit(after, int(mv.to), mv.probability)
			return
		}
		if !arith.IsZero(m.f, quiet) {
			emit(after, int(mv.to), m.f.Mul(mv.probability, quiet))
		}
		if !arith.IsZero(m.f, lambda) {
			emit(after+1, int(mv.to), m.f.Mul(mv.probability, lambda))
		}
	})
}

func (m *Model[T]) checkRate(lambda T) error {
	_, err := newInflow(m.f, network.Arrivals{}, lambda)
	return err
}

// Blocks returns the chain for an infinite source buffer, with every phase at every level.
func (m *Model[T]) Blocks(lambda T) (markov.Blocks[T], error) {
	if err := errors.Join(
		m.checkRate(lambda),
		ladder.CheckLimit(float64(len(m.phases)), MaxPhases, "phases"),
	); err != nil {
		return markov.Blocks[T]{}, err
	}
	idle, busy := m.blocksFrom(0, lambda), m.blocksFrom(1, lambda)
	return markov.Blocks[T]{
		Down: busy[0], Local: busy[1], Up: busy[2],
		BoundaryDown: busy[0], BoundaryLocal: idle[0], BoundaryUp: idle[1],
	}, nil
}

// blocksFrom returns the transitions out of a level, by the level that they lead to.
func (m *Model[T]) blocksFrom(level int, lambda T) []arith.Matrix[T] {
	blocks := make([]arith.Matrix[T], level+2)
	for next := range blocks {
		blocks[next] = arith.NewMatrix(m.f, len(m.phases), len(m.phases))
	}
	for from := range m.phases {
		m.step(level, from, network.Unlimited, lambda, func(next, to int, p T) {
			blocks[next][from][to] = m.f.Add(blocks[next][from][to], p)
		})
	}
	return blocks
}

// State is a level and the index of a phase.
type State struct{ Level, Phase int }

// Transitions returns the chain for a finite source buffer: the states that the
// empty network reaches, in order of level and phase, and the row of each.
func (m *Model[T]) Transitions(lambda T) ([]State, [][]markov.Transition[T], error) {
	if m.net.SourceBuffer == network.Unlimited {
		return nil, nil, errors.New("an infinite source buffer has infinitely many states; give it a size")
	}
	// An arrival doubles the ways for a slot to end.
	endings := float64(2 * m.cells())
	if err := errors.Join(m.checkRate(lambda), checkSize(m.net), checkTransitions(m.net, endings)); err != nil {
		return nil, nil, err
	}
	l := m.newLattice(lambda)
	states, numbers := l.numberReached()
	return states, l.rows(states, numbers), nil
}

// lattice is the chain on every pair of level and phase, each of which is the cell level·width + phase.
type lattice[T any] struct {
	width, fullLevel int
	// The transitions of each phase, with To counted from the cell that they leave.
	// All levels between empty and full have the same ones.
	empty, between, full [][]markov.Transition[T]
}

func (m *Model[T]) newLattice(lambda T) *lattice[T] {
	width, fullLevel := len(m.phases), m.net.SourceBuffer
	rowsAt := func(level int) [][]markov.Transition[T] {
		rows := make([][]markov.Transition[T], width)
		for from := range rows {
			m.step(level, from, fullLevel, lambda, func(next, to int, p T) {
				offset := (next-level)*width + to - from
				rows[from] = append(rows[from], markov.Transition[T]{To: offset, Probability: p})
			})
		}
		return rows
	}
	return &lattice[T]{
		width:     width,
		fullLevel: fullLevel,
		empty:     rowsAt(0),
		between:   rowsAt(1),
		full:      rowsAt(fullLevel),
	}
}

func (l *lattice[T]) state(cell int) State {
	return State{Level: cell / l.width, Phase: cell % l.width}
}

func (l *lattice[T]) offsets(from State) []markov.Transition[T] {
	switch from.Level {
	case 0:
		return l.empty[from.Phase]
	case l.fullLevel:
		return l.full[from.Phase]
	}
	return l.between[from.Phase]
}

// numberReached lists the states that the empty network reaches, and gives each one's number by its cell.
func (l *lattice[T]) numberReached() (states []State, numbers []int) {
	reached := make([]bool, l.width*(l.fullLevel+1))
	reached[0] = true
	for queue := []int{0}; len(queue) > 0; queue = queue[1:] {
		for _, t := range l.offsets(l.state(queue[0])) {
			if cell := queue[0] + t.To; !reached[cell] {
				reached[cell] = true
				queue = append(queue, cell)
			}
		}
	}
	numbers = make([]int, len(reached))
	for cell, isReached := range reached {
		if isReached {
			numbers[cell] = len(states)
			states = append(states, l.state(cell))
		}
	}
	return states, numbers
}

// rows lists each state's transitions, all in one allocation.
func (l *lattice[T]) rows(states []State, numbers []int) [][]markov.Transition[T] {
	count := 0
	for _, s := range states {
		count += len(l.offsets(s))
	}
	all := make([]markov.Transition[T], 0, count)
	rows := make([][]markov.Transition[T], len(states))
	for i, s := range states {
		cell := s.Level*l.width + s.Phase
		first := len(all)
		for _, t := range l.offsets(s) {
			all = append(all, markov.Transition[T]{To: numbers[cell+t.To], Probability: t.Probability})
		}
		rows[i] = slices.Clip(all[first:])
	}
	return rows
}
