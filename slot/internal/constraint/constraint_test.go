package constraint_test

import (
	"context"
	"math/big"
	"testing"

	"pgregory.net/rapid"

	"relayproof/arith"
	"relayproof/internal/testkit"
	"relayproof/slot/internal/constraint"
	"relayproof/slot/internal/formula"
	"relayproof/slot/internal/signs"
)

// planter draws systems that hold at one point, and often nowhere else.
type planter struct {
	t  *rapid.T
	f  formula.Field
	at []*big.Rat
}

func newPlanter(ctx context.Context, t *rapid.T) planter {
	names := []string{"x", "y", "z"}[:rapid.IntRange(1, 3).Draw(t, "symbols")]
	p := planter{t: t, f: testkit.Must(formula.NewField(ctx, names...))}
	for range names {
		// Halves and quarters lie on the faces of boxes.
		denominator := rapid.SampledFrom([]int64{2, 3, 4, 8, 1000}).Draw(t, "denominator")
		p.at = append(p.at, big.NewRat(rapid.Int64Range(1, denominator-1).Draw(t, "numerator"), denominator))
	}
	return p
}

// vanishing draws a polynomial that is zero at the point.
func (p planter) vanishing() formula.Fraction {
	f, sum := p.f, p.f.FromInt(0)
	for k, x := range p.at {
		factor := f.FromInt(rapid.Int64Range(-2, 2).Draw(p.t, "slope"))
		if rapid.Bool().Draw(p.t, "bent") {
			factor = f.Add(factor, rapid.SampledFrom(f.Symbols()).Draw(p.t, "bend"))
		}
		sum = f.Add(sum, f.Mul(factor, f.Sub(f.SymbolAt(k), f.FromRat(x))))
	}
	return sum
}

func (p planter) polynomial() formula.Fraction {
	f, x := p.f, p.vanishing()
	if rapid.Bool().Draw(p.t, "squares") {
		x = f.Add(f.Power(x, 2), f.Power(p.vanishing(), 2))
	}
	lift := rapid.SampledFrom([]string{"0", "0", "1e-9", "-1e-9", "1/4", "-1/4"}).Draw(p.t, "lift")
	return f.Add(x, f.FromRat(testkit.Rat(lift)))
}

func (p planter) system() (s constraint.System) {
	slack := rapid.SampledFrom([]signs.Set{signs.None, signs.None, signs.Zero, signs.Negative})
	for range rapid.IntRange(1, 3).Draw(p.t, "constraints") {
		x := p.polynomial()
		if other := p.polynomial(); !arith.IsZero(p.f, other) {
			x = p.f.Mul(x, p.f.Power(other, rapid.IntRange(-1, 2).Draw(p.t, "power")))
		}
		product := testkit.Must(p.f.Product(x))
		if value, err := formula.Value[*big.Rat](arith.Rat{}, product, p.at); err == nil {
			others := slack.Draw(p.t, "others")
			s = s.With(constraint.Constraint{Product: product, Signs: signs.Of(arith.Sign(value.Sign())) | others})
		}
	}
	return s
}

func TestASystemThatHoldsAtAPointIsNeverProvedEmpty(t *testing.T) {
	ctx := t.Context()
	rapid.Check(t, func(t *rapid.T) {
		p := newPlanter(ctx, t)
		s := p.system()
		p.f.Allow(100_000)
		if constraint.NewProver(p.f, len(p.at)).Hurried().IsEmpty(s) {
			t.Fatalf("proved empty, though it holds at %v", p.at)
		}
	})
}

func TestEachLineThroughSuchAPointHasACellThatHoldsIt(t *testing.T) {
	ctx := t.Context()
	rapid.Check(t, func(t *rapid.T) {
		p := newPlanter(ctx, t)
		s := p.system()
		for axis, x := range p.at {
			isHeld := false
			for _, c := range testkit.Must(s.Along(p.f, constraint.Line{Through: p.at, Axis: axis})) {
				isHeld = isHeld || c.Root == nil || c.Root.Low.Cmp(x) <= 0 && x.Cmp(c.Root.High) <= 0
			}
			if !isHeld {
				t.Fatalf("no cell along axis %d holds %v", axis, p.at)
			}
		}
	})
}

func TestSubdivisionTellsANearMissFromATouch(t *testing.T) {
	f := testkit.Must(formula.NewField(t.Context(), "x", "y"))
	for _, centre := range testkit.Rats("1/2", "1/3") {
		square := func(k int) formula.Fraction { return f.Power(f.Sub(f.SymbolAt(k), f.FromRat(centre)), 2) }
		for lift, want := range map[string]bool{"1e-6": true, "0": false, "-1e-60": false} {
			bowl := testkit.Must(f.Product(f.Add(f.Add(square(0), square(1)), f.FromRat(testkit.Rat(lift)))))
			failure := constraint.System{constraint.Positive(bowl).Not()}
			if got := constraint.NewProver(f, 2).IsEmpty(failure); got != want {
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
		if got := constraint.NewProver(f, 4).Hurried().IsEmpty(ring); got != want {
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
		if got := constraint.NewProver(f, 2).Hurried().IsEmpty(s); got != want {
			t.Errorf("with x %v y: proved empty is %v", allowed, got)
		}
	}
}
