package lab

import (
	"context"
	"errors"
	"math"
	"math/big"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"testing"

	"relayproof/arith/decimal"
	"relayproof/internal/testkit"
	"relayproof/network"
	"relayproof/sim"
)

func newLab() *Lab { return New(sim.Options{Slots: 200_000, Seed: Seed}) }

// oneHop is a single queue. Its saturation throughput is p, and its delay (1 - λ)/(p - λ).
func oneHop(p string) network.Network {
	return network.WithLinks(network.Links[*big.Rat]{P10: testkit.Rats(p)})
}

// checkValue fails unless got comes by the method, and is as near to want as its error says.
func checkValue(t *testing.T, got decimal.Value, method decimal.Method, want float64) {
	t.Helper()
	tolerance := got.Error
	if method == decimal.Simulated {
		tolerance *= MaxStandardErrors
	}
	if got.Method != method || !(math.Abs(got.Float-want) <= tolerance) {
		t.Errorf("got %v ± %v by %s, want %v by %s", got.Float, got.Error, got.Method, want, method)
	}
}

func TestDelayIsSolvedWhereTheChainFitsAndSimulatedWhereNot(t *testing.T) {
	for buffer, method := range map[int]decimal.Method{
		network.Unlimited: decimal.Float64,
		chainStates - 1:   decimal.Float64,
		chainStates:       decimal.Simulated,
	} {
		n := oneHop("0.8")
		n.SourceBuffer = buffer
		checkValue(t, testkit.Must(newLab().Delay(t.Context(), n, 0.3)), method, 1.4)
	}
}

func TestAnInfiniteSourceFitsWithFewPhases(t *testing.T) {
	l := newLab()
	if !l.Fits(network.Paper(8)) || l.Fits(network.Paper(9)) {
		t.Error("the limit is not at 128 phases")
	}
}

func TestSaturationThroughputIsSolvedWhereTheChainFitsAndSimulatedWhereNot(t *testing.T) {
	l := newLab()
	checkValue(t, testkit.Must(l.SaturationThroughput(t.Context(), oneHop("0.8"))), decimal.Float64, 0.8)

	// The first link is much the slowest, so no relay comes near to filling a buffer of 50.
	small := network.WithLinks(network.Links[*big.Rat]{
		P10: testkit.Rats("0.3", "0.9", "0.9"),
		P20: testkit.Rats("0.1", "0.1"),
		P11: testkit.Rats("0.2"),
	})
	small.RelayBuffer = 50
	large := small
	large.RelayBuffer = chainStates
	solved := testkit.Must(l.SaturationThroughput(t.Context(), small))
	checkValue(t, testkit.Must(l.SaturationThroughput(t.Context(), large)), decimal.Simulated, solved.Float)
}

func TestTheSimulatorCoversWhatTheChainRefuses(t *testing.T) {
	n := network.Paper(3)
	n.Protocol = network.Opportunistic
	n.Channel.ThetaDB = big.NewRat(-1, 1)
	if got := testkit.Must(newLab().SaturationThroughput(t.Context(), n)); got.Method != decimal.Simulated {
		t.Errorf("got %v by %s", got.Float, got.Method)
	}
}

func TestSimulationsDependOnTheSeedAndNotOnTheirOrder(t *testing.T) {
	delay := func(l *Lab, lambda float64) decimal.Value {
		return testkit.Must(l.SimulatedDelay(t.Context(), oneHop("0.8"), lambda))
	}
	first := delay(newLab(), 0.3)
	checkValue(t, first, decimal.Simulated, 1.4)
	used := newLab()
	delay(used, 0.2)
	if again := delay(used, 0.3); again != first {
		t.Errorf("got %v, and then %v", first.Float, again.Float)
	}
	if other := delay(New(sim.Options{Slots: 200_000, Seed: Seed + 1}), 0.3); other == first {
		t.Errorf("two seeds both gave %v", first.Float)
	}
}

func TestEachMeasurementIsMadeOnceWithItsOwnSeed(t *testing.T) {
	l := newLab()
	var calls atomic.Int64
	seedOf := func(what string, n network.Network) float64 {
		measure := func(_ context.Context, o sim.Options) (decimal.Value, error) {
			calls.Add(1)
			return solved(float64(o.Seed), 0), nil
		}
		return testkit.Must(l.remember(t.Context(), what, n, measure)).Float
	}
	var askers sync.WaitGroup
	for range 8 {
		askers.Go(func() { seedOf("delay", oneHop("0.8")) })
	}
	askers.Wait()
	seeds := map[float64]bool{
		seedOf("delay", oneHop("0.8")):      true,
		seedOf("delay", oneHop("0.7")):      true,
		seedOf("saturation", oneHop("0.8")): true,
	}
	if calls.Load() != 3 || len(seeds) != 3 {
		t.Errorf("%d measurements were made, with the seeds %v", calls.Load(), seeds)
	}
}

