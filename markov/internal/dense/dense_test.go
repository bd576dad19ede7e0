package dense

import (
	"math"
	"math/rand/v2"
	"testing"

	"pgregory.net/rapid"

	_ "relayproof/internal/testkit" // seeds rapid
)

var sizes = rapid.SampledFrom([]int{1, 2, 3, 4, 7, 8, 9, 16, 31, 64, 130, 261})

func random(t *rapid.T, rows, columns int) Matrix {
	source, m := rand.New(rand.NewPCG(rapid.Uint64().Draw(t, "seed"), 0)), New(rows, columns)
	for _, row := range m.Rows() {
		for j := range row {
			row[j] = source.Float64() - 0.5
		}
	}
	return m
}

func TestProductAgreesWithGonum(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		rows, depth, columns := sizes.Draw(t, "rows"), sizes.Draw(t, "depth"), sizes.Draw(t, "columns")
		a, b, want := random(t, rows, depth), random(t, depth, columns), New(rows, columns)
		multiplyPortably(want, a, b)
		for i, got := range a.Times(b).data {
			if !(math.Abs(got-want.data[i]) < 1e-12) {
				t.Fatalf("entry %d is %v, want %v", i, got, want.data[i])
			}
		}
	})
}

func TestInverseTimesMatrixIsTheIdentity(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		n := sizes.Draw(t, "n")
		m := random(t, n, n)
		for i := range n {
			m.Row(i)[i] += float64(n)
		}
		inverse := m.Clone()
		inverse.Invert()
		residual := inverse.Times(m)
		for i := range n {
			residual.Row(i)[i]--
		}
		if norm := residual.Norm(); !(norm < 1e-12) {
			t.Fatalf("the residual is %v", norm)
		}
	})
}
