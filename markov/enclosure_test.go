package markov_test

// At an ordinary precision, the slack of rounding hides a missing term of a
// bound. These tests make that term the largest.

import (
	"context"
	"math/big"
	"testing"

	"pgregory.net/rapid"

	"relayproof/arith"
	"relayproof/arith/ball"
	"relayproof/internal/testkit"
	"relayproof/markov"
)

const fineBalls = ball.Field(200)

func stationaryOf[T any](f arith.Field[T], m arith.Matrix[T]) []T {
	chain := testkit.Must(markov.NewChain(f, markov.Sparse(f, m)))
	return testkit.Must(chain.Stationary(context.Background())).Probabilities()
}

// drawRing returns an irreducible chain: a ring, with further steps at random.
func drawRing(t *rapid.T) arith.Matrix[*big.Rat] {
	f, n := arith.Rat{}, rapid.IntRange(2, 6).Draw(t, "states")
	m := arith.NewMatrix(f, n, n)
	for i, row := range m {
		for j := range row {
			row[j] = f.FromInt(rapid.Int64Range(0, 3).Draw(t, "weight"))
		}
		row[(i+1)%n] = f.FromInt(1)
		sum := arith.Sum(f, row)
		m[i] = arith.Map(row, func(x *big.Rat) *big.Rat { return f.Quo(x, sum) })
	}
	return m
}

func TestEliminationCarriesTheRadiusOfEachEntry(t *testing.T) {
	f := fineBalls
	rapid.Check(t, func(t *rapid.T) {
		m := drawRing(t)
		want := stationaryOf(arith.Rat{}, m)
		// One entry at a time is known to 1 %, with its true value at the edge of the ball.
		for i, row := range m {
			for j, x := range row {
				balls := arith.MapMatrix(m, f.FromRat)
				balls[i][j] = f.Hull(f.Mul(balls[i][j], f.FromRat(big.NewRat(101, 100))), f.FromRat(x))
				for state, got := range stationaryOf(f, balls) {
					if !testkit.Contains(got, want[state]) {
						t.Fatalf("with entry %d, %d wide, state %d is %v, want %v", i, j, state, got, want[state])
					}
				}
			}
		}
	})
}

// impatientBalls computes finely but claims few bits, so that a series is cut off early.
type impatientBalls struct{ ball.Field }

func (impatientBalls) Precision() uint { return 12 }

func levelsOf(f arith.Field[ball.Ball], b markov.Blocks[*big.Rat]) *markov.Levels[ball.Ball] {
	qbd := testkit.Must(markov.NewQBD(f, markov.MapBlocks(b, f.FromRat)))
	return testkit.Must(qbd.Stationary(context.Background()))
}

// restingBlocks completes a QBD whose level 0 stays where a higher level would step down.
func restingBlocks(down, local, up arith.Matrix[*big.Rat]) markov.Blocks[*big.Rat] {
	return markov.Blocks[*big.Rat]{
		Down: down, Local: local, Up: up,
		BoundaryDown: down, BoundaryLocal: local.Plus(arith.Rat{}, down), BoundaryUp: up,
	}
}

func TestGCarriesWhatItCutsOff(t *testing.T) {
	r := testkit.Rats
	// Phase 0 steps down at once, so only the row of phase 1 is cut short.
	b := restingBlocks(
		arith.Matrix[*big.Rat]{r("0.001", "0.999"), r("0.05", "0.45")},
		arith.Matrix[*big.Rat]{r("0", "0"), r("0", "0.1")},
		arith.Matrix[*big.Rat]{r("0", "0"), r("0", "0.4")})
	got, want := levelsOf(impatientBalls{fineBalls}, b), levelsOf(fineBalls, b)
	low, high, _ := want.MeanLevel().Bounds()
	if mean := got.MeanLevel(); !testkit.Contains(mean, low) || !testkit.Contains(mean, high) {
		t.Errorf("the mean level is %v, want %v", mean, want.MeanLevel())
	}
	if bits := got.MeanLevel().AccurateBits(); bits < 4 || bits > 100 {
		t.Errorf("the mean level has %d bits, so the cut is not what limits it", bits)
	}
}

func TestGKeepsImpossibleStepsAtZero(t *testing.T) {
	r := testkit.Rats
	// Phase 1 is left for good.
	b := restingBlocks(
		arith.Matrix[*big.Rat]{r("0.6", "0"), r("0.3", "0.3")},
		arith.Matrix[*big.Rat]{r("0.1", "0"), r("0", "0.1")},
		arith.Matrix[*big.Rat]{r("0.3", "0"), r("0", "0.3")})
	if got := levelsOf(fineBalls, b).AboveZero()[1]; !arith.IsZero(fineBalls, got) {
		t.Errorf("a transient phase has probability %v", got)
	}
}
