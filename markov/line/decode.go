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
	return newFading(reals, n).decode, nil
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

// fading is a channel with independent exponential fades. It remembers its paths, since powers are dear.
type fading[T any] struct {
	f            arith.Real[T]
	net          network.Network
	theta, gamma T
	byEnds       map[[2]int]path[T]
	byDistance   map[string]path[T]
}

type path[T any] struct {
	loss  T // the distance raised to α
	quiet T // the probability of decoding with no interferer: exp(-θ·loss/γ)
}

func newFading[T any](f arith.Real[T], n network.Network) *fading[T] {
	ratio := func(decibels *big.Rat) T {
		return f.Pow(f.FromInt(10), f.FromRat(new(big.Rat).Quo(decibels, big.NewRat(10, 1))))
	}
	return &fading[T]{
		f:          f,
		net:        n,
		theta:      ratio(n.Channel.ThetaDB),
		gamma:      ratio(n.Channel.GammaDB),
		byEnds:     map[[2]int]path[T]{},
		byDistance: map[string]path[T]{},
	}
}

// decode is a [decoder]. It gives P(SINR > θ), with each loss taken to the receiver:
//
//	exp(-θ·loss/γ) × Π over interferers of 1 / (1 + θ·loss/their loss)
func (c *fading[T]) decode(sender, receiver int, senders nodes) T {
	f := c.f
	own := c.between(sender, receiver)
	probability := own.quiet
	for other := range senders.all() {
		if other != sender && c.interferes(other, receiver) {
			ratio := f.Quo(f.Mul(c.theta, own.loss), c.between(other, receiver).loss)
			probability = f.Quo(probability, f.Add(f.FromInt(1), ratio))
		}
	}
	return probability
}

func (c *fading[T]) interferes(sender, receiver int) bool {
	hops := max(sender-receiver, receiver-sender)
	return c.net.Interference == network.Unlimited || hops <= c.net.Interference
}

func (c *fading[T]) between(i, j int) path[T] {
	ends := [2]int{i, j}
	p, known := c.byEnds[ends]
	if !known {
		p = c.over(c.net.Distance(i, j))
		c.byEnds[ends] = p
	}
	return p
}

func (c *fading[T]) over(distance *big.Rat) path[T] {
	f := c.f
	key := distance.String()
	p, known := c.byDistance[key]
	if !known {
		p.loss = f.Pow(f.FromRat(distance), f.FromRat(c.net.Channel.Alpha))
		p.quiet = f.Exp(arith.Neg(f, f.Quo(f.Mul(c.theta, p.loss), c.gamma)))
		c.byDistance[key] = p
	}
	return p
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
