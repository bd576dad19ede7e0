package proof_test

import (
	"context"
	"errors"
	"math/big"
	"slices"
	"strings"
	"testing"

	"relayproof/arith"
	"relayproof/arith/expr"
	"relayproof/internal/testkit"
	"relayproof/markov/line"
	"relayproof/network"
	"relayproof/pgf"
	"relayproof/verify/internal/proof"
)

var (
	exact = arith.Rat{}

	anyTwo        = proof.World{Hops: 2, Only: proof.Symmetric}
	stationaryTwo = proof.World{Hops: 2, Only: proof.Symmetric, Law: proof.Stationary}
	anyThree      = proof.World{Hops: 3}
)

func prove(t *testing.T, w proof.World, equation string) proof.Outcome {
	in := testkit.Must(proof.Symbolic(t.Context(), w))
	return testkit.Must(w.Identities(equation)[0].Prove(t.Context(), pgf.Sheet(), in))
}

func revised(source string) *expr.Sheet {
	sheet, _, err := pgf.Revise(source)
	return testkit.Must(sheet, err)
}

func valueAt(point *proof.Instance[*big.Rat], formula string) *big.Rat {
	return testkit.Must(point.Evaluator(pgf.Sheet()).Value(proof.Formula(formula)))
}

// chainAt builds a point's chain afresh, from its links alone.
func chainAt(t *testing.T, point *proof.Instance[*big.Rat]) *line.Model[*big.Rat] {
	return testkit.Must(line.New(t.Context(), exact, network.WithLinks(point.Links())))
}

func TestTrueIdentitiesAreProved(t *testing.T) {
	for _, c := range []struct {
		world    proof.World
		equation string
	}{
		{proof.World{Hops: 1}, "p10 = chain_throughput"},
		{proof.World{Hops: 1, Law: proof.Stationary}, "~lambda/(p10 - lambda) = chain_delay"},
		{anyTwo, "ps/(2 - p20) = chain_throughput"},
		{anyTwo, "lambda - chain_throughput = chain_drift"},
		{anyTwo, "~lambda + lambda*x = chain_next(0, 0, x, x2)"},
		{anyTwo, "1 = chain_step(1, 1)"},
		{anyTwo.With(proof.NoP20), "p10/2 = chain_throughput"},
		{stationaryTwo, "chain_queue_1 + chain_queue_2 = lambda*chain_delay"},
		{anyThree, "C*g(0, 0, 0) = g(0, 0, 1) - g(0, 0, 0)"},
		{anyThree, "0 = chain_det(1)"},
		{proof.World{Hops: 3, Law: proof.Balanced}, "1 - g(1, 1, 0) = chain_queue_3"},
	} {
		if got := prove(t, c.world, c.equation); got.Status != proof.Holds {
			t.Errorf("%s is not proved: %s", c.equation, got.Reason)
		}
	}
}

func TestAProofNamesItsDivisors(t *testing.T) {
	for equation, want := range map[string]string{
		"ps/(2 - p20) = chain_throughput": "Assumed not zero: 2 - p20.",
		"ps = (2 - p20)*chain_throughput": "The proof needs no division.",
	} {
		if got := proof.Assumptions(prove(t, anyTwo, equation).Divisors); got != want {
			t.Errorf("%s gave %q, want %q", equation, got, want)
		}
	}
}

func TestAFalseThroughputHasARealCounterexample(t *testing.T) {
	for _, formula := range []string{"p10/2", "ps/(2 - p20) + 1e-60"} {
		got := prove(t, anyTwo, formula+" = chain_throughput")
		if got.Status != proof.Fails || got.Point == nil {
			t.Fatalf("%s is not refuted at a point: %s", formula, got.Reason)
		}
		truth := testkit.Must(chainAt(t, got.Point).Saturation(t.Context())).Throughput
		if valueAt(got.Point, formula).Cmp(truth) == 0 || valueAt(got.Point, "chain_throughput").Cmp(truth) != 0 {
			t.Errorf("the throughput is %v, which does not bear out: %s", truth, got.Reason)
		}
		p10, p20 := arith.FormatRat(got.Point.Symbols["p10"]), arith.FormatRat(got.Point.Symbols["p20"])
		if !strings.HasPrefix(got.Reason, "At p10 = "+p10+", p20 = "+p20+", ") {
			t.Errorf("the point is not named: %s", got.Reason)
		}
		if flags := proof.Flags(got.Point); flags != "--hops 2 --p10 "+p10+" --p20 "+p20 {
			t.Errorf("the flags are %q", flags)
		}
	}
}

func TestTheDistributionIsRefutedOnlyInTheStationaryState(t *testing.T) {
	got := prove(t, anyThree, "g(0, 0, 0) = ~lambda")
	if got.Status != proof.Fails || !strings.Contains(got.Reason, "in the stationary state") {
		t.Fatalf("got %+v", got)
	}
	steady := testkit.Must(chainAt(t, got.Point).Steady(t.Context(), got.Point.Symbols["lambda"]))
	if empty := valueAt(got.Point, "g(0, 0, 0)"); empty.Cmp(steady.Empty) != 0 {
		t.Errorf("the point is empty with probability %v, and its chain with %v", empty, steady.Empty)
	}
}

