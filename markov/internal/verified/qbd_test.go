package verified_test

import (
	"context"
	"errors"
	"math"
	"math/big"
	"math/rand/v2"
	"slices"
	"testing"

	"pgregory.net/rapid"

	"relayproof/arith"
	"relayproof/arith/ball"
	"relayproof/arith/ball64"
	"relayproof/internal/testkit"
	"relayproof/markov/internal/approx"
	"relayproof/markov/internal/chaintest"
	"relayproof/markov/internal/dense"
	"relayproof/markov/internal/direct"
	"relayproof/markov/internal/matrix"
	"relayproof/markov/internal/sparse"
	"relayproof/markov/internal/verified"
)

// drawStableBlocks returns sparse repeating blocks in which each phase steps down more often than up.
func drawStableBlocks(source *rand.Rand) (down, local, up arith.Matrix[*big.Rat]) {
	n := 1 + source.IntN(3)
	down, local, up = arith.NewMatrix(exact, n, n), arith.NewMatrix(exact, n, n), arith.NewMatrix(exact, n, n)
	for i := range n {
		falling := chaintest.StiffRate(source, 1)
		rising := exact.Mul(falling, big.NewRat(1+source.Int64N(9), 10))
		down[i][source.IntN(n)], up[i][source.IntN(n)] = falling, rising
		local[i][(i+1)%n] = chaintest.StiffRate(source, 1)
		rest := arith.Complement(exact, arith.Sum(exact, slices.Concat(down[i], local[i], up[i])))
		local[i][i] = exact.Add(local[i][i], rest)
	}
	return down, local, up
}

func trueG(down, local, up arith.Matrix[*big.Rat]) arith.Matrix[ball.Ball] {
	const f = chaintest.Reference
	in := func(m arith.Matrix[*big.Rat]) arith.Matrix[ball.Ball] { return arith.MapMatrix(m, f.FromRat) }
	return testkit.Must(direct.LogarithmicReduction(context.Background(), f, in(down), in(local), in(up)))
}

func corruptDense(source *rand.Rand, m dense.Matrix) dense.Matrix {
	rows := corruptMatrix(source, m.Rows(), func(x, factor float64) float64 { return x * factor })
	if len(rows) == 0 {
		return dense.Matrix{}
	}
	return dense.From(rows)
}

// proposeAbout is the solver's radius for any centre, so that a damaged centre meets the radius that suits it.
func proposeAbout(
	q *verified.QBD,
	solver approx.QBD,
	z dense.Pair,
	spoil func(dense.Matrix) dense.Matrix,
) (matrix.Balls, error) {
	centre, err := q.About(z)
	if err != nil {
		return nil, err
	}
	return centre.Enclose(spoil(testkit.Must(solver.Radius(context.Background(), centre.Residual()))))
}

func TestQBDWithstandsCorruptedProposals(t *testing.T) {
	var answers tally
	rapid.Check(t, func(t *rapid.T) {
		source := chaintest.DrawSource(t)
		down, local, up := drawStableBlocks(source)
		rows := func(m arith.Matrix[*big.Rat]) verified.Rows { return blurred(source, sparse.FromMatrix(exact, m)) }
		q := verified.NewQBD(rows(down), rows(local), rows(up), sparse.SupportOfG(exact, down, local, up))
		solver, want := testkit.Must(approx.SolveQBD(t.Context(), q)), trueG(down, local, up)
		for range 40 {
			z := dense.Pair{
				High: corruptDense(source, solver.Centre.High),
				Low:  corruptDense(source, solver.Centre.Low),
			}
			got, err := proposeAbout(q, solver, z, func(radius dense.Matrix) dense.Matrix {
				radius.Scale(source.Float64() + 0.25)
				return corruptDense(source, radius)
			})
			if !answers.accepts(t, err) {
				continue
			}
			for i, row := range got {
				for k, column := range q.Columns() {
					if !chaintest.Encloses(&row[k], want[i][column]) {
						t.Fatalf("G[%d][%d]: %v misses %v", i, column, row[k], want[i][column])
					}
				}
			}
		}
	})
	answers.check(t)
}

func single(x float64) dense.Matrix { return dense.From([][]float64{{x}}) }

