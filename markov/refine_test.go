package markov

import (
	"context"
	"errors"
	"math/big"
	"testing"

	"relayproof/arith/ball64"
	"relayproof/internal/testkit"
	"relayproof/markov/internal/sparse"
	"relayproof/markov/internal/wide"
)

// meanLevelWithDrift solves m·3/10 = 4/25, for the mean level of Geo/Geo/1 with a = 1/5 and s = 1/2.
// Its rough solver adds drift times the solution to each answer, which changes no outflow but moves the pinned weight.
func meanLevelWithDrift(ctx context.Context, drift float64) ([]*ball64.Ball, error) {
	rows := sparse.Map(ratRows{{{To: 1, Probability: big.NewRat(3, 10)}}, {{To: 0, Probability: big.NewRat(4, 25)}}}, ball64.Field{}.FromRat)
	b := newBalance(rows, sparse.InflowsOf(rows))
	b.pinned = 1
	solve := func(_ context.Context, source []wide.Float, _ float64) ([]wide.Float, error) {
		return []wide.Float{source[0].Quo(wide.From(0.3)).Add(wide.From(drift * 8 / 15)), wide.From(drift)}, nil
	}
	return b.enclose(ctx, []wide.Float{wide.From(0.5), wide.One}, solve, 0)
}

func TestEnclosureHoldsWhenTheSolverMovesThePinnedWeight(t *testing.T) {
	for _, drift := range []float64{0, 0x1p-30, 0x1p-4, -3} {
		got := testkit.Must(meanLevelWithDrift(t.Context(), drift))[0].Big()
		if !testkit.Contains(got, big.NewRat(8, 15)) || got.AccurateBits() < 40 {
			t.Errorf("a drift of %v gave %v, want 8/15", drift, got)
		}
	}
}

func TestEnclosureNeedsAPositivePinnedWeight(t *testing.T) {
	for _, drift := range []float64{1, 2} {
		if got, err := meanLevelWithDrift(t.Context(), drift); !errors.Is(err, errNoBound) {
			t.Errorf("a drift of %v gave %v, %v", drift, got, err)
		}
	}
}
