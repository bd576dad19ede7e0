package poly_test

import (
	"errors"
	"math/big"
	"testing"

	"pgregory.net/rapid"

	"relayproof/arith"
	"relayproof/arith/ball"
	"relayproof/arith/poly"
	"relayproof/internal/testkit"
)

func TestASignInsideTheCubeHoldsOnAGrid(t *testing.T) {
	f := testkit.Must(poly.NewField("x"))
	rapid.Check(t, func(t *rapid.T) {
		for range 10 {
			integers := rapid.SliceOfN(rapid.Int64Range(-6, 6), 2, 5).Draw(t, "coefficients")
			formula := poly.Univariate[poly.Fraction](arith.Map(integers, f.FromInt)).At(f, f.Symbol("x"))
			sign := formula.SignInsideCube()
			p := poly.Rational(arith.Map(integers, exact.FromInt))
			for k := int64(1); k < 20 && sign != arith.Unknown; k++ {
				if value := p.At(exact, big.NewRat(k, 20)); exact.Sign(value) != sign {
					t.Fatalf("%v has sign %d, but is %v at %d/20", integers, sign, value, k)
				}
			}
		}
	})
}

func TestAPoleInsideTheCubeLeavesNoSign(t *testing.T) {
	f := testkit.Must(poly.NewField("x", "y"))
	inverse := f.Quo(f.FromInt(1), f.Sub(f.Symbol("x"), f.Symbol("y")))
	if got := f.Mul(inverse, inverse).SignInsideCube(); got != arith.Unknown {
		t.Errorf("1/(x - y)² has sign %d, but no value where x = y", got)
	}
}

func TestTheDiscIncludesItsEdge(t *testing.T) {
	for _, p := range []poly.Rational{
		testkit.Rats("1", "1"), testkit.Rats("1", "1", "1"), testkit.Rats("2", "3", "1"), testkit.Rats("2", "-5", "2"),
	} {
		if testkit.Must(p.HasNoRootInDisc(exact)) {
			t.Errorf("%v has a root in the closed disc", p)
		}
	}
}

func TestSchurCohnInBalls(t *testing.T) {
	const f = ball.Field(64)
	one := f.FromInt(1)
	// The roots of 1 + bx + x² multiply to 1, so one is in the disc however little is known of b.
	outside, err := poly.Univariate[ball.Ball]{one, ball.FromFloat64(0, 1), one}.HasNoRootInDisc(f)
	if outside || err != nil {
		t.Errorf("ends of equal size gave %v, %v", outside, err)
	}
	outside, err = poly.Univariate[ball.Ball]{ball.FromFloat64(1.25, 0.5), one}.HasNoRootInDisc(f)
	if !errors.Is(err, arith.ErrPrecision) {
		t.Errorf("a root that may be on either side gave %v, %v", outside, err)
	}
}
