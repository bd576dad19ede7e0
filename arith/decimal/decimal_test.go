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
	return decimal.Certify(context.Background(), digits, func(f ball.Field, number func(ball.Ball) decimal.Number) (decimal.Number, error) {
		return number(value(f)), nil
	})
}

func ExampleCertify() {
	fmt.Println(decimal.Certify(context.Background(), 30, func(f ball.Field, number func(ball.Ball) decimal.Number) (decimal.Number, error) {
		return number(f.Exp(f.FromInt(1))), nil
	}))
	// Output: 2.71828182845904523536028747135 <nil>
}

func TestRound(t *testing.T) {
	for text, want := range map[string]string{
		"0": "0", "1/3": "0.333", "2/3": "0.667", "0.25": "0.25", "0.9996": "1.00", "12345": "1.23e4", "100": "100", "-1e-7": "-1e-7", "0.00012349": "0.000123",
	} {
		if got := decimal.Round(testkit.Rat(text), 3).Text; got != want {
			t.Errorf("%s printed as %s, want %s", text, got, want)
		}
	}
}

func TestCertifiedDigitsSurviveCancellation(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		x, large, digits := testkit.Number(t, "x"), testkit.Number(t, "large"), rapid.IntRange(1, 40).Draw(t, "digits")
		got := testkit.Must(certify(digits, func(f ball.Field) ball.Ball {
			return f.Sub(f.Add(f.FromRat(x), f.FromRat(large)), f.FromRat(large))
		}))
		if value := testkit.Rat(got.Text); value.Cmp(testkit.Rat(decimal.Round(x, digits).Text)) != 0 && value.Cmp(x) != 0 {
			t.Fatalf("%v printed as %s", x, got)
		}
	})
}

func TestCertifyAtItsLimits(t *testing.T) {
	third := big.NewRat(1, 3)
	zero := testkit.Must(certify(12, func(f ball.Field) ball.Ball { return f.Sub(f.FromRat(third), f.FromRat(third)) }))
	if zero.Text != "0" || !strings.HasPrefix(zero.Bound, "1e-98") {
		t.Errorf("a hidden zero printed as %+v", zero)
	}
	if tiny := testkit.Must(certify(5, func(f ball.Field) ball.Ball { return f.Exp(f.FromInt(-1e9)) })); tiny.Text != "1.2495e-434294482" {
		t.Errorf("exp(-1e9) printed as %s", tiny)
	}
	if _, err := certify(12, func(f ball.Field) ball.Ball { return f.Quo(f.FromInt(1), f.FromInt(0)) }); !errors.Is(err, arith.ErrPrecision) {
		t.Errorf("the whole line gave %v", err)
	}
}

func TestEstimateDropsDigitsThatMove(t *testing.T) {
	got := testkit.Must(decimal.Estimate(t.Context(), 12,
		func(_ context.Context, nudge float64, number func(float64, float64) decimal.Number) ([]decimal.Number, error) {
			return []decimal.Number{number(1.0/3+nudge*1e7, 0), number(1.0/3, 1e-4), number(nudge, 0)}, nil
		}))
	if fmt.Sprint(got) != "[0.3333 0.33 0]" || got[2].Bound == "" {
		t.Errorf("got %#v", got)
	}
}
