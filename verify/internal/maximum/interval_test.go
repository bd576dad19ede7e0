package maximum

import (
	"math"
	"math/big"
	"testing"

	"pgregory.net/rapid"

	"relayproof/arith"
	"relayproof/arith/ball"
	"relayproof/internal/testkit"
)

const fine = ball.Field(200)

func exactly(x float64) *big.Rat { return new(big.Rat).SetFloat64(x) }

func (a Interval) contains(r *big.Rat) bool {
	aboveLow := math.IsInf(a.Low, -1) || exactly(a.Low).Cmp(r) <= 0
	belowHigh := math.IsInf(a.High, 1) || r.Cmp(exactly(a.High)) <= 0
	return aboveLow && belowHigh
}

// meets reports whether a has a point in common with a ball that is far narrower than a float64's step.
func (a Interval) meets(b ball.Ball) bool {
	low, high, _ := b.Bounds()
	middle, _, _ := fine.Midpoint(b).Bounds()
	return a.contains(low) || a.contains(middle) || a.contains(high)
}

// drawAround returns a number, and an interval that has it as an end.
func drawAround(t *rapid.T) (*big.Rat, Interval) {
	x := rapid.Float64().Draw(t, "x")
	other := rapid.OneOf(rapid.Float64(), rapid.SampledFrom([]float64{x, 0, math.Inf(1), math.Inf(-1)})).Draw(t, "end")
	return exactly(x), Interval{min(x, other), max(x, other)}
}

func TestOperationsContainTheExactResult(t *testing.T) {
	f := arith.Rat{}
	rapid.Check(t, func(t *rapid.T) {
		for range 10 {
			x, a := drawAround(t)
			y, b := drawAround(t)
			check := func(name string, got Interval, want *big.Rat) {
				if !got.contains(want) {
					t.Fatalf("the %s of %v and %v is %v", name, a, b, got)
				}
			}
			check("sum", a.add(b), f.Add(x, y))
			check("difference", a.sub(b), f.Sub(x, y))
			check("product", a.mul(b), f.Mul(x, y))
			if x.Sign() != 0 {
				check("first inverse", a.inverse(), new(big.Rat).Inv(x))
			}
		}
	})
}

func TestBetweenContainsItsEnds(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		if r := testkit.Number(t, "r"); !Between(r, r).contains(r) {
			t.Fatalf("%v is not in %v", r, Between(r, r))
		}
	})
}

func TestExpIsEnclosedTightly(t *testing.T) {
	edges := []float64{0, 0.125, -0.125, 0x1p-1074, expLimit, -expLimit, 800, -800}
	rapid.Check(t, func(t *rapid.T) {
		x := rapid.OneOf(rapid.Float64Range(-600, 600), rapid.SampledFrom(edges)).Draw(t, "x")
		got := point(x).exp()
		if !got.meets(fine.Exp(ball.FromFloat64(x, 0))) {
			t.Fatalf("e^%v is not in %v", x, got)
		}
		if math.Abs(x) <= expLimit && got.width() > 1e-7*got.Low {
			t.Fatalf("e^%v is as wide as %v", x, got)
		}
	})
}

func TestExpChordContainsTheSlope(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		x := float64(rapid.IntRange(-5000, 5000).Draw(t, "x")) / 8
		y := x + float64(rapid.IntRange(1, 1000).Draw(t, "step"))/64
		rise := fine.Sub(fine.Exp(ball.FromFloat64(y, 0)), fine.Exp(ball.FromFloat64(x, 0)))
		if got := expChord(point(x).exp(), point(y).exp()); !got.meets(fine.Quo(rise, ball.FromFloat64(y-x, 0))) {
			t.Fatalf("the slope from %v to %v is not in %v", x, y, got)
		}
	})
}
