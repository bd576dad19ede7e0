package line

import (
	"fmt"
	"math/big"

	"relayproof/arith"
	"relayproof/network"
)

// decoder gives the probability that a receiver decodes one of the senders.
type decoder[T any] func(sender, receiver int, senders nodes) T

func decoderOf[T any](f arith.Field[T], n network.Network) (decoder[T], error) {
	if n.Links != nil {
		return linkDecoder(network.MapLinks(*n.Links, f.FromRat)), nil
	}
	reals, isReal := f.(arith.Real[T])
	if !isReal {
		return nil, fmt.Errorf("%w: a channel's link probabilities are exponentials", arith.ErrIrrational)
	}
	return channelDecoder(reals, n), nil
}

func linkDecoder[T any](links network.Links[T]) decoder[T] {
	return func(sender, receiver int, senders nodes) T {
		switch {
		case receiver == sender+2:
			return links.P20[sender]
		case senders.has(receiver + 1):
			return links.P11[sender]
		}
		return links.P10[sender]
	}
}

// channelDecoder is P(SINR > θ) under independent exponential fades:
//
//	exp(-θ·loss/γ) × Π over interferers of 1 / (1 + θ·loss/their loss)
//
// where a loss is the distance to the receiver raised to α.
func channelDecoder[T any](f arith.Real[T], n network.Network) decoder[T] {
	ratio := func(decibels *big.Rat) T {
		return f.Pow(f.FromInt(10), f.FromRat(new(big.Rat).Quo(decibels, big.NewRat(10, 1))))
	}
	theta, gamma := ratio(n.Channel.ThetaDB), ratio(n.Channel.GammaDB)
	type path struct{ loss, quiet T }
	byDistance, byEnds := map[string]path{}, map[[2]int]path{}
	between := func(i, j int) path {
		p, known := byEnds[[2]int{i, j}]
		if known {
			return p
		}
		distance := n.Distance(i, j)
		if p, known = byDistance[distance.String()]; !known {
			p.loss = f.Pow(f.FromRat(distance), f.FromRat(n.Channel.Alpha))
			p.quiet = f.Exp(arith.Neg(f, f.Quo(f.Mul(theta, p.loss), gamma)))
		}
		byDistance[distance.String()], byEnds[[2]int{i, j}] = p, p
		return p
	}
	return func(sender, receiver int, senders nodes) T {
		own := between(sender, receiver)
		chance := own.quiet
		for other := range senders.all() {
			if other != sender && (n.Interference == network.Unlimited || max(other-receiver, receiver-other) <= n.Interference) {
				chance = f.Quo(chance, f.Add(f.FromInt(1), f.Quo(f.Mul(theta, own.loss), between(other, receiver).loss)))
			}
		}
		return chance
	}
}

// Links returns the probabilities p10, p20 and p11 that the chain uses for each node.
func Links[T any](f arith.Field[T], n network.Network) (links network.Links[T], err error) {
	if err := n.Validate(); err != nil {
		return links, err
	}
	decode, err := decoderOf(f, n)
	if err != nil {
		return links, err
	}
	for node := range n.Hops {
		links.P10 = append(links.P10, decode(node, node+1, 1<<node))
		if node+2 <= n.Hops {
			links.P20 = append(links.P20, decode(node, node+2, 1<<node))
		}
		if node+2 < n.Hops {
			links.P11 = append(links.P11, decode(node, node+1, 1<<node|1<<(node+2)))
		}
	}
	return links, nil
}
