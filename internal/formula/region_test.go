package formula_test

import (
	"testing"

	"relayproof/internal/formula"
	"relayproof/internal/signs"
	"relayproof/internal/testkit"
)

func TestARegionProvesOnlyWhatFollows(t *testing.T) {
	f := testkit.Must(formula.NewField(t.Context(), "a", "s"))
	a, s, one := f.Symbol("a"), f.Symbol("s"), f.FromInt(1)
	gap, excess, negative := f.Sub(a, s), f.Sub(f.Add(a, s), one), f.Sub(a, one)
	square := f.Mul(negative, negative)
	for name, c := range map[string]struct {
		positive, asked formula.Fraction
		want            signs.Set
	}{
		"the fact itself":          {gap, gap, signs.Positive},
		"the base of a square":     {f.Mul(gap, gap), gap, signs.Any},
		"one factor of two":        {f.Mul(gap, excess), gap, signs.Any},
		"beside a negative factor": {f.Mul(gap, negative), gap, signs.Negative},
		"beside its square":        {f.Mul(gap, square), gap, signs.Positive},
		"a negative base squared":  {one, square, signs.Positive},
	} {
		cube := formula.Region{Field: f, Symbols: []formula.Fraction{a, s}}
		region, _ := cube.With(testkit.Must(f.Product(c.positive)))
		if got := region.Signs(testkit.Must(f.Product(c.asked))); got != c.want {
			t.Errorf("%s: got the signs %v, want %v", name, got, c.want)
		}
	}
}
