package wide

import (
	"math"
	"math/rand/v2"
	"testing"

	"pgregory.net/rapid"

	"relayproof/arith"
	"relayproof/arith/ball64"
)

// erratic draws positive numbers on both sides of the boundaries between scales.
func erratic(source *rand.Rand) Float {
	boundary := 192 * int64(source.IntN(13)-6)
	return Midpoint(ball64.Ldexp(1+source.Float64(), boundary+source.Int64N(5)-2))
}

func TestOperationsAgreeWithBalls(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		source := rand.New(rand.NewPCG(rapid.Uint64().Draw(t, "seed"), 0))
		a, b, c := erratic(source), erratic(source), erratic(source)
		x, y, z := a.Ball(), b.Ball(), c.Ball()
		check := func(name string, got Float, want ball64.Ball) {
			if !(math.Abs(got.Ball().Quo(want).Float64()-1) < 1e-15) || !inRange(got.mantissa) {
				t.Fatalf("%s of %v, %v and %v is %v", name, a, b, c, got)
			}
		}
		check("Add", a.Add(b), x.Add(y))
		check("Mul", a.Mul(b), x.Mul(y))
		check("Quo", a.Quo(b), x.Quo(y))
		check("Gather", Gather([]Float{a, b}, []int32{1, 0}, []Float{c, a}, b), y.Mul(z).Add(x.Mul(x)).Quo(y))

		sums := []Float{a, {}}
		AddScaled(sums, b, []int32{0}, []Float{c})
		check("AddScaled", sums[0], x.Add(y.Mul(z)))
		Scatter(sums, []int32{-1, 1}, []Float{a, b}, []int32{0, 1}, []Float{b, c})
		check("Scatter", sums[1], y.Mul(z))
		if a.Less(b) != (x.Sub(y).Sign() == arith.Negative) {
			t.Fatalf("%v < %v is %v", a, b, a.Less(b))
		}
	})
}
