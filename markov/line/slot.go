package line

// The rules of one slot. Nodes are indexed from 0, and the destination is index N.

import (
	"fmt"
	"iter"
	"math/bits"

	"relayproof/arith"
	"relayproof/network"
)

// nodes is a set of node indices. The destination is never a member.
type nodes uint64

func (s nodes) has(node int) bool { return s>>node&1 == 1 }

func (s nodes) all() iter.Seq[int] {
	return func(yield func(int) bool) {
		for rest := s; rest != 0; rest &= rest - 1 {
			if !yield(bits.TrailingZeros64(uint64(rest))) {
				return
			}
		}
	}
}

func (s nodes) count() int { return bits.OnesCount64(uint64(s)) }

func (s nodes) total(values []uint64) (sum uint64) {
	for node := range s.all() {
		sum += values[node]
	}
	return sum
}

// situation is all that decides what a slot does.
type situation struct{ senders, listeners nodes }

// change is which senders lost their packet, and which relays gained one.
type change struct{ left, filled nodes }

type outcome[T any] struct {
	change
	probability T
}

type slotRules[T any] struct {
	f      arith.Field[T]
	net    network.Network
	decode decoder[T]
	known  map[situation][]outcome[T]
}

// situation applies the protocol. A relay listens if it is silent and has room.
func (r *slotRules[T]) situation(sourceBusy bool, phase Phase) (s situation) {
	n := r.net
	for node := n.Hops - 1; node >= 0; node-- {
		sends := node == 0 && sourceBusy || node > 0 && phase.Relays[node-1] > 0
		switch {
		case n.NoReuse:
			sends = sends && s.senders == 0
		case n.Protocol == network.SmartOpportunistic:
			sends = sends && !s.senders.has(node+1)
		case n.Protocol == network.MultiHop:
			sends = sends && node%n.Spacing == phase.Clock
		}
		if sends {
			s.senders |= 1 << node
		} else if node > 0 && phase.Relays[node-1] < n.RelayBuffer {
			s.listeners |= 1 << node
		}
	}
	return s
}

// candidates are the senders whose packets could reach a receiver.
func (r *slotRules[T]) candidates(senders nodes, receiver int) nodes {
	var first int
	switch {
	case r.net.Protocol == network.MultiHop:
		first = receiver - 1
	case r.net.Reach == network.Unlimited:
		first = 0
	default:
		first = max(0, receiver-r.net.Reach)
	}
	inReach := nodes(1)<<receiver - nodes(1)<<first // first..receiver-1
	return senders & inReach
}

// outcomes lists what can happen to the queues, before the arrival.
//
// Receivers are independent, and at each the senders exclude one another.
// Taking receivers farthest first gives each packet to the farthest that decodes it.
func (r *slotRules[T]) outcomes(sourceBusy bool, phase Phase) ([]outcome[T], error) {
	s := r.situation(sourceBusy, phase)
	if known, found := r.known[s]; found {
		return known, nil
	}
	outcomes := []outcome[T]{{probability: r.f.FromInt(1)}}
	for receiver := r.net.Hops; receiver > 0; receiver-- {
		listens := receiver == r.net.Hops || s.listeners.has(receiver)
		if !listens {
			continue
		}
		var err error
		outcomes, err = r.receive(outcomes, s, receiver)
		if err != nil {
			return nil, err
		}
	}
	r.known[s] = outcomes
	return outcomes, nil
}

// receive splits each outcome by what one more listening node takes: a packet that no farther node took, or none.
func (r *slotRules[T]) receive(before []outcome[T], s situation, receiver int) ([]outcome[T], error) {
	f := r.f
	candidates := r.candidates(s.senders, receiver)
	if candidates == 0 {
		return before, nil
	}
	// From 0 dB up, a packet that is decoded is stronger than all others together, so there is at most one.
	if candidates.count() > 1 && r.net.Channel.ThetaDB.Sign() < 0 {
		return nil, fmt.Errorf("with theta = %s dB, below 0, node %d can decode two packets at once, "+
			"which the chain does not model; use theta of 0 dB or more, or simulate",
			arith.FormatRat(r.net.Channel.ThetaDB), receiver+1)
	}
	decoding := map[int]T{}
	for sender := range candidates.all() {
		decoding[sender] = r.decode(sender, receiver, s.senders)
	}
	gains := s.listeners & (1 << receiver) // empty for the destination
	after := tally[T]{f: f, index: map[change]int{}}
	for _, o := range before {
		none := f.FromInt(1)
		for sender := range (candidates &^ o.left).all() {
			after.add(change{left: o.left | 1<<sender, filled: o.filled | gains}, o.probability, decoding[sender])
			none = f.Sub(none, decoding[sender])
		}
		if sign := f.Sign(none); f.Precision() > 0 && (sign == arith.Negative || sign == arith.Unknown) {
			return nil, arith.ErrPrecision
		}
		after.add(o.change, o.probability, none)
	}
	return after.outcomes, nil
}

// tally collects outcomes, and merges those that make the same change.
type tally[T any] struct {
	f        arith.Field[T]
	outcomes []outcome[T]
	index    map[change]int
}

// add counts a change that has the probability before·factor, unless the factor is zero.
func (t *tally[T]) add(c change, before, factor T) {
	if arith.IsZero(t.f, factor) {
		return
	}
	probability := t.f.Mul(before, factor)
	if i, seen := t.index[c]; seen {
		t.outcomes[i].probability = t.f.Add(t.outcomes[i].probability, probability)
		return
	}
	t.index[c] = len(t.outcomes)
	t.outcomes = append(t.outcomes, outcome[T]{c, probability})
}
