package markov

import (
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
	"relayproof/markov/internal/chaintest"
	"relayproof/markov/internal/matrix"
	"relayproof/markov/internal/verified"
)

// stiffBlocks has rates that span 10^span, and whatever is left of each row on its diagonal.
// Steps up are scaled by rise, which moves the chain between light load and overload.
func stiffBlocks(source *rand.Rand, n, span int, rise *big.Rat) Blocks[*big.Rat] {
	sparse := func(scale *big.Rat) arith.Matrix[*big.Rat] {
		m := arith.NewMatrix(exact, n, n)
		for i := range m {
			for range 1 + source.IntN(2) {
				m[i][source.IntN(n)] = exact.Mul(scale, chaintest.StiffRate(source, span))
			}
		}
		return m
	}
	one := exact.FromInt(1)
	b := Blocks[*big.Rat]{Down: sparse(one), Local: sparse(one), Up: sparse(rise), BoundaryUp: sparse(one)}
	b.BoundaryDown, b.BoundaryLocal = b.Down, sparse(one)
	for i := range n {
		rest := arith.Complement(exact, arith.Sum(exact, slices.Concat(b.Down[i], b.Local[i], b.Up[i])))
		b.Local[i][i] = exact.Add(b.Local[i][i], rest)
		rest = arith.Complement(exact, arith.Sum(exact, slices.Concat(b.BoundaryLocal[i], b.BoundaryUp[i])))
		b.BoundaryLocal[i][i] = exact.Add(b.BoundaryLocal[i][i], rest)
	}
	return b
}

func drawHostileBlocks(t *rapid.T) Blocks[*big.Rat] {
	if rapid.IntRange(0, 3).Draw(t, "kind") == 0 {
		return drawBlocks(t)
	}
	span := rapid.SampledFrom([]int{0, 4, 12, 20, 150}).Draw(t, "span")
	rise := testkit.Rat(rapid.SampledFrom([]string{"1e-40", "1e-6", "0.1", "0.5", "1"}).Draw(t, "rise"))
	return stiffBlocks(chaintest.DrawSource(t), rapid.IntRange(1, 4).Draw(t, "phases"), span, rise)
}

// blurBlocks leaves zeros exact, since they are the chain's structure.
func blurBlocks(source *rand.Rand, b Blocks[*big.Rat], bits int) Blocks[*ball64.Ball] {
	return MapBlocks(b, func(p *big.Rat) *ball64.Ball { return chaintest.Blur(source, p, bits) })
}

// certifiedSummary raises the precision until the balls stand for the true values.
func certifiedSummary(b Blocks[*big.Rat]) ([]ball.Ball, error) {
	isLoose := func(x ball.Ball) bool { return x.AccurateBits() < 150 }
	for f := chaintest.Reference; ; f *= 4 {
		levels, err := solveQBD(f, b)
		if err == nil && !slices.ContainsFunc(summary(levels), isLoose) {
			return summary(levels), nil
		}
		if err != nil && !errors.Is(err, arith.ErrPrecision) {
			return nil, err
		}
	}
}

func TestBoundsHoldOnHostileQBDs(t *testing.T) {
	cases, bounded := 0, 0
	rapid.Check(t, func(t *rapid.T) {
		cases++
		b, bits := drawHostileBlocks(t), rapid.SampledFrom([]int{120, 120, 60, 30, 14}).Draw(t, "accurate bits")
		levels, err := testkit.Must(NewQBD(ball64.Field{}, blurBlocks(chaintest.DrawSource(t), b, bits))).
			Stationary(t.Context())
		if errors.Is(err, arith.ErrPrecision) {
			return
		}
		if err != nil {
			checkRefusal(t, b, err)
			return
		}
		bounded++
		want := testkit.Must(certifiedSummary(b))
		for i, got := range summary(levels) {
			if !chaintest.Encloses(got, want[i]) {
				t.Fatalf("value %d: %v misses %v", i, got, want[i])
			}
		}
	})
	t.Log(bounded, "of", cases)
	if bounded < cases/4 {
		t.Errorf("only %d of %d chains were bounded", bounded, cases)
	}
}

// checkRefusal fails unless the chain is truly unstable, or truly reducible, as err says.
func checkRefusal(t *rapid.T, b Blocks[*big.Rat], err error) {
	unstable := testkit.Must(NewQBD(exact, b)).checkStable(t.Context())
	if unstable != nil && errors.As(err, new(*UnstableError)) {
		return
	}
	if _, want := certifiedSummary(b); want == nil || want.Error() != err.Error() {
		t.Fatalf("got %v, want %v", err, want)
	}
}

func TestUKeepsAnEntryThatMayBeZero(t *testing.T) {
	g, up := matrix.Balls{
		{*chaintest.Around(0, 1e-300)},
	}, verified.Rows{
		{{To: 0, Probability: chaintest.Around(0.25, 0)}},
	}
	u := rowsOfU(g, []int{0}, verified.Rows{nil}, up)
	if len(u[0]) != 1 {
		t.Errorf("got %v", u)
	}
}

func TestRateIsUnknownWhereItCannotBeBounded(t *testing.T) {
	only := func(x *ball64.Ball) arith.Matrix[*ball64.Ball] { return arith.Matrix[*ball64.Ball]{{x}} }
	b := Blocks[*ball64.Ball]{Down: only(chaintest.Around(0.5, 0.5)), Up: only(chaintest.Around(0.25, 0))}
	q := &QBD[*ball64.Ball]{ball64.Field{}, b}
	if got := testkit.Must(slowRate(t.Context(), q, verified.Rows{nil}))[0][0]; !math.IsNaN(got.Float64()) {
		t.Errorf("got %v", got)
	}
}

func TestBoundedQBDKeepsItsDigitsNearSaturation(t *testing.T) {
	r := testkit.Rats
	down, up := matrixOf(r("0.05", "0.05"), r("0.03", "0.07")), matrixOf(r("0", "0.0999"), r("0.0999", "0"))
	local, boundary := matrixOf(r("0.8001", "0"), r("0", "0.8001")), matrixOf(r("0.9001", "0"), r("0", "0.9001"))
	b := Blocks[*big.Rat]{down, local, up, down, boundary, up}
	want := testkit.Must(certifiedSummary(b))
	for i, got := range summary(testkit.Must(solveQBD(ball64.Field{}, b))) {
		if !chaintest.Encloses(got, want[i]) || got.Big().AccurateBits() < 44 {
			t.Errorf("value %d: %v for %v", i, got, want[i])
		}
	}
}
