package line_test

import (
	"context"
	"fmt"
	"math"
	"math/big"
	"slices"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"relayproof/arith"
	"relayproof/arith/decimal"
	"relayproof/internal/testkit"
	"relayproof/markov"
	"relayproof/markov/line"
	"relayproof/network"
)

var exact = arith.Rat{}

func ExampleSolve() {
	r, _ := line.Solve(context.Background(), network.Paper(3), network.Traffic{Lambda: big.NewRat(1, 4)},
		decimal.Request{Method: decimal.Auto, Digits: 12})
	fmt.Println(r.Method, "C =", r.C, "D =", r.Delay)
	// Output: certified C = 0.397708906169 D = 12.4582588762
}

func ExampleModel_Steady() {
	ctx, p10 := context.Background(), big.NewRat(4, 5)
	n := network.WithLinks(network.Links[*big.Rat]{P10: []*big.Rat{p10, p10}, P20: []*big.Rat{big.NewRat(1, 5)}})
	model, _ := line.New(ctx, arith.Rat{}, n)
	steady, _ := model.Steady(ctx, big.NewRat(3, 10))
	fmt.Println(steady.Delay())
	// Output: 122/35 <nil>
}

func solve(n network.Network, load string, method decimal.Method, digits int) (line.Result, error) {
	traffic := network.Traffic{Load: testkit.Rat(load)}
	return line.Solve(context.Background(), n, traffic, decimal.Request{Method: method, Digits: digits})
}

func values(r line.Result) []decimal.Number {
	scalars := []decimal.Number{r.Lambda, r.SaturationThroughput, r.Throughput, r.Delay, r.Empty, r.Loss}
	return append(scalars, r.Queues...)
}

// valueOf takes larger exponents than arith.ParseRat does.
func valueOf(n decimal.Number) *big.Rat {
	value, _ := new(big.Rat).SetString(n.Text)
	return value
}

// checkDigits fails unless each printed value is the correct rounding of the finer one.
func checkDigits(t rapid.TB, coarse, fine line.Result) {
	for i, got := range values(coarse) {
		want := values(fine)[i]
		if got.Text == want.Text || got.Bound != "" && valueOf(want).Cmp(valueOf(decimal.Number{Text: got.Bound})) < 0 {
			continue
		}
		digits := significantDigits(got)
		if got.Text == "inf" || digits == 0 || valueOf(decimal.Round(valueOf(want), digits)).Cmp(valueOf(got)) != 0 {
			t.Fatalf("value %d printed as %s, but is %s", i, got, want)
		}
	}
}

func TestRowsSumToExactlyOne(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		n := testkit.Linked(t, rapid.IntRange(1, 3).Draw(t, "hops"), testkit.Probability)
		lambda := testkit.Probability(t, "lambda")
		n.SourceBuffer = rapid.IntRange(1, 4).Draw(t, "source buffer")
		n.RelayBuffer = rapid.IntRange(1, 3).Draw(t, "relay buffer")
		m := testkit.Must(line.New(t.Context(), exact, n))
		b := testkit.Must(m.Blocks(lambda))
		busy := b.Down.Plus(exact, b.Local).Plus(exact, b.Up)
		idle := b.BoundaryLocal.Plus(exact, b.BoundaryUp)
		sums := slices.Concat(busy.RowSums(exact), idle.RowSums(exact))
		_, rows, err := m.Transitions(lambda)
		for _, row := range testkit.Must(rows, err) {
			probabilities := arith.Map(row, func(t markov.Transition[*big.Rat]) *big.Rat { return t.Probability })
			sums = append(sums, arith.Sum(exact, probabilities))
		}
		for _, sum := range sums {
			if sum.Cmp(exact.FromInt(1)) != 0 {
				t.Fatalf("a row sums to %v", sum)
			}
		}
	})
}

func TestSizeBoundsThePhases(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		n := testkit.Faded(t, 6)
		bound, _ := line.Size(n)
		if got := len(testkit.Must(line.New(t.Context(), arith.Float64{}, n)).Phases()); float64(got) > bound {
			t.Fatalf("%d phases, above the bound %v", got, bound)
		}
	})
}

func TestCertifiedDigitsAreThoseOfTheFraction(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		n := testkit.Linked(t, rapid.IntRange(1, 3).Draw(t, "hops"), testkit.Probability)
		if n.Hops == 3 || rapid.Bool().Draw(t, "finite") {
			n.SourceBuffer = rapid.IntRange(1, 6).Draw(t, "source buffer")
		}
		traffic := network.Traffic{Lambda: testkit.Probability(t, "lambda")}
		by := func(method decimal.Method) line.Result {
			return testkit.Must(line.Solve(t.Context(), n, traffic, decimal.Request{Method: method, Digits: 20}))
		}
		checkDigits(t, by(decimal.Certified), by(decimal.Exact))
	})
}

