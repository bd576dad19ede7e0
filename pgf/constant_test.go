package pgf

import (
	"testing"

	"relayproof/arith"
	"relayproof/arith/ball"
	"relayproof/arith/poly"
	"relayproof/internal/testkit"
)

const rootField = ball.Field(100)

func inBalls(coefficients ...string) poly.Univariate[ball.Ball] {
	return arith.Map(testkit.Rats(coefficients...), rootField.FromRat)
}

func TestTheRootIsEnclosed(t *testing.T) {
	// (3x + 1)(x - 2) has exact coefficients, and a root that no midpoint equals.
	root := testkit.Must(onlyRoot(rootField, inBalls("-2", "-5", "3")))
	if !testkit.Contains(root, testkit.Rat("-1/3")) || root.AccurateBits() < 80 {
		t.Errorf("got %v", root)
	}
}

func TestNoRootIsInvented(t *testing.T) {
	for name, p := range map[string]poly.Univariate[ball.Ball]{
		"a minimum just above zero":      inBalls("1.000000000001", "6", "9"),
		"a root outside the disc":        inBalls("4", "3"),
		"an exact root outside the disc": inBalls("2", "1"),
	} {
		if root, err := rootBelowZero(rootField, p); err == nil {
			t.Errorf("%s gave %v", name, root)
		}
	}
}
