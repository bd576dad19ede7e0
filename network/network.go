// Package network describes a wireless line network and checks the description.
// It computes no probabilities: each witness derives its own from this data.
//
// Nodes 1..N hold queues, node 1 being the source, and node N+1 is the
// destination. Slices are indexed from 0, so index 0 is the source.
package network

import (
	"math/big"
	"slices"
)

// Protocol decides which nodes send in a slot.
type Protocol string

const (
	// SmartOpportunistic (S-OPP): a node with a packet sends unless its successor sends.
	SmartOpportunistic Protocol = "s-opp"
	// Opportunistic (OPP): every node with a packet sends.
	Opportunistic Protocol = "opp"
	// MultiHop (MH): nodes Spacing apart share a slot, and packets move one hop.
	MultiHop Protocol = "mh"
)

// Unlimited is the value of a buffer, a reach or an interference range with no limit.
const Unlimited = -1

// Network is a line of queues and the rules that move packets along it.
// Start from [Paper] and change what differs.
type Network struct {
	Hops     int
	Protocol Protocol
	// Spacing is MultiHop's d, and 0 under the other protocols.
	Spacing int
	// Reach is the most hops a packet covers in a slot: 1, 2 (assumption A1) or Unlimited.
	Reach int
	// Interference is the most hops across which a sender interferes: 2 (A2) or Unlimited.
	Interference int
	// NoReuse lets only the most downstream node with a packet send.
	NoReuse bool
	// SourceBuffer is a count or Unlimited.
	SourceBuffer int
	// RelayBuffer is a count; 1 is assumption A3.
	RelayBuffer int
	// Channel decides what is received, unless Links is set.
	Channel Channel
	Links   *Links[*big.Rat]
}

// Channel is path loss with Rayleigh fading.
type Channel struct {
	// Alpha is the path-loss exponent.
	Alpha *big.Rat
	// GammaDB is the mean SNR over one hop of the evenly spaced line.
	GammaDB *big.Rat
	// ThetaDB is the SINR above which a packet is decoded.
	ThetaDB *big.Rat
	// Positions are the relays' distances from the source, the destination
	// being at 1. Nil means evenly spaced.
	Positions []*big.Rat
}

// Links are the probabilities of decoding, with one entry for each node that has the link.
type Links[T any] struct {
	// P10 is for one hop with no interference: N entries.
	P10 []T
	// P20 is for two hops with no interference: N-1 entries.
	P20 []T
	// P11 is for one hop while the node after the receiver sends: N-2 entries.
	P11 []T
}

// All returns every probability in one list.
func (l Links[T]) All() []T { return slices.Concat(l.P10, l.P20, l.P11) }

// MapLinks applies convert to each probability.
func MapLinks[S, T any](links Links[S], convert func(S) T) Links[T] {
	each := func(ps []S) (out []T) {
		for _, p := range ps {
			out = append(out, convert(p))
		}
		return out
	}
	return Links[T]{each(links.P10), each(links.P20), each(links.P11)}
}

// Paper returns the network that the paper analyses, with the given number of
// hops: S-OPP under A1-A3, an infinite source buffer, α = 3, γ = 8 dB, θ = 3 dB.
func Paper(hops int) Network {
	return Network{
		Hops: hops, Protocol: SmartOpportunistic, Reach: 2, Interference: 2,
		SourceBuffer: Unlimited, RelayBuffer: 1,
		Channel: Channel{Alpha: big.NewRat(3, 1), GammaDB: big.NewRat(8, 1), ThetaDB: big.NewRat(3, 1)},
	}
}

// WithLinks returns the analysed network that has the given link probabilities.
func WithLinks(links Links[*big.Rat]) Network {
	n := Paper(len(links.P10))
	n.Links = &links
	return n
}

// IsAnalysed reports whether the paper's formulas cover the network: S-OPP,
// at most three hops, A1-A3 and an infinite source buffer.
func (n Network) IsAnalysed() bool {
	return n.linksSuffice() && n.SourceBuffer == Unlimited && n.RelayBuffer == 1
}

// linksSuffice reports whether p10, p20 and p11 describe every reception that can happen.
func (n Network) linksSuffice() bool {
	return n.Hops <= 3 && n.Protocol == SmartOpportunistic && n.Reach == 2 && n.Interference == 2 && !n.NoReuse
}

// Distance returns how far apart the nodes with indices i and j are, in units of the even spacing.
func (n Network) Distance(i, j int) *big.Rat {
	d := new(big.Rat).Sub(n.position(i), n.position(j))
	return d.Abs(d)
}

func (n Network) position(i int) *big.Rat {
	if n.Channel.Positions == nil || i == 0 || i == n.Hops {
		return big.NewRat(int64(i), 1)
	}
	return new(big.Rat).Mul(n.Channel.Positions[i-1], big.NewRat(int64(n.Hops), 1))
}
