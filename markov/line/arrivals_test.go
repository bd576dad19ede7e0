package line_test

import (
	"context"
	"errors"
	"math"
	"math/big"
	"strings"
	"testing"
	"time"

	"pgregory.net/rapid"

	"relayproof/arith"
	"relayproof/arith/ball"
	"relayproof/arith/decimal"
	"relayproof/internal/testkit"
	"relayproof/markov"
	"relayproof/markov/line"
	"relayproof/network"
)

func law(text string) network.Arrivals { return testkit.Must(network.ParseArrivals(text)) }

func solveUnder(t rapid.TB, n network.Network, traffic network.Traffic, method decimal.Method, digits int) line.Result {
	r, err := line.Solve(context.Background(), n, traffic, decimal.Request{Method: method, Digits: digits})
	if err != nil {
		t.Fatalf("%s: %v", method, err)
	}
	return r
}

func TestBatchesOfOneAreBernoulli(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		n := testkit.Faded(t, 3)
		n.RelayBuffer = 1
		traffic := network.Traffic{Load: drawFrom(t, "load", "0.5", "0", "1e-9", "0.9999", "1")}
		want := solveUnder(t, n, traffic, decimal.Certified, 30)
		traffic.Arrivals = law("batch:1")
		checkDigits(t, solveUnder(t, n, traffic, decimal.Certified, 15), want)
	})
}

func TestCertifiedDigitsAreThoseOfTheFractionUnderAnyDistribution(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		n := testkit.Linked(t, rapid.IntRange(1, 3).Draw(t, "hops"), testkit.Probability)
		traffic := network.Traffic{Lambda: testkit.Probability(t, "lambda"), Arrivals: testkit.OtherArrivals(t)}
		traffic.Lambda.Quo(traffic.Lambda, drawFrom(t, "divisor", "4", "1"))
		if traffic.Arrivals.Law == network.Poisson {
			n = testkit.Linked(t, min(n.Hops, 2), testkit.Probability)
		} else if n.Hops == 3 || rapid.Bool().Draw(t, "finite") {
			n.SourceBuffer = rapid.IntRange(1, 6).Draw(t, "source buffer")
		}
		checkDigits(t, solveUnder(t, n, traffic, decimal.Certified, 20), solveUnder(t, n, traffic, decimal.Exact, 20))
	})
}

func TestFloat64PrintsOnlyCertifiedDigitsUnderAnyDistribution(t *testing.T) {
	testkit.SkipIfShort(t)
	cases, answered := 0, 0
	rapid.Check(t, func(t *rapid.T) {
		cases++
		n := testkit.Faded(t, 3)
		n.RelayBuffer = 1
		n.Channel.GammaDB = drawFrom(t, "gamma", "-10", "-3", "8", "40", "200")
		traffic := drawHostileTraffic(t, n)
		traffic.Arrivals = testkit.OtherArrivals(t)
		want := solveUnder(t, n, traffic, decimal.Certified, 40)
		got, err := line.Solve(t.Context(), n, traffic, decimal.Request{Method: decimal.Float64, Digits: 24})
		if errors.Is(err, arith.ErrPrecision) {
			return
		}
		answered++
		if testkit.Must(got, err).Stable != want.Stable {
			t.Fatalf("got %+v, want %+v", got, want)
		}
		checkDigits(t, got, want)
	})
	t.Log(answered, "of", cases)
	if answered < cases/2 {
		t.Errorf("only %d of %d cases were answered", answered, cases)
	}
}

// Six hops have too many phases for plain products of balls.
func TestLongSourceBufferActsAsAnInfiniteOne(t *testing.T) {
	for _, text := range []string{"poisson", "geometric", "batch:2"} {
		n, traffic := network.Paper(6), network.Traffic{Load: big.NewRat(1, 10), Arrivals: law(text)}
		infinite := solveUnder(t, n, traffic, decimal.Float64, 10)
		n.SourceBuffer = 20
		finite := solveUnder(t, n, traffic, decimal.Float64, 10)
		if finite.Delay.Text != infinite.Delay.Text || significantDigits(finite.Delay) != 10 {
			t.Errorf("%s: the delay is %s, and %s with a long buffer", text, infinite.Delay, finite.Delay)
		}
	}
}

