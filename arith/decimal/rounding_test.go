package decimal_test

import (
	"errors"
	"math/big"
	"testing"

	"pgregory.net/rapid"

	"relayproof/arith"
	"relayproof/arith/ball"
	"relayproof/arith/decimal"
	"relayproof/internal/testkit"
)

func TestHalvesRoundAwayFromZero(t *testing.T) {
	for text, want := range map[string]string{"0.125": "0.13", "-0.125": "-0.13", "0.995": "1.0", "0.12499": "0.12"} {
		if got := decimal.Round(testkit.Rat(text), 2).Text; got != want {
			t.Errorf("%s printed as %s, want %s", text, got, want)
		}
	}
}

func TestNoZeroStandsForAnUnknownDigit(t *testing.T) {
	for text, want := range map[string]string{"123.4": "123", "1234": "1.23e3", "999.5": "1.00e3"} {
		if got := decimal.Round(testkit.Rat(text), 3).Text; got != want {
			t.Errorf("%s printed as %s, want %s", text, got, want)
		}
	}
}

func TestEndsADecadeApartSettleNothing(t *testing.T) {
	if n, settled := decimal.Settled(ball.FromFloat64(5.5, 4.5), 1); settled {
		t.Errorf("the range from 1 to 10 printed as %s", n)
	}
}

func TestTheBoundOfAHiddenValueIsAboveIt(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		radius := rapid.Float64Range(1e-300, 1e300).Draw(t, "radius")
		n, ok := decimal.Around(0, radius, 12)
		if !ok || n.Text != "0" || testkit.Rat(n.Bound).Cmp(new(big.Rat).SetFloat64(radius)) <= 0 {
			t.Fatalf("0 ± %v printed as %+v", radius, n)
		}
	})
}

func TestCertifyWaitsForEveryValue(t *testing.T) {
	compute := func(f ball.Field, number func(ball.Ball) decimal.Number) ([]decimal.Number, error) {
		third, large := f.FromRat(big.NewRat(1, 3)), f.FromRat(testkit.Rat("1e100"))
		return []decimal.Number{number(f.Sub(f.Add(third, large), large)), number(third)}, nil
	}
	for _, n := range testkit.Must(decimal.Certify(t.Context(), 3, compute)) {
		if n.Text != "0.333" {
			t.Errorf("1/3 printed as %q", n.Text)
		}
	}
}

func TestCertifyDoesNotCallAWideBallZero(t *testing.T) {
	compute := func(_ ball.Field, number func(ball.Ball) decimal.Number) (decimal.Number, error) {
		return number(ball.FromFloat64(0, 1e-6)), nil
	}
	if n, err := decimal.Certify(t.Context(), 12, compute); !errors.Is(err, arith.ErrPrecision) {
		t.Errorf("0 ± 1e-6 to 12 digits gave %+v, %v", n, err)
	}
}
