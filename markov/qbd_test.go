package markov

import (
	"context"
	"errors"
	"math"
	"math/big"
	"slices"
	"testing"

	"pgregory.net/rapid"

	"relayproof/arith"
	"relayproof/arith/ball"
	"relayproof/internal/testkit"
	"relayproof/markov/internal/chaintest"
)

// drawBlocks gives sparse blocks, which are often reducible, periodic or unstable.
func drawBlocks(t *rapid.T) (b Blocks[*big.Rat]) {
	n := rapid.IntRange(1, 5).Draw(t, "phases")
	boundary := rapid.IntRange(1, 3).Draw(t, "boundary")
	width := rapid.IntRange(1, 8).Draw(t, "width")
	for range n {
		row := chaintest.DrawRow(t, 3*n, width)
		b.Down = append(b.Down, row[:n])
		b.Local = append(b.Local, row[n:2*n])
		b.Up = append(b.Up, row[2*n:])
		landing := matrixOf(chaintest.DrawRow(t, boundary, width)).Scale(exact, arith.Sum(exact, row[:n]))
		b.BoundaryDown = append(b.BoundaryDown, landing[0])
	}
	for range boundary {
		row := chaintest.DrawRow(t, n+boundary, width)
		b.BoundaryUp = append(b.BoundaryUp, row[:n])
		b.BoundaryLocal = append(b.BoundaryLocal, row[n:])
	}
	return b
}

func solveQBD[T any](f arith.Field[T], b Blocks[*big.Rat]) (*Levels[T], error) {
	q, err := NewQBD(f, MapBlocks(b, f.FromRat))
	if err != nil {
		return nil, err
	}
	return q.Stationary(context.Background())
}

func summary[T any](l *Levels[T]) []T {
	return slices.Concat(l.Level(0), l.Level(1), l.Level(3), l.AboveZero(), []T{l.MeanLevel()})
}

func toRat(x *big.Float) *big.Rat {
	r, _ := x.Rat(nil)
	return r
}

// checkBalance fails unless each of the lowest three levels equals what flows into it.
func checkBalance(t *rapid.T, b Blocks[*big.Rat], levels *Levels[*big.Float]) {
	level := func(k int) []*big.Rat { return arith.Map(levels.Level(k), toRat) }
	flow := func(k int, block arith.Matrix[*big.Rat]) []*big.Rat {
		return block.LeftTimes(exact, level(k))
	}
	isClose := func(x, y *big.Rat) bool { return testkit.Close(x, y, "1e-150") }
	for k, parts := range []arith.Matrix[*big.Rat]{
		{flow(0, b.BoundaryLocal), flow(1, b.BoundaryDown)},
		{flow(0, b.BoundaryUp), flow(1, b.Local), flow(2, b.Down)},
		{flow(1, b.Up), flow(2, b.Local), flow(3, b.Down)},
	} {
		inflow := parts.LeftTimes(exact, slices.Repeat(testkit.Rats("1"), len(parts)))
		if !slices.EqualFunc(inflow, level(k), isClose) {
			t.Fatalf("level %d does not balance", k)
		}
	}
}

func TestQBDBalancesInEveryField(t *testing.T) {
	const witness = arith.Float(600)
	solved := 0
	rapid.Check(t, func(t *rapid.T) {
		b := drawBlocks(t)
		drifts := testkit.Must(testkit.Must(NewQBD(exact, b)).Drifts(t.Context()))
		if slices.ContainsFunc(drifts, func(d *big.Rat) bool { return d.Sign() >= 0 }) {
			if _, err := solveQBD(exact, b); !errors.As(err, new(*UnstableError)) {
				t.Fatalf("drifts %v gave %v", drifts, err)
			}
			return
		}
		levels, err := solveQBD(witness, b)
		floats, floatErr := solveQBD(arith.Float64{}, b)
		if errors.As(err, new(*ReducibleError)) && errors.As(floatErr, new(*ReducibleError)) {
			return
		}
		if err != nil || floatErr != nil {
			t.Fatal(err, floatErr)
		}
		solved++
		checkBalance(t, b, levels)
		want := arith.Map(summary(levels), toRat)
		for i, got := range summary(floats) {
			if x, _ := want[i].Float64(); !(math.Abs(got-x) <= 1e-5*(x+1e-6)) {
				t.Fatalf("value %d in float64 is %v, want %v", i, got, x)
			}
		}
		bits := rapid.SampledFrom([]ball.Field{6, 12, 24, 48, 300}).Draw(t, "bits")
		balls, err := solveQBD(bits, b)
		if bits < 300 && errors.Is(err, arith.ErrPrecision) {
			return
		}
		for i, got := range summary(testkit.Must(balls, err)) {
			overlaps := bits.Sign(bits.Sub(got, bits.FromRat(want[i]))) == arith.Unknown
			if !overlaps && !testkit.Contains(got, want[i]) && got.AccurateBits() < 1000 {
				t.Fatalf("value %d: %v misses %v", i, got, want[i].FloatString(30))
			}
		}
	})
	if solved < 10 {
		t.Errorf("only %d stable chains were drawn", solved)
	}
}

func matrixOf(rows ...[]*big.Rat) arith.Matrix[*big.Rat] { return rows }

// alternating has a down block of rank 2. Its phase flips on the way down with
// the given probability, and on the way up with 1/10.
func alternating(flip, stay string) Blocks[*big.Rat] {
	r := testkit.Rats
	down, up := matrixOf(r(stay, flip), r(flip, stay)), matrixOf(r("0", "1/10"), r("1/10", "0"))
	local, boundary := matrixOf(r("3/10", "0"), r("0", "3/10")), matrixOf(r("9/10", "0"), r("0", "9/10"))
	return Blocks[*big.Rat]{down, local, up, down, boundary, up}
}

func TestExactQBDIsFoundOrRefused(t *testing.T) {
	// Flipping at every step ties the phase to the level's parity.
	if _, err := solveQBD(exact, alternating("3/5", "0")); !errors.As(err, new(*ReducibleError)) {
		t.Errorf("parity gave %v", err)
	}
	if _, err := solveQBD(arith.Float64{}, alternating("3/5", "0")); !errors.As(err, new(*ReducibleError)) {
		t.Errorf("parity in float64 gave %v", err)
	}
	// G's second eigenvalue solves z² + 7z - 10(stay - flip) = 0.
	if _, err := solveQBD(exact, alternating("1/10", "1/2")); !errors.Is(err, arith.ErrIrrational) {
		t.Errorf("a quadratic irrational gave %v", err)
	}
	b := alternating("9/80", "39/80")
	want := testkit.Must(solveQBD(exact, b)).MeanLevel()
	if want.RatString() != "1/5" {
		t.Errorf("the mean level is %v, want 1/5", want)
	}
	for bits := ball.Field(10); bits < 60; bits++ {
		if got, err := solveQBD(bits, b); err == nil && !testkit.Contains(got.MeanLevel(), want) {
			t.Errorf("at %d bits %v misses %v", bits, got.MeanLevel(), want)
		}
	}
}
