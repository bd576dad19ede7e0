package arith_test

import (
	"errors"
	"fmt"
	"math/big"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"relayproof/arith"
	"relayproof/internal/testkit"
)

func geometricMean[T any](f arith.Field[T], p T) T { return f.Quo(p, arith.Complement(f, p)) }

func Example() {
	fmt.Println(geometricMean(arith.Rat{}, big.NewRat(1, 4)))
	fmt.Println(geometricMean(arith.Float64{}, 0.25))
	// Output:
	// 1/3
	// 0.3333333333333333
}

func ExampleSeriesField() {
	// (x³ - 1)/(x - 1) at x = 1 + ε gives the limit and the derivative.
	f := arith.SeriesField[*big.Rat]{Base: arith.Rat{}}
	x, one := f.Near(big.NewRat(1, 1), 3), f.FromInt(1)
	ratio := f.Quo(f.Sub(arith.PowInt(f, x, 3), one), f.Sub(x, one))
	fmt.Println(f.Term(ratio, 0))
	fmt.Println(f.Term(ratio, 1))
	// Output:
	// 3/1 true
	// 3/1 true
}

func TestSeriesKnowsWhatItDoesNotKnow(t *testing.T) {
	f := arith.SeriesField[*big.Rat]{Base: arith.Rat{}}
	epsilon := f.Near(new(big.Rat), 2)
	if _, known := f.Term(f.Quo(epsilon, epsilon), 1); known {
		t.Error("a term lost to l'Hôpital's rule is reported as known")
	}
	if _, err := f.Divide(f.FromInt(1), epsilon); !errors.Is(err, arith.ErrDivisionByZero) {
		t.Errorf("a pole gave %v", err)
	}
}

func TestParseRat(t *testing.T) {
	for text, want := range map[string]string{
		"0.1": "1/10", "1/3": "1/3", "010": "10", "-.5e1": "-5", "1e-3/2": "1/2000", "−2": "-2",
	} {
		if got := testkit.Rat(text).RatString(); got != want {
			t.Errorf("%s read as %s, want %s", text, got, want)
		}
	}
	refused := []string{"", ".", "1/0", "0x10", "1e-999999999", "nan", "1/2/3", "1_000", strings.Repeat("1", 6000)}
	for _, text := range refused {
		if _, err := arith.ParseRat(text); err == nil {
			t.Errorf("%.20q was accepted", text)
		}
	}
}

func TestFormatRatReadsBack(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		r := testkit.Number(t, "r")
		if rapid.Bool().Draw(t, "decimal") {
			r.Mul(new(big.Rat).SetInt(r.Num()), arith.PowerOfTen(rapid.IntRange(-90, 30).Draw(t, "scale")))
		}
		if text := arith.FormatRat(r); testkit.Rat(text).Cmp(r) != 0 {
			t.Fatalf("%v was written as %s", r, text)
		}
	})
}

func TestDeterminantOfAProduct(t *testing.T) {
	f := arith.Rat{}
	rapid.Check(t, func(t *rapid.T) {
		n := rapid.IntRange(1, 4).Draw(t, "n")
		entry := func(*big.Rat) *big.Rat { return testkit.Probability(t, "entry") }
		identity := arith.Identity(f, n)
		a, b := arith.MapMatrix(identity, entry), arith.MapMatrix(identity, entry)
		if a.Times(f, b).Det(f).Cmp(f.Mul(a.Det(f), b.Det(f))) != 0 || identity.Det(f).Cmp(f.FromInt(1)) != 0 {
			t.Fatalf("det is not multiplicative on %v and %v", a, b)
		}
	})
}
