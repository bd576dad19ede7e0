package poly

import (
	"math/bits"
	"math/rand/v2"
	"testing"

	"relayproof/internal/testkit"
)

// smallPolynomial is a constant and a few products of up to two symbols.
func smallPolynomial(f *Field, random *rand.Rand, terms int) Fraction {
	sum := f.FromInt(random.Int64N(3))
	for range terms {
		product := f.FromInt(2*random.Int64N(4) - 3)
		for range 1 + random.IntN(2) {
			product = f.Mul(product, f.Symbol(f.symbols[random.IntN(len(f.symbols))]))
		}
		sum = f.Add(sum, product)
	}
	return sum
}

// maximalMinors expands a random matrix of 7 rows and 8 columns in minors, which it indexes by sets of columns.
func maximalMinors(f *Field) (maximal []Fraction) {
	const rows, columns = 7, 8
	random := rand.New(rand.NewPCG(1, 2))
	var matrix [rows][columns]Fraction
	for i := range rows * columns {
		matrix[i/columns][i%columns] = smallPolynomial(f, random, 1+i%8/7)
	}
	minors := make([]Fraction, 1<<columns-1)
	minors[0] = f.FromInt(1)
	for set := uint(1); set < uint(len(minors)); set++ {
		row := bits.OnesCount(set) - 1
		for column := range columns {
			if set>>column&1 == 1 {
				minors[set] = f.Sub(f.Mul(matrix[row][column], minors[set&^(1<<column)]), minors[set])
			}
		}
		if row == rows-1 {
			maximal = append(maximal, minors[set])
		}
	}
	return maximal
}

func fiveSymbols() *Field { return testkit.Must(NewField("a", "b", "c", "d", "e")) }

func BenchmarkMinors(b *testing.B) {
	for b.Loop() {
		minors := maximalMinors(fiveSymbols())
		b.ReportMetric(float64(len(minors[0].numerator)), "terms")
	}
}

func BenchmarkReduce(b *testing.B) {
	f := fiveSymbols()
	random := rand.New(rand.NewPCG(3, 4))
	minors := maximalMinors(f)
	product := func(count int) Fraction {
		product := f.FromInt(1)
		for range count {
			product = f.Mul(product, smallPolynomial(f, random, 5))
		}
		return product
	}
	for _, c := range []struct {
		name                string
		left, right, common Fraction
	}{
		{"coprime", minors[0], minors[1], product(0)},
		{"small gcd", minors[0], minors[1], product(1)},
		{"middling gcd", product(4), product(4), product(4)},
		{"large gcd", product(1), product(1), minors[0]},
	} {
		ratio := f.Quo(f.Mul(c.left, c.common), f.Mul(c.right, c.common))
		b.Run(c.name, func(b *testing.B) {
			for b.Loop() {
				f := fiveSymbols()
				if err := f.Reduce(ratio).Err(); err != nil {
					b.Fatal(err)
				}
				b.ReportMetric(float64(f.work), "steps")
				b.ReportMetric(float64(len(ratio.numerator)), "terms")
			}
		})
	}
}
