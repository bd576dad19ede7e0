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
	"relayproof/markov/internal/dense"
	"relayproof/markov/internal/direct"
	"relayproof/markov/internal/matrix"
	"relayproof/markov/internal/sparse"
)

// stiffBlocks has rates that span 10^span, and whatever is left of each row on its diagonal.
// Steps up are scaled by rise, which moves the chain between light load and overload.
func stiffBlocks(source *rand.Rand, n, span int, rise *big.Rat) Blocks[*big.Rat] {
	sparse := func(scale *big.Rat) arith.Matrix[*big.Rat] {
		m := arith.NewMatrix(exact, n, n)
		for i := range m {
			for range 1 + source.IntN(2) {
				m[i][source.IntN(n)] = exact.Mul(scale, stiffRate(source, span))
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
	return stiffBlocks(drawSource(t), rapid.IntRange(1, 4).Draw(t, "phases"), span, rise)
}

// blurBlocks leaves zeros exact, since they are the chain's structure.
func blurBlocks(source *rand.Rand, b Blocks[*big.Rat], bits int) Blocks[*ball64.Ball] {
	return MapBlocks(b, func(p *big.Rat) *ball64.Ball { return blur(source, p, bits) })
}

// certifiedSummary raises the precision until the balls stand for the true values.
func certifiedSummary(b Blocks[*big.Rat]) ([]ball.Ball, error) {
	isLoose := func(x ball.Ball) bool { return x.AccurateBits() < 150 }
	for f := reference; ; f *= 4 {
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
		levels, err := testkit.Must(NewQBD(ball64.Field{}, blurBlocks(drawSource(t), b, bits))).Stationary(t.Context())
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
			if !encloses(got, want[i]) {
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

func jumpsOf(b Blocks[*ball64.Ball]) jumps {
	f := ball64.Field{}
	return newJumps(sparse.FromMatrix(f, b.Down), sparse.FromMatrix(f, b.Local), sparse.FromMatrix(f, b.Up))
}

// Whatever Z and E are offered, if they are confirmed then G is within E of Z.
func TestConfirmedPassageBoundsHoldForAnyGuess(t *testing.T) {
	confirmed, refused := 0, 0
	rapid.Check(t, func(t *rapid.T) {
		source := drawSource(t)
		b := stiffBlocks(source, 1+source.IntN(3), 0, big.NewRat(1+source.Int64N(10), 10))
		q := testkit.Must(NewQBD(reference, MapBlocks(b, reference.FromRat)))
		if q.checkStable(t.Context()) != nil {
			return
		}
		want := testkit.Must(direct.LogarithmicReduction(t.Context(), reference, q.b.Down, q.b.Local, q.b.Up))
		j := jumpsOf(blurBlocks(source, b, 6+source.IntN(40)))
		rough := j.inFloat64()
		g := dense.From(arith.MapMatrix(want, ball.Ball.Float64)).PickColumns(j.columns)
		for range 80 {
			noise := func(x, _ float64) float64 { return x * math.Ldexp(source.NormFloat64(), -source.IntN(12)) }
			z := dense.Pair{High: g, Low: g.Combine(g, noise)}
			r := j.residual(z).Floats(matrix.SizeAbove)
			e := testkit.Must(rough.linearise(g).solve(t.Context(), r))
			e.Scale(2 * source.Float64())
			if !rough.confirms(z, r, e) {
				refused++
				continue
			}
			confirmed++
			for i, row := range matrix.BallsAround(z, e) {
				for k, column := range j.columns {
					if !encloses(&row[k], want[i][column]) {
						t.Fatalf("G[%d][%d]: %v misses %v", i, column, row[k], want[i][column])
					}
				}
			}
		}
	})
	if min(confirmed, refused) < 100 {
		t.Errorf("%d guesses were confirmed, and %d refused", confirmed, refused)
	}
}

func single(x float64) dense.Matrix { return dense.From([][]float64{{x}}) }

// Each refused case breaks one condition, and would pass if one term were left out.
func TestConfirmsNeedsEveryTerm(t *testing.T) {
	const least = math.SmallestNonzeroFloat64
	for name, c := range map[string]struct {
		local, up, high, low, r, e float64
		want                       bool
	}{
		"room to spare":          {up: 0.25, high: 1, r: 0.1, e: 0.5, want: true},
		"the square of E":        {up: 0.25, high: 1, r: 0.2, e: 0.5},
		"the low part of Z":      {up: 0.5, high: 0.5, low: 0.5, r: 1e-9, e: 1e-3},
		"a negative Z":           {up: 0.25, high: 0.5, low: -1, r: 1e-9, e: 1e-3},
		"a sum that rounds to E": {local: 0.5, high: 1, r: 0.25 + 0x1p-54, e: 0.5},
		"a term that underflows": {local: 0.25, high: 1, r: least, e: least},
		"NaN":                    {up: 0.25, high: 1, r: math.NaN(), e: 0.5},
	} {
		b := floatJumps{local: single(c.local), up: single(c.up), columns: []int{0}}
		z := dense.Pair{High: single(c.high), Low: single(c.low)}
		if got := b.confirms(z, single(c.r), single(c.e)); got != c.want {
			t.Errorf("%s gave %v", name, got)
		}
	}
}

// onePhase takes its steps as they are given, without scaling them to sum to 1.
func onePhase(down, up *ball64.Ball) jumps {
	return jumps{down: ballRows{{{To: 0, Probability: down}}}, local: ballRows{nil}, up: ballRows{{{To: 0, Probability: up}}}, columns: []int{0}}
}

// With exact rates, the rounding of Z² is the largest error.
func TestResidualCarriesTheRoundingOfTheSquare(t *testing.T) {
	const guess = 1.0 / 3
	got := onePhase(around(0.75, 0), around(0.25, 0)).residual(dense.Pair{High: single(guess), Low: single(0)})[0][0]
	z := new(big.Rat).SetFloat64(guess)
	want := exact.Sub(exact.Add(big.NewRat(3, 4), exact.Mul(big.NewRat(1, 4), exact.Mul(z, z))), z)
	if !testkit.Contains(got.Big(), want) {
		t.Errorf("%v misses %v", got, want.FloatString(40))
	}
}

// The bound assumes nothing of the rows' sums, so it must hold for every rate in the balls.
func TestPassageCoversTheEndsOfItsRates(t *testing.T) {
	possible := []sparse.Set{{1}}
	g := testkit.Must(onePhase(around(0.75, 0x1p-20), around(0.25, 0)).boundPassage(t.Context(), possible))
	// The least root of G = down + G²/4, for the least down.
	if want := 2 - 2*math.Sqrt(0.25+0x1p-20); !testkit.Contains(g[0][0].Big(), new(big.Rat).SetFloat64(want)) {
		t.Errorf("%v misses %v", g[0][0], want)
	}
	// With the largest of these rates the equation has no root.
	g, err := onePhase(around(0.6, 0.03), around(0.4, 0)).boundPassage(t.Context(), possible)
	if !errors.Is(err, errNoBound) {
		t.Errorf("got %v, %v", g, err)
	}
}

// With one phase and no returns, x is the source over the chance of a step down less that of a step up.
func TestLevelSumsCarryTheRadiusOfEachInput(t *testing.T) {
	const radius = 0x1p-20
	for name, c := range map[string][2]*ball64.Ball{
		"down":   {around(0.75+radius, radius), around(1, 0)},
		"source": {around(0.75, 0), around(1+radius, radius)},
	} {
		j, source := onePhase(c[0], around(0.25, 0)), c[1:]
		x := testkit.Must(newLevelSums(j.down, j.up, ballRows{nil}, source).solve(t.Context(), source))
		if !testkit.Contains(x[0].Big(), big.NewRat(2, 1)) {
			t.Errorf("with a radius on %s, got %v", name, x[0])
		}
	}
}

func TestReturnsKeepAnEntryThatMayBeZero(t *testing.T) {
	g, up := matrix.Balls{{*around(0, 1e-300)}}, ballRows{{{To: 0, Probability: around(0.25, 0)}}}
	returns := returnsThrough(g, []int{0}, ballRows{nil}, up)
	if len(returns[0]) != 1 {
		t.Errorf("got %v", returns)
	}
}

func TestRateIsUnknownWhereItCannotBeBounded(t *testing.T) {
	only := func(x *ball64.Ball) arith.Matrix[*ball64.Ball] { return arith.Matrix[*ball64.Ball]{{x}} }
	b := Blocks[*ball64.Ball]{Down: only(around(0.5, 0.5)), Up: only(around(0.25, 0))}
	q := &QBD[*ball64.Ball]{ball64.Field{}, b}
	if got := testkit.Must(slowRate(t.Context(), q, ballRows{nil}))[0][0]; !math.IsNaN(got.Float64()) {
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
		if !encloses(got, want[i]) || got.Big().AccurateBits() < 44 {
			t.Errorf("value %d: %v for %v", i, got, want[i])
		}
	}
}
