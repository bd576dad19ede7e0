package expr_test

import (
	"encoding/xml"
	"errors"
	"fmt"
	"math/big"
	"strings"
	"testing"

	"relayproof/arith"
	"relayproof/arith/expr"
	"relayproof/internal/testkit"
)

var vocabulary = expr.Vocabulary{"lambda": {0}, "p1": {0}, "p2": {0}}

func half(string, []*big.Rat) (*big.Rat, error) { return big.NewRat(1, 2), nil }

func load(source string) (*expr.Sheet, error) {
	definitions, err := expr.ParseDefinitions(source)
	if err != nil {
		return nil, err
	}
	return expr.NewSheet(definitions, vocabulary)
}

func evaluate(source string) (*big.Rat, error) {
	sheet, err := load(source)
	if err != nil {
		return nil, err
	}
	return expr.NewEvaluator(sheet, arith.Rat{}, half).Call("y")
}

func Example() {
	definitions, _ := expr.ParseDefinitions("f(x) = (lambda*x + ~lambda)^10\nmean = f'(1)")
	sheet, _ := expr.NewSheet(definitions, expr.Vocabulary{"lambda": {0}})
	lambda := func(string, []*big.Rat) (*big.Rat, error) { return big.NewRat(1, 4), nil }
	fmt.Println(expr.NewEvaluator(sheet, arith.Rat{}, lambda).Call("mean"))
	// Output: 5/2 <nil>
}

var values = map[string]string{
	"y = 1 - 2 - 3":                           "-4",
	"y = -2^2 + 2^-1":                         "-7/2",
	"y = ~p1^2 * ~(p1*p2)":                    "3/16",
	"y = 8/4/2":                               "1",
	"y = det(1, 2; 3, 4)":                     "-2",
	"\ufeffy = λ × 3 − 2**2\r\n":              "-5/2",
	"f(x) = (x^3 - 1)/(x - 1)\ny = lim(f(1))": "3",
	"f(x) = (x^3 - 1)/(x - 1)\ny = f''(1)":    "2",
	"f(x, z) = z/x\ny = f'(2, 3)\n  + 1":      "1/4",
}

func TestValues(t *testing.T) {
	for source, want := range values {
		if got, err := evaluate(source); err != nil || got.RatString() != want {
			t.Errorf("%q = %v, %v; want %s", source, got, err, want)
		}
	}
}

func TestErrorsNameTheirPlaceAndCause(t *testing.T) {
	for source, want := range map[string]string{
		"y = 1 +\n * 2":                       "line 2, column 2",
		"y = 2 p1":                            "write products with *",
		"y = λ $":                             "line 1, column 7",
		"y = q":                               `unknown name "q"`,
		"y = z\nz = y":                        "circular",
		"y = 1\ny = 2":                        "already defined",
		"y = 2^999":                           "too large",
		"y = ((2^64)^64)^64":                  "simplify",
		"y = 1e-999999999":                    "out of range",
		"y = " + strings.Repeat("(", 500):     "nests deeper",
		"y = 1" + strings.Repeat("+1", 10000): "terms",
		"y = det(1, 2; 3)":                    "square",
		"y = exp(1)":                          "outside exact algebra",
		"y = 1/(p1 - p2)":                     "division by zero",
	} {
		if _, err := evaluate(source); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%.30q gave %v, want %q", source, err, want)
		}
	}
}

func TestMutantsCoverEachKindOfTypo(t *testing.T) {
	var got []string
	for _, m := range testkit.Must(load("y = ~p1 + 2*p2")).Mutants() {
		got = append(got, m.Sheet.Definitions()[0].Body.String())
	}
	want := "~p1 - 2*p2; p1 + 2*p2; ~p2 + 2*p2; ~p1 + 3*p2; ~p1 + 1*p2; ~p1 + 2*~p2; ~p1 + 2*p1"
	if strings.Join(got, "; ") != want {
		t.Errorf("got %s", strings.Join(got, "; "))
	}
}

func FuzzSheet(f *testing.F) {
	for source := range values {
		f.Add(source)
	}
	f.Fuzz(func(t *testing.T, source string) {
		sheet, err := load(source)
		if err != nil {
			if _, placed := errors.AsType[*expr.Error](err); !placed {
				t.Fatalf("the error has no position: %v", err)
			}
			return
		}
		for _, d := range sheet.Definitions() {
			again, err := expr.ParseEquation(d.String())
			if err == nil && again.String() != d.String() {
				t.Fatalf("%s reads back as %s", d, again)
			}
			if err := xml.Unmarshal([]byte("<p>"+d.MathML()+"</p>"), new(struct{})); err != nil {
				t.Fatalf("the MathML of %s is malformed: %v", d, err)
			}
		}
		_, _ = expr.NewEvaluator(sheet, arith.Rat{}, half).Call("y")
	})
}
