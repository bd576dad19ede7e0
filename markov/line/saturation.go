package line

import (
	"context"
	"fmt"

	"relayproof/arith"
	"relayproof/markov"
)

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
	chain, err := markov.NewChain(m.f, m.saturatedRows())
	if err != nil {
		return Saturation[T]{}, err
	}
	within, err := chain.WithinClasses(ctx)
	if err != nil {
		return Saturation[T]{}, err
	}
	sent, _ := m.sourceRates()
	throughputs := make([]T, len(within))
	for i, class := range chain.Classes() {
		throughputs[i] = within[i].Mean(func(k int) T { return sent[class.States[k]] })
	}
	slowest, err := slowestClass(m.f, throughputs)
	if err != nil {
		return Saturation[T]{}, err
	}
	distribution := within[slowest]
	phases := chain.Classes()[slowest].States
	s := Saturation[T]{Throughput: throughputs[slowest], Uncertainty: distribution.Uncertainty()}
	for relay := range m.net.Hops - 1 {
		length := func(k int) T { return m.f.FromInt(int64(m.phases[phases[k]].Relays[relay])) }
		s.Relays = append(s.Relays, distribution.Mean(length))
	}
	return s, nil
}

// saturatedRows is the chain of phases with a source that is always busy.
func (m *Model[T]) saturatedRows() [][]markov.Transition[T] {
	return arith.Map(m.busyMoves, func(moves []move[T]) []markov.Transition[T] {
		return arith.Map(moves, func(mv move[T]) markov.Transition[T] {
			return markov.Transition[T]{To: int(mv.to), Probability: mv.probability}
		})
	})
}

// slowestClass returns the index of the first least throughput.
func slowestClass[T any](f arith.Field[T], throughputs []T) (int, error) {
	slowest := 0
	for i := 1; i < len(throughputs); i++ {
		switch arith.Compare(f, throughputs[i], throughputs[slowest]) {
		case arith.Unknown:
			return 0, fmt.Errorf("%w to tell which closed class of phases is slowest", arith.ErrPrecision)
		case arith.Negative:
			slowest = i
		}
	}
	return slowest, nil
}
