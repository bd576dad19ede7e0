package line

// The chain of one packet, from its arrival to its delivery.

import (
	"context"

	"relayproof/arith"
	"relayproof/internal/ladder"
	"relayproof/markov/internal/survival"
	"relayproof/network"
)

// maxJourneySteps keeps a packet's chain within about a gigabyte.
const maxJourneySteps = 8e6

// spot is a state of that chain.
type spot struct {
	// node holds the packet, with ahead others before it. In an infinite source ahead is 0; see [entry].
	node, ahead int
	// behind counts the later packets in the source.
	behind int
	phase  int
}

// tracedMove is a move, with the node that it leaves the first packet of one node at.
type tracedMove[T any] struct {
	move[T]
	reached int
}

// journey builds the chain of a packet.
type journey[T any] struct {
	*Model[T]
	entry[T]
	// lambda is the probability of a later packet, or 0 if those cannot matter.
	lambda T
	// most is the largest count of later packets that is kept. It stands for that many or more.
	most int

	rules  slotRules[T]
	index  *phaseIndex
	traced map[tracing][]tracedMove[T]
	spots  numbering[spot]
}

type tracing struct {
	sourceBusy  bool
	phase, node int
}

// laterPacketsMatter is false where no packet can be overtaken or slowed by a later one. Under S-OPP, and MH with
// d ≥ 2, no neighbours send together. So under A2 a later packet is sent from too far back to pass or interfere.
func laterPacketsMatter(n network.Network) bool {
	keepsApart := n.Protocol == network.SmartOpportunistic || n.Spacing >= 2
	return n.Hops > 1 && !n.NoReuse && (!keepsApart || n.Interference == network.Unlimited)
}

// journey returns the chain of a packet that counts up to most later ones. With 0 it is followed by none.
func (m *Model[T]) journey(ctx context.Context, e entry[T], lambda T, most int) (survival.Chain[T], error) {
	decode, err := decoderOf(m.f, m.net)
	if err != nil {
		return survival.Chain[T]{}, err
	}
	if most == 0 {
		lambda = m.f.FromInt(0)
	}
	j := &journey[T]{
		Model: m, entry: e, lambda: lambda, most: most,
		rules:  slotRules[T]{f: m.f, net: m.net, decode: decode},
		index:  m.phaseIndex(),
		traced: map[tracing][]tracedMove[T]{},
		spots:  newNumbering[spot](),
	}
	chain := j.begin()
	steps := 0
	// The spots grow as steps lead to new ones.
	for number := 0; number < len(j.spots.keys); number++ {
		if err := ctx.Err(); err != nil {
			return chain, err
		}
		row, err := j.row(j.spots.keys[number])
		if err != nil {
			return chain, err
		}
		chain.Rows = append(chain.Rows, row)
		steps += len(row)
		if err := ladder.CheckLimit(float64(steps), maxJourneySteps, "transitions to follow a packet"); err != nil {
			return chain, err
		}
	}
	return chain, nil
}

// phaseIndex numbers the phases as the model does.
func (m *Model[T]) phaseIndex() *phaseIndex {
	index := newPhaseIndex(m.net)
	for _, p := range m.phases {
		code := uint64(p.Clock)
		for k, length := range p.Relays {
			code += uint64(length) * index.places[k+1]
		}
		index.codes.number(code)
	}
	return index
}

// begin numbers the first spots, and returns a chain with no rows yet.
func (j *journey[T]) begin() (chain survival.Chain[T]) {
	width := len(j.phases)
	if j.isInfinite() {
		for k := range (j.most + 1) * width {
			j.spots.number(spot{behind: k / width, phase: k % width})
		}
		return survival.Chain[T]{
			Start: j.probabilities,
			Wait:  &survival.Wait[T]{Stay: j.stay, Rise: j.lambda, Most: j.most, Scale: j.scale},
		}
	}
	for k, p := range j.probabilities {
		if !arith.IsZero(j.f, p) {
			j.spots.number(spot{ahead: k / width, phase: k % width})
			chain.Start = append(chain.Start, p)
		}
	}
	return chain
}

