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
		for ; s != 0 && yield(bits.TrailingZeros64(uint64(s))); s &= s - 1 {
		}
	}
}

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
	reach := r.net.Reach
	if r.net.Protocol == network.MultiHop {
		reach = 1
	} else if reach == network.Unlimited {
		reach = receiver
	}
	return senders & (1<<receiver - 1<<max(0, receiver-reach))
}

// outcomes lists what can happen to the queues, before the arrival.
//
// Receivers are independent, and at each the senders exclude one another.
// Taking receivers farthest first gives each packet to the farthest that decodes it.
func (r *slotRules[T]) outcomes(sourceBusy bool, phase Phase) ([]outcome[T], error) {
	f, s := r.f, r.situation(sourceBusy, phase)
	if known, found := r.known[s]; found {
		return known, nil
	}
	outcomes := []outcome[T]{{probability: f.FromInt(1)}}
	for receiver := r.net.Hops; receiver > 0; receiver-- {
		candidates, gains := r.candidates(s.senders, receiver), s.listeners&(1<<receiver)
		if candidates == 0 || gains == 0 && receiver < r.net.Hops {
			continue
		}
		if candidates&(candidates-1) != 0 && r.net.Channel.ThetaDB.Sign() < 0 {
			return nil, fmt.Errorf("with theta = %s dB, below 0, node %d can decode two packets at once, which the chain does not model; "+
				"use theta of 0 dB or more, or simulate", arith.FormatRat(r.net.Channel.ThetaDB), receiver+1)
		}
		chances := map[int]T{}
		for sender := range candidates.all() {
			chances[sender] = r.decode(sender, receiver, s.senders)
		}
		var next []outcome[T]
		index := map[change]int{}
		add := func(c change, before, chance T) {
			if arith.IsZero(f, chance) {
				return
			}
			if i, seen := index[c]; seen {
				next[i].probability = f.Add(next[i].probability, f.Mul(before, chance))
			} else {
				index[c], next = len(next), append(next, outcome[T]{c, f.Mul(before, chance)})
			}
		}
		for _, o := range outcomes {
			none := f.FromInt(1)
			for sender := range (candidates &^ o.left).all() {
				add(change{o.left | 1<<sender, o.filled | gains}, o.probability, chances[sender])
				none = f.Sub(none, chances[sender])
			}
			if sign := f.Sign(none); f.Precision() > 0 && (sign == arith.Negative || sign == arith.Unknown) {
				return nil, arith.ErrPrecision
			}
			add(o.change, o.probability, none)
		}
		outcomes = next
	}
	r.known[s] = outcomes
	return outcomes, nil
}
