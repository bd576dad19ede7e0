package main

import (
	"fmt"
	"math/big"
	"strings"
	"testing"

	"relayproof/arith"
	"relayproof/cmd/verify/internal/exactform"
	"relayproof/cmd/verify/internal/symbolic"
	"relayproof/internal/testkit"
	"relayproof/pgf"
)

// This is what a reader does with the printed formulas, and uses nothing else.
func TestCFollowsFromThePrintedPolynomials(t *testing.T) {
	printed := testkit.Must(runJSON(t, "formulas", "--exact-c"))
	if names := strings.Join(printed.column("name"), " "); names != "Q A B" {
		t.Fatalf("the names are %s", names)
	}
	f, quarter := arith.Rat{}, big.NewRat(1, 4)
	values := pgf.Symbols[*big.Rat]{"p10": big.NewRat(3, 4), "p20": quarter, "p11": quarter, "lam": quarter}
	at := func(row int, x *big.Rat) *big.Rat {
		return valueOfPython(printed.column("formula")[row], values.With("x", x))
	}
	low, high := big.NewRat(-1, 1), new(big.Rat)
	for range 50 {
		middle := f.Quo(f.Add(low, high), f.FromInt(2))
		if at(0, middle).Sign() < 0 {
			low = middle
		} else {
			high = middle
		}
	}
	if c := arith.Neg(f, f.Quo(at(1, low), at(2, low))).FloatString(12); c != "0.325010344239" {
		t.Errorf("C is %s", c)
	}
}

func TestManualShowsTheProvedFormulas(t *testing.T) {
	for k, part := range testkit.Must(exactform.New(t.Context())).Parts {
		var lines strings.Builder
		for _, d := range part.Definitions {
			fmt.Fprintf(
				&lines,
				"%-5s = %s\n",
				symbolic.Formula(d.Name).Python(),
				symbolic.Formula(d.Body.String()).Python(),
			)
		}
		name := []string{"polynomials", "abbreviations", "parametric"}[k]
		testkit.CheckSection(t, "../../docs/exact-c.md", name, "```python\n"+lines.String()+"```\n")
	}
}
