package verify

// The networks that the claims are about, and how they are measured.

import (
	"fmt"
	"math/big"
	"strings"

	"relayproof/arith/decimal"
	"relayproof/internal/lab"
	"relayproof/network"
)

// checkSlots is the length of each simulation behind a claim.
const checkSlots = 2_000_000

var (
	certified = decimal.Request{Method: decimal.Certified, Digits: 12}
	estimated = decimal.Request{Method: decimal.Float64, Digits: 8}
)

func withGamma(n network.Network, decibels int64) network.Network {
	n.Channel.GammaDB = big.NewRat(decibels, 1)
	return n
}

func withRelayBuffer(n network.Network, size int) network.Network {
	n.RelayBuffer = size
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