// The difference is zero at the first point tried, which must not be taken for a proof.
func TestAgreementAtOnePointProvesNothing(t *testing.T) {
	first := prove(t, anyTwo, "p10 = 0").Point.Symbols["p10"]
	got := prove(t, anyTwo, "p10 = "+first.RatString())
	if got.Status != proof.Fails || got.Point.Symbols["p10"].Cmp(first) == 0 {
		t.Errorf("got %+v", got)
	}
}

func TestWhatIsNotSettledSaysWhy(t *testing.T) {
	for _, c := range []struct {
		world    proof.World
		equation string
		status   proof.Status
		reason   string
	}{
		{anyTwo, "1/(p10 - p10) = 1", proof.Fails, "has no value anywhere"},
		{anyTwo, "g(x, x2) = chain_step(x, x2)", proof.Undecided, "no stationary state was found in which it fails"},
		{anyTwo, "g(x2, 0) = g(x2, 0)", proof.Undecided, "only with x1, 0 or 1"},
		{anyTwo, "p10_1 = p10_2", proof.Undecided, "tells apart nodes"},
		{anyTwo, "p11 = p11", proof.Undecided, "for p11 with 2 hops"},
		{anyThree, "p10 = p10_1", proof.Undecided, "for a plain p10"},
	} {
		got := prove(t, c.world, c.equation)
		if got.Status != c.status || !strings.Contains(got.Reason, c.reason) {
			t.Errorf("%s gave %+v, want %q", c.equation, got, c.reason)
		}
	}
}

func TestPositive(t *testing.T) {
	bound := anyTwo
	bound.Bind = "p20 = t*p10"
	for _, c := range []struct {
		world   proof.World
		formula string
		want    proof.Status
	}{
		{anyTwo, "ps - p10", proof.Holds},
		{bound, "p10 - p20", proof.Holds},
		{anyTwo, "p10 - 2*p20", proof.Fails},
		// It is negative only where the paper's p10 > p20 is broken.
		{anyTwo, "p10 - p20", proof.Undecided},
		{anyTwo, "lambda", proof.Undecided},
	} {
		got := testkit.Must(c.world.Positive(t.Context(), pgf.Sheet(), c.formula))
		if got.Status != c.want {
			t.Errorf("%s gave %+v", c.formula, got)
		}
		if got.Status == proof.Fails && valueAt(got.Point, c.formula).Sign() >= 0 {
			t.Errorf("%s is not negative: %s", c.formula, got.Reason)
		}
	}
}

func TestChannelIdentitiesAreComparedInBalls(t *testing.T) {
	for _, c := range []struct {
		world    proof.World
		equation string
		want     proof.Status
	}{
		{proof.EvenChannel, "exp(-theta/gamma) = p10", proof.Holds},
		{proof.EvenChannel, "exp(-theta/gamma) + 1e-50 = p10", proof.Fails},
		// This is right for the paper's alpha alone.
		{proof.EvenChannel, "exp(-8*theta/gamma) = p20", proof.Fails},
		{proof.EvenChannel, "p10_2 = p10", proof.Undecided},
		{proof.UnevenChannel, "exp(-(3*r1)^alpha*theta/gamma) = p10_1", proof.Holds},
		{proof.UnevenChannel, "exp(-theta/gamma) = p10_1", proof.Fails},
	} {
		points := testkit.Must(proof.ChannelPoints(c.world))
		if got := c.world.Identities(c.equation)[0].Compare(pgf.Sheet(), points); got.Status != c.want {
			t.Errorf("%s gave %+v", c.equation, got)
		}
	}
}

func TestJudgeTellsTheFatesApart(t *testing.T) {
	identities := anyTwo.Identities("tau2 = chain_throughput", "0*tau2_text = 0")
	mutants := []expr.Mutant{
		{Definition: "tau2", Sheet: revised("tau2 = ps/(2 + p20)")},
		{Definition: "tau2", Sheet: revised("tau2 = ps/(p20 - p20)")},
		{Definition: "tau2", Sheet: revised("tau2 = ps/(2 - p20)")},
		{Definition: "tau2_text", Sheet: revised("tau2_text = 1")},
		{Definition: "D2", Sheet: revised("D2 = 1")},
	}
	want := []proof.Fate{proof.Caught, proof.Caught, proof.Harmless, proof.Survived, proof.Survived}
	if got := testkit.Must(proof.Judge(t.Context(), pgf.Sheet(), mutants, identities)); !slices.Equal(got, want) {
		t.Errorf("got %v, want %v", got, want)
	}
}

func TestASheetMayNotDefineWhatTheChainSupplies(t *testing.T) {
	if err := proof.CheckNames(pgf.Sheet()); err != nil {
		t.Error(err)
	}
	for _, source := range []string{"chain_delay = 1", "h0 = 1"} {
		if proof.CheckNames(revised(source)) == nil {
			t.Errorf("%q is accepted", source)
		}
	}
}

func TestProvingStopsWhenCancelled(t *testing.T) {
	in := testkit.Must(proof.Symbolic(t.Context(), anyTwo))
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	_, err := anyTwo.Identities("tau2 = chain_throughput")[0].Prove(ctx, pgf.Sheet(), in)
	if !errors.Is(err, context.Canceled) {
		t.Errorf("got %v", err)
	}
}
