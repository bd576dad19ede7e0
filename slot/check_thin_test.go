package slot_test

// Claims that are false only where no sample point would fall.

import (
	"context"
	"errors"
	"fmt"
	"math/big"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"relayproof/arith"
	"relayproof/internal/testkit"
	"relayproof/slot"
	"relayproof/task"
)

// drawFlaw draws a condition that fails at a point, and perhaps on a surface or a thin band through it.
// The mean has the given value there.
func drawFlaw(t *rapid.T, at []slot.Setting, value string) string {
	gaps := arith.Map(at, func(s slot.Setting) string { return fmt.Sprintf("(%s - %s)", s.Name, s.Value.RatString()) })
	weighted := arith.Map(gaps, func(gap string) string {
		return fmt.Sprint(rapid.IntRange(1, 9).Draw(t, "weight"), " * ", gap)
	})
	distance := strings.Join(weighted, "**2 + ") + "**2"
	plane := "(" + strings.Join(weighted, " - ") + ")"
	level := "(mean('n') - " + value + ")"
	width := fmt.Sprint("1e-", rapid.IntRange(6, 30).Draw(t, "width"))
	return rapid.SampledFrom([]string{
		distance + " > 0",
		distance + " > " + width,
		"(mean('n') + 1) * (" + distance + ") != 0",
		plane + "**2 > " + width,
		"abs(" + plane + ") > " + width,
		level + "**2 > " + width,
		level + "**2 > 0",
		"max(" + strings.Join(arith.Map(gaps, func(gap string) string { return "abs" + gap }), ", ") + ", 0) > 0",
		strings.Join(gaps, " != 0 or ") + " != 0",
	}).Draw(t, "flaw")
}

func TestAThinExceptionIsNeverProvedAndNearlyAlwaysRefuted(t *testing.T) {
	drawn, tried, refuted := 0, 0, 0
	rapid.Check(t, func(t *rapid.T) {
		if drawn++; !testkit.IsThorough() && drawn%5 != 0 {
			return
		}
		source, fixed := drawSmallModel(t), ""
		low := arith.Rat{}.Quo(testkit.Inside(t, "a"), big.NewRat(3, 1))
		at := []slot.Setting{{Name: "a", Value: low}, {Name: "s", Value: testkit.Inside(t, "s")}}
		switch rapid.IntRange(1, 3).Draw(t, "parameters") {
		case 1:
			at, fixed = at[:1], textOf(at[1:])
		case 3:
			source = "c = probability(0.9)\n" + strings.ReplaceAll(source, "coin(a)", "coin(a * c)")
			at = append(at, slot.Setting{Name: "c", Value: testkit.Inside(t, "c")})
		}
		values, result, err := solve(t.Context(), source, textOf(at)+" "+fixed, exactly)
		if err != nil || !result.Stable {
			return
		}
		d, err := testkit.Must(slot.Load([]byte(source), settingsOf(fixed))).Derive(t.Context(), "n")
		if err != nil || d.Unknowns != nil {
			return
		}
		flaw := drawFlaw(t, at, values["n"])
		claims := fmt.Sprintf("claim('', mean('n') == %s and (%s))\n", d.Formulas[0].Python, flaw)
		if !strings.Contains(flaw, "mean") {
			claims += fmt.Sprintf("claim_stable('', (%s) and (%s))\n", d.StableIf.Python, flaw)
		}
		for _, f := range check(t.Context(), source+claims, fixed) {
			tried++
			switch f.Verdict {
			case slot.Proved:
				t.Fatalf("proved, with %s, though false at %s: %s\n%s", fixed, textOf(at), f.Statement, source)
			case slot.Refuted:
				refuted++
			}
		}
	})
	t.Logf("refuted %d of %d", refuted, tried)
	if tried < drawn/20 || 100*refuted < 95*tried {
		t.Errorf("refuted %d of %d, from %d models", refuted, tried, drawn)
	}
}

func TestAnIrrationalCounterexampleComesWithItsPolynomial(t *testing.T) {
	f := check(t.Context(), oneServer+"claim('', (8 * a**2 - 1)**2 > 0)", "s=0.5")[0]
	if f.Verdict != slot.Refuted || f.Root == nil {
		t.Fatalf("got %+v", f)
	}
	signAt := func(a *big.Rat) int {
		return testkit.Rat(valueAt(t.Context(), f.Root.Polynomial, "a="+a.RatString())).Sign()
	}
	isNarrow := f.Root.Low.Cmp(testkit.Rat("0.35")) >= 0 && f.Root.High.Cmp(testkit.Rat("0.36")) <= 0
	if f.Root.Name != "a" || signAt(f.Root.Low)*signAt(f.Root.High) != -1 || !isNarrow {
		t.Errorf("got %+v, want the root of 1/8", f.Root)
	}
}

// The claim is a product of squares and of factors with known roots, so its truth is known.
func TestWithOneParameterEveryClaimIsDecided(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		factors, isTrue := []string{"q"}, true
		isStrict := rapid.Bool().Draw(t, "strict")
		for range rapid.IntRange(1, 4).Draw(t, "factors") {
			square := testkit.Inside(t, "square")
			lift := rapid.SampledFrom([]string{"+ 1e-30", "+ 0", "- 1e-30"}).Draw(t, "lift")
			factor := fmt.Sprintf("((a**2 - %s)**2 %s)", square.RatString(), lift)
			// The model is stable for a below 1/2. A repeated factor would be a square.
			if square.Cmp(big.NewRat(1, 4)) == 0 || strings.Contains(fmt.Sprint(factors), " "+square.RatString()+")") {
				continue
			}
			factors = append(factors, factor)
			if square.Cmp(big.NewRat(1, 4)) < 0 && (lift == "- 1e-30" || lift == "+ 0" && isStrict) {
				isTrue = false
			}
		}
		relation := map[bool]string{true: " > 0", false: " >= 0"}[isStrict]
		claim := "claim('', " + strings.Join(factors, " * ") + relation + ")"
		want := map[bool]slot.Verdict{true: slot.Proved, false: slot.Refuted}[isTrue]
		if f := check(t.Context(), oneServer+claim, "s=0.5")[0]; f.Verdict != want {
			t.Fatalf("%s: got %+v, want %s", claim, f, want)
		}
	})
}

func TestClaimsThatAreOpenWhenTheContextEndsAreUndecided(t *testing.T) {
	m := testkit.Must(slot.Load([]byte(oneServer+"claim('', q == exact)\nclaim('', q > 0)\nclaim('', q > a)"), nil))
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	// The third claim begins at 0.7 of the work.
	findings, err := m.Check(task.WithProgress(ctx, func(done float64) {
		if done > 0.69 {
			cancel()
		}
	}))
	if got := verdictsOf(findings); !errors.Is(err, context.Canceled) || got != "[proved proved undecided]" {
		t.Errorf("got %v, %v", got, err)
	}
}
