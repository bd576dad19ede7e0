package network_test

import (
	"fmt"
	"math/big"
	"strings"
	"testing"

	"relayproof/internal/testkit"
	"relayproof/network"
)

func Example() {
	n := network.Paper(5)
	n.Reach = network.Unlimited
	fmt.Println(n.Validate())
	// Output: reach all needs interference all, since a sender that can be decoded also interferes
}

func TestValidateNamesTheFault(t *testing.T) {
	links := func(p10 ...string) *network.Links[*big.Rat] {
		return &network.Links[*big.Rat]{
			P10: testkit.Rats(p10...),
			P20: testkit.Rats("0", "0"),
			P11: testkit.Rats("1"),
		}
	}
	for want, spoil := range map[string]func(*network.Network){
		"65 hops":               func(n *network.Network) { n.Hops = 65 },
		`protocol "tdma"`:       func(n *network.Network) { n.Protocol = "tdma" },
		"no meaning under":      func(n *network.Network) { n.Spacing = 2 },
		"spacing 4":             func(n *network.Network) { n.Protocol, n.Spacing = network.MultiHop, 4 },
		"source buffer 0":       func(n *network.Network) { n.SourceBuffer = 0 },
		"alpha is missing":      func(n *network.Network) { n.Channel.Alpha = nil },
		"0.3 is out of order":   func(n *network.Network) { n.Channel.Positions = testkit.Rats("0.6", "0.3") },
		"1 positions given":     func(n *network.Network) { n.Channel.Positions = testkit.Rats("0.6") },
		"p10 = 1.5":             func(n *network.Network) { n.Links = links("1", "1.5", "1") },
		"p10 has 2 values":      func(n *network.Network) { n.Links = links("1", "1") },
		"describe a channel in": func(n *network.Network) { n.Links, n.Hops = links("1", "1", "1"), 5 },
	} {
		n := network.Paper(3)
		spoil(&n)
		if err := n.Validate(); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}
