package search

import (
	"math/big"
	"testing"

	"relayproof/arith"
	"relayproof/internal/formula"
	"relayproof/internal/testkit"
)

func TestSmallFractionsComeBack(t *testing.T) {
	for _, want := range testkit.Rats("0", "-1", "-22/7", "32767/33587200", "1000000000000/3") {
		if got, size := simplestFraction(prime.FromRat(want)); size >= largestSize || got.Cmp(want) != 0 {
			t.Errorf("got %v, want %v", got, want)
		}
	}
}

// Of so many fractions of this size, some have the residue of a smaller one.
func TestManyCoefficientsWithOneDenominatorComeBack(t *testing.T) {
	f := testkit.Must(formula.NewField(t.Context(), "p"))
	var want []*big.Rat
	for k := range int64(5000) {
		want = append(want, big.NewRat(1+k*k, 1<<26+15))
	}
	weights := lift(f, arith.Map(want, func(r *big.Rat) residues { return residues{prime.FromRat(r)} }))
	for k, r := range want {
		if got, _ := f.Constant(weights[k]); got.Cmp(r) != 0 {
			t.Fatalf("got %v, want %v", got, r)
		}
	}
}
