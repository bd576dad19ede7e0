package verify_test

// The witnesses against one another, over random networks.

import (
	"errors"
	"fmt"
	"math"
	"math/big"
	"slices"
	"testing"

	"pgregory.net/rapid"

	"relayproof/arith"
	"relayproof/arith/ball"
	"relayproof/arith/decimal"
	"relayproof/internal/lab"
	"relayproof/internal/testkit"
	"relayproof/markov"
	"relayproof/markov/line"
	"relayproof/network"
	"relayproof/pgf"
	"relayproof/sim"
	"relayproof/verify"
)

var exact = arith.Rat{}

// drawAnalysed draws a network, corners included, whose nodes can all pass a packet on.
func drawAnalysed(t *rapid.T, hops int, symmetric bool) network.Network {
	n := testkit.Linked(t, hops, testkit.Probability)
	for node, p := range n.Links.P10 {
		if p.Sign() == 0 {
			n.Links.P10[node] = testkit.Inside(t, "p10")
		}
		if symmetric {
			n.Links.P10[node] = n.Links.P10[0]
			n.Links.P20[min(node, hops-2)] = n.Links.P20[0]
		}
	}
	return n
}

func TestDriftBoundIsTheSaturationThroughput(t *testing.T) {
	for name, family := range map[string]struct {
		hops      int
		symmetric bool
	}{"tau2": {2, true}, "tau3": {3, false}, "tau3_symmetric": {3, true}, "tau3_links": {3, false}} {
		t.Run(name, rapid.MakeCheck(func(t *rapid.T) {
			n := drawAnalysed(t, family.hops, family.symmetric)
			lambda := testkit.Probability(t, "lambda")
			want := testkit.Must(pgf.Evaluate(exact, testkit.Must(pgf.SymbolsOf(exact, n)), name))
			blocks := testkit.Must(testkit.Must(line.New(t.Context(), exact, n)).Blocks(lambda))
			drifts := testkit.Must(testkit.Must(markov.NewQBD(exact, blocks)).Drifts(t.Context()))
			if got := exact.Sub(lambda, slices.MaxFunc(drifts, (*big.Rat).Cmp)); got.Cmp(want) != 0 {
				t.Fatalf("the drift gives %v, and the formula %v", got, want)
			}
		}))
	}
}

func TestTwoHopDelayIsExact(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		n := drawAnalysed(t, 2, true)
		traffic := network.Traffic{Load: testkit.Inside(t, "load")}
		request := decimal.Request{Method: decimal.Exact, Digits: 1}
		formula, _, err := verify.Evaluate(t.Context(), n, &traffic, "D2", request)
		chain := testkit.Must(line.Solve(t.Context(), n, traffic, request)).Delay
		if err != nil || chain != formula {
			t.Fatalf("the chain gives %v, and (5) %v (%v)", chain, formula, err)
		}
	})
}

func TestGeneratingFunctionIsTheRatioOfDeterminants(t *testing.T) {
	const f = ball.Field(300)
	rapid.Check(t, func(t *rapid.T) {
		n := drawAnalysed(t, 3, false)
		x := f.FromRat(testkit.Inside(t, "x"))
		m := testkit.Must(line.New(t.Context(), f, n))
		lambda := f.Mul(f.FromRat(testkit.Inside(t, "load")), testkit.Must(m.Saturation(t.Context())).Throughput)
		steady := testkit.Must(m.Steady(t.Context(), lambda))
		symbols := testkit.Must(pgf.SymbolsOf(f, n)).With("lambda", lambda).With("C", testkit.Must(steady.C()))
		for corner := range int64(4) {
			point := []ball.Ball{x, f.FromInt(corner / 2), f.FromInt(corner % 2)}
			chain := testkit.Must(steady.GeneratingFunction(t.Context(), point))
			numerator := testkit.Must(pgf.Evaluate(f, symbols, fmt.Sprintf("K%02b", corner), x))
			ratio := f.Quo(numerator, testkit.Must(pgf.Evaluate(f, symbols, "K", x)))
			if gap := f.Sub(chain, f.Mul(steady.Empty, ratio)); gap.Log2() > -170 {
				t.Fatalf("g(x, %02b) is off by %v", corner, gap)
			}
		}
	})
}

func TestRootGivesTheChainsCAndDelay(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		n := drawAnalysed(t, 3, false)
		traffic := network.Traffic{Load: testkit.Inside(t, "load")}
		request := decimal.Request{Method: decimal.Certified, Digits: 50}
		formulas := testkit.Must(verify.Approximate(t.Context(), n, traffic, request))
		chain := testkit.Must(line.Solve(t.Context(), n, traffic, request))
		same := func(a, b decimal.Number) bool { return testkit.Close(testkit.Rat(a.Text), testkit.Rat(b.Text), "0") }
		if !same(formulas.C, chain.C) || !same(formulas.Delay, chain.Delay) {
			t.Fatalf("the formulas give %+v, and the chain %+v", formulas, chain)
		}
		if n.Links.P20[1].Sign() == 0 && formulas.CError.Text != "0" {
			t.Fatalf("with p20_2 = 0 the approximation is exact, but its error is %s", formulas.CError)
		}
	})
}

