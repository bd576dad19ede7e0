package outward

import (
	"testing"

	"relayproof/arith/ball64"
	"relayproof/internal/testkit"
)

func TestRoundingOutward(t *testing.T) {
	for x, want := range map[string][2]string{
		"0.1201": {"0.12", "0.13"}, "-0.1299": {"-0.13", "-0.12"}, "0.12": {"0.12", "0.12"},
		"9.99": {"9.9", "10"}, "-1.001": {"-1.1", "-1.0"}, "0": {"0", "0"},
	} {
		got := [2]string{Round(testkit.Rat(x), 2, -1).Text, Round(testkit.Rat(x), 2, 1).Text}
		if got != want {
			t.Errorf("%s gave %v, want %v", x, got, want)
		}
	}
}

func TestPrintedBoundHoldsTheWholeBall(t *testing.T) {
	wide := ball64.Ldexp(3, 0).Widen(ball64.Ldexp(0.25, 0))
	low, _ := End(wide, 4, -1)
	high, _ := End(wide, 4, 1)
	if low.Float < 2.7 || low.Float > 2.75 || high.Float < 3.25 || high.Float > 3.3 {
		t.Errorf("3 ± 0.25 is printed as %v to %v", low, high)
	}
}
