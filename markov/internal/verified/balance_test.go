package verified_test

import (
	"context"
	"math/big"
	"testing"

	"pgregory.net/rapid"

	"relayproof/arith"
	"relayproof/arith/ball"
	"relayproof/arith/ball64"
	"relayproof/internal/testkit"
	"relayproof/markov/internal/approx"
	"relayproof/markov/internal/chaintest"
	"relayproof/markov/internal/direct"
	"relayproof/markov/internal/sparse"
	"relayproof/markov/internal/verified"
)

var exact = arith.Rat{}

func stationary[T any](f arith.Field[T], rows sparse.Rows[T]) []T {
	return testkit.Must(direct.Stationary(context.Background(), f, rows, sparse.ChooseOrder(rows)))
}

// checkRatios fails unless the balls, over the pinned one, contain the same ratios of the true weights.
func checkRatios(t *rapid.T, got []*ball64.Ball, want []*big.Rat, pinned int) {
	for j, weight := range got {
		if truth := exact.Quo(want[j], want[pinned]); !testkit.Contains(weight.Big(), truth) {
			t.Fatalf("state %d: %v misses %v", j, weight, truth.FloatString(30))
		}
	}
}

func TestBalanceWithstandsCorruptedProposals(t *testing.T) {
	var answers tally
	rapid.Check(t, func(t *rapid.T) {
		source := chaintest.DrawSource(t)
		rates := chaintest.StiffRates(source, 2+source.IntN(5), []int{0, 2, 8}[source.IntN(3)])
		rows, want := blurred(source, rates), stationary(exact, rates)
		balance := verified.NewBalance(rows)
		honest := testkit.Must(approx.NewChain(rows, balance).ByElimination(t.Context(), sparse.StatesUpTo(len(rows))))
		for range 30 {
			p := corruptProposal(source, honest)
			if got, err := balance.Enclose(p); answers.accepts(t, err) {
				checkRatios(t, got, want, p.Pinned)
			}
		}
	})
	answers.check(t)
}

func TestLongBalanceWithstandsCorruptedProposals(t *testing.T) {
	const f = ball.Field(300)
	var answers tally
	rapid.Check(t, func(t *rapid.T) {
		source := chaintest.DrawSource(t)
		rates := chaintest.StiffRates(source, 2+source.IntN(5), []int{0, 2}[source.IntN(2)])
		balance, want := verified.NewLongBalance(f, sparse.Map(rates, f.FromRat)), stationary(exact, rates)
		solver := approx.NewChain(balance.ShortRows, balance.Short)
		short := testkit.Must(solver.ByElimination(t.Context(), sparse.StatesUpTo(len(rates))))
		honest := testkit.Must(solver.Lengthen(t.Context(), balance, short))
		for range 30 {
			damaged := corruptProposal(source, short)
			p := verified.LongProposal{Pinned: damaged.Pinned, Shapes: damaged.Shapes}
			// Some of the damage is far too small for package ball64 to see.
			scale := f.FromRat(arith.PowerOfTen(-40 * source.IntN(3)))
			p.Weights = corrupt(source, honest.Weights, func(y ball.Ball, factor float64) ball.Ball {
				return f.Add(y, f.Mul(f.Mul(y, scale), ball64.Ldexp(factor-1, 0).Big()))
			})
			got, err := balance.Enclose(p)
			if !answers.accepts(t, err) {
				continue
			}
			for j, weight := range got {
				if !testkit.Contains(f.Quo(weight, got[p.Pinned]), exact.Quo(want[j], want[p.Pinned])) {
					t.Fatalf("state %d has the weight %v", j, weight)
				}
			}
		}
	})
	answers.check(t)
}

func step(to int, rate *ball64.Ball) sparse.Transition[*ball64.Ball] {
	return sparse.Transition[*ball64.Ball]{To: to, Probability: rate}
}

func balls(xs ...float64) []ball64.Ball {
	return arith.Map(xs, func(x float64) ball64.Ball { return ball64.Ldexp(x, 0) })
}

// State 2 leaves at a rate from 1/2 to 3/2, so its weight may be anything from 2/3 to 2.
func TestBalanceCoversTheSlowestRate(t *testing.T) {
	one := chaintest.Around(1, 0)
	b := verified.NewBalance(
		verified.Rows{{step(1, one), step(2, one)}, {step(0, one)}, {step(0, chaintest.Around(1, 0.5))}},
	)
	// Whatever a shape offers for the pinned state must play no part.
	for _, pinned := range []float64{0, -9} {
		got, err := b.Enclose(verified.Proposal{Weights: balls(1, 1, 1), Shapes: [][]ball64.Ball{balls(pinned, 1, 1)}})
		if err != nil || !testkit.Contains(got[2].Big(), big.NewRat(2, 1)) {
			t.Errorf("with %v for the pinned state, got %v, %v", pinned, got, err)
		}
	}
}

func TestBalanceScalesByThePinnedWeightIfThatIsPositive(t *testing.T) {
	b := verified.NewBalance(verified.Rows{{step(1, chaintest.Around(0.25, 0))}, {step(0, chaintest.Around(0.5, 0))}})
	for pinned, isAccepted := range map[float64]bool{1: true, 1.0625: true, 4: true, 0: false, -1: false} {
		got, err := b.Enclose(verified.Proposal{Weights: balls(pinned, pinned/2), Shapes: [][]ball64.Ball{balls(0, 1)}})
		if (err == nil) != isAccepted {
			t.Errorf("a pinned weight of %v gave %v, %v", pinned, got, err)
		}
		if err == nil && (!testkit.Contains(got[1].Big(), big.NewRat(1, 2)) || got[1].Big().AccurateBits() < 90) {
			t.Errorf("a pinned weight of %v gave %v, want 1/2", pinned, got[1])
		}
	}
}

func TestAcrossPinsWithstandsAnyPins(t *testing.T) {
	eliminate := func(ctx context.Context, rows verified.Rows) ([]*ball64.Ball, error) {
		return direct.Stationary(ctx, ball64.Field{}, rows, sparse.ChooseOrder(rows))
	}
	var answers tally
	rapid.Check(t, func(t *rapid.T) {
		source := chaintest.DrawSource(t)
		rates := chaintest.StiffRates(source, 2+source.IntN(8), 4)
		rows, want := blurred(source, rates), stationary(exact, rates)
		for range 5 {
			pins := rapid.SliceOfN(rapid.IntRange(-1, len(rates)), 0, 3).Draw(t, "pins")
			got, err := verified.AcrossPins(t.Context(), rows, pins, eliminate, eliminate)
			if answers.accepts(t, err) {
				checkRatios(
					t,
					arith.Map(got, func(x *ball64.Ball) *ball64.Ball { return new(x.Quo(*got[0])) }),
					want,
					0,
				)
			}
		}
	})
	answers.check(t)
}