// Each refused case breaks one condition, and would pass if one term were left out.
func TestQBDNeedsEveryTerm(t *testing.T) {
	const least = math.SmallestNonzeroFloat64
	for name, c := range map[string]struct {
		local, up, high, low, r, e float64
		isAccepted                 bool
	}{
		"room to spare":          {up: 0.25, high: 1, r: 0.1, e: 0.5, isAccepted: true},
		"the square of E":        {up: 0.25, high: 1, r: 0.2, e: 0.5},
		"the low part of Z":      {up: 0.5, high: 0.5, low: 0.5, r: 1e-9, e: 1e-3},
		"a negative Z":           {up: 0.25, high: 0.25, low: -0.5, r: 1e-9, e: 1e-3},
		"a sum that rounds to E": {local: 0.5, high: 1, r: 0.25 + 0x1p-54, e: 0.5},
		"a term that underflows": {local: 0.25, high: 1, r: 3 * least, e: 4 * least},
		"NaN":                    {up: 0.25, high: 1, r: math.NaN(), e: 0.5},
	} {
		q := verified.OnePhase(chaintest.Around(0, 0), chaintest.Around(c.local, 0), chaintest.Around(c.up, 0))
		_, err := q.EncloseWithResidual(dense.Pair{High: single(c.high), Low: single(c.low)}, single(c.r), single(c.e))
		if (err == nil) != c.isAccepted {
			t.Errorf("%s gave %v", name, err)
		}
	}
}

// With exact rates, the rounding of Z² is the largest error.
func TestResidualCarriesTheRoundingOfTheSquare(t *testing.T) {
	const guess = 1.0 / 3
	q := verified.OnePhase(chaintest.Around(0.75, 0), chaintest.Around(0, 0), chaintest.Around(0.25, 0))
	got := testkit.Must(q.Residual(dense.Pair{High: single(guess), Low: single(0)}))[0][0]
	z := new(big.Rat).SetFloat64(guess)
	want := exact.Sub(exact.Add(big.NewRat(3, 4), exact.Mul(big.NewRat(1, 4), exact.Mul(z, z))), z)
	if !testkit.Contains(got.Big(), want) {
		t.Errorf("%v misses %v", got, want.FloatString(40))
	}
}

func encloseOnePhase(down, local, up *ball64.Ball) (matrix.Balls, error) {
	q := verified.OnePhase(down, local, up)
	solver := testkit.Must(approx.SolveQBD(context.Background(), q))
	return proposeAbout(q, solver, solver.Centre, dense.Matrix.Clone)
}

// The bound assumes nothing of the rows' sums, so it must hold for every rate in the balls.
func TestQBDCoversTheEndsOfItsRates(t *testing.T) {
	none := chaintest.Around(0, 0)
	g := testkit.Must(encloseOnePhase(chaintest.Around(0.75, 0x1p-20), none, chaintest.Around(0.25, 0)))
	// The least root of G = down + G²/4, for the least down.
	if want := 2 - 2*math.Sqrt(0.25+0x1p-20); !testkit.Contains(g[0][0].Big(), new(big.Rat).SetFloat64(want)) {
		t.Errorf("%v misses %v", g[0][0], want)
	}
	// With the largest of these rates the equation has no root.
	g, err := encloseOnePhase(chaintest.Around(0.6, 0.03), none, chaintest.Around(0.4, 0))
	if !errors.Is(err, verified.ErrNoBound) {
		t.Errorf("got %v, %v", g, err)
	}
}

// With no step up, G = down/(1 - local). At the midpoint of local, an error would seem to grow 8 times less.
func TestQBDCoversAWideLocalRate(t *testing.T) {
	g := testkit.Must(
		encloseOnePhase(chaintest.Around(0x1p-10, 0), chaintest.Around(0.5, 7.0/16), chaintest.Around(0, 0)),
	)
	for sixteenths := int64(1); sixteenths <= 15; sixteenths++ {
		if want := big.NewRat(1, 64*(16-sixteenths)); !testkit.Contains(g[0][0].Big(), want) {
			t.Errorf("with local = %d/16, %v misses %v", sixteenths, g[0][0], want)
		}
	}
}

func TestUpperBlocksAreUpperBounds(t *testing.T) {
	rate := chaintest.Around(0.25, 0.125)
	down, local, up := verified.OnePhase(rate, rate, rate).UpperBlocks()
	for name, m := range map[string]dense.Matrix{"down": down, "local": local, "up": up} {
		if got := m.Row(0)[0]; got < 0.375 {
			t.Errorf("%s is %v, below the top of 0.25 ± 0.125", name, got)
		}
	}
}
