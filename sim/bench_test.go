package sim

import (
	"math/big"
	"testing"

	"relayproof/internal/testkit"
	"relayproof/network"
)

func BenchmarkSlot(b *testing.B) {
	lifted := func(hops int, gamma string) network.Network {
		n := network.Paper(hops)
		n.Reach, n.Interference, n.SourceBuffer, n.RelayBuffer = network.Unlimited, network.Unlimited, 50, 50
		n.Channel.GammaDB = testkit.Rat(gamma)
		return n
	}
	links := network.WithLinks(network.Links[*big.Rat]{P10: testkit.Rats("3/4", "3/4", "3/4"), P20: testkit.Rats("1/4", "1/4"), P11: testkit.Rats("1/4")})
	for _, c := range []struct {
		name   string
		net    network.Network
		lambda float64
		slots  int64
	}{{"fades-3", lifted(3, "8"), 0.2, 2e7}, {"fades-5", lifted(5, "10"), 0.2, 2e7}, {"fades-64", lifted(64, "10"), 0.1, 2e5}, {"links-3", links, 0.25, 2e7}} {
		b.Run(c.name, func(b *testing.B) {
			for b.Loop() {
				testkit.Must(Run(b.Context(), c.net, c.lambda, Options{Slots: c.slots}))
			}
			b.ReportMetric(float64(b.Elapsed().Nanoseconds())/float64(int64(b.N)*c.slots), "ns/slot")
		})
	}
}
