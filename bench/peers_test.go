package bench

// Each benchmark times our code and then a peer, and reports the peer's time
// over ours as "speedup". A peer that is not installed is left out.

import (
	"encoding/json"
	"fmt"
	"math"
	"math/big"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"strconv"
	"strings"
	"testing"

	"relayproof/arith"
	"relayproof/arith/ball"
	"relayproof/arith/decimal"
	"relayproof/internal/testkit"
	"relayproof/markov"
	"relayproof/markov/line"
	"relayproof/network"
	"relayproof/sim"
)

func quarters() network.Network {
	return network.WithLinks(network.Links[*big.Rat]{
		P10: testkit.Rats("3/4", "3/4", "3/4"),
		P20: testkit.Rats("1/4", "1/4"),
		P11: testkit.Rats("1/4"),
	})
}

var quarter = network.Traffic{Lambda: big.NewRat(1, 4)}

func BenchmarkExact(b *testing.B) {
	for _, buffer := range []int{50, 200} {
		b.Run(fmt.Sprint("buffer-", buffer), func(b *testing.B) {
			n := quarters()
			n.SourceBuffer = buffer
			request := decimal.Request{Method: decimal.Exact, Digits: 1}
			var r line.Result
			ours := timed(b, func() { r = testkit.Must(line.Solve(b.Context(), n, quarter, request)) })
			if gp, err := exec.LookPath("gp"); err == nil {
				b.ReportMetric(pariSeconds(b, gp, n, r)/ours, "speedup-pari")
			}
			if prism := os.Getenv("PRISM"); prism != "" && buffer == 50 {
				b.ReportMetric(exactPrismSeconds(b, prism, r)/ours, "speedup-prism")
			}
		})
	}
}

// pariSeconds also checks that PARI/GP agrees with our result.
func pariSeconds(b *testing.B, gp string, n network.Network, ours line.Result) float64 {
	out := output(b, pariProgram(b, n), gp, "-q", "-s", "2G")
	if find(b, `empty (\S+)`, out) != ours.Empty.Text {
		b.Errorf("PARI/GP disagrees: %s", out)
	}
	return number(b, `ms (\d+)`, out) / 1000
}

// exactPrismSeconds also checks that PRISM agrees with our result, which is for a source buffer of 50.
func exactPrismSeconds(b *testing.B, prism string, ours line.Result) float64 {
	model := filepath.Join(b.TempDir(), "line.pm")
	export := "export --to prism --exact --p10 3/4 --p20 1/4 --p11 1/4 --lambda 1/4 --source-buffer 50 --out"
	output(b, "", build(b), append(strings.Fields(export), model)...)
	out := output(b, "", prism, model, "-exact", "-javamaxmem", "8g", "-pf", `R{"packets"}=? [ S ]`)
	packets := new(big.Rat)
	for _, queue := range ours.Queues {
		packets.Add(packets, testkit.Rat(queue.Text))
	}
	if find(b, `Result: (\S+)`, out) != packets.RatString() {
		b.Errorf("PRISM disagrees: %s", out)
	}
	return number(b, `Time for model checking: (\S+)`, out)
}

// pariProgram solves the balance equations, with the last replaced by the total of 1, and times only matsolve.
func pariProgram(b *testing.B, n network.Network) string {
	_, rows, err := testkit.Must(line.New(b.Context(), arith.Rat{}, n)).Transitions(quarter.Lambda)
	if err != nil {
		b.Fatal(err)
	}
	var program strings.Builder
	fmt.Fprintf(&program, "n = %d; A = -matid(n);\n", len(rows))
	for from, row := range rows {
		for _, t := range row {
			fmt.Fprintf(&program, "A[%d,%d] += %v;\n", t.To+1, from+1, t.Probability)
		}
	}
	return program.String() + `A[n,] = vector(n, i, 1); start = getwalltime(); x = matsolve(A, vectorv(n, i, i == n));
print("ms ", getwalltime() - start); print("empty ", x[1]);
`
}

