package line_test

import (
	"context"
	"errors"
	"fmt"
	"math"
	"math/big"
	"slices"
	"strconv"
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
	return line.Solve(context.Background(), n, network.Traffic{Load: testkit.Rat(load)}, decimal.Request{Method: method, Digits: digits})
}

func values(r line.Result) []decimal.Number {
	return append([]decimal.Number{r.Lambda, r.SaturationThroughput, r.Throughput, r.Delay, r.Empty, r.Loss}, r.Queues...)
}

// checkDigits fails unless each printed value is the correct rounding of the finer one.
func checkDigits(t rapid.TB, coarse, fine line.Result) {
	for i, got := range values(coarse) {
		want := values(fine)[i]
		if got.Text == want.Text || got.Bound != "" && want.Float <= testkit.Must(strconv.ParseFloat(got.Bound, 64)) {
			continue
		}
		mantissa, _, _ := strings.Cut(got.Text, "e")
		digits := len(strings.TrimLeft(strings.ReplaceAll(mantissa, ".", ""), "0"))
		if got.Text == "inf" || digits == 0 || testkit.Rat(decimal.Round(testkit.Rat(want.Text), digits).Text).Cmp(testkit.Rat(got.Text)) != 0 {
			t.Fatalf("value %d printed as %s, but is %s", i, got, want)
		}
	}
}

func TestRowsSumToExactlyOne(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		n, lambda := testkit.Linked(t, rapid.IntRange(1, 3).Draw(t, "hops"), testkit.Probability), testkit.Probability(t, "lambda")
		n.SourceBuffer, n.RelayBuffer = rapid.IntRange(1, 4).Draw(t, "source buffer"), rapid.IntRange(1, 3).Draw(t, "relay buffer")
		m := testkit.Must(line.New(t.Context(), exact, n))
		b := testkit.Must(m.Blocks(lambda))
		sums := slices.Concat(b.Down.Plus(exact, b.Local).Plus(exact, b.Up).RowSums(exact), b.BoundaryLocal.Plus(exact, b.BoundaryUp).RowSums(exact))
		_, rows, err := m.Transitions(lambda)
		for _, row := range testkit.Must(rows, err) {
			sums = append(sums, arith.Sum(exact, arith.Map(row, func(t markov.Transition[*big.Rat]) *big.Rat { return t.Probability })))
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

func TestFloat64PrintsOnlyDigitsThatAreCertified(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		n := testkit.Faded(t, 4)
		if phases, _ := line.Size(n); phases > 18 {
			n.RelayBuffer, n.Spacing = 1, min(n.Spacing, 2)
		}
		if rapid.Bool().Draw(t, "extreme") {
			n.Channel.GammaDB = testkit.Rat(rapid.SampledFrom([]string{"-3", "2", "40", "90"}).Draw(t, "gamma"))
		}
		load := rapid.SampledFrom([]string{"1e-9", "0.1", "0.7", "0.99", "0.9999999", "1"}).Draw(t, "load")
		estimated, err := solve(n, load, decimal.Float64, 12)
		if gamma := n.Channel.GammaDB.Num().Int64(); (gamma < 8 || gamma > 20) && errors.Is(err, arith.ErrPrecision) {
			return
		}
		checkDigits(t, testkit.Must(estimated, err), testkit.Must(solve(n, load, decimal.Certified, 25)))
	})
}

func TestFiniteBufferApproachesTheInfiniteOne(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		n := testkit.Linked(t, rapid.IntRange(1, 3).Draw(t, "hops"), testkit.Inside)
		want, previous := testkit.Must(solve(n, "0.5", decimal.Certified, 17)).Delay.Float, math.Inf(1)
		for _, n.SourceBuffer = range []int{2, 8, 400} {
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
			steady, got := testkit.Must(m.Steady(t.Context(), lambda)), testkit.Must(solve(n, load, decimal.Auto, 50))
			for text, value := range map[string]*big.Float{got.Delay.Text: testkit.Must(steady.Delay()), got.C.Text: testkit.Must(steady.C())} {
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
		lone, light := testkit.Must(solve(n, "0", decimal.Certified, 15)), testkit.Must(solve(n, "1e-30", decimal.Certified, 15))
		if lone.Delay.Text != light.Delay.Text {
			t.Fatalf("the delay is %s at 0, and %s just above", lone.Delay, light.Delay)
		}
	})
}

func TestAutoCertifiesWhereFloat64HasNoDigit(t *testing.T) {
	n := network.Paper(1)
	n.Channel.GammaDB, n.SourceBuffer = testkit.Rat("200"), 5
	if r, err := line.Solve(t.Context(), n, network.Traffic{Lambda: testkit.Rat("1")}, decimal.Request{Method: decimal.Float64, Digits: 12}); !errors.Is(err, arith.ErrPrecision) {
		t.Errorf("float64 gave %+v, %v", r, err)
	}
	got, method, err := decimal.Choose(decimal.Request{Method: decimal.Auto, Digits: 12}, false, true, func(method decimal.Method) (line.Result, error) {
		return solve(network.Paper(3), "0.999999999999", method, 12)
	})
	if err != nil || method != decimal.Certified || got.Delay.Text != "1.43265884292e12" {
		t.Errorf("%s gave %v, %v", method, got.Delay, err)
	}
}

func TestRefusals(t *testing.T) {
	for want, change := range map[string]func(*network.Network){
		"phases, and the limit is 2600": func(n *network.Network) { n.Hops = 64 },
		"states, and the limit":         func(n *network.Network) { n.Hops, n.SourceBuffer, n.RelayBuffer = 5, 50, 50 },
		"two packets at once":           func(n *network.Network) { n.Protocol, n.Channel.ThetaDB = network.Opportunistic, big.NewRat(-1, 1) },
	} {
		n := network.Paper(3)
		change(&n)
		if _, err := solve(n, "0.5", decimal.Auto, 12); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}