func (j *journey[T]) row(from spot) (row []survival.Step[T], err error) {
	moves, err := j.moves(tracing{sourceBusy: from.node == 0 || from.behind > 0, phase: from.phase, node: from.node})
	if err != nil {
		return nil, err
	}
	if from.node == 0 && j.isInfinite() {
		return j.queueRow(from, moves), nil
	}
	for _, mv := range moves {
		laterSent := mv.sourceSent && from.node > 0
		row = j.withArrival(row, j.after(from, mv), laterSent, mv.probability)
	}
	return row, nil
}

// queueRow is the row of a spot in an infinite source.
func (j *journey[T]) queueRow(from spot, moves []tracedMove[T]) (row []survival.Step[T]) {
	for phase, p := range j.stay[from.phase] {
		row = j.withArrival(row, spot{behind: from.behind, phase: phase}, false, p)
	}
	for _, mv := range moves {
		if mv.sourceSent {
			row = j.withArrival(row, j.after(from, mv), false, mv.probability)
		}
	}
	return row
}

// after returns where a move leaves the packet, with the count behind it as it was.
func (j *journey[T]) after(from spot, mv tracedMove[T]) spot {
	to := from
	to.phase = int(mv.to)
	switch {
	case mv.reached == from.node:
	case from.ahead > 0:
		to.ahead--
	case mv.reached == j.net.Hops:
		to.node = mv.reached
	default:
		to.node = mv.reached
		to.ahead = j.phases[from.phase].Relays[mv.reached-1]
	}
	return to
}

// withArrival adds the steps to a spot, with and without an arrival. A delivered packet has none.
func (j *journey[T]) withArrival(row []survival.Step[T], to spot, laterSent bool, p T) []survival.Step[T] {
	f := j.f
	if to.node == j.net.Hops {
		return row
	}
	add := func(behind, orBehind int, p T) {
		if !arith.IsZero(f, p) {
			one, other := to, to
			one.behind, other.behind = behind, orBehind
			row = append(row, survival.Step[T]{To: j.spots.number(one), Or: j.spots.number(other), Probability: p})
		}
	}
	count := to.behind
	quiet := arith.Complement(f, j.lambda)
	switch {
	case laterSent && count == j.most && count != j.net.SourceBuffer:
		// Of "most or more", one fewer may still be that many.
		add(count, count-1, f.Mul(p, quiet))
		add(count, count, f.Mul(p, j.lambda))
	case laterSent:
		add(count-1, count-1, f.Mul(p, quiet))
		add(count, count, f.Mul(p, j.lambda))
	case count == j.most || j.isFull(to):
		add(count, count, p)
	default:
		add(count, count, f.Mul(p, quiet))
		add(count+1, count+1, f.Mul(p, j.lambda))
	}
	return row
}

func (j *journey[T]) isFull(s spot) bool {
	held := s.behind
	if s.node == 0 {
		held += s.ahead + 1
	}
	return held == j.net.SourceBuffer
}

// moves lists a slot's moves. It keeps apart those that take the node's first packet to different
// places, which [slotRules.outcomes] merges when they change the queues alike.
func (j *journey[T]) moves(t tracing) (moves []tracedMove[T], err error) {
	if known, found := j.traced[t]; found {
		return known, nil
	}
	s := j.rules.situation(t.sourceBusy, j.phases[t.phase])
	byReached := make([][]outcome[T], j.net.Hops+1)
	byReached[t.node] = []outcome[T]{{probability: j.f.FromInt(1)}}
	for receiver := j.net.Hops; receiver > 0; receiver-- {
		if receiver < j.net.Hops && !s.listeners.has(receiver) {
			continue
		}
		for reached, outcomes := range byReached {
			if byReached[reached], err = j.rules.receive(outcomes, s, receiver); err != nil {
				return nil, err
			}
		}
		if receiver > t.node {
			byReached[t.node], byReached[receiver] = splitBySent(byReached[t.node], t.node)
		}
	}
	for reached, outcomes := range byReached {
		for _, o := range outcomes {
			mv := move[T]{probability: o.probability, to: j.index.after(t.phase, o.change), sourceSent: o.left.has(0)}
			moves = append(moves, tracedMove[T]{mv, reached})
		}
	}
	j.traced[t] = moves
	return moves, nil
}

func splitBySent[T any](outcomes []outcome[T], node int) (kept, sent []outcome[T]) {
	for _, o := range outcomes {
		if o.left.has(node) {
			sent = append(sent, o)
		} else {
			kept = append(kept, o)
		}
	}
	return kept, sent
}
