package decimal_test

import (
	"context"
	"errors"
	"fmt"
	"math/big"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"relayproof/arith"
	"relayproof/arith/ball"
	"relayproof/arith/decimal"
	"relayproof/internal/testkit"
)

func certify(digits int, value func(ball.Field) ball.Ball) (decimal.Number, error) {
	compute := func(f ball.Field, number func(ball.Ball) decimal.Number) (decimal.Number, error) {
		return number(value(f)), nil
	}
	return decimal.Certify(context.Background(), digits, compute)
}

func ExampleCertify() {
	compute := func(f ball.Field, number func(ball.Ball) decimal.Number) (decimal.Number, error) {
		return number(f.Exp(f.FromInt(1))), nil
	}
	fmt.Println(decimal.Certify(context.Background(), 30, compute))
	// Output: 2.71828182845904523536028747135 <nil>
}

func TestRound(t *testing.T) {
	for text, want := range map[string]string{
		"0": "0", "1/3": "0.333", "2/3": "0.667", "0.25": "0.25", "0.9996": "1.00",
		"12345": "1.23e4", "100": "100", "-1e-7": "-1e-7", "0.00012349": "0.000123",
	} {
		if got := decimal.Round(testkit.Rat(text), 3).Text; got != want {
			t.Errorf("%s printed as %s, want %s", text, got, want)
		}
	}
}

func TestCertifiedDigitsSurviveCancellation(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		x, large := testkit.Number(t, "x"), testkit.Number(t, "large")
		digits := rapid.IntRange(1, 40).Draw(t, "digits")
		got := testkit.Must(certify(digits, func(f ball.Field) ball.Ball {
			return f.Sub(f.Add(f.FromRat(x), f.FromRat(large)), f.FromRat(large))
		}))
		value := testkit.Rat(got.Text)
		rounded := testkit.Rat(decimal.Round(x, digits).Text)
		if value.Cmp(rounded) != 0 && value.Cmp(x) != 0 {
			t.Fatalf("%v printed as %s", x, got)
		}
	})
}

func TestCertifyAtItsLimits(t *testing.T) {
	third := big.NewRat(1, 3)
	cancelled := func(f ball.Field) ball.Ball { return f.Sub(f.FromRat(third), f.FromRat(third)) }
	zero := testkit.Must(certify(12, cancelled))
	if zero.Text != "0" || !strings.HasPrefix(zero.Bound, "1e-98") {
		t.Errorf("a hidden zero printed as %+v", zero)
	}
	tiny := testkit.Must(certify(5, func(f ball.Field) ball.Ball { return f.Exp(f.FromInt(-1e9)) }))
	if tiny.Text != "1.2495e-434294482" {
		t.Errorf("exp(-1e9) printed as %s", tiny)
	}
	_, err := certify(12, func(f ball.Field) ball.Ball { return f.Quo(f.FromInt(1), f.FromInt(0)) })
	if !errors.Is(err, arith.ErrPrecision) {
		t.Errorf("the whole line gave %v", err)
	}
}

func TestEstimateDropsDigitsThatMove(t *testing.T) {
	type numberFunc = func(value, admitted float64) decimal.Number
	compute := func(_ context.Context, nudge float64, number numberFunc) ([]decimal.Number, error) {
		return []decimal.Number{number(1.0/3+nudge*1e7, 0), number(1.0/3, 1e-4), number(nudge, 0)}, nil
	}
	got := testkit.Must(decimal.Estimate(t.Context(), 12, compute))
	if fmt.Sprint(got) != "[0.3333 0.33 0]" || got[2].Bound == "" {
		t.Errorf("got %#v", got)
	}
}