func TestFiniteBufferApproachesTheInfiniteOne(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		n := testkit.Linked(t, rapid.IntRange(1, 3).Draw(t, "hops"), testkit.Inside)
		want := testkit.Must(solve(n, "0.5", decimal.Certified, 17)).Delay.Float
		previous := math.Inf(1)
		for _, buffer := range []int{2, 8, 400} {
			n.SourceBuffer = buffer
			miss := math.Abs(testkit.Must(solve(n, "0.5", decimal.Certified, 17)).Delay.Float/want - 1)
			if miss > previous {
				t.Fatalf("buffer %d is off by %v, more than a smaller one", n.SourceBuffer, miss)
			}
			previous = miss
		}
		if previous > 1e-12 {
			t.Fatalf("buffer 400 is off by %v", previous)
		}
	})
}

// The witness is the same chain in big floats, with bigfloat's exponentials.
func TestDigitsAtExtremeLoads(t *testing.T) {
	const f = arith.Float(1000)
	for _, gamma := range []string{"8", "-30", "200"} {
		n := network.Paper(3)
		n.Channel.GammaDB = testkit.Rat(gamma)
		m := testkit.Must(line.New(t.Context(), f, n))
		for _, load := range []string{"0.99999999999999999999", "1e-25"} {
			lambda := f.Mul(f.FromRat(testkit.Rat(load)), testkit.Must(m.Saturation(t.Context())).Throughput)
			steady := testkit.Must(m.Steady(t.Context(), lambda))
			got := testkit.Must(solve(n, load, decimal.Auto, 50))
			for text, value := range map[string]*big.Float{
				got.Delay.Text: testkit.Must(steady.Delay()),
				got.C.Text:     testkit.Must(steady.C()),
			} {
				if want, _ := value.Rat(nil); decimal.Round(want, 50).Text != text {
					t.Errorf("%s dB, load %s: printed %s, want %.55g", gamma, load, text, value)
				}
			}
		}
	}
}

func TestDelayAtZeroIsTheLimit(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		n := testkit.Faded(t, 3)
		lone := testkit.Must(solve(n, "0", decimal.Certified, 15))
		light := testkit.Must(solve(n, "1e-30", decimal.Certified, 15))
		if lone.Delay.Text != light.Delay.Text {
			t.Fatalf("the delay is %s at 0, and %s just above", lone.Delay, light.Delay)
		}
	})
}

func TestRefusals(t *testing.T) {
	for want, change := range map[string]func(*network.Network){
		"phases, and the limit is 2600": func(n *network.Network) { n.Hops = 64 },
		"states, and the limit":         func(n *network.Network) { n.Hops, n.SourceBuffer, n.RelayBuffer = 5, 50, 50 },
		"two packets at once": func(n *network.Network) {
			n.Protocol = network.Opportunistic
			n.Channel.ThetaDB = big.NewRat(-1, 1)
		},
	} {
		n := network.Paper(3)
		change(&n)
		if _, err := solve(n, "0.5", decimal.Auto, 12); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

func TestPerfectLinkKeepsUpWithAnArrivalInEverySlot(t *testing.T) {
	one, half := big.NewRat(1, 1), big.NewRat(1, 2)
	oneHop := network.WithLinks(network.Links[*big.Rat]{P10: []*big.Rat{one}})
	twoHops := network.WithLinks(network.Links[*big.Rat]{P10: []*big.Rat{half, half}, P20: []*big.Rat{one}})
	for _, method := range []decimal.Method{decimal.Exact, decimal.Certified, decimal.Float64} {
		request := decimal.Request{Method: method, Digits: 12}
		for _, n := range []network.Network{oneHop, twoHops} {
			for _, traffic := range []network.Traffic{{Lambda: one}, {Load: one}} {
				r := testkit.Must(line.Delays(t.Context(), n, traffic, []int64{1}, request))
				if !r.Stable || r.Delay.Float != 1 || r.P99.Float != 1 || r.Late[0].Float != 0 || r.Loss.Float != 0 {
					t.Errorf("%d hops by the %s method gave %+v", n.Hops, method, r)
				}
			}
			for _, law := range []string{"batch:2", "geometric"} {
				random := network.Traffic{Lambda: one, Arrivals: testkit.Must(network.ParseArrivals(law))}
				if testkit.Must(line.Solve(t.Context(), n, random, request)).Stable {
					t.Errorf("%d hops keep up with %s arrivals at λ = 1", n.Hops, law)
				}
			}
		}
	}
}