// Solve takes a short cut under the geometric distribution, and finds the loss without subtracting.
func TestListedChainHasTheSolvedFlows(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		f, n := arith.Float64{}, testkit.Faded(t, 3)
		n.SourceBuffer = rapid.IntRange(1, 5).Draw(t, "room")
		traffic := network.Traffic{Lambda: drawFrom(t, "lambda", "0.1", "0.5", "2"), Arrivals: testkit.OtherArrivals(t)}
		lambda := f.FromRat(traffic.Lambda)
		finite := testkit.Must(testkit.Must(line.New(t.Context(), f, n)).TransitionsUnder(traffic.Arrivals, lambda))
		distribution := testkit.Must(testkit.Must(markov.NewChain(f, finite.Rows)).LongRun(t.Context(), 0))
		accepted := distribution.Mean(func(i int) float64 { return finite.Accepted(finite.States[i]) })
		source := distribution.Mean(func(i int) float64 { return float64(finite.States[i].Level) })
		r := solveUnder(t, n, traffic, decimal.Float64, 12)
		for _, gap := range []float64{
			accepted - r.Throughput.Float, 1 - accepted/lambda - r.Loss.Float, source - r.Queues[0].Float,
		} {
			if !(math.Abs(gap) < 1e-9) {
				t.Fatalf("the listed chain accepts %v and holds %v, and the solution is %+v", accepted, source, r)
			}
		}
	})
}

func TestDelayAndLossAtZeroAreTheLimitsUnderAnyDistribution(t *testing.T) {
	testkit.SkipIfShort(t)
	rapid.Check(t, func(t *rapid.T) {
		n, arrivals := testkit.Faded(t, 3), testkit.OtherArrivals(t)
		at := func(load string) line.Result {
			return solveUnder(t, n, network.Traffic{Load: testkit.Rat(load), Arrivals: arrivals}, decimal.Certified, 15)
		}
		lone, light := at("0"), at("1e-30")
		if lone.Delay.Float != light.Delay.Float || math.Abs(lone.Loss.Float-light.Loss.Float) > 1e-25 {
			t.Fatalf("got %+v at 0, and %+v just above", lone, light)
		}
	})
}

func TestRefusalsUnderOtherDistributions(t *testing.T) {
	short := network.WithLinks(network.Links[*big.Rat]{P10: testkit.Rats("1/2")})
	short.SourceBuffer = 2
	long := network.Paper(3)
	long.SourceBuffer = 100_000
	for want, c := range map[string]struct {
		net    network.Network
		method decimal.Method
	}{
		"phases under poisson arrivals": {network.Paper(11), decimal.Auto},
		"transitions, and the limit":    {long, decimal.Auto},
		"are exponentials":              {short, decimal.Exact},
	} {
		traffic := network.Traffic{Lambda: big.NewRat(1, 10), Arrivals: law("poisson")}
		_, err := line.Solve(t.Context(), c.net, traffic, decimal.Request{Method: c.method, Digits: 12})
		if err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

// Some entries of G are near 1e-21 here, where rounding stops the float64 iteration early.
func TestStrongLinksKeepTheirDigitsUnderBatches(t *testing.T) {
	n, traffic := network.Paper(6), network.Traffic{Load: big.NewRat(99, 100), Arrivals: law("batch:5")}
	n.Channel.GammaDB = big.NewRat(40, 1)
	if delay := solveUnder(t, n, traffic, decimal.Float64, 12).Delay; significantDigits(delay) < 10 {
		t.Errorf("the delay is %s", delay)
	}
}

// impatientBalls claim so few bits that a series stops long before its terms are lost in rounding.
type impatientBalls struct{ ball.Field }

func (impatientBalls) Precision() uint { return 2 }

func TestPoissonProbabilitiesCarryTheirTail(t *testing.T) {
	f, n := impatientBalls{ball.Field(200)}, network.Paper(1)
	n.SourceBuffer = 2
	m := testkit.Must(line.New[ball.Ball](t.Context(), f, n))
	for _, row := range testkit.Must(m.TransitionsUnder(law("poisson"), f.FromInt(1))).Rows {
		sum := f.FromInt(0)
		for _, step := range row {
			sum = f.Add(sum, step.Probability)
		}
		if !testkit.Contains(sum, exact.FromInt(1)) {
			t.Errorf("a row sums to %v", sum)
		}
	}
}

// G has an entry near 1e-19 here, and the drift is as small, so their errors settle at very different speeds.
func TestNearlyPerfectLinksAreCertifiedNearSaturation(t *testing.T) {
	n := network.Paper(2)
	n.Protocol, n.Reach, n.Interference = network.Opportunistic, network.Unlimited, network.Unlimited
	n.Channel.Alpha, n.Channel.GammaDB = big.NewRat(7, 2), big.NewRat(200, 1)
	n.Channel.Positions = testkit.Rats("21/40")
	traffic := network.Traffic{Lambda: testkit.Rat("0.999999999999999999"), Arrivals: law("batch:5")}
	ctx, cancel := context.WithTimeout(t.Context(), time.Minute)
	defer cancel()
	r, err := line.Solve(ctx, n, traffic, decimal.Request{Method: decimal.Certified, Digits: 40})
	if err != nil || significantDigits(r.Delay) != 40 {
		t.Errorf("the delay is %v: %v", r.Delay, err)
	}
}
