package main

import (
	"fmt"
	"math/big"
	"slices"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"relayproof/arith"
	"relayproof/arith/expr"
	"relayproof/internal/testkit"
	"relayproof/pgf"
)

// valueOfPython reads an expression of sums and products, which Python and the formula sheet write alike.
func valueOfPython(formula string, values pgf.Symbols[*big.Rat]) *big.Rat {
	noDefinitions := testkit.Must(expr.NewSheet(nil, nil))
	evaluator := expr.NewEvaluator(noDefinitions, arith.Rat{}, values.Given)
	return testkit.Must(evaluator.Value(testkit.Must(expr.Parse(formula))))
}

func TestSymbolicMatrixEvaluatesToTheExactOne(t *testing.T) {
	rapid.Check(t, func(r *rapid.T) {
		n := testkit.Linked(r, rapid.IntRange(1, 3).Draw(r, "hops"), testkit.Inside)
		shape := strings.Fields(fmt.Sprint("matrix --hops ", n.Hops, " ", rapid.SampledFrom([]string{
			"", "--source-buffer 1", "--source-buffer 3 --relay-buffer 2", "--relay-buffer 3",
		}).Draw(r, "shape")))
		values := pgf.Symbols[*big.Rat]{"lam": testkit.Inside(r, "lambda")}
		numeric := append(slices.Clone(shape), "--exact", "--lambda", values["lam"].RatString())
		for flag, links := range map[string][]*big.Rat{"p10": n.Links.P10, "p20": n.Links.P20, "p11": n.Links.P11} {
			for node, p := range links {
				values[fmt.Sprint(flag, "_", node+1)], values[flag] = p, p
			}
			if len(links) > 0 {
				numeric = append(numeric, "--"+flag, strings.Join(arith.Map(links, (*big.Rat).RatString), ","))
			}
		}
		exact := testkit.Must(runJSON(t, numeric...))
		symbolic := testkit.Must(runJSON(t, append(shape, "--symbolic")...))
		evaluated := arith.Map(symbolic.column("probability"), func(formula string) string {
			return valueOfPython(formula, values).RatString()
		})
		if !slices.Equal(evaluated, exact.column("probability")) ||
			!slices.Equal(symbolic.column("from"), exact.column("from")) ||
			!slices.Equal(symbolic.column("to"), exact.column("to")) {
			r.Fatalf("the formulas %s give %s, and not %s", symbolic.Rows, evaluated, exact.Rows)
		}
	})
}
