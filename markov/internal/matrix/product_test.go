package matrix

import (
	"math/big"
	"testing"

	"pgregory.net/rapid"

	"relayproof/arith"
	"relayproof/arith/ball64"
	"relayproof/internal/testkit"
	"relayproof/markov/internal/chaintest"
)

func TestBoundProductEnclosesTheProductAndKeepsItsZeros(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		source, n := chaintest.DrawSource(t), rapid.IntRange(1, 4).Draw(t, "rows")
		draw := func() (arith.Matrix[*big.Rat], arith.Matrix[*ball64.Ball]) {
			span := rapid.SampledFrom([]int{0, 20, 400}).Draw(t, "span")
			bits := rapid.SampledFrom([]int{120, 60, 8}).Draw(t, "accurate bits")
			m := arith.NewMatrix(arith.Rat{}, n, n)
			for range n * n {
				m[source.IntN(n)][source.IntN(n)] = chaintest.StiffRate(source, span)
			}
			return m, arith.MapMatrix(m, func(x *big.Rat) *ball64.Ball { return chaintest.Blur(source, x, bits) })
		}
		a, aroundA := draw()
		b, aroundB := draw()
		want := a.Times(arith.Rat{}, b)
		for i, row := range boundProduct(aroundA, aroundB) {
			for j, got := range row {
				if !testkit.Contains(got.Big(), want[i][j]) || (got.Sign() == arith.Zero) != (want[i][j].Sign() == 0) {
					t.Fatalf("entry %d, %d: %v misses %v", i, j, got, want[i][j])
				}
			}
		}
	})
}
