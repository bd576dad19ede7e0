package line

// A finite source under any distribution.

import (
	"context"
	"errors"
	"math"
	"math/big"

	"relayproof/arith"
	"relayproof/internal/ladder"
	"relayproof/markov"
	"relayproof/network"
)

// Each limit is some ten seconds of work.
const (
	// maxUnbandedTransitions applies where a slot can climb to any level, which leaves elimination no band.
	maxUnbandedTransitions = 7e6
	maxListedBits          = 1e9
)

// Finite is the chain of a network with a finite source buffer.
type Finite[T any] struct {
	// States and Rows are as from [Model.Transitions].
	States []State
	Rows   [][]markov.Transition[T]
	// Accepted is the mean number of packets that enter the source in a slot, given the state at its start.
	Accepted func(State) T
}

// TransitionsUnder is [Model.Transitions] for any distribution of the arrivals. The source keeps the packets
// that fit. Poisson arrivals need an [arith.Real] field; with any other the error is [arith.ErrIrrational].
func (m *Model[T]) TransitionsUnder(arrivals network.Arrivals, lambda T) (Finite[T], error) {
	if arrivals == (network.Arrivals{}) || m.net.SourceBuffer == network.Unlimited {
		states, rows, err := m.Transitions(lambda)
		admission := m.Admission()
		return Finite[T]{states, rows, func(at State) T { return m.f.Mul(lambda, admission(at)) }}, err
	}
	in, err := newInflow(m.f, arrivals, lambda)
	if err != nil {
		return Finite[T]{}, err
	}
	states, rows, t, err := m.transitionsOf(in)
	return Finite[T]{states, rows, m.byRoom(t.kept)}, err
}

// byRoom turns a value for each room at the source into its mean, given the state at the start of the slot.
func (m *Model[T]) byRoom(values []T) func(State) T {
	sent, kept := m.sourceRates()
	return func(at State) T {
		room := m.net.SourceBuffer - at.Level
		if at.Level == 0 {
			return values[room]
		}
		return m.f.Add(m.f.Mul(kept[at.Phase], values[room]), m.f.Mul(sent[at.Phase], values[room+1]))
	}
}

func (m *Model[T]) transitionsOf(in inflow[T]) ([]State, [][]markov.Transition[T], intake[T], error) {
	// A slot can end with two sizes of batch, or else with any that fits.
	endings, limit := 2.0, maxTransitions
	if !in.IsBounded() {
		endings += float64(m.net.SourceBuffer) / 2
		limit = maxUnbandedTransitions
	}
	size := math.Ceil(endings * float64(m.cells()) * m.movesPerPhase())
	if err := errors.Join(checkSize(m.net), ladder.CheckLimit(size, limit, "transitions")); err != nil {
		return nil, nil, intake[T]{}, err
	}
	if lambda, isFraction := any(in.lambda).(*big.Rat); isFraction && in.Law == network.Geometric {
		// The probability of k packets is a kth power.
		bits := size * float64(m.net.SourceBuffer) * float64(max(lambda.Num().BitLen(), lambda.Denom().BitLen()))
		if err := ladder.CheckLimit(bits, maxListedBits, "bits of fractions by the exact method"); err != nil {
			return nil, nil, intake[T]{}, err
		}
	}
	t, err := in.intake(m.net.SourceBuffer)
	if err != nil {
		return nil, nil, t, err
	}
	states, rows := m.reached(m.rowsUnder(t))
	return states, rows, t, nil
}

func (m *Model[T]) movesPerPhase() float64 {
	count := 0
	for _, moves := range m.busyMoves {
		count += len(moves)
	}
	return float64(count) / float64(len(m.phases))
}

// cellRows gives the transitions from a state, each to the cell level·phases + phase.
type cellRows[T any] func(from State) []markov.Transition[T]

func (m *Model[T]) toCell(level int, phase int32, probability T) markov.Transition[T] {
	return markov.Transition[T]{To: level*len(m.phases) + int(phase), Probability: probability}
}

// cells counts the pairs of level and phase.
func (m *Model[T]) cells() int { return len(m.phases) * (m.net.SourceBuffer + 1) }

