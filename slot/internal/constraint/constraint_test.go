package constraint_test

import (
	"context"
	"math/big"
	"slices"
	"testing"

	"pgregory.net/rapid"

	"relayproof/arith"
	"relayproof/internal/formula"
	"relayproof/internal/signs"
	"relayproof/internal/testkit"
	"relayproof/slot/internal/constraint"
	"relayproof/slot/internal/search"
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

// reckless applies rules at random, to bases and symbols that need not suit them or exist.
func reckless(t *rapid.T, depth int) constraint.Strategy {
	return func(g *constraint.Goal) {
		index := rapid.IntRange(-1, 3)
		number := func() int { return index.Draw(t, "argument") }
		for range 2 * depth {
			switch rapid.IntRange(0, 8).Draw(t, "rule") {
			case 0:
				g.DecideAxis(number())
			case 1:
				g.Add(arith.Map(rapid.SliceOfN(index, 0, 3).Draw(t, "summands"), func(k int) constraint.Summand {
					return constraint.Summand{Constraint: k, IsNegated: rapid.Bool().Draw(t, "negated")}
				}))
			case 2:
				g.Split(number(), reckless(t, depth-1))
			case 3:
				g.Infer(number(), number())
			case 4:
				g.Solve(number(), number(), reckless(t, depth-1))
			case 5:
				g.Stretch(number(), number(), reckless(t, depth-1))
			case 6:
				g.Subdivide(rapid.SliceOfN(index, 0, 3).Draw(t, "axes"), new(200_000))
			case 7:
				g.Combine(arith.Map(g.Bases(), func(formula.Factor) formula.Fraction {
					return g.Cube().Field.FromInt(rapid.Int64Range(-1, 1).Draw(t, "weight"))
				}))
			default:
				g.Narrow()
			}
		}
		g.Narrow()
	}
}

func TestASystemThatHoldsAtAPointIsNeverProvedEmpty(t *testing.T) {
	ctx := t.Context()
	rapid.Check(t, func(t *rapid.T) {
		p := newPlanter(ctx, t)
		s := p.system()
		for _, strategy := range []constraint.Strategy{search.SignsWithin(4_000_000), reckless(t, 3), reckless(t, 3)} {
			p.f.Allow(100_000)
			if constraint.NewProver(p.f, len(p.at), strategy).IsEmpty(s) {
				t.Fatalf("proved empty, though it holds at %v", p.at)
			}
		}
	})
}

func TestAStrategyThatDoesNothingProvesNothing(t *testing.T) {
	f := testkit.Must(formula.NewField(t.Context(), "x"))
	negative := constraint.System{constraint.Positive(testkit.Must(f.Product(f.SymbolAt(0)))).Not()}
	if constraint.NewProver(f, 1, func(*constraint.Goal) {}).IsEmpty(negative) {
		t.Error("the goal was closed with no rule")
	}
	if !constraint.NewProver(f, 1, func(g *constraint.Goal) { g.Narrow() }).IsEmpty(negative) {
		t.Error("x <= 0 was not ruled out")
	}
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

func TestAStrategyThatReordersTheSymbolsProvesNothingFalse(t *testing.T) {
	f := testkit.Must(formula.NewField(t.Context(), "x", "y"))
	x, y := f.SymbolAt(0), f.SymbolAt(1)
	possible := constraint.System{
		constraint.Positive(testkit.Must(f.Product(f.Sub(y, x)))),
		{Product: testkit.Must(f.Product(f.Sub(x, f.Mul(y, y)))), Signs: signs.NotZero},
	}
	reordering := func(g *constraint.Goal) {
		slices.Reverse(g.Cube().Symbols)
		g.Narrow()
		g.Stretch(0, 0, func(stretched *constraint.Goal) { stretched.Narrow() })
	}
	if constraint.NewProver(f, 2, reordering).IsEmpty(possible) {
		t.Error("x < y was proved to imply x = y²")
	}
}

func TestACombinationNeedsEachTermToHaveItsSign(t *testing.T) {
	f := testkit.Must(formula.NewField(t.Context(), "x", "y"))
	x, y := f.SymbolAt(0), f.SymbolAt(1)
	below := constraint.Positive(testkit.Must(f.Product(f.Sub(y, x))))
	belowHalf := constraint.Positive(testkit.Must(f.Product(f.Sub(y, f.Add(x, x)))))
	for want, s := range map[bool]constraint.System{true: {below.Not(), belowHalf}, false: {below, belowHalf}} {
		tryAll := func(g *constraint.Goal) {
			g.Narrow()
			for k := range int64(9) {
				g.Combine([]formula.Fraction{f.FromInt(k/3 - 1), f.FromInt(k%3 - 1)})
			}
		}
		if got := constraint.NewProver(f, 2, tryAll).IsEmpty(s); got != want {
			t.Errorf("got %v", got)
		}
	}
}
