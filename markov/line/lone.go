package line

import (
	"context"

	"relayproof/arith"
	"relayproof/markov"
	"relayproof/network"
)

// LoneDelay returns the mean delay of a packet alone in the network, which is
// the limit of the delay as λ → 0. If it may never arrive, the error is
// [arith.ErrDivisionByZero].
func (m *Model[T]) LoneDelay(ctx context.Context) (T, error) { return m.loneBatchDelay(ctx, 1) }

// loneBatchDelay is [Model.LoneDelay] for the mean over some packets that arrive together.
func (m *Model[T]) loneBatchDelay(ctx context.Context, packets int) (T, error) {
	f := m.f
	inFlight, rows := m.loneRows(packets)
	chain, err := markov.NewChain(f, rows)
	if err != nil {
		return f.FromInt(0), err
	}
	distribution, err := chain.LongRun(ctx, 0)
	if err != nil {
		return f.FromInt(0), err
	}
	held := arith.Map(inFlight, func(s State) T {
		count := s.Level
		for _, length := range m.phases[s.Phase].Relays {
			count += length
		}
		return f.FromInt(int64(count))
	})
	// A batch enters in each slot at rest, so this is Little's law.
	shares := distribution.Probabilities()
	return arith.Divide(f, arith.Dot(f, held, shares[1:]), f.Mul(shares[0], f.FromInt(int64(packets))))
}

// loneRows is the chain of one batch after another. State 0 rests for one slot, and then starts a batch at any clock.
// State k+1 is inFlight[k].
func (m *Model[T]) loneRows(packets int) (inFlight []State, rows [][]markov.Transition[T]) {
	const atRest = 0
	f := m.f
	numbers := map[State]int{}
	number := func(s State) int {
		if s.Level == 0 && m.phases[s.Phase].isEmpty() {
			return atRest
		}
		if _, seen := numbers[s]; !seen {
			inFlight = append(inFlight, s)
			numbers[s] = len(inFlight)
		}
		return numbers[s]
	}

	var starts []markov.Transition[T]
	perClock := f.Quo(f.FromInt(1), f.FromInt(int64(max(1, m.net.Spacing))))
	for phase, p := range m.phases {
		if p.isEmpty() {
			starts = append(starts, markov.Transition[T]{To: number(State{packets, phase}), Probability: perClock})
		}
	}
	rows = [][]markov.Transition[T]{starts}
	for k := 0; k < len(inFlight); k++ {
		var row []markov.Transition[T]
		m.step(inFlight[k].Level, inFlight[k].Phase, network.Unlimited, f.FromInt(0), func(level, phase int, p T) {
			row = append(row, markov.Transition[T]{To: number(State{level, phase}), Probability: p})
		})
		rows = append(rows, row)
	}
	return inFlight, rows
}