func (m *Model[T]) rowsUnder(t intake[T]) cellRows[T] {
	f, full := m.f, m.net.SourceBuffer
	var sizes []int // those that can fit with room to spare
	for k, p := range t.exactly[:full] {
		if !arith.IsZero(f, p) {
			sizes = append(sizes, k)
		}
	}
	// All levels share these products.
	withSize := map[*move[T]][]T{}
	return func(from State) (row []markov.Transition[T]) {
		m.serve(from, func(level int, mv *move[T]) {
			if withSize[mv] == nil {
				withSize[mv] = arith.Map(sizes, func(k int) T { return f.Mul(mv.probability, t.exactly[k]) })
			}
			for i := 0; i < len(sizes) && level+sizes[i] < full; i++ {
				row = append(row, m.toCell(level+sizes[i], mv.to, withSize[mv][i]))
			}
			if filling := t.atLeast[full-level]; !arith.IsZero(f, filling) {
				row = append(row, m.toCell(full, mv.to, f.Mul(mv.probability, filling)))
			}
		})
		return row
	}
}

// rowsByCoin is a chain with the same long run as the network under geometric arrivals, whose level moves by
// at most one. Each step tosses a coin, and then brings one packet or runs a slot with no arrival. The coin
// is independent of the state, so the steps that run a slot see the same distribution as all steps do.
func (m *Model[T]) rowsByCoin(in inflow[T]) cellRows[T] {
	more, enough := in.another()
	whenRun := map[*move[T]]T{}
	return func(from State) []markov.Transition[T] {
		above := from.Level + 1
		if from.Level == m.net.SourceBuffer {
			above = from.Level
		}
		row := []markov.Transition[T]{m.toCell(above, int32(from.Phase), more)}
		m.serve(from, func(level int, mv *move[T]) {
			if _, known := whenRun[mv]; !known {
				whenRun[mv] = m.f.Mul(enough, mv.probability)
			}
			row = append(row, m.toCell(level, mv.to, whenRun[mv]))
		})
		return row
	}
}

// reached lists the states that the empty network reaches, in order of level and phase, and the row of each.
func (m *Model[T]) reached(rowOf cellRows[T]) (states []State, rows [][]markov.Transition[T]) {
	stateOf := func(cell int) State { return State{Level: cell / len(m.phases), Phase: cell % len(m.phases)} }
	byCell := make([][]markov.Transition[T], m.cells())
	byCell[0] = rowOf(State{})
	for queue := []int{0}; len(queue) > 0; queue = queue[1:] {
		for _, t := range byCell[queue[0]] {
			if byCell[t.To] == nil {
				byCell[t.To] = rowOf(stateOf(t.To))
				queue = append(queue, t.To)
			}
		}
	}
	numbers := make([]int, len(byCell))
	for cell, row := range byCell {
		if row != nil {
			numbers[cell] = len(states)
			states = append(states, stateOf(cell))
			rows = append(rows, row)
		}
	}
	for _, row := range rows {
		for k := range row {
			row[k].To = numbers[row[k].To]
		}
	}
	return states, rows
}

// steadyFiniteUnder needs a positive λ.
func (m *Model[T]) steadyFiniteUnder(ctx context.Context, in inflow[T]) (*Steady[T], error) {
	build := m.transitionsOf
	if in.Law == network.Geometric {
		build = m.transitionsByCoin
	}
	states, rows, t, err := build(in)
	if err != nil {
		return nil, err
	}
	s, mean, err := m.longRun(ctx, states, rows)
	if err != nil {
		return nil, err
	}
	s.Throughput = mean(m.byRoom(t.kept))
	s.Loss, err = arith.Divide(m.f, mean(m.byRoom(t.lost)), in.lambda)
	return s, err
}

func (m *Model[T]) transitionsByCoin(in inflow[T]) ([]State, [][]markov.Transition[T], intake[T], error) {
	if err := errors.Join(checkSize(m.net), checkTransitions(m.net, float64(m.cells()))); err != nil {
		return nil, nil, intake[T]{}, err
	}
	states, rows := m.reached(m.rowsByCoin(in))
	t, err := in.intake(m.net.SourceBuffer)
	return states, rows, t, err
}
