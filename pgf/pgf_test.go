package pgf_test

import (
	"fmt"
	"math/big"
	"os"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"relayproof/arith"
	"relayproof/arith/ball"
	"relayproof/arith/decimal"
	"relayproof/arith/poly"
	"relayproof/internal/testkit"
	"relayproof/network"
	"relayproof/pgf"
)

func ExampleEvaluate() {
	symbols := pgf.Symbols[*big.Rat]{"p10": big.NewRat(4, 5), "p20": big.NewRat(1, 5), "lambda": big.NewRat(3, 10)}
	fmt.Println(pgf.Evaluate(arith.Rat{}, symbols, "D2"))
	// Output: 122/35 <nil>
}

func ExampleExactC() {
	f := ball.Field(200)
	symbols, _ := pgf.SymbolsOf(f, network.Paper(3))
	c, _ := pgf.ExactC(f, symbols.With("lambda", f.FromRat(big.NewRat(1, 4))))
	fmt.Println(decimal.Settled(c, 30))
	// Output: 0.397708906169235576674528781338 true
}

func TestMinimalPolynomialChangesSignAroundC(t *testing.T) {
	const f = ball.Field(400)
	exact := arith.Rat{}
	rapid.Check(t, func(t *rapid.T) {
		n := testkit.Linked(t, 3, testkit.Inside)
		symbols := testkit.Must(pgf.SymbolsOf(exact, n))
		lambda := exact.Mul(testkit.Inside(t, "load"), testkit.Must(pgf.Evaluate(exact, symbols, "tau3")))
		c := testkit.Must(pgf.AlgebraicC(symbols.With("lambda", lambda)))
		low, high, err := c.Isolate(20)
		p := poly.FromIntegers(c.Polynomial)
		if err != nil || p.At(exact, low).Sign()*p.At(exact, high).Sign() > 0 {
			t.Fatalf("%v has no root from %v to %v (%v)", c.Polynomial, low, high, err)
		}
		inBalls := testkit.Must(pgf.SymbolsOf(f, n)).With("lambda", f.FromRat(lambda))
		enclosed := testkit.Must(pgf.ExactC(f, inBalls))
		if f.Sub(enclosed, f.FromRat(low)).Log2() > -64 {
			t.Fatalf("the ball is %v, and the interval starts at %v", enclosed, low)
		}
	})
}

func TestAnUnstableNetworkHasNoC(t *testing.T) {
	const f = ball.Field(200)
	symbols := testkit.Must(pgf.SymbolsOf(f, network.Paper(3))).With("lambda", f.FromRat(big.NewRat(2, 5)))
	if c, err := pgf.ExactC(f, symbols); err == nil {
		t.Errorf("got %v", c)
	}
}

// Every later release must read this file whole.
func TestFormat1SheetOpens(t *testing.T) {
	source := string(testkit.Must(os.ReadFile("../testdata/format1.sheet")))
	for _, text := range []string{source, "\ufeff" + strings.ReplaceAll(source, "\n", "\r\n")} {
		sheet, kept, err := pgf.Revise(text)
		if err != nil || kept != nil || len(sheet.Definitions()) != len(pgf.Sheet().Definitions()) {
			t.Errorf("formulas %v were not read: %v", kept, err)
		}
	}
}

func TestReviseRefuses(t *testing.T) {
	for source, want := range map[string]string{
		"# nothing": "no definitions",
		"f = 1":     "keep its 1 parameters",
		"ps = tau2": "circular",
		"# relayproof formula sheet, format 2\nps = 1": "newer release",
	} {
		if _, _, err := pgf.Revise(source); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q gave %v, want %q", source, err, want)
		}
	}
}
