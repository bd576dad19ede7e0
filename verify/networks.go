package verify

// The networks that the claims are about.

import (
	"fmt"
	"math/big"
	"strings"

	"relayproof/arith"
	"relayproof/internal/lab"
	"relayproof/network"
)

func withGamma(n network.Network, decibels int64) network.Network {
	n.Channel.GammaDB = big.NewRat(decibels, 1)
	return n
}

func withRelayBuffer(n network.Network, size int) network.Network {
	n.RelayBuffer = size
	return n
}

func withReach(n network.Network, hops int) network.Network {
	n.Reach = hops
	return n
}

func withoutReuse(n network.Network) network.Network {
	n.NoReuse = true
	return n
}

// label names a network's protocol, hops and SNR.
func label(n network.Network) string {
	protocol := strings.ToUpper(string(n.Protocol))
	if n.Spacing > 0 {
		protocol += fmt.Sprint(" d=", n.Spacing)
	}
	return protocol + ", " + setting{n.Hops, n.Channel.GammaDB.Num().Int64()}.String()
}

// setting is the hops and SNR of one of the paper's experiments.
type setting struct {
	hops    int
	gammaDB int64
}

func (s setting) String() string { return fmt.Sprintf("%d hops at %d dB", s.hops, s.gammaDB) }

func (s setting) smart() network.Network {
	return lab.Lifted(s.hops, network.SmartOpportunistic, 0, s.gammaDB)
}

func (s setting) opportunistic() network.Network {
	return lab.Lifted(s.hops, network.Opportunistic, 0, s.gammaDB)
}

func (s setting) multiHop(spacing int) network.Network {
	return lab.Lifted(s.hops, network.MultiHop, spacing, s.gammaDB)
}

func linked(p10, p20 []int64, p11, denominator int64) network.Network {
	over := func(numerators ...int64) []*big.Rat {
		return arith.Map(numerators, func(n int64) *big.Rat { return big.NewRat(n, denominator) })
	}
	return network.WithLinks(network.Links[*big.Rat]{P10: over(p10...), P20: over(p20...), P11: over(p11)})
}
