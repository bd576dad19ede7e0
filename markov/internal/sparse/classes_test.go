package sparse_test

import (
	"math/big"
	"slices"
	"testing"

	"pgregory.net/rapid"

	"relayproof/arith"
	"relayproof/markov/internal/chaintest"
	"relayproof/markov/internal/sparse"
)

func TestClassesAgreeWithMatrixPowers(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		f := arith.Float64{}
		m := arith.MapMatrix(chaintest.DrawMatrix(t, 9), f.FromRat)
		power, reach := m, m
		periods := make([]int, len(m))
		for length := 1; length <= 3*len(m); length++ {
			for i := range m {
				if power[i][i] > 0 {
					periods[i] = int(
						new(big.Int).GCD(nil, nil, big.NewInt(int64(periods[i])), big.NewInt(int64(length))).Int64(),
					)
				}
			}
			power = power.Times(f, m)
			reach = reach.Plus(f, power)
		}
		var want []sparse.Class
		for i := range m {
			class := sparse.Class{Period: periods[i]}
			closed := true
			for j := range m {
				if reach[i][j] > 0 {
					class.States = append(class.States, j)
					closed = closed && reach[j][i] > 0
				}
			}
			if closed && class.States[0] == i {
				want = append(want, class)
			}
		}
		got := sparse.ClosedClasses(sparse.FromMatrix(f, m))
		isSame := func(a, b sparse.Class) bool { return a.Period == b.Period && slices.Equal(a.States, b.States) }
		if !slices.EqualFunc(got, want, isSame) {
			t.Fatalf("got %v, want %v", got, want)
		}
	})
}
