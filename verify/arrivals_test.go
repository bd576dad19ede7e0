package verify_test

import (
	"math/big"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"relayproof/arith/decimal"
	"relayproof/arith/expr"
	"relayproof/internal/testkit"
	"relayproof/markov/line"
	"relayproof/network"
	"relayproof/pgf"
	"relayproof/sim"
	"relayproof/verify"
)

func TestSimulatorAgreesWithTheChainUnderOtherDistributions(t *testing.T) {
	testkit.SkipIfShort(t)
	rapid.Check(t, func(t *rapid.T) {
		n, arrivals := testkit.Faded(t, 3), testkit.OtherArrivals(t)
		traffic := network.Traffic{Load: big.NewRat(rapid.Int64Range(2, 5).Draw(t, "tenths"), 10), Arrivals: arrivals}
		chain := testkit.Must(line.Solve(t.Context(), n, traffic, decimal.Request{Method: decimal.Float64, Digits: 9}))
		options := sim.Options{Slots: int64(6e4 / chain.SaturationThroughput.Float), Seed: 1}
		run := testkit.Must(sim.RunUnder(t.Context(), n, arrivals, chain.Lambda.Float, options))
		if !agrees(run.Delay, chain.Delay, 1e-9) || !agrees(run.Throughput, chain.Throughput, 0) ||
			!agrees(run.Loss, chain.Loss, 10/float64(run.Delivered)) {
			t.Fatalf("the chain gives %+v, and the simulator %+v", chain, run)
		}
	})
}

func TestTheFormulasRefuseOtherDistributions(t *testing.T) {
	n, request := network.Paper(3), decimal.Request{Method: decimal.Certified, Digits: 12}
	for _, load := range testkit.Rats("0", "0.5", "2") {
		traffic := network.Traffic{Load: load, Arrivals: network.Arrivals{Law: network.Poisson}}
		_, errApproximate := verify.Approximate(t.Context(), n, traffic, request)
		_, _, errCosts := verify.Costs(t.Context(), n, traffic)
		_, _, errEvaluate := verify.Evaluate(t.Context(), n, &traffic, "D3", request)
		for i, err := range []error{errApproximate, errCosts, errEvaluate} {
			if err == nil || !strings.Contains(err.Error(), "bernoulli arrivals only") {
				t.Errorf("call %d at load %v: %v", i, load, err)
			}
		}
	}
}

// What the claim proves is compared with the solver, which shares no algebra with the proof.
func TestProvedDelaysAreTheChainsUnderOtherDistributions(t *testing.T) {
	// The delays read f only to second order at 1, so a quadratic serves for Poisson's exponential.
	sheets := map[network.Arrivals]*expr.Sheet{}
	for law, f := range map[string]string{
		"poisson":   "1 + lambda*(x - 1) + (lambda*(x - 1))^2/2",
		"geometric": "1/(1 + lambda*~x)",
		"batch:2":   "1 + lambda*(x^2 - 1)/2",
		"batch:5":   "1 + lambda*(x^5 - 1)/5",
	} {
		sheet, _, err := pgf.Revise("f(x) = " + f)
		sheets[testkit.Must(network.ParseArrivals(law))] = testkit.Must(sheet, err)
	}
	delays := map[int]string{2: "D2 + f''(1)/(2*lambda*(tau2 - lambda))", 3: "D3"}
	rapid.Check(t, func(t *rapid.T) {
		hops := rapid.IntRange(2, 3).Draw(t, "hops")
		n := drawAnalysed(t, hops, hops == 2)
		traffic := network.Traffic{Load: testkit.Inside(t, "load"), Arrivals: testkit.OtherArrivals(t)}
		request := decimal.Request{Method: decimal.Certified, Digits: 30}
		chain := testkit.Must(line.Solve(t.Context(), n, traffic, request))
		symbols := testkit.Must(pgf.SymbolsOf(exact, n)).With("lambda", testkit.Rat(chain.Lambda.Text))
		if hops == 3 {
			symbols["C"] = testkit.Rat(chain.C.Text)
		}
		given := func(name string, _ []*big.Rat) (*big.Rat, error) { return symbols[name], nil }
		e := expr.NewEvaluator(sheets[traffic.Arrivals], exact, given)
		got := testkit.Must(e.Value(testkit.Must(expr.Parse(delays[hops]))))
		if !testkit.Close(got, testkit.Rat(chain.Delay.Text), "1e-25") {
			t.Fatalf("the formula gives %s, and the chain %s", got.FloatString(30), chain.Delay)
		}
	})
}

func TestOtherArrivalsAreNotProvedOfASheetThatAssumesBernoulli(t *testing.T) {
	judge(t, []revision{
		{"D3 = (Q1 + Q2 + Q3)/lambda", "other-arrivals", verify.Proved},
		{"D2 = " + body("D2") + " + 1e-60", "other-arrivals", verify.Undecided},
		{"left8(x1, x2) = g(x1, x2)/(lambda*x1 + ~lambda)", "other-arrivals", verify.Undecided},
		// This adds the third derivative of f, which is 0 only for some distributions.
		{"D2 = " + body("D2") + " + lim(w(1))\nw(y) = (f(y) - 1 - lambda*(y - 1) - f''(1)*(y - 1)^2/2)/(y - 1)^3",
			"other-arrivals", verify.Undecided},
	})
}
