package poly_test

import (
	"errors"
	"fmt"
	"math"
	"testing"

	"pgregory.net/rapid"

	"relayproof/arith"
	"relayproof/arith/poly"
	"relayproof/internal/testkit"
)

// linear returns c + ka·a + ks·s.
func linear(f *poly.Field, c, ka, ks int64) poly.Fraction {
	sum := f.Add(f.Mul(f.FromInt(ka), f.Symbol("a")), f.Mul(f.FromInt(ks), f.Symbol("s")))
	return f.Add(f.FromInt(c), sum)
}

func product(f *poly.Field, factors ...poly.Fraction) poly.Fraction {
	product := f.FromInt(1)
	for _, factor := range factors {
		product = f.Mul(product, factor)
	}
	return product
}

func ExampleField_Factor() {
	f, _ := poly.NewField("a", "s")
	a, s := f.Symbol("a"), f.Symbol("s")
	curved := f.Add(f.Mul(a, s), f.FromInt(7))
	shared := f.Add(f.Mul(a, a), s)
	above := product(f, shared, a, a, curved, curved, linear(f, 1, -1, 0), linear(f, 2, -4, 0), linear(f, 1, 0, 1))
	below := product(f, shared, linear(f, 0, 1, -1), linear(f, 0, 1, 1), linear(f, 1, -1, -1))
	scale, factors, _ := f.Factor(f.Quo(above, below))
	fmt.Println(scale)
	for _, factor := range factors {
		fmt.Println(f.Terms(factor), factor.Power)
	}
	// Output:
	// -2/1
	// [{1 [1 0]}] 2
	// [{1 [1 0]} {-1 [0 1]}] -1
	// [{1 [1 0]} {1 [0 1]}] -1
	// [{1 [1 0]} {-1 [0 0]}] 1
	// [{2 [1 0]} {-1 [0 0]}] 1
	// [{1 [0 1]} {1 [0 0]}] 1
	// [{1 [1 1]} {7 [0 0]}] 2
	// [{1 [1 0]} {1 [0 1]} {-1 [0 0]}] -1
}

func TestZeroAndErrorsHaveNoFactors(t *testing.T) {
	f := testkit.Must(poly.NewField("a"))
	if scale, factors, err := f.Factor(poly.Fraction{}); err != nil || scale.Sign() != 0 || factors != nil {
		t.Errorf("0 gave %v, %v, %v", scale, factors, err)
	}
	if _, _, err := f.Factor(f.Quo(f.FromInt(1), f.FromInt(0))); !errors.Is(err, arith.ErrDivisionByZero) {
		t.Errorf("1/0 gave %v", err)
	}
}

func TestAnyBudgetGivesTheAnswerOrAnError(t *testing.T) {
	f := testkit.Must(poly.NewField("a", "s"))
	x, y, z := linear(f, 1, 2, 3), linear(f, 50, 1, -70), linear(f, 9, 0, 20)
	a := f.Quo(product(f, x, x, y, y, z), product(f, x, y, linear(f, 1, 1, 1), linear(f, 3, 1, 0)))
	answer := func(steps int) (string, error) {
		f.Allow(steps)
		scale, factors, err := f.Factor(a)
		return fmt.Sprint(scale, arith.Map(factors, f.Terms)), err
	}
	want := testkit.Must(answer(math.MaxInt))
	if _, err := answer(0); err == nil {
		t.Error("no work budget was enough")
	}
	for steps := 0; steps < 20_000; steps += 1 + steps/30 {
		if got, err := answer(steps); !errors.Is(err, poly.ErrTooLarge) && got != want {
			t.Fatalf("%d steps gave %s, %v", steps, got, err)
		}
	}
}

func TestSignWithin(t *testing.T) {
	f := testkit.Must(poly.NewField("a", "s"))
	a := f.Symbol("a")
	dip := f.Add(linear(f, 1, -3, 0), product(f, f.FromInt(3), a, a))
	half := linear(f, 1, -2, 0)
	for name, c := range map[string]struct {
		formula poly.Fraction
		want    arith.Sign
	}{
		"1 - 3a + 3a²":           {dip, arith.Positive},
		"(s - 1)/(1 - 3a + 3a²)": {f.Quo(linear(f, -1, 0, 1), dip), arith.Negative},
		"(1 - 2a)² + 1/10":       {f.Add(f.Mul(half, half), f.FromRat(testkit.Rat("1/10"))), arith.Positive},
		"(1 - 2a)²":              {f.Mul(half, half), arith.Unknown},
		"1 - 2a":                 {half, arith.Unknown},
		"0":                      {poly.Fraction{}, arith.Zero},
	} {
		if got := f.SignWithin(c.formula); got != c.want {
			t.Errorf("%s has sign %d, want %d", name, got, c.want)
		}
	}
}

func TestASignWithinHoldsOnAGrid(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		f := testkit.Must(poly.NewField("x"))
		for range 10 {
			integers := rapid.SliceOfN(rapid.Int64Range(-6, 6), 3, 5).Draw(t, "coefficients")
			sign := f.SignWithin(poly.Univariate[poly.Fraction](arith.Map(integers, f.FromInt)).At(f, f.Symbol("x")))
			p := poly.Rational(arith.Map(integers, exact.FromInt))
			for k := int64(1); k < 12 && sign != arith.Unknown; k++ {
				if value := p.At(exact, exact.Quo(exact.FromInt(k), exact.FromInt(12))); exact.Sign(value) != sign {
					t.Fatalf("%v has sign %d, but is %v at %d/12", integers, sign, value, k)
				}
			}
		}
	})
}
