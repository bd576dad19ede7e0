package certificate_test

import (
	"context"
	"maps"
	"math/big"
	"slices"
	"testing"

	"pgregory.net/rapid"

	"relayproof/arith"
	"relayproof/internal/formula"
	"relayproof/internal/testkit"
	"relayproof/slot/internal/certificate"
	"relayproof/slot/internal/constraint"
	"relayproof/slot/internal/explore"
	"relayproof/slot/internal/machine"
	"relayproof/slot/internal/numeric"
	"relayproof/slot/internal/search"
	"relayproof/slot/internal/space"
	"relayproof/slot/internal/symbolic"
	"relayproof/slot/internal/term"
)

// The checker is given a search that lies.

const queue = `
a = probability(0.2)
s = probability(0.5)
def slot(n=unbounded()):
    return n - (n > 0 and coin(s)) + coin(a)
`

func familyOf(source string) *numeric.ChainFamily {
	p := testkit.Must(machine.Load([]byte(source), nil))
	// These models have no draw that is zero at their own numbers.
	table, proposal, err := explore.Explore(context.Background(), p, func(*term.Term) bool { return false })
	testkit.Must(0, err)
	return testkit.Must(numeric.NewChainFamily(testkit.Must(space.New(table, proposal)), p.ParameterNames()))
}

func checkerOf(family *numeric.ChainFamily, guess symbolic.Guesser, found certificate.Searches) *certificate.Checker {
	options := certificate.Options(family.Family)
	options.Sample = found.Sample
	algebra := func(ctx context.Context) (symbolic.Algebra, error) {
		return symbolic.NewChain(ctx, family, guess, options)
	}
	return certificate.New(family.Family, algebra, found)
}

// drawPoint is often outside the cube, or of the wrong length.
func drawPoint(t *rapid.T, axes int) numeric.Point {
	coordinate := rapid.Map(rapid.Int64Range(-2, 13), func(tenths int64) *big.Rat { return big.NewRat(tenths, 10) })
	length := rapid.SampledFrom([]int{axes, axes, axes, axes, axes - 1, axes + 1}).Draw(t, "length")
	return rapid.SliceOfN(coordinate, length, length).Draw(t, "point")
}

// verdictsFrom returns each verdict that proposals at random draw from the trial of a model's first claim.
func verdictsFrom(
	ctx context.Context,
	t *rapid.T,
	family *numeric.ChainFamily,
	signs constraint.Strategy,
) (all []*certificate.Finding) {
	axes := len(family.Free)
	sample := testkit.Must(family.Classify(ctx, family.WrittenPoint(), drawPoint(t, axes), drawPoint(t, axes)))
	sample = append(sample, numeric.ValidPoint{})
	trial := checkerOf(family, search.Weights, certificate.Searches{Sample: sample, Signs: signs}).Trial(0)
	all = append(all, testkit.Must(trial.Try(ctx, sample)))
	proof, doubts := trial.Prove(ctx)
	for _, d := range doubts {
		line := constraint.Line{Through: drawPoint(t, axes), Axis: rapid.IntRange(-1, axes).Draw(t, "axis")}
		for _, w := range append(d.Along(line), d.At(drawPoint(t, axes))...) {
			if found := w.Confirm(ctx); found != nil {
				all = append(all, testkit.Must(found.Refute(ctx)))
			}
		}
	}
	return slices.DeleteFunc(append(all, proof), func(f *certificate.Finding) bool { return f == nil })
}

func TestNoProposalRefutesATrueClaimOrProvesAFalseOne(t *testing.T) {
	ctx, seen := t.Context(), map[string]int{}
	isTrue := map[string]bool{
		`claim("", mean("n") == a * (1 - a) / (s - a))`: true,
		`claim("", a < s)`:                               true,
		`claim("", a * a < 2 - s * s)`:                   true,
		`claim("", (a * a - 2) ** 2 + s > 1)`:            true,
		`claim_stable("", a * a < s * s)`:                true,
		`claim("", mean("n") == a / (s - a))`:            false,
		`claim("", 2 * a * a != 1)`:                      false,
		`claim("", (a - 0.3) ** 2 + (s - 0.7) ** 2 > 0)`: false,
		`claim_stable("", a <= s)`:                       false,
	}
	// The first strategy leaves every doubt open, and so lets true claims meet hostile lines.
	strategies := []constraint.Strategy{func(*constraint.Goal) {}, search.Signs}
	rapid.Check(t, func(t *rapid.T) {
		claim := rapid.SampledFrom(slices.Sorted(maps.Keys(isTrue))).Draw(t, "claim")
		family := familyOf(queue + claim)
		for _, f := range verdictsFrom(ctx, t, family, strategies[rapid.IntRange(0, 1).Draw(t, "strategy")]) {
			seen[f.Verdict()]++
			if f.Verdict() == "refuted" && isTrue[claim] || f.Verdict() == "proved" && !isTrue[claim] {
				t.Fatalf("%s is %s: %s", claim, f.Verdict(), f.Evidence)
			}
			if f.Verdict() == "refuted" && !family.IsValid(f.Counterexample) {
				t.Fatalf("%s is refuted outside the cube: %s", claim, f.Evidence)
			}
		}
	})
	if seen["proved"] == 0 || seen["refuted"] == 0 {
		t.Errorf("the verdicts were %v", seen)
	}
}

// The chain's weights are 1 - p and p. The claim would follow from any in the ratio of 1 to p.
func TestWrongWeightsProveNothing(t *testing.T) {
	family := familyOf("p = probability(0.5)\ndef slot(k=0): return coin(p)\nclaim('', mean('k') == p / (1 + p))")
	sample := testkit.Must(family.Classify(t.Context(), family.WrittenPoint()))
	for name, guess := range map[string]func(f formula.Field, one, p formula.Fraction) []formula.Fraction{
		"perturbed": func(_ formula.Field, one, p formula.Fraction) []formula.Fraction {
			return []formula.Fraction{one, p}
		},
		"scaled": func(f formula.Field, one, p formula.Fraction) []formula.Fraction {
			return []formula.Fraction{f.Mul(p, f.Sub(p, one)), arith.Neg(f, f.Mul(p, p))}
		},
		"zero": func(formula.Field, formula.Fraction, formula.Fraction) []formula.Fraction {
			return make([]formula.Fraction, 2)
		},
		"too short": func(_ formula.Field, one, _ formula.Fraction) []formula.Fraction {
			return []formula.Fraction{one}
		},
	} {
		weights := func(_ context.Context, _ *space.Space, _ string, f formula.Field) []formula.Fraction {
			return guess(f, f.FromInt(1), f.SymbolAt(0))
		}
		checker := checkerOf(family, weights, certificate.Searches{Sample: sample, Signs: search.Signs})
		if proof, doubts := checker.Trial(0).Prove(t.Context()); proof != nil || len(doubts) == 0 {
			t.Errorf("weights that are %s gave %+v, and %d doubts", name, proof, len(doubts))
		}
	}
}

func TestAFindingMadeElsewhereIsUndecided(t *testing.T) {
	if got := (&certificate.Finding{Evidence: "It is proved."}).Verdict(); got != "undecided" {
		t.Errorf("got %s", got)
	}
}