func TestAShortRunIsLengthened(t *testing.T) {
	for enough, want := range map[int64][]int64{1: {10}, 40: {10, 40}, 1000: {10, 40, 160}} {
		var got []int64
		testkit.Must(lengthen(sim.Options{Slots: 10}, 2, func(o sim.Options) (sim.Result, error) {
			got = append(got, o.Slots)
			return sim.Result{TooShort: o.Slots < enough}, nil
		}))
		if !slices.Equal(got, want) {
			t.Errorf("where %d slots are enough the runs took %v, want %v", enough, got, want)
		}
	}
}

func TestBestSpacingHasTheLowestDelay(t *testing.T) {
	const hops, gammaDB = 2, 8
	l := newLab()
	for _, lambda := range []float64{0.05, 0.34} {
		spacing, best, err := l.BestSpacing(t.Context(), hops, gammaDB, lambda)
		if err != nil {
			t.Fatal(err)
		}
		for d := 1; d <= hops; d++ {
			own := testkit.Must(l.Delay(t.Context(), Relaxed(hops, network.MultiHop, d, gammaDB), lambda))
			if own.Float < best.Float || d == spacing && own != best {
				t.Errorf("at λ = %v, d = %d is best with %v, but d = %d has %v", lambda, spacing, best, d, own)
			}
		}
	}
}

func TestSimulateTurnsALoadIntoSixDigits(t *testing.T) {
	s := testkit.Must(newLab().Simulate(t.Context(), oneHop("0.8"), network.Traffic{Load: big.NewRat(1, 3)}))
	if s.Lambda.Cmp(testkit.Rat("0.266667")) != 0 || s.Unstable {
		t.Errorf("got %+v", s)
	}
	checkValue(t, SimulatedValue(s.Delay), decimal.Simulated, 1.375)
}

func TestSimulateKnowsAnOverloadTooSlightToSee(t *testing.T) {
	for _, traffic := range []network.Traffic{{Load: big.NewRat(1, 1)}, {Lambda: testkit.Rat("0.80001")}} {
		n := oneHop("0.8")
		if s := testkit.Must(newLab().Simulate(t.Context(), n, traffic)); !s.Unstable || s.TooShort {
			t.Errorf("%+v gave %+v", traffic, s)
		}
		n.SourceBuffer = 5
		if s := testkit.Must(newLab().Simulate(t.Context(), n, traffic)); s.Unstable {
			t.Errorf("with a finite buffer, %+v gave %+v", traffic, s)
		}
	}
}

func TestRefusals(t *testing.T) {
	_, err := newLab().Simulate(t.Context(), oneHop("0"), network.Traffic{Load: big.NewRat(1, 2)})
	if err == nil || !strings.Contains(err.Error(), "a load gives no arrivals") {
		t.Errorf("a dead link gave %v", err)
	}
	if _, err := newLab().Delay(t.Context(), oneHop("0.8"), math.NaN()); err == nil {
		t.Error("NaN is accepted as a rate")
	}
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if _, err := newLab().SaturationThroughput(ctx, oneHop("0.8")); !errors.Is(err, context.Canceled) {
		t.Errorf("a cancelled measurement gave %v", err)
	}
}

func TestOnlyAPerfectLinkKeepsUpWithALoadOfOne(t *testing.T) {
	twoHops := func(p10, p20 string) network.Network {
		return network.WithLinks(network.Links[*big.Rat]{P10: testkit.Rats(p10, p10), P20: testkit.Rats(p20)})
	}
	for _, c := range []struct {
		n        network.Network
		unstable bool
	}{
		{oneHop("1"), false},
		{twoHops("0.5", "1"), false},
		{twoHops("1", "0.5"), true},
		{oneHop("0.99999999999999999999"), true},
	} {
		s := testkit.Must(newLab().Simulate(t.Context(), c.n, network.Traffic{Load: big.NewRat(1, 1)}))
		if s.Unstable != c.unstable {
			t.Errorf("%v gave %+v", c.n.Links.All(), s)
		}
	}
}