func delayAt[T any](b *testing.B, f arith.Field[T], load *big.Rat) T {
	m := testkit.Must(line.New(b.Context(), f, network.Paper(3)))
	lambda := f.Mul(f.FromRat(load), testkit.Must(m.Saturation(b.Context())).Throughput)
	return testkit.Must(testkit.Must(m.Steady(b.Context(), lambda)).Delay())
}

// The big floats get only the bits of 50 digits and 32 more, and the same algorithm.
func BenchmarkCertified(b *testing.B) {
	load := big.NewRat(9, 10)
	certify := func() (decimal.Number, error) {
		return decimal.Certify(b.Context(), 50,
			func(f ball.Field, number func(ball.Ball) decimal.Number) (decimal.Number, error) {
				return number(delayAt(b, f, load)), nil
			})
	}
	ours := timed(b, func() { testkit.Must(certify()) })
	bigFloat := secondsOf(func() { delayAt(b, arith.Float(167+32), load).Text('g', 50) })
	b.ReportMetric(ours/bigFloat, "cost-over-bigfloat")
}

func BenchmarkFloat64QBD(b *testing.B) {
	for _, hops := range []int{3, 5, 8, 10} {
		b.Run(fmt.Sprint("hops-", hops), func(b *testing.B) {
			f := arith.Float64{}
			m := testkit.Must(line.New(b.Context(), f, network.Paper(hops)))
			blocks := testkit.Must(m.Blocks(0.9 * testkit.Must(m.Saturation(b.Context())).Throughput))
			var levels *markov.Levels[float64]
			ours := timed(b, func() {
				chain := testkit.Must(markov.NewQBD(f, blocks))
				levels = testkit.Must(chain.Stationary(b.Context()))
			})
			if python := os.Getenv("BUTOOLS_PYTHON"); python != "" {
				out := output(b, string(testkit.Must(json.Marshal(blocks))), python, "butools_qbd.py")
				if math.Abs(number(b, `empty (\S+)`, out)/levels.Level(0)[0]-1) > 1e-9 {
					b.Errorf("BuTools disagrees: %s", out)
				}
				b.ReportMetric(number(b, `rate (\S+)`, out)/ours, "speedup")
			}
		})
	}
}

const slots = 5e7

// slotTime is the seconds that one core takes for a slot.
func slotTime(b *testing.B, n network.Network, lambda float64) float64 {
	cores := runtime.GOMAXPROCS(1)
	defer runtime.GOMAXPROCS(cores)
	seconds := timed(b, func() { testkit.Must(sim.Run(b.Context(), n, lambda, sim.Options{Slots: slots})) }) / slots
	b.ReportMetric(seconds*1e9, "ns/slot")
	return seconds
}

func BenchmarkFades(b *testing.B) {
	for _, c := range []struct{ hops, gammaDB string }{{"3", "8"}, {"5", "10"}} {
		b.Run("hops-"+c.hops, func(b *testing.B) {
			n := network.Paper(testkit.Must(strconv.Atoi(c.hops)))
			n.Reach, n.Interference = network.Unlimited, network.Unlimited
			n.SourceBuffer, n.RelayBuffer = 50, 50
			n.Channel.GammaDB = testkit.Rat(c.gammaDB)
			ours := slotTime(b, n, 0.2)
			if plain := os.Getenv("PLAIN_SIMULATOR"); plain != "" {
				theirs := secondsOf(
					func() { output(b, "", plain, c.hops, "s-opp", "1", "0.2", c.gammaDB, "50", "5e7") },
				)
				b.ReportMetric(theirs/slots/ours, "speedup")
			}
		})
	}
}

func BenchmarkLinks(b *testing.B) {
	ours := slotTime(b, quarters(), 0.25)
	if prism := os.Getenv("PRISM"); prism != "" {
		const paths, length = 200, 100_000
		out := output(b, "", prism, "three-hops.pm", "-sim",
			"-simsamples", fmt.Sprint(paths), "-simpathlen", fmt.Sprint(length+1),
			"-pf", fmt.Sprintf("R=? [ C<=%d ]", length))
		b.ReportMetric(number(b, `iterations in (\S+) seconds`, out)/(paths*length)/ours, "speedup")
	}
}
