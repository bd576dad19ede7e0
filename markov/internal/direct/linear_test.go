package direct

import (
	"errors"
	"testing"

	"relayproof/arith"
	"relayproof/arith/poly"
)

func TestAFormulaPastItsLimitsIsNoPivot(t *testing.T) {
	f, err := poly.NewField("x")
	if err != nil {
		t.Fatal(err)
	}
	high := arith.PowInt(f, f.Symbol("x"), 512)
	equations := []Form[poly.Fraction]{{0: f.Sub(high, high)}}
	if free, _, err := Solutions(t.Context(), f, equations, 2); !errors.Is(err, poly.ErrTooLarge) {
		t.Errorf("got the free variables %v, and %v", free, err)
	}
}
