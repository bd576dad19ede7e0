package slot_test

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"strings"
	"testing"

	"pgregory.net/rapid"
)

// servedFasterIf is a queue that a condition on n can speed up.
func servedFasterIf(condition string) string {
	return rates + "def slot(n=unbounded()):\n" +
		"    served = n > 0 and coin(0.9 if " + condition + " else s)\n" +
		"    return n - served + coin(a)\n"
}

// compareLevelByLevel solves with the counter for X, and again with a cap on X that is above any change of the
// rules. Under the cap each level is run with a plain integer, so that answer owes nothing to rounding a symbol.
func compareLevelByLevel(ctx context.Context, condition string) error {
	got, _, err := solve(ctx, servedFasterIf(strings.ReplaceAll(condition, "X", "n")), "", exactly)
	want, _, cappedErr := solve(ctx, servedFasterIf(strings.ReplaceAll(condition, "X", "min(n, 150)")), "", exactly)
	if err := errors.Join(err, cappedErr); err != nil {
		return fmt.Errorf("%s: %w", condition, err)
	}
	if !maps.Equal(got, want) {
		return fmt.Errorf("%s gave %v, want %v", condition, got, want)
	}
	return nil
}

func TestARoundedCounterDecidesWhatItsWholeValuesDo(t *testing.T) {
	roundings := []string{
		"X // K", "(X + J) // K", "(J - X) // K", "X // -K", "-(-X // K)", "int(X / K)", "int((J - X) / K)",
		"X // K // 2", "X * X // K", "2 * (X // K) - J", "(X // K) * -1", "(X // K) / 2", "X - X // (K + 1)",
		"X // K + X // 3", "X // K - X", "(K * X + J) // K", "abs((J - X) // K)", "max(X // K, J)",
		"len([0, 0, 0][:X // K])", "len([0, 0, 0][-X // K:])", "0 * (X // K)", "K * X % K",
	}
	uses := []string{"R > C", "R >= C", "R < C", "R <= C", "R == C", "R != C", "R", "max(-3, min(R, 3)) == C"}
	rapid.Check(t, func(t *rapid.T) {
		digit := func(digits string) string { return rapid.SampledFrom(strings.Fields(digits)).Draw(t, "digit") }
		rounding := rapid.SampledFrom(roundings).Draw(t, "rounding")
		use := strings.ReplaceAll(rapid.SampledFrom(uses).Draw(t, "use"), "R", "("+rounding+")")
		numbers := strings.NewReplacer("K", digit("2 3 5"), "J", digit("0 1 4 7"), "C", digit("-3 -1 0 1 2 3"))
		if err := compareLevelByLevel(t.Context(), numbers.Replace(use)); err != nil {
			t.Fatal(err)
		}
	})
}

func TestRoundedCountersAddChangeSignAndStayApartAtADraw(t *testing.T) {
	for _, condition := range []string{
		"X // -3 * -1 > 2",
		"X // 3 / -2 >= -1",
		"X // 2 + X // 3 > 3",
		"X // -2 + X // -3 < -3",
		"(X // 2 if coin(s) else X // -5) + coin(a) > 2",
	} {
		if err := compareLevelByLevel(t.Context(), condition); err != nil {
			t.Error(err)
		}
	}
}

func TestADivisionThatLeavesNoRemainderGivesAPolynomial(t *testing.T) {
	source := rates + "def slot(n=unbounded()):\n" +
		"    record(rounded=n * (n - 1) // 2, pairs=comb(n, 2))\n" +
		"    return n - (n > 0 and coin(s)) + coin(a)\n"
	got, _, err := solve(t.Context(), source, "", exactly)
	if err != nil || got["rounded"] != "8/45" || got["pairs"] != "8/45" {
		t.Errorf("got %v, %v", got, err)
	}
}

func TestARoundedCounterThatNeverSettlesIsRefused(t *testing.T) {
	sources := []string{
		servedFasterIf("n % 2"),
		servedFasterIf("n > n // 2 * 2"),
		servedFasterIf("n // 2 * 2 == n"),
		servedFasterIf("n // 2 == (n + 1) // 2"),
		servedFasterIf("n // 3 < n / 3"),
		servedFasterIf("n // 3 % 2"),
		servedFasterIf("n * (n - 1) % 3"),
		servedFasterIf("n * (n - 1) * (n - 2) % 4"),
		servedFasterIf("min(n // 3 * 3 - n, -1) == -2"),
		rates + "def slot(n=unbounded()):\n    record(pairs=n // 2)\n    return n - (n > 0 and coin(s)) + coin(a)\n",
		rates + "def slot(n=unbounded()):\n    return n // 2 * 2 + 2 * coin(a)\n",
	}
	for _, source := range sources {
		got, _, err := solve(t.Context(), source, "", exactly)
		if err == nil || !strings.Contains(err.Error(), "this depends on n however large") {
			t.Errorf("%s gave %v (%v)", source, got, err)
		}
	}
}
