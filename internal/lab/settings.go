package lab

// The networks that the claims are about.

import (
	"fmt"
	"math/big"
	"strings"

	"relayproof/arith"
	"relayproof/network"
)

// WithGamma sets the SNR.
func WithGamma(n network.Network, decibels int64) network.Network {
	n.Channel.GammaDB = big.NewRat(decibels, 1)
	return n
}

// WithRelayBuffer sets the packets that a relay holds.
func WithRelayBuffer(n network.Network, size int) network.Network {
	n.RelayBuffer = size
	return n
}

// WithReach sets the most hops that a packet covers.
func WithReach(n network.Network, hops int) network.Network {
	n.Reach = hops
	return n
}

// WithoutReuse lets one node send in a slot.
func WithoutReuse(n network.Network) network.Network {
	n.NoReuse = true
	return n
}

// Label names a network's protocol, hops and SNR.
func Label(n network.Network) string {
	protocol := strings.ToUpper(string(n.Protocol))
	if n.Spacing > 0 {
		protocol += fmt.Sprint(" d=", n.Spacing)
	}
	return protocol + ", " + Setting{n.Hops, n.Channel.GammaDB.Num().Int64()}.String()
}

// Setting is the hops and SNR of one of the paper's experiments.
type Setting struct {
	Hops    int
	GammaDB int64
}

func (s Setting) String() string { return fmt.Sprintf("%d hops at %d dB", s.Hops, s.GammaDB) }

// Smart is S-OPP without A1-A3, as in the paper's simulations.
func (s Setting) Smart() network.Network {
	return Relaxed(s.Hops, network.SmartOpportunistic, 0, s.GammaDB)
}

// Opportunistic is [Setting.Smart] for OPP.
func (s Setting) Opportunistic() network.Network {
	return Relaxed(s.Hops, network.Opportunistic, 0, s.GammaDB)
}

// MultiHop is [Setting.Smart] for MH.
func (s Setting) MultiHop(spacing int) network.Network {
	return Relaxed(s.Hops, network.MultiHop, spacing, s.GammaDB)
}

// Linked is a line whose link probabilities have one denominator.
func Linked(p10, p20 []int64, p11, denominator int64) network.Network {
	over := func(numerators ...int64) []*big.Rat {
		return arith.Map(numerators, func(n int64) *big.Rat { return big.NewRat(n, denominator) })
	}
	return network.WithLinks(network.Links[*big.Rat]{P10: over(p10...), P20: over(p20...), P11: over(p11)})
}
