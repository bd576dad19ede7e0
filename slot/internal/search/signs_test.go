package search

import (
	"math/big"
	"testing"

	"relayproof/internal/formula"
	"relayproof/internal/signs"
	"relayproof/internal/testkit"
	"relayproof/slot/internal/constraint"
)

// hurried gives up on boxes sooner, for tests of what must have no proof.
var hurried = SignsWithin(maxBoxWork / 100)

func TestSubdivisionTellsANearMissFromATouch(t *testing.T) {
	f := testkit.Must(formula.NewField(t.Context(), "x", "y"))
	for _, centre := range testkit.Rats("1/2", "1/3") {
		square := func(k int) formula.Fraction { return f.Power(f.Sub(f.SymbolAt(k), f.FromRat(centre)), 2) }
		for lift, want := range map[string]bool{"1e-6": true, "0": false, "-1e-60": false} {
			bowl := testkit.Must(f.Product(f.Add(f.Add(square(0), square(1)), f.FromRat(testkit.Rat(lift)))))
			failure := constraint.System{constraint.Positive(bowl).Not()}
			if got := constraint.NewProver(f, 2, Signs).IsEmpty(failure); got != want {
				t.Errorf("about %s, lifted by %s: proved positive is %v", centre, lift, got)
			}
		}
	}
}

func TestARingOfInequalitiesIsEmptyOnlyIfOneIsStrict(t *testing.T) {
	f := testkit.Must(formula.NewField(t.Context(), "w", "x", "y", "z"))
	for first, want := range map[signs.Set]bool{signs.Positive: true, signs.Positive | signs.Zero: false} {
		var ring constraint.System
		for k := range 4 {
			gap := testkit.Must(f.Product(f.Sub(f.Power(f.SymbolAt(k), 3), f.Power(f.SymbolAt((k+1)%4), 3))))
			ring = ring.With(constraint.Constraint{Product: gap, Signs: signs.Positive | signs.Zero})
		}
		ring[0].Signs = first
		if got := constraint.NewProver(f, 4, hurried).IsEmpty(ring); got != want {
			t.Errorf("with one %v: proved empty is %v", first, got)
		}
	}
}

func TestASystemThatFailsOnlyOnItsEdgeIsNotEmpty(t *testing.T) {
	f := testkit.Must(formula.NewField(t.Context(), "x", "y"))
	gap := f.Sub(f.SymbolAt(0), f.SymbolAt(1))
	wide := testkit.Must(f.Product(f.Sub(f.Mul(gap, gap), f.FromRat(big.NewRat(1, 5)))))
	for allowed, want := range map[signs.Set]bool{signs.Zero: true, signs.Zero | signs.Positive: false} {
		s := constraint.System{{Product: testkit.Must(f.Product(gap)), Signs: allowed}, constraint.Positive(wide)}
		if got := constraint.NewProver(f, 2, hurried).IsEmpty(s); got != want {
			t.Errorf("with x %v y: proved empty is %v", allowed, got)
		}
	}
}
