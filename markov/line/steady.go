package line

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"relayproof/arith"
	"relayproof/markov"
	"relayproof/network"
)

// Steady is the long-run behaviour of a network. Queues are counted at the start of a slot.
type Steady[T any] struct {
	// Throughput is the packets that enter, and so leave, in a slot.
	Throughput T
	// Loss is the share of arrivals that find the source full.
	Loss T
	// Empty is the probability that every queue is empty.
	Empty T
	// Queues are the mean queue lengths, source first.
	Queues []T
	// Uncertainty is as for [markov.Distribution.Uncertainty].
	Uncertainty float64

	model *Model[T]
	// idle is the probability of each phase with an empty source.
	idle func(phase int) T
	// transform is the mean of x^level over the states of each phase.
	transform func(ctx context.Context, x T) ([]T, error)
}

// Delay returns the mean slots from arrival to delivery, by Little's law. With
// no throughput the error is [arith.ErrDivisionByZero].
func (s *Steady[T]) Delay() (T, error) {
	return arith.Divide(s.model.f, arith.Sum(s.model.f, s.Queues), s.Throughput)
}

// C returns the paper's constant (20): the probability that only the last
// relay holds a packet, over the probability that none does.
func (s *Steady[T]) C() (T, error) {
	f := s.model.f
	if s.model.net.Hops != 3 || !s.model.net.IsAnalysed() {
		return f.FromInt(0), errors.New("the constant C belongs to the analysed three-hop network only")
	}
	last := slices.IndexFunc(s.model.phases, func(p Phase) bool { return p.Relays[0] == 0 && p.Relays[1] > 0 })
	if last < 0 {
		return f.FromInt(0), nil
	}
	return arith.Divide(f, s.idle(last), s.Empty)
}

// GeneratingFunction returns the mean of the product of x[n]^(queue n), source
// first. x[0] lies in [-1, 1].
func (s *Steady[T]) GeneratingFunction(ctx context.Context, x []T) (T, error) {
	f := s.model.f
	if len(x) != s.model.net.Hops {
		return f.FromInt(0), fmt.Errorf("the point has %d coordinates; give one for each of the %d queues", len(x), s.model.net.Hops)
	}
	terms, err := s.transform(ctx, x[0])
	for i := range terms {
		for k, length := range s.model.phases[i].Relays {
			terms[i] = f.Mul(terms[i], arith.PowInt(f, x[k+1], uint64(length)))
		}
	}
	return arith.Sum(f, terms), err
}

// sourceRates returns, for each phase, the chances that a busy source does and does not pass a packet on.
func (m *Model[T]) sourceRates() (sent, kept []T) {
	rates := arith.NewMatrix(m.f, 2, len(m.phases))
	for phase, moves := range m.moves[1] {
		for _, mv := range moves {
			rate := rates[1]
			if mv.sourceSent {
				rate = rates[0]
			}
			rate[phase] = m.f.Add(rate[phase], mv.probability)
		}
	}
	return rates[0], rates[1]
}

// Admission returns the chance that a packet arriving in a slot finds room, given the state at its start.
func (m *Model[T]) Admission() func(State) T {
	sent, _ := m.sourceRates()
	return m.whenFull(sent, m.f.FromInt(1))
}

func (m *Model[T]) whenFull(byPhase []T, otherwise T) func(State) T {
	return func(at State) T {
		if at.Level == m.net.SourceBuffer {
			return byPhase[at.Phase]
		}
		return otherwise
	}
}

// occupancy fills in the relays' queues and Empty, given a way to average over states.
func (s *Steady[T]) occupancy(mean func(value func(State) T) T) {
	m := s.model
	for k := range m.net.Hops - 1 {
		s.Queues = append(s.Queues, mean(func(at State) T { return m.f.FromInt(int64(m.phases[at.Phase].Relays[k])) }))
	}
	zero, one := m.f.FromInt(0), m.f.FromInt(1)
	s.Empty = mean(func(at State) T {
		if at.Level == 0 && m.phases[at.Phase].isEmpty() {
			return one
		}
		return zero
	})
}

func (p Phase) isEmpty() bool {
	return !slices.ContainsFunc(p.Relays, func(length int) bool { return length > 0 })
}

// Saturation is the long-run behaviour of a network whose source never empties.
type Saturation[T any] struct {
	Throughput T
	// Relays are the mean queue lengths of nodes 2..N.
	Relays []T
	// Uncertainty is as for [markov.Distribution.Uncertainty].
	Uncertainty float64
}

// Saturation solves the network with a source that never empties. Where dead or
// perfect links leave several closed classes of phases, it takes the slowest,
// since that one decides stability.
func (m *Model[T]) Saturation(ctx context.Context) (Saturation[T], error) {
	var slowest Saturation[T]
	f := m.f
	chain, err := markov.NewChain(f, arith.Map(m.moves[1], func(moves []move[T]) []markov.Transition[T] {
		return arith.Map(moves, func(mv move[T]) markov.Transition[T] {
			return markov.Transition[T]{To: int(mv.to), Probability: mv.probability}
		})
	}))
	if err != nil {
		return slowest, err
	}
	within, err := chain.WithinClasses(ctx)
	sent, _ := m.sourceRates()
	for i, distribution := range within {
		phases := chain.Classes()[i].States
		throughput := distribution.Mean(func(k int) T { return sent[phases[k]] })
		if i > 0 {
			if sign := arith.Compare(f, throughput, slowest.Throughput); sign == arith.Unknown {
				return slowest, fmt.Errorf("%w to tell which closed class of phases is slowest", arith.ErrPrecision)
			} else if sign != arith.Negative {
				continue
			}
		}
		slowest = Saturation[T]{Throughput: throughput, Uncertainty: distribution.Uncertainty()}
		for relay := range m.net.Hops - 1 {
			slowest.Relays = append(slowest.Relays, distribution.Mean(func(k int) T { return f.FromInt(int64(m.phases[phases[k]].Relays[relay])) }))
		}
	}
	return slowest, err
}

