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
	// upTo lists the distribution from level 0 to the last.
	upTo func(ctx context.Context, last int) (listing[T], error)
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
		return f.FromInt(0), fmt.Errorf("the point has %d coordinates; give one for each of the %d queues",
			len(x), s.model.net.Hops)
	}
	terms, err := s.transform(ctx, x[0])
	if err != nil {
		return f.FromInt(0), err
	}
	for i := range terms {
		for k, length := range s.model.phases[i].Relays {
			terms[i] = f.Mul(terms[i], arith.PowInt(f, x[k+1], uint64(length)))
		}
	}
	return arith.Sum(f, terms), nil
}

// sourceRates returns, for each phase, the probabilities that a busy source does and does not pass a packet on.
func (m *Model[T]) sourceRates() (sent, kept []T) {
	sent, kept = m.zeroByPhase(), m.zeroByPhase()
	for phase, moves := range m.busyMoves {
		for _, mv := range moves {
			if mv.sourceSent {
				sent[phase] = m.f.Add(sent[phase], mv.probability)
			} else {
				kept[phase] = m.f.Add(kept[phase], mv.probability)
			}
		}
	}
	return sent, kept
}

func (m *Model[T]) zeroByPhase() []T { return slices.Repeat([]T{m.f.FromInt(0)}, len(m.phases)) }

// Admission returns the probability that a packet arriving in a slot finds room, given the state at its start.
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
		lengths := arith.Map(m.phases, func(p Phase) T { return m.f.FromInt(int64(p.Relays[k])) })
		s.Queues = append(s.Queues, mean(func(at State) T { return lengths[at.Phase] }))
	}
	zero, one := m.f.FromInt(0), m.f.FromInt(1)
	s.Empty = mean(func(at State) T {
		if at.Level == 0 && m.phases[at.Phase].isEmpty() {
			return one
		}
		return zero
	})
}

// Steady solves the network at an arrival rate. A finite source buffer starts
// from empty. For an infinite one the errors are those of [markov.QBD.Stationary].
func (m *Model[T]) Steady(ctx context.Context, lambda T) (*Steady[T], error) {
	if m.net.SourceBuffer == network.Unlimited {
		return m.steadyInfinite(ctx, lambda)
	}
	return m.steadyFinite(ctx, lambda)
}

func (m *Model[T]) steadyInfinite(ctx context.Context, lambda T) (*Steady[T], error) {
	blocks, err := m.Blocks(lambda)
	if err != nil {
		return nil, err
	}
	return m.steadyOfBlocks(ctx, blocks, lambda)
}

func (m *Model[T]) steadyOfBlocks(ctx context.Context, blocks markov.Blocks[T], lambda T) (*Steady[T], error) {
	f := m.f
	qbd, err := markov.NewQBD(f, blocks)
	if err != nil {
		return nil, err
	}
	levels, err := qbd.Stationary(ctx)
	if err != nil {
		return nil, err
	}
	idle := levels.Level(0)
	means := markov.QueueMeans[T]{Idle: idle, Busy: levels.AboveZero(), Length: levels.MeanLevel()}
	s := m.steadyOfMeans(lambda, means)
	s.Uncertainty = levels.Uncertainty()
	s.transform = func(ctx context.Context, x T) ([]T, error) {
		terms, err := levels.Transform(ctx, x)
		for phase := range terms {
			terms[phase] = f.Add(terms[phase], idle[phase])
		}
		return terms, err
	}
	s.upTo = func(ctx context.Context, last int) (listing[T], error) { return listLevels(ctx, levels, last) }
	return s, nil
}

// steadyOfMeans is for an infinite source, and leaves transform and upTo unset.
func (m *Model[T]) steadyOfMeans(lambda T, means markov.QueueMeans[T]) *Steady[T] {
	f, idle, busy := m.f, means.Idle, means.Busy
	s := &Steady[T]{
		Throughput: lambda,
		Loss:       f.FromInt(0),
		Queues:     []T{means.Length},
		model:      m,
		idle:       func(phase int) T { return idle[phase] },
	}
	// Level 1 stands for all levels above 0, which occupancy does not tell apart.
	s.occupancy(func(value func(State) T) T {
		sum := f.FromInt(0)
		for phase := range m.phases {
			values := []T{value(State{0, phase}), value(State{1, phase})}
			sum = f.Add(sum, arith.Dot(f, values, []T{idle[phase], busy[phase]}))
		}
		return sum
	})
	return s
}

func (m *Model[T]) steadyFinite(ctx context.Context, lambda T) (*Steady[T], error) {
	f := m.f
	states, rows, err := m.Transitions(lambda)
	if err != nil {
		return nil, err
	}
	s, mean, err := m.longRun(ctx, states, rows)
	if err != nil {
		return nil, err
	}
	_, kept := m.sourceRates()
	s.Throughput = f.Mul(lambda, mean(m.Admission()))
	s.Loss = mean(m.whenFull(kept, f.FromInt(0)))
	return s, nil
}

// longRun solves a finite chain from empty. It leaves Throughput and Loss unset, and returns a way to average.
func (m *Model[T]) longRun(
	ctx context.Context,
	states []State,
	rows [][]markov.Transition[T],
) (s *Steady[T], mean func(value func(State) T) T, err error) {
	f := m.f
	chain, err := markov.NewChain(f, rows)
	if err != nil {
		return nil, nil, err
	}
	distribution, err := chain.LongRun(ctx, 0)
	if err != nil {
		return nil, nil, err
	}
	mean = func(value func(State) T) T { return distribution.Mean(func(i int) T { return value(states[i]) }) }
	s = &Steady[T]{
		Queues:      []T{mean(func(at State) T { return f.FromInt(int64(at.Level)) })},
		Uncertainty: distribution.Uncertainty(),
		model:       m,
		transform: func(_ context.Context, x T) ([]T, error) {
			terms := m.zeroByPhase()
			for i, p := range distribution.Probabilities() {
				at := states[i]
				terms[at.Phase] = f.Add(terms[at.Phase], f.Mul(p, arith.PowInt(f, x, uint64(at.Level))))
			}
			return terms, nil
		},
		upTo: func(_ context.Context, last int) (listing[T], error) {
			return listFinite(f, states, distribution.Probabilities(), last), nil
		},
	}
	s.occupancy(mean)
	return s, mean, nil
}
