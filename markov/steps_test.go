package markov

import (
	"context"
	"errors"
	"math"
	"math/big"
	"testing"

	"pgregory.net/rapid"

	"relayproof/arith"
	"relayproof/arith/ball"
	"relayproof/arith/ball64"
	"relayproof/internal/algebra"
	"relayproof/internal/testkit"
	"relayproof/markov/internal/chaintest"
	"relayproof/markov/internal/direct"
	"relayproof/markov/internal/sparse"
)

func afterSteps[T any](f arith.Field[T], rows chaintest.RatRows, start int, steps int64) ([]T, error) {
	after, err := testkit.Must(chainOf(f, sparse.Map(rows, f.FromRat))).AfterSteps(context.Background(), start, steps)
	if err != nil {
		return nil, err
	}
	return after.Probabilities(), nil
}

func TestAfterStepsIsARowOfTheMatrixPower(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		m := chaintest.DrawMatrix(t, 5)
		rows, start := sparse.FromMatrix(exact, m), rapid.IntRange(0, len(m)-1).Draw(t, "start")
		steps := rapid.Int64Range(0, 20).Draw(t, "steps")
		want := arith.Identity(exact, len(m))[start]
		for range steps {
			want = m.LeftTimes(exact, want)
		}
		if got := testkit.Must(afterSteps(exact, rows, start, steps)); !algebra.Equal(exact, got, want) {
			t.Fatalf("got %v, want %v", got, want)
		}
		checkEnclosed(t, testkit.Must(afterSteps(ball.Field(40), rows, start, steps)), want, 25)
		checkEnclosed(t, bigBalls(testkit.Must(afterSteps(ball64.Field{}, rows, start, steps))), want, 85)

		// So few steps would seldom be taken by squaring.
		if h := direct.NewHorizon(sparse.Map(rows, ball64.Field{}.FromRat), start, steps); steps > int64(len(m)) {
			got := testkit.Must(h.WalkBySquaring(context.Background(), ball64.Field{}))
			checkEnclosed(t, bigBalls(got), arith.Map(h.States, func(state int) *big.Rat { return want[state] }), 85)
		}
	})
}

// flipping changes state with the given probability.
func flipping(probability string) chaintest.RatRows {
	flip := testkit.Rat(probability)
	stay := arith.Complement(exact, flip)
	return sparse.FromMatrix(exact, arith.Matrix[*big.Rat]{{stay, flip}, {flip, stay}})
}

func TestHugeCountsOfStepsKeepTheirDigits(t *testing.T) {
	const steps = 1e18
	// The probability of being back is (1 + (1 - 2p)ᴺ)/2.
	f, rows := chaintest.Reference, flipping("1e-18")
	memory := f.Exp(f.Mul(f.FromInt(steps), f.Log(f.FromRat(testkit.Rat("0.999999999999999998")))))
	want, _, _ := f.Quo(f.Add(f.FromInt(1), memory), f.FromInt(2)).Bounds()
	checkEnclosed(t, testkit.Must(afterSteps(ball.Field(140), rows, 0, steps))[:1], []*big.Rat{want}, 70)
	checkEnclosed(t, bigBalls(testkit.Must(afterSteps(ball64.Field{}, rows, 0, steps)))[:1], []*big.Rat{want}, 35)

	if got := testkit.Must(afterSteps(exact, flipping("1"), 0, math.MaxInt64)); got[0].Sign() != 0 {
		t.Errorf("an odd number of flips gives %v", got)
	}
}

// In float64 the rows of the first class do not sum to 1, so its weight would drift away from the other's.
func TestRoundingDoesNotBuildUpOverManySteps(t *testing.T) {
	r := testkit.Rats
	rows := sparse.FromMatrix(exact, arith.Matrix[*big.Rat]{
		r("0.9", "0.1", "0", "0"),
		r("0.3", "0.7", "0", "0"),
		r("0", "0", "1", "0"),
		r("0.5", "0", "0.5", "0"),
	})
	got := testkit.Must(afterSteps(arith.Float64{}, rows, 3, 1e18))
	for state, want := range []float64{0.375, 0.125, 0.5, 0} {
		if !(math.Abs(got[state]-want) < 1e-14) {
			t.Errorf("state %d has %v, want %v", state, got[state], want)
		}
	}
}

func TestTooManyStepsAreRefused(t *testing.T) {
	half, one := big.NewRat(1, 2), big.NewRat(1, 1)
	ring := make(chaintest.RatRows, 2000)
	for i := range ring {
		ring[i] = []sparse.Transition[*big.Rat]{{To: (i + 1) % len(ring), Probability: one}}
	}
	_, long := afterSteps(exact, flipping("0.1"), 0, 1e9)
	_, slow := afterSteps(ball64.Field{}, ring, 0, 1e15)
	_, small := afterSteps(
		ball64.Field{},
		chaintest.RatRows{{{To: 0, Probability: half}, {To: 1, Probability: half}}, {{To: 1, Probability: one}}},
		0,
		1e18,
	)
	for k, err := range []error{long, slow, small} {
		if !errors.Is(err, ErrTooManySteps) {
			t.Errorf("case %d gave %v", k, err)
		}
	}
	if _, err := afterSteps(exact, flipping("1"), 0, -1); err == nil {
		t.Error("a negative count was accepted")
	}
	if _, err := afterSteps(exact, flipping("1"), 2, 1); err == nil {
		t.Error("a missing start was accepted")
	}
}
