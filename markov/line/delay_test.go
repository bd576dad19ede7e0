package line_test

import (
	"context"
	"errors"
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
	"relayproof/markov/line"
	"relayproof/network"
)

func ExampleDelays() {
	r, _ := line.Delays(context.Background(), network.Paper(3), network.Traffic{Lambda: big.NewRat(1, 5)},
		[]int64{30, 150}, decimal.Request{Method: decimal.Auto, Digits: 6})
	fmt.Println(r.P50, r.P99, r.Late)
	// Output: 6 23 [0.00176716 2.64572e-15]
}

func delaysBy(method decimal.Method, n network.Network, traffic network.Traffic, deadlines ...int64) line.DelayResult {
	request := decimal.Request{Method: method, Digits: 12}
	return testkit.Must(line.Delays(context.Background(), n, traffic, deadlines, request))
}

func upTo(last int64) (times []int64) {
	for t := range last + 1 {
		times = append(times, t)
	}
	return times
}

func linked(p10, p20 []*big.Rat) network.Network {
	return network.WithLinks(network.Links[*big.Rat]{P10: p10, P20: p20})
}

// The mean comes from Little's law, and follows no packet.
func TestTheTailSumsToTheMeanDelay(t *testing.T) {
	testkit.SkipIfShort(t)
	rapid.Check(t, func(t *rapid.T) {
		n := testkit.Faded(t, 3)
		loads := []string{"0.3", "0", "0.6"}
		if n.SourceBuffer != network.Unlimited {
			loads = append(loads, "1")
		}
		traffic := network.Traffic{Load: testkit.Rat(rapid.SampledFrom(loads).Draw(t, "load"))}
		last := 7 * int64(delaysBy(decimal.Float64, n, traffic).P99.Float)
		r := delaysBy(decimal.Float64, n, traffic, upTo(last)...)
		tail := arith.Map(r.Late, func(late decimal.Number) float64 { return late.Float })
		if sum := arith.Sum(arith.Float64{}, tail); !(math.Abs(sum/r.Delay.Float-1) < 1e-9) {
			t.Fatalf("the tail sums to %v, down to %v, and the mean is %v", sum, tail[last], r.Delay)
		}
		for level, got := range map[float64]decimal.Number{0.5: r.P50, 0.05: r.P95, 0.01: r.P99} {
			if want := slices.IndexFunc(tail, func(p float64) bool { return p <= level }); got.Float != float64(want) {
				t.Fatalf("the tail falls to %v at %d, not %v", level, want, got)
			}
		}
	})
}

// With one hop the delay is geometric, with the ratio (1 - p)/(1 - λ).
func TestOneHopHasAGeometricDelay(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		p := testkit.Inside(t, "p")
		lambda := exact.Mul(p, big.NewRat(rapid.Int64Range(0, 9).Draw(t, "tenths"), 10))
		deadline := rapid.Int64Range(0, 300).Draw(t, "deadline")
		ratio := exact.Quo(arith.Complement(exact, p), arith.Complement(exact, lambda))
		want := arith.PowInt(exact, ratio, uint64(deadline))
		method := rapid.SampledFrom([]decimal.Method{decimal.Certified, decimal.Float64}).Draw(t, "method")
		got := delaysBy(method, linked([]*big.Rat{p}, nil), network.Traffic{Lambda: lambda}, deadline).Late[0]
		if !testkit.Close(testkit.Rat(got.Text), want, "5e-12") {
			t.Fatalf("got %v, want %v", got, decimal.Round(want, 15))
		}
	})
}

// Where packets keep their order, the network holds those that arrived during the last one's delay.
func TestThePacketsInTheNetworkAreBinomialInTheDelay(t *testing.T) {
	const lambda, z = 0.2, 0.25
	f, n := arith.Float64{}, network.Paper(4)
	steady := testkit.Must(testkit.Must(line.New(t.Context(), f, n)).Steady(t.Context(), lambda))
	want := testkit.Must(steady.GeneratingFunction(t.Context(), []float64{z, z, z, z}))
	late := delaysBy(decimal.Float64, n, network.Traffic{Lambda: big.NewRat(1, 5)}, upTo(200)...).Late
	got := 0.0
	for delay := 1; delay < len(late); delay++ {
		got += (late[delay-1].Float - late[delay].Float) * math.Pow(1-lambda+lambda*z, float64(delay))
	}
	if !(math.Abs(got/want-1) < 1e-10) {
		t.Errorf("got %v, want %v", got, want)
	}
}

