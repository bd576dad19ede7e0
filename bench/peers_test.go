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
	"regexp"
	"runtime"
	"strconv"
	"strings"
	"testing"
	"time"

	"relayproof/arith"
	"relayproof/arith/ball"
	"relayproof/arith/decimal"
	"relayproof/internal/chainfile"
	"relayproof/internal/testkit"
	"relayproof/markov"
	"relayproof/markov/line"
	"relayproof/network"
	"relayproof/sim"
)

func quarters() network.Network {
	return network.WithLinks(network.Links[*big.Rat]{P10: testkit.Rats("3/4", "3/4", "3/4"), P20: testkit.Rats("1/4", "1/4"), P11: testkit.Rats("1/4")})
}

var quarter = network.Traffic{Lambda: big.NewRat(1, 4)}

// timed runs the benchmark's loop, and returns the seconds of one pass.
func timed(b *testing.B, pass func()) float64 {
	for b.Loop() {
		pass()
	}
	return b.Elapsed().Seconds() / float64(b.N)
}

// secondsOf repeats a pass for a second, and returns the mean.
func secondsOf(pass func()) float64 {
	start, passes := time.Now(), 0.0
	for ; time.Since(start) < time.Second; passes++ {
		pass()
	}
	return time.Since(start).Seconds() / passes
}

func output(b *testing.B, input, program string, arguments ...string) string {
	command := exec.CommandContext(b.Context(), program, arguments...)
	command.Stdin = strings.NewReader(input)
	out, err := command.CombinedOutput()
	if err != nil {
		b.Fatalf("%s: %v\n%s", program, err, out)
	}
	return string(out)
}

func find(b *testing.B, pattern, text string) string {
	match := regexp.MustCompile(pattern).FindStringSubmatch(text)
	if match == nil {
		b.Fatalf("no %q in\n%.2000s", pattern, text)
	}
	return match[1]
}

func number(b *testing.B, pattern, text string) float64 {
	return testkit.Must(strconv.ParseFloat(find(b, pattern, text), 64))
}

func BenchmarkExact(b *testing.B) {
	for _, buffer := range []int{50, 200} {
		b.Run(fmt.Sprint("buffer-", buffer), func(b *testing.B) {
			n, request := quarters(), decimal.Request{Method: decimal.Exact, Digits: 1}
			n.SourceBuffer = buffer
			var r line.Result
			ours := timed(b, func() { r = testkit.Must(line.Solve(b.Context(), n, quarter, request)) })
			if gp, err := exec.LookPath("gp"); err == nil {
				out := output(b, pariProgram(b, n), gp, "-q", "-s", "2G")
				if find(b, `empty (\S+)`, out) != r.Empty.Text {
					b.Errorf("PARI/GP disagrees: %s", out)
				}
				b.ReportMetric(number(b, `ms (\d+)`, out)/1000/ours, "speedup-pari")
			}
			if prism := os.Getenv("PRISM"); prism != "" && buffer == 50 {
				model := filepath.Join(b.TempDir(), "line.pm")
				parts := testkit.Must(chainfile.Writer(chainfile.PRISM))(testkit.Must(chainfile.NewExport(b.Context(), n, quarter, request)), "")
				testkit.Must(0, os.WriteFile(model, parts[0].Content, 0o666))
				out := output(b, "", prism, model, "-exact", "-javamaxmem", "8g", "-pf", `R{"packets"}=? [ S ]`)
				packets := arith.Sum(arith.Rat{}, arith.Map(r.Queues, func(q decimal.Number) *big.Rat { return testkit.Rat(q.Text) }))
				if find(b, `Result: (\S+)`, out) != packets.RatString() {
					b.Errorf("PRISM disagrees: %s", out)
				}
				b.ReportMetric(number(b, `Time for model checking: (\S+)`, out)/ours, "speedup-prism")
			}
		})
	}
}

// pariProgram solves the balance equations, with the last replaced by the total of 1, and times only matsolve.
func pariProgram(b *testing.B, n network.Network) string {
	_, rows, err := testkit.Must(line.New(b.Context(), arith.Rat{}, n)).Transitions(quarter.Lambda)
	var program strings.Builder
	fmt.Fprintf(&program, "n = %d; A = -matid(n);\n", len(testkit.Must(rows, err)))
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
	ours := timed(b, func() {
		testkit.Must(decimal.Certify(b.Context(), 50, func(f ball.Field, number func(ball.Ball) decimal.Number) (decimal.Number, error) {
			return number(delayAt(b, f, load)), nil
		}))
	})
	b.ReportMetric(ours/secondsOf(func() { delayAt(b, arith.Float(167+32), load).Text('g', 50) }), "cost-over-bigfloat")
}

func BenchmarkFloat64QBD(b *testing.B) {
	for _, hops := range []int{3, 5, 8, 10} {
		b.Run(fmt.Sprint("hops-", hops), func(b *testing.B) {
			f := arith.Float64{}
			m := testkit.Must(line.New(b.Context(), f, network.Paper(hops)))
			blocks := testkit.Must(m.Blocks(0.9 * testkit.Must(m.Saturation(b.Context())).Throughput))
			var levels *markov.Levels[float64]
			ours := timed(b, func() { levels = testkit.Must(testkit.Must(markov.NewQBD(f, blocks)).Stationary(b.Context())) })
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

// slotTime is the seconds that one core takes for a slot.
func slotTime(b *testing.B, n network.Network, lambda float64) float64 {
	const slots = 5e7
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(1))
	seconds := timed(b, func() { testkit.Must(sim.Run(b.Context(), n, lambda, sim.Options{Slots: slots})) }) / slots
	b.ReportMetric(seconds*1e9, "ns/slot")
	return seconds
}

func BenchmarkFades(b *testing.B) {
	for _, c := range [][2]string{{"3", "8"}, {"5", "10"}} {
		b.Run("hops-"+c[0], func(b *testing.B) {
			n := network.Paper(testkit.Must(strconv.Atoi(c[0])))
			n.Reach, n.Interference, n.SourceBuffer, n.RelayBuffer, n.Channel.GammaDB = network.Unlimited, network.Unlimited, 50, 50, testkit.Rat(c[1])
			ours := slotTime(b, n, 0.2)
			if plain := os.Getenv("PLAIN_SIMULATOR"); plain != "" {
				b.ReportMetric(secondsOf(func() { output(b, "", plain, c[0], "s-opp", "1", "0.2", c[1], "50", "5e7") })/5e7/ours, "speedup")
			}
		})
	}
}

func BenchmarkLinks(b *testing.B) {
	ours := slotTime(b, quarters(), 0.25)
	if prism := os.Getenv("PRISM"); prism != "" {
		const paths, length = 200, 100_000
		out := output(b, "", prism, "three-hops.pm", "-sim", "-simsamples", fmt.Sprint(paths), "-simpathlen", fmt.Sprint(length+1), "-pf", fmt.Sprintf("R=? [ C<=%d ]", length))
		b.ReportMetric(number(b, `iterations in (\S+) seconds`, out)/(paths*length)/ours, "speedup")
	}
}
