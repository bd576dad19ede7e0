package bench

import (
	"context"
	"fmt"
	"math/big"
	"runtime"
	"slices"
	"testing"

	"relayproof/arith/decimal"
	"relayproof/internal/testkit"
	"relayproof/markov/line"
	"relayproof/network"
	"relayproof/sim"
	"relayproof/task"
)

func BenchmarkTwoCores(b *testing.B) {
	loads := slices.Repeat([]network.Traffic{{Load: big.NewRat(9, 10)}}, 200)
	for name, pass := range map[string]func(){
		"simulator": func() { testkit.Must(sim.Run(b.Context(), network.Paper(3), 0.25, sim.Options{Slots: 1e8})) },
		"sweep": func() {
			testkit.Must(task.Map(b.Context(), loads, func(ctx context.Context, traffic network.Traffic) (line.Result, error) {
				return line.Solve(ctx, network.Paper(3), traffic, decimal.Request{Method: decimal.Certified, Digits: 50})
			}))
		},
	} {
		b.Run(name, func(b *testing.B) {
			defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(2))
			two := timed(b, pass)
			runtime.GOMAXPROCS(1)
			b.ReportMetric(secondsOf(pass)/two, "speedup")
		})
	}
}

func BenchmarkGrowth(b *testing.B) {
	solve := func(name string, n network.Network, method decimal.Method, digits int) {
		b.Run(name, func(b *testing.B) {
			b.ReportAllocs()
			timed(b, func() {
				testkit.Must(line.Solve(b.Context(), n, network.Traffic{Load: big.NewRat(9, 10)}, decimal.Request{Method: method, Digits: digits}))
			})
		})
	}
	for _, hops := range []int{3, 6, 8, 10} {
		solve(fmt.Sprint("hops-", hops), network.Paper(hops), decimal.Auto, 12)
	}
	for _, digits := range []int{50, 500, 5000} {
		solve(fmt.Sprint("digits-", digits), network.Paper(3), decimal.Certified, digits)
	}
	n := quarters()
	for _, n.SourceBuffer = range []int{50, 500} {
		solve(fmt.Sprint("exact-buffer-", n.SourceBuffer), n, decimal.Exact, 1)
		solve(fmt.Sprint("certified-buffer-", n.SourceBuffer), n, decimal.Certified, 12)
	}
}
