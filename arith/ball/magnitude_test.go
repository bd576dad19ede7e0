package ball

import (
	"math/big"
	"testing"

	"pgregory.net/rapid"

	"relayproof/arith"
)

func (m magnitude) exactly() *big.Rat { return dyadic(new(big.Int).SetUint64(m.mantissa), m.exponent) }

// drawMagnitude favours the ends of the mantissa's range, and gaps on both sides of its length.
func drawMagnitude(t *rapid.T, label string) magnitude {
	const least, most = 1 << (magnitudeBits - 1), 1<<magnitudeBits - 1
	mantissas := rapid.OneOf(rapid.SampledFrom([]uint64{0, least, least + 1, most}), rapid.Uint64Range(least, most))
	exponents := rapid.SampledFrom([]int64{0, 1, 7, magnitudeBits - 1, magnitudeBits, magnitudeBits + 1, 70})
	return roundDown(mantissas.Draw(t, label), exponents.Draw(t, label+" exponent"))
}

// A ball's other roundings leave slack that hides one unit of a radius, so magnitudes are tested alone.
func TestMagnitudesRoundToTheSafeSide(t *testing.T) {
	f := arith.Rat{}
	rapid.Check(t, func(t *rapid.T) {
		atMost := func(name string, small, large *big.Rat) {
			if small.Cmp(large) > 0 {
				t.Fatalf("%s: %v is above %v", name, small, large)
			}
		}
		for range 10 {
			a, b := drawMagnitude(t, "a"), drawMagnitude(t, "b")
			x, y := a.exactly(), b.exactly()
			atMost("add", f.Add(x, y), a.add(b).exactly())
			atMost("mul", f.Mul(x, y), a.mul(b).exactly())
			if !b.isZero() {
				atMost("quo", f.Quo(x, y), a.quo(b).exactly())
			}
			if difference := a.subDown(b); !difference.isZero() {
				atMost("subDown", difference.exactly(), f.Sub(x, y))
			}
			if a.less(b) != (x.Cmp(y) < 0) {
				t.Fatalf("less(%v, %v) = %v", x, y, a.less(b))
			}
		}
	})
}

func TestTailCoversASeriesThatHalves(t *testing.T) {
	if bound := tail(Field(64).FromInt(-3)).exactly(); bound.Cmp(big.NewRat(6, 1)) < 0 {
		t.Errorf("3 + 3/2 + 3/4 + … is 6, but its bound is %v", bound)
	}
}