// Dead links may leave the formulas with no value, but never with a wrong one.
func TestApproximateNeverContradictsTheChain(t *testing.T) {
	corner := func(t *rapid.T, label string) *big.Rat { return big.NewRat(rapid.Int64Range(0, 2).Draw(t, label), 2) }
	rapid.Check(t, func(t *rapid.T) {
		traffic := network.Traffic{Lambda: big.NewRat(rapid.Int64Range(0, 6).Draw(t, "tenths"), 10)}
		request := decimal.Request{Method: decimal.Exact, Digits: 20}
		_, err := verify.Approximate(t.Context(), testkit.Linked(t, 3, corner), traffic, request)
		if err != nil && !errors.Is(err, arith.ErrDivisionByZero) && !errors.Is(err, pgf.ErrNoRoot) {
			t.Fatal(err)
		}
	})
}

// agrees reports whether an estimate is within the usual standard errors of a value, give or take some slack.
func agrees(got sim.Estimate, want decimal.Number, slack float64) bool {
	return math.Abs(got.Mean-want.Float) <= lab.MaxStandardErrors*got.StandardError+slack
}

func TestSimulatorAgreesWithTheChain(t *testing.T) {
	for name, draw := range map[string]func(*rapid.T) network.Network{
		"links": func(t *rapid.T) network.Network {
			return drawAnalysed(t, rapid.IntRange(1, 3).Draw(t, "hops"), false)
		},
		"fading": func(t *rapid.T) network.Network { return testkit.Faded(t, 5) },
	} {
		t.Run(name, rapid.MakeCheck(func(t *rapid.T) {
			n := draw(t)
			traffic := network.Traffic{Load: big.NewRat(rapid.Int64Range(2, 7).Draw(t, "tenths of load"), 10)}
			request := decimal.Request{Method: decimal.Float64, Digits: 9}
			chain := testkit.Must(line.Solve(t.Context(), n, traffic, request))
			// Slow networks need as many packets as quick ones.
			options := sim.Options{Slots: int64(1e5 / chain.SaturationThroughput.Float), Seed: 1}
			run := testkit.Must(sim.Run(t.Context(), n, chain.Lambda.Float, options))
			pairs := map[decimal.Number]sim.Estimate{chain.Delay: run.Delay, chain.Throughput: run.Throughput}
			for want, got := range pairs {
				if !agrees(got, want, 1e-9) {
					t.Fatalf("the chain gives %v, and the simulator %+v", want, got)
				}
			}
			if !agrees(run.Loss, chain.Loss, 10/float64(run.Delivered)) {
				t.Fatalf("the chain loses %v, and the simulator %+v", chain.Loss, run.Loss)
			}
		}))
	}
}

func TestTenHopsAgreeWithThePlainSimulator(t *testing.T) {
	testkit.SkipIfShort(t)
	n := network.Paper(10)
	n.Reach, n.Interference = network.Unlimited, network.Unlimited
	traffic := network.Traffic{Load: big.NewRat(7, 10)}
	chain := testkit.Must(line.Solve(t.Context(), n, traffic, decimal.Request{Method: decimal.Auto, Digits: 9}))
	run := testkit.Must(sim.Run(t.Context(), n, chain.Lambda.Float, sim.Options{Slots: 2e6, Seed: 1}))
	if !agrees(run.Delay, chain.Delay, 0) || chain.Method != decimal.Float64 {
		t.Errorf("the chain gives %v by %s, and the simulator %+v", chain.Delay, chain.Method, run.Delay)
	}
}

func TestIntervalCoversTheExactDelay(t *testing.T) {
	testkit.SkipIfShort(t)
	const seeds = 400
	n := network.Paper(3)
	traffic := network.Traffic{Load: big.NewRat(85, 100)}
	chain := testkit.Must(line.Solve(t.Context(), n, traffic, decimal.Request{Method: decimal.Auto, Digits: 12}))
	covered := 0.0
	for seed := range uint64(seeds) {
		run := testkit.Must(sim.Run(t.Context(), n, chain.Lambda.Float, sim.Options{Slots: 1e6, Seed: seed}))
		if math.Abs(run.Delay.Mean-chain.Delay.Float) <= run.Delay.Margin() {
			covered++
		}
	}
	t.Logf("%v of %d intervals cover it", covered, seeds)
	// Three binomial standard deviations.
	if math.Abs(covered/seeds-0.95) > 3*math.Sqrt(0.95*0.05/seeds) {
		t.Error("that is not about 95 %")
	}
}

func TestNoNearbyPlacementIsBetter(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		n := testkit.Faded(t, 3)
		n.Hops = max(n.Hops, 2)
		n.Channel.Positions = nil
		request := decimal.Request{Method: decimal.Float64, Digits: 9}
		best := testkit.Must(verify.Place(t.Context(), n, request))
		for _, position := range best.Positions {
			shift := big.NewRat(rapid.Int64Range(-20, 20).Draw(t, "shift"), 1000)
			n.Channel.Positions = append(n.Channel.Positions, exact.Add(testkit.Rat(position.Text), shift))
		}
		other, _, err := line.SaturationThroughput(t.Context(), n, request)
		if best.Gain.Float < 0 || err == nil && other.Float > best.SaturationThroughput.Float*(1+1e-4) {
			t.Fatalf("%v give %v, above %+v", n.Channel.Positions, other, best)
		}
	})
}
