package testkit

import (
	"math/big"

	"pgregory.net/rapid"

	"relayproof/network"
)

// Linked draws an analysed network, each link probability from draw.
func Linked(t *rapid.T, hops int, draw func(*rapid.T, string) *big.Rat) network.Network {
	some := func(count int, label string) (ps []*big.Rat) {
		for range count {
			ps = append(ps, draw(t, label))
		}
		return ps
	}
	return network.WithLinks(network.Links[*big.Rat]{
		P10: some(hops, "p10"),
		P20: some(hops-1, "p20"),
		P11: some(hops-2, "p11"),
	})
}

// Faded draws a network with a channel: any protocol, assumptions, buffers and positions.
func Faded(t *rapid.T, maxHops int) network.Network {
	n := network.Paper(rapid.IntRange(1, maxHops).Draw(t, "hops"))
	protocols := []network.Protocol{network.SmartOpportunistic, network.Opportunistic, network.MultiHop}
	n.Protocol = rapid.SampledFrom(protocols).Draw(t, "protocol")
	if n.Protocol == network.MultiHop {
		n.Spacing = rapid.IntRange(1, n.Hops).Draw(t, "spacing")
	} else {
		n.NoReuse = rapid.IntRange(0, 5).Draw(t, "reuse") == 5
	}
	ranges := rapid.SampledFrom([]struct{ reach, interference int }{
		{2, 2}, {2, network.Unlimited}, {network.Unlimited, network.Unlimited}, {1, 2},
	}).Draw(t, "ranges")
	n.Reach, n.Interference = ranges.reach, ranges.interference
	n.SourceBuffer = rapid.SampledFrom([]int{network.Unlimited, network.Unlimited, 1, 3, 6}).Draw(t, "source buffer")
	n.RelayBuffer = rapid.IntRange(1, 2).Draw(t, "relay buffer")
	n.Channel.Alpha = big.NewRat(rapid.Int64Range(4, 8).Draw(t, "2 alpha"), 2)
	n.Channel.GammaDB = big.NewRat(rapid.Int64Range(8, 20).Draw(t, "gamma"), 1)
	n.Channel.ThetaDB = big.NewRat(rapid.Int64Range(0, 4).Draw(t, "theta"), 1)
	if n.Hops > 1 && rapid.Bool().Draw(t, "uneven") {
		for relay := range int64(n.Hops - 1) {
			// The shift is in twentieths of a hop.
			shift := rapid.Int64Range(-3, 3).Draw(t, "shift")
			n.Channel.Positions = append(n.Channel.Positions, big.NewRat(20*(relay+1)+shift, 20*int64(n.Hops)))
		}
	}
	return n
}

// OtherArrivals draws a distribution that is not Bernoulli.
func OtherArrivals(t *rapid.T) network.Arrivals {
	return rapid.SampledFrom([]network.Arrivals{
		{Law: network.Poisson}, {Law: network.Geometric}, {Law: network.Batch, Size: 2}, {Law: network.Batch, Size: 5},
	}).Draw(t, "arrivals")
}