func TestQuantilesAtTiesAndDeadLinks(t *testing.T) {
	hair := strings.Repeat("0", 80) + "1"
	for _, c := range []struct{ p10, p20, lambda, want string }{
		{"0.6", "", "0.2", "1 5 7"}, // the ratio is 1/2
		{"0.6", "", "0.2" + hair, "2 5 7"},
		{"0.95", "", "0", "1 1 2"},
		{"0.9", "", "0", "1 2 2"},
		{"1", "", "0.5", "1 1 1"},
		{"0", "", "0", "inf inf inf"},
		{"0.5", "", "0.5", "inf inf inf"},
		{"1 0", "0.95", "0", "1 1 inf"},      // the tail stops at 0.05
		{"1 0", "0.96", "0", "1 1 inf"},      // and just below
		{"1/2 0", "1/3", "0", "inf inf inf"}, // it nears 0.5 for ever
	} {
		n := linked(testkit.Rats(strings.Fields(c.p10)...), testkit.Rats(strings.Fields(c.p20)...))
		for _, method := range []decimal.Method{decimal.Exact, decimal.Certified, decimal.Float64} {
			r := delaysBy(method, n, network.Traffic{Lambda: testkit.Rat(c.lambda)})
			if got := fmt.Sprint(r.P50, r.P95, r.P99); got != c.want {
				t.Errorf("%v by %s: got %s", c, method, got)
			}
		}
	}
}

func TestBoundedProbabilitiesMatchFractions(t *testing.T) {
	testkit.SkipIfShort(t)
	rapid.Check(t, func(t *rapid.T) {
		n := testkit.Linked(t, rapid.IntRange(1, 3).Draw(t, "hops"), testkit.Probability)
		n.SourceBuffer = rapid.IntRange(1, 3).Draw(t, "buffer")
		traffic := network.Traffic{Lambda: testkit.Probability(t, "lambda")}
		deadline := rapid.Int64Range(0, 40).Draw(t, "deadline")
		want, got := delaysBy(decimal.Exact, n, traffic, deadline), delaysBy(decimal.Auto, n, traffic, deadline)
		if !testkit.Close(testkit.Rat(got.Late[0].Text), exactValue(want.Late[0]), "5e-12") ||
			got.P50 != want.P50 || got.P95 != want.P95 || got.P99 != want.P99 {
			t.Fatalf("got %v, want %v", got, want)
		}
	})
}

func exactValue(n decimal.Number) *big.Rat {
	r, _ := new(big.Rat).SetString(n.Text)
	return r
}

// Here a packet is often overtaken, so the count of later packets has to grow to settle the digits.
func TestOvertakingGetsEveryDigit(t *testing.T) {
	n := network.Paper(3)
	n.Protocol, n.Reach, n.Interference = network.Opportunistic, network.Unlimited, network.Unlimited
	traffic := network.Traffic{Load: testkit.Rat("0.99")}
	r := delaysBy(decimal.Float64, n, traffic, 40, 10_000)
	for _, late := range r.Late {
		if digits, _, _ := strings.Cut(
			strings.TrimLeft(late.Text, "0."),
			"e",
		); len(
			strings.Replace(digits, ".", "", 1),
		) < 12 {
			t.Errorf("%v has under 12 digits", late)
		}
	}
	if testing.Short() {
		return
	}
	if want := delaysBy(decimal.Certified, n, traffic, 40, 10_000); fmt.Sprint(r.Late) != fmt.Sprint(want.Late) {
		t.Errorf("got %v, want %v", r.Late, want.Late)
	}
}

func TestDelaysRefuses(t *testing.T) {
	ask := func(ctx context.Context, hops int, load string, deadline int64) error {
		_, err := line.Delays(ctx, network.Paper(hops), network.Traffic{Load: testkit.Rat(load)},
			[]int64{deadline}, decimal.Request{Method: decimal.Auto, Digits: 6})
		return err
	}
	for want, err := range map[string]error{
		"deadline -1 is out":            ask(t.Context(), 3, "0.5", -1),
		"deadline 1000000000001 is out": ask(t.Context(), 3, "0.5", line.MaxDeadline+1),
		"the limit is 512":              ask(t.Context(), 11, "0.5", 1),
		"the limit for a quantile":      ask(t.Context(), 1, "0.99999999999999", 1),
	} {
		if err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if err := ask(ctx, 3, "0.5", 1); !errors.Is(err, context.Canceled) {
		t.Errorf("after cancelling, got %v", err)
	}
}
