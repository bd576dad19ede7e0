package ball_test

import (
	"fmt"
	"math/big"
	"testing"

	"pgregory.net/rapid"

	"relayproof/arith"
	"relayproof/arith/ball"
	"relayproof/internal/testkit"
)

func Example() {
	f := ball.Field(64)
	third := f.FromRat(big.NewRat(1, 3))
	fmt.Println(f.Sign(third) == arith.Positive)
	// Rounding hides whether 3·(1/3) - 1 is zero, and the ball says so.
	fmt.Println(f.Sign(f.Sub(f.Mul(third, f.FromInt(3)), f.FromInt(1))) == arith.Unknown)
	// Output:
	// true
	// true
}

func precision(t *rapid.T) ball.Field {
	return ball.Field(rapid.SampledFrom([]uint{2, 3, 5, 8, 29, 31, 53, 64, 65, 200}).Draw(t, "bits"))
}

func TestBallsContainTheExactResult(t *testing.T) {
	exact := arith.Rat{}
	rapid.Check(t, func(t *rapid.T) {
		f := precision(t)
		var balls []ball.Ball
		var truths []*big.Rat
		for range 3 {
			r := testkit.Number(t, "x")
			balls = append(balls, f.FromRat(r))
			truths = append(truths, r)
		}
		for range 12 {
			i, j := rapid.IntRange(0, len(balls)-1).Draw(t, "i"), rapid.IntRange(0, len(balls)-1).Draw(t, "j")
			a, b, x, y := balls[i], balls[j], truths[i], truths[j]
			switch op := rapid.IntRange(0, 4).Draw(t, "operation"); {
			case op == 0:
				a, x = f.Add(a, b), exact.Add(x, y)
			case op == 1:
				a, x = f.Sub(a, b), exact.Sub(x, y)
			case op == 2:
				a, x = f.Mul(a, b), exact.Mul(x, y)
			case op == 3 && y.Sign() != 0:
				a, x = f.Quo(a, b), exact.Quo(x, y)
			default:
				a, x = f.Hull(a, b), y
			}
			if sign := f.Sign(a); !testkit.Contains(a, x) || sign != arith.Unknown && sign != exact.Sign(x) {
				t.Fatalf("%v misses %v", a, x)
			}
			balls = append(balls, a)
			truths = append(truths, x)
		}
	})
}

// bigfloat, at far more bits, is the independent witness.
func TestElementaryFunctionsAgreeWithBigfloat(t *testing.T) {
	const witness = arith.Float(700)
	rapid.Check(t, func(t *rapid.T) {
		f := precision(t)
		x := testkit.Inside(t, "x")
		x.Mul(x, testkit.Rat(rapid.SampledFrom([]string{"1", "2", "1e-30", "40", "1490", "3000"}).Draw(t, "scale")))
		y := testkit.Inside(t, "y")
		minusX := new(big.Rat).Neg(x)
		nearOne := new(big.Rat).Add(x, big.NewRat(1, 1))
		for name, pair := range map[string]struct {
			got  ball.Ball
			want *big.Float
		}{
			"exp x":    {f.Exp(f.FromRat(x)), witness.Exp(witness.FromRat(x))},
			"exp -x":   {f.Exp(f.FromRat(minusX)), witness.Exp(witness.FromRat(minusX))},
			"log x":    {f.Log(f.FromRat(x)), witness.Log(witness.FromRat(x))},
			"log(1+x)": {f.Log(f.FromRat(nearOne)), witness.Log(witness.FromRat(nearOne))},
			"x^y":      {f.Pow(f.FromRat(x), f.FromRat(y)), witness.Pow(witness.FromRat(x), witness.FromRat(y))},
		} {
			want, _ := pair.want.Rat(nil)
			if !testkit.Contains(pair.got, want) || f == 200 && pair.got.AccurateBits() < 80 {
				t.Fatalf("%s = %v, want %.30g", name, pair.got, pair.want)
			}
		}
	})
}

func TestHopelessArgumentsGiveWideBalls(t *testing.T) {
	f := ball.Field(64)
	huge := f.FromRat(testkit.Rat("1e30"))
	for name, b := range map[string]ball.Ball{
		"1/0":       f.Quo(f.FromInt(1), f.FromInt(0)),
		"log -1":    f.Log(f.FromInt(-1)),
		"exp huge":  f.Exp(huge),
		"exp -huge": f.Exp(arith.Neg(f, huge)),
	} {
		if f.Sign(b) != arith.Unknown {
			t.Errorf("%s = %v", name, b)
		}
	}
}

func TestFromFloat64ContainsBothEnds(t *testing.T) {
	exact := arith.Rat{}
	rapid.Check(t, func(t *rapid.T) {
		x := rapid.Float64Range(-1e6, 1e6).Draw(t, "x")
		radius := rapid.Float64Range(0, 1e6).Draw(t, "radius")
		b := ball.FromFloat64(x, radius)
		mid, reach := new(big.Rat).SetFloat64(x), new(big.Rat).SetFloat64(radius)
		if !testkit.Contains(b, exact.Sub(mid, reach)) || !testkit.Contains(b, exact.Add(mid, reach)) {
			t.Fatalf("%v misses an end of %v ± %v", b, x, radius)
		}
	})
}

func TestABallThatTouchesZeroHasNoSign(t *testing.T) {
	for _, mid := range []float64{1, -1} {
		if sign := ball.Field(64).Sign(ball.FromFloat64(mid, 1)); sign != arith.Unknown {
			t.Errorf("%v ± 1 has sign %d", mid, sign)
		}
	}
}

func TestLogOfAWideBallReachesItsSteepEnd(t *testing.T) {
	// The ball reaches down to 1/8, whose logarithm is -2.079….
	if got := ball.Field(64).Log(ball.FromFloat64(1, 0.875)); !testkit.Contains(got, testkit.Rat("-2.079")) {
		t.Errorf("log(1 ± 7/8) = %v", got)
	}
}
