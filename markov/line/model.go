// Package line builds the Markov chain of a line network from the rules of a
// slot, and solves it. It uses none of the paper's equations.
//
// A state is the source's queue length, called the level, and a phase: the
// relays' queue lengths and, under MH, the slot's place in the schedule.
//
// [Solve], [TransitionMatrix] and [Stationary] give digits that can be printed.
// [Model] gives the chain itself, in any arithmetic.
package line

import (
	"context"
	"errors"
	"math"

	"relayproof/arith"
	"relayproof/internal/ladder"
	"relayproof/network"
)

// Limits on the size of a chain. Past them the error is a [*markov.TooLargeError].
const (
	// MaxPhases applies to an infinite source buffer, under Bernoulli or geometric arrivals.
	MaxPhases = 2600
	// MaxStates applies to a finite one.
	MaxStates = 1_100_000
	// MaxListed applies to the rows of a [Matrix] or a [Distribution].
	MaxListed = 100_000

	maxTransitions = 2.5e7
)

// move is one way for a slot to end, before the arrival.
type move[T any] struct {
	probability T
	to          int32 // phase
	sourceSent  bool
}

// Model is a network's chain for every arrival rate. It holds only the phases
// that the empty network can reach. It never changes.
type Model[T any] struct {
	f      arith.Field[T]
	net    network.Network
	phases []Phase
	// Each phase's moves with an empty source, and with a busy one.
	idleMoves, busyMoves [][]move[T]
}

// New builds the model of a network. A channel needs an [arith.Real] field;
// with any other the error is [arith.ErrIrrational].
func New[T any](ctx context.Context, f arith.Field[T], n network.Network) (*Model[T], error) {
	if err := n.Validate(); err != nil {
		return nil, err
	}
	decode, err := decoderOf(f, n)
	if err != nil {
		return nil, err
	}
	return build(ctx, f, n, decode)
}

// NewWithLinks is [New] with link probabilities from any field, such as
// symbols, in place of the network's own.
func NewWithLinks[T any](
	ctx context.Context,
	f arith.Field[T],
	n network.Network,
	links network.Links[T],
) (*Model[T], error) {
	if err := errors.Join(n.Validate(), network.CheckLinksFit(n, links)); err != nil {
		return nil, err
	}
	return build(ctx, f, n, linkDecoder(links))
}

// Phases returns the phases, the empty one first. The result must not be changed.
func (m *Model[T]) Phases() []Phase { return m.phases }

// capacity is the most packets that a relay can come to hold. One that sends
// whenever it has a packet never receives a second.
func capacity(n network.Network, relay int) int {
	alwaysSends := n.Protocol == network.Opportunistic || n.Spacing == 1 ||
		n.Protocol == network.SmartOpportunistic && relay == n.Hops-1
	if alwaysSends || n.NoReuse {
		return 1
	}
	return n.RelayBuffer
}

// Size bounds the numbers of phases and of states of a valid network's chain,
// without building it. With an infinite source buffer, states is +Inf.
func Size(n network.Network) (phases, states float64) {
	phases = float64(max(1, n.Spacing))
	for relay := 1; relay < n.Hops; relay++ {
		phases *= float64(capacity(n, relay) + 1)
	}
	if n.NoReuse {
		phases = float64(n.Hops)
	}
	if n.SourceBuffer == network.Unlimited {
		return phases, math.Inf(1)
	}
	return phases, phases * float64(n.SourceBuffer+1)
}

// checkSize refuses a network whose steady state is out of reach.
func checkSize(n network.Network) error {
	phases, states := Size(n)
	if n.SourceBuffer == network.Unlimited {
		return ladder.CheckLimit(phases, MaxPhases, "phases")
	}
	return ladder.CheckLimit(states, MaxStates, "states")
}

// checkTransitions estimates a chain's transitions, before any are listed, from
// how the outcomes of a slot multiply along the line.
func checkTransitions(n network.Network, states float64) error {
	if n.NoReuse {
		return nil
	}
	return ladder.CheckLimit(math.Ceil(states*math.Pow(1.45, float64(n.Hops))), maxTransitions, "transitions")
}

func build[T any](ctx context.Context, f arith.Field[T], n network.Network, decode decoder[T]) (*Model[T], error) {
	size, _ := Size(n)
	if err := ladder.CheckLimit(size, MaxStates/2, "phases"); err != nil {
		return nil, err
	}
	if err := checkTransitions(n, size); err != nil {
		return nil, err
	}
	rules := slotRules[T]{f: f, net: n, decode: decode, known: map[situation][]outcome[T]{}}
	index := newPhaseIndex(n)
	movesFrom := func(number int, phase Phase, sourceBusy bool) ([]move[T], error) {
		outcomes, err := rules.outcomes(sourceBusy, phase)
		if err != nil {
			return nil, err
		}
		return arith.Map(outcomes, func(o outcome[T]) move[T] {
			return move[T]{probability: o.probability, to: index.after(number, o.change), sourceSent: o.left.has(0)}
		}), nil
	}
	m := &Model[T]{f: f, net: n}
	// The index grows as moves lead to new phases.
	for number := 0; number < len(index.codes.keys); number++ {
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		phase := index.phase(number)
		idle, err := movesFrom(number, phase, false)
		if err != nil {
			return nil, err
		}
		busy, err := movesFrom(number, phase, true)
		if err != nil {
			return nil, err
		}
		m.phases = append(m.phases, phase)
		m.idleMoves = append(m.idleMoves, idle)
		m.busyMoves = append(m.busyMoves, busy)
	}
	return m, nil
}