// Steady solves the network at an arrival rate. A finite source buffer starts
// from empty. For an infinite one the errors are those of [markov.QBD.Stationary].
func (m *Model[T]) Steady(ctx context.Context, lambda T) (*Steady[T], error) {
	if m.net.SourceBuffer != network.Unlimited {
		return m.steadyFinite(ctx, lambda)
	}
	f := m.f
	blocks, err := m.Blocks(lambda)
	if err != nil {
		return nil, err
	}
	qbd, err := markov.NewQBD(f, blocks)
	if err != nil {
		return nil, err
	}
	levels, err := qbd.Stationary(ctx)
	if err != nil {
		return nil, err
	}
	idle, busy := levels.Level(0), levels.AboveZero()
	s := &Steady[T]{
		Throughput: lambda, Loss: f.FromInt(0), Queues: []T{levels.MeanLevel()}, Uncertainty: levels.Uncertainty(), model: m,
		idle: func(phase int) T { return idle[phase] },
		transform: func(ctx context.Context, x T) ([]T, error) {
			terms, err := levels.Transform(ctx, x)
			for phase := range terms {
				terms[phase] = f.Add(terms[phase], idle[phase])
			}
			return terms, err
		},
	}
	s.occupancy(func(value func(State) T) T {
		sum := f.FromInt(0)
		for phase := range m.phases {
			sum = f.Add(sum, arith.Dot(f, []T{value(State{0, phase}), value(State{1, phase})}, []T{idle[phase], busy[phase]}))
		}
		return sum
	})
	return s, nil
}

func (m *Model[T]) steadyFinite(ctx context.Context, lambda T) (*Steady[T], error) {
	f := m.f
	states, rows, err := m.Transitions(lambda)
	if err != nil {
		return nil, err
	}
	chain, err := markov.NewChain(f, rows)
	if err != nil {
		return nil, err
	}
	distribution, err := chain.LongRun(ctx, 0)
	if err != nil {
		return nil, err
	}
	mean := func(value func(State) T) T { return distribution.Mean(func(i int) T { return value(states[i]) }) }
	_, kept := m.sourceRates()
	s := &Steady[T]{
		Throughput: f.Mul(lambda, mean(m.Admission())), Loss: mean(m.whenFull(kept, f.FromInt(0))),
		Queues:      []T{mean(func(at State) T { return f.FromInt(int64(at.Level)) })},
		Uncertainty: distribution.Uncertainty(), model: m,
		transform: func(_ context.Context, x T) ([]T, error) {
			terms := arith.NewMatrix(f, 1, len(m.phases))[0]
			for i, p := range distribution.Probabilities() {
				at := states[i]
				terms[at.Phase] = f.Add(terms[at.Phase], f.Mul(p, arith.PowInt(f, x, uint64(at.Level))))
			}
			return terms, nil
		},
	}
	s.occupancy(mean)
	return s, nil
}

// LoneDelay returns the mean delay of a packet alone in the network, which is
// the limit of the delay as λ → 0. If it may never arrive, the error is
// [arith.ErrDivisionByZero].
func (m *Model[T]) LoneDelay(ctx context.Context) (T, error) {
	// State 0 rests for one slot, and then starts a packet at any clock.
	f, rows := m.f, make([][]markov.Transition[T], 1)
	var queue []State
	numbers := map[State]int{}
	number := func(s State) int {
		if _, seen := numbers[s]; !seen && (s.Level > 0 || !m.phases[s.Phase].isEmpty()) {
			queue, numbers[s] = append(queue, s), len(numbers)+1
		}
		return numbers[s]
	}
	for phase, p := range m.phases {
		if p.isEmpty() {
			rows[0] = append(rows[0], markov.Transition[T]{To: number(State{1, phase}), Probability: f.Quo(f.FromInt(1), f.FromInt(int64(max(1, m.net.Spacing))))})
		}
	}
	for ; len(queue) > 0; queue = queue[1:] {
		var row []markov.Transition[T]
		m.step(queue[0].Level, queue[0].Phase, network.Unlimited, f.FromInt(0), func(level, phase int, p T) {
			row = append(row, markov.Transition[T]{To: number(State{level, phase}), Probability: p})
		})
		rows = append(rows, row)
	}
	chain, err := markov.NewChain(f, rows)
	if err != nil {
		return f.FromInt(0), err
	}
	distribution, err := chain.LongRun(ctx, 0)
	if err != nil {
		return f.FromInt(0), err
	}
	shares := distribution.Probabilities()
	return arith.Divide(f, arith.Sum(f, shares[1:]), shares[0])
}
