package exactc

import (
	"errors"
	"math"
	"math/big"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"relayproof/arith"
	"relayproof/arith/decimal"
	"relayproof/arith/expr"
	"relayproof/internal/testkit"
	"relayproof/markov/line"
	"relayproof/network"
	"relayproof/pgf"
)

func TestATypoIsNotProved(t *testing.T) {
	testkit.Must(Proved(t.Context()))
	for right, wrong := range map[string]string{
		"T1*f*x":      "T1*x",
		"p20*F1*F4":   "p20*F1*F3",
		"(2 - p10)":   "(2 - p20)",
		"z*E2^2":      "z*E2",
		"q0 = E0*p20": "q0 = E0*p10",
		"(1 + z))":    "(1 - z))",
	} {
		_, err := prove(t.Context(), strings.Replace(text, right, wrong, 1))
		if !errors.Is(err, ErrUnproved) {
			t.Errorf("%q gave %v", wrong, err)
		}
	}
}

// This takes the square root, which the proof does not.
func TestTheParametricFormGivesTheChainsC(t *testing.T) {
	vocabulary := expr.Vocabulary{"x": {0}, "lambda": {0}, "p10": {0}, "p20": {0}, "p11": {0}, "e": {0}, "sqrt": {1}}
	sheet := testkit.Must(expr.NewSheet(testkit.Must(Proved(t.Context())), vocabulary))
	f := arith.Float64{}
	rapid.Check(t, func(t *rapid.T) {
		p10, p20, p11 := testkit.Inside(t, "p10"), testkit.Inside(t, "p20"), testkit.Inside(t, "p11")
		at := pgf.Symbols[float64]{"p10": f.FromRat(p10), "p20": f.FromRat(p20), "p11": f.FromRat(p11)}
		at["e"] = rapid.Float64Range(1e-4, 0.5).Draw(t, "e")
		evaluator := expr.NewEvaluator(sheet, f, func(name string, arguments []float64) (float64, error) {
			if name == "sqrt" {
				return math.Sqrt(arguments[0]), nil
			}
			return at.Given(name, nil)
		})
		n := network.WithLinks(network.Links[*big.Rat]{
			P10: []*big.Rat{p10, p10, p10}, P20: []*big.Rat{p20, p20}, P11: []*big.Rat{p11},
		})
		traffic := network.Traffic{Lambda: new(big.Rat).SetFloat64(testkit.Must(evaluator.Call("lambda_e")))}
		r := testkit.Must(line.Solve(t.Context(), n, traffic, decimal.Request{Method: decimal.Certified, Digits: 15}))
		c := new(big.Rat).SetFloat64(testkit.Must(evaluator.Call("C_e")))
		if r.Stable && !testkit.Close(c, testkit.Rat(r.C.Text), "1e-12") {
			t.Fatalf("got %s, want %s", c.FloatString(15), r.C)
		}
	})
}
