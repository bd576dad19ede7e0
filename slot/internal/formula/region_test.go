package formula_test

import (
	"testing"

	"relayproof/arith"
	"relayproof/internal/testkit"
	"relayproof/slot/internal/formula"
)

func TestARegionProvesOnlyWhatFollows(t *testing.T) {
	f := testkit.Must(formula.NewField(t.Context(), "a", "s"))
	a, s, one := f.Symbol("a"), f.Symbol("s"), f.FromInt(1)
	gap, excess, negative := f.Sub(a, s), f.Sub(f.Add(a, s), one), f.Sub(a, one)
	square := f.Mul(negative, negative)
	for name, c := range map[string]struct {
		positive, asked formula.Fraction
		want            arith.Sign
	}{
		"the fact itself":          {gap, gap, arith.Positive},
		"the base of a square":     {f.Mul(gap, gap), gap, arith.Unknown},
		"one factor of two":        {f.Mul(gap, excess), gap, arith.Unknown},
		"beside a negative factor": {f.Mul(gap, negative), gap, arith.Negative},
		"beside its square":        {f.Mul(gap, square), gap, arith.Positive},
		"a negative base squared":  {one, square, arith.Positive},
	} {
		cube := formula.Region{Field: f, Symbols: []formula.Fraction{a, s}}
		region, _ := cube.With(testkit.Must(f.Product(c.positive)))
		if got, _ := region.Sign(testkit.Must(f.Product(c.asked))); got != c.want {
			t.Errorf("%s: got the sign %d, want %d", name, got, c.want)
		}
	}
}
