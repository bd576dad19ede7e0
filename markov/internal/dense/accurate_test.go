package dense

import (
	"math"
	"math/big"
	"math/rand/v2"
	"testing"

	"pgregory.net/rapid"
)

// exactly has room for any sum of products of float64s.
func exactly(x float64) *big.Float { return new(big.Float).SetPrec(4400).SetFloat64(x) }

func (p Pair) at(i, j int) *big.Float {
	sum := exactly(p.High.Row(i)[j])
	return sum.Add(sum, exactly(p.Low.Row(i)[j]))
}

// erraticPair has entries from 2^-span to 1. With a span of 0 they all have full heads, which is the hardest to sum.
func erraticPair(source *rand.Rand, rows, columns, span int, lowSize float64) Pair {
	p := Pair{New(rows, columns), New(rows, columns)}
	for i := range rows {
		for j := range columns {
			p.High.Row(i)[j] = math.Ldexp(1-source.Float64()/16, -source.IntN(span+1))
			p.Low.Row(i)[j] = p.High.Row(i)[j] * lowSize * (source.Float64() - 0.5)
		}
	}
	return p
}

func TestAccurateProductIsWithinItsRadius(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		source := rand.New(rand.NewPCG(rapid.Uint64().Draw(t, "seed"), 0))
		depth := rapid.SampledFrom([]int{1, 3, 7, 31, 127, 500}).Draw(t, "depth")
		span := rapid.SampledFrom([]int{0, 0, 30, 600, 1070}).Draw(t, "span")
		lowSize := rapid.SampledFrom([]float64{0, 1e-16, 1}).Draw(t, "size of Low")
		a, b := erraticPair(source, 2, depth, span, lowSize), erraticPair(source, depth, 3, span, lowSize)
		product, radius := a.Times(b)
		for i := range 2 {
			for j := range 3 {
				miss := product.at(i, j)
				for k := range depth {
					miss.Sub(miss, exactly(0).Mul(a.at(i, k), b.at(k, j)))
				}
				if miss.Abs(miss).Cmp(exactly(radius.Row(i)[j])) > 0 {
					t.Fatalf("entry %d, %d is off by %.3g, beyond %g", i, j, miss, radius.Row(i)[j])
				}
				if span == 0 && lowSize < 1 && radius.Row(i)[j] > 1e-18*product.High.Row(i)[j] {
					t.Fatalf("entry %d, %d has the radius %g", i, j, radius.Row(i)[j])
				}
			}
		}
	})
}

// The largest entry in size sets the unit. A smaller unit would leave heads too long to multiply exactly.
func TestAccurateProductOfNegativeEntries(t *testing.T) {
	a := Pair{From([][]float64{{-1.0 / 3, 0x1p-60}}), New(1, 2)}
	b := Pair{From([][]float64{{-1.0 / 7}, {0x1p-60}}), New(2, 1)}
	shortRow, shortColumn := Pair{From([][]float64{{0.625, 0}}), a.Low}, Pair{From([][]float64{{0.625}, {0}}), b.Low}
	for _, c := range [][2]Pair{{a, b}, {a, shortColumn}, {shortRow, b}} {
		product, radius := c[0].Times(c[1])
		miss := product.at(0, 0)
		for k := range 2 {
			miss.Sub(miss, exactly(0).Mul(c[0].at(0, k), c[1].at(k, 0)))
		}
		if miss.Abs(miss).Cmp(exactly(radius.Row(0)[0])) > 0 {
			t.Errorf("the product is off by %.3g, beyond %g", miss, radius.Row(0)[0])
		}
	}
}

func TestAllLooksAtEveryEntry(t *testing.T) {
	equal := func(x, y float64) bool { return x == y }
	for entry := range 6 {
		m := New(2, 3)
		m.Row(entry / 3)[entry%3] = 1
		if m.All(New(2, 3), equal) || !m.All(m, equal) {
			t.Errorf("entry %d is misjudged", entry)
		}
	}
}
