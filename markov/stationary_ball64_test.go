package markov

import (
	"context"
	"errors"
	"fmt"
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
	"relayproof/markov/internal/direct"
	"relayproof/markov/internal/sparse"
)

// normalised divides weights by their total.
func normalised[T any](f arith.Field[T], weights []T) []T {
	total := arith.Sum(f, weights)
	return arith.Map(weights, func(weight T) T { return f.Quo(weight, total) })
}

// checkWeights fails unless the weights enclose those of the rates, and returns their fewest accurate bits.
func checkWeights(t rapid.TB, weights []*ball64.Ball, rates chaintest.RatRows) int64 {
	rows := sparse.Map(rates, chaintest.Reference.FromRat)
	want := normalised(
		chaintest.Reference,
		testkit.Must(direct.Stationary(context.Background(), chaintest.Reference, rows, sparse.ChooseOrder(rows))),
	)
	fewest := int64(math.MaxInt64)
	for j, got := range normalised(ball64.Field{}, weights) {
		if !chaintest.Encloses(got, want[j]) {
			t.Fatalf("state %d: %v misses %v", j, got, want[j])
		}
		fewest = min(fewest, got.Big().AccurateBits())
	}
	return fewest
}

// solvers are all the ways to a bound, whatever the chain's size would choose.
var solvers = map[string]func(*ballChain, context.Context) ([]*ball64.Ball, error){
	"chosen":      (*ballChain).bound,
	"elimination": (*ballChain).encloseByElimination,
	"multigrid": func(c *ballChain, ctx context.Context) ([]*ball64.Ball, error) {
		return c.encloseByMultigrid(ctx, approx.Hasty)
	},
	"pins": func(c *ballChain, ctx context.Context) ([]*ball64.Ball, error) {
		_, _ = c.encloseByElimination(ctx)
		return c.boundAcrossPins(ctx, c.solver().Pins())
	},
}

func TestBoundsHoldOnHostileChains(t *testing.T) {
	bounded := map[string]int{}
	rapid.Check(t, func(t *rapid.T) {
		rates, source := chaintest.DrawHostileRates(t), chaintest.DrawSource(t)
		bits := rapid.SampledFrom([]int{120, 120, 60, 25, 12}).Draw(t, "accurate bits of the rates")
		goal := rapid.SampledFrom([]uint{0, 3, 20, 48}).Draw(t, "goal")
		rows := sparse.Map(rates, func(rate *big.Rat) *ball64.Ball { return chaintest.Blur(source, rate, bits) })
		for _, name := range []string{"chosen", "elimination", "multigrid", "pins"} {
			weights, err := solvers[name](newBallChain(rows, goal), t.Context())
			if name != "chosen" && errors.Is(err, arith.ErrPrecision) {
				continue
			}
			checkWeights(t, testkit.Must(weights, err), rates)
			bounded[name]++
		}
	})
	t.Log(bounded)
	fewest := min(bounded["elimination"], bounded["multigrid"])
	if bounded["pins"] < bounded["chosen"]/10 || fewest < bounded["chosen"]/4 {
		t.Errorf("too few chains were bounded: %v", bounded)
	}
}

// States 0 and 3 are the pins, and only the weight of state 2 is in doubt.
// The way to the other well starts at the pin, whose weight is exact, or at that state.
func TestPinsCarryTheErrorOfEachPart(t *testing.T) {
	half, rare := big.NewRat(1, 2), testkit.Rat("1e-20")
	for _, exit := range []int{0, 2} {
		rates := chaintest.RatRows{
			{
				{To: 1, Probability: half},
			},
			{{To: 0, Probability: half}, {To: 2, Probability: half}},
			{{To: 0, Probability: half}},
			{
				{To: 4, Probability: half},
				{To: 0, Probability: rare},
			},
			{{To: 3, Probability: half}, {To: 5, Probability: half}},
			{{To: 3, Probability: half}},
		}
		rates[exit] = append(rates[exit], sparse.Transition[*big.Rat]{To: 3, Probability: rare})
		rows := sparse.Map(rates, ball64.Field{}.FromRat)
		rows[2][0].Probability = chaintest.Around(0.5+0x1p-20, 0x1p-20)
		weights := testkit.Must(solvers["pins"](newBallChain(rows, 0), t.Context()))
		want := testkit.Must(direct.Stationary(t.Context(), exact, rates, sparse.ChooseOrder(rates)))
		for j, weight := range weights {
			if got := weight.Quo(*weights[0]); !testkit.Contains(got.Big(), exact.Quo(want[j], want[0])) {
				t.Errorf("leaving from %d, state %d has %v times the weight of state 0", exit, j, got)
			}
		}
	}
}

func TestIterationKeepsItsDigitsFarBelowFloat64sRange(t *testing.T) {
	rates := chaintest.GridRates(24, testkit.Rat("1e-30"), big.NewRat(1, 5))
	c := newBallChain(sparse.Map(rates, ball64.Field{}.FromRat), 48)
	weights := testkit.Must(c.encloseByMultigrid(t.Context(), approx.Hasty))
	if bits := checkWeights(t, weights, rates); bits < 46 || weights[len(rates)-1].Quo(*weights[0]).Float64() != 0 {
		t.Errorf("%d accurate bits, and a last weight of %v", bits, weights[len(rates)-1])
	}
}

// The chain is reversible, so its weights are known: two wide wells, the second a thousand times lighter.
func twoWideSets(size, barrier int) (rows chaintest.RatRows, weights []*big.Rat) {
	source := rand.New(rand.NewPCG(1, 0))
	weights = slices.Concat(slices.Repeat(testkit.Rats("1"), size), slices.Repeat(testkit.Rats("1e-3"), size))
	var edges [][2]int
	for state := range 2 * size {
		well := state / size * size
		edges = append(edges, [2]int{state, well + (state+1)%size})
		edges = append(edges, [2]int{state, well + source.IntN(size)}, [2]int{state, well + source.IntN(size)})
	}
	previous := 0
	for step := 1; step < 2*barrier; step++ {
		edges = append(edges, [2]int{previous, len(weights)})
		previous = len(weights)
		weights = append(weights, arith.PowerOfTen(-min(step, 2*barrier-step+3)))
	}
	rows = make(chaintest.RatRows, len(weights))
	for _, edge := range append(edges, [2]int{previous, size}) {
		for _, ends := range [][2]int{edge, {edge[1], edge[0]}} {
			ratio := exact.Quo(weights[ends[1]], weights[ends[0]])
			rate := slices.MinFunc([]*big.Rat{ratio, big.NewRat(1, 1)}, (*big.Rat).Cmp)
			rows[ends[0]] = append(
				rows[ends[0]],
				sparse.Transition[*big.Rat]{To: ends[1], Probability: exact.Mul(rate, big.NewRat(1, 32))},
			)
		}
	}
	return rows, normalised(exact, weights)
}

func TestWideSetsBehindABarrierAreBounded(t *testing.T) {
	testkit.SkipIfShort(t)
	for _, barrier := range []int{12, 40, 400} {
		t.Run(fmt.Sprint("1e-", barrier), func(t *testing.T) {
			t.Parallel()
			rates, want := twoWideSets(4000, barrier)
			c := newBallChain(sparse.Map(rates, ball64.Field{}.FromRat), 48)
			if checkSize(c.order()) == nil {
				t.Fatal("the chain is small enough to eliminate")
			}
			for j, got := range normalised(ball64.Field{}, testkit.Must(c.bound(t.Context()))) {
				if !testkit.Contains(got.Big(), want[j]) || got.Big().AccurateBits() < 40 {
					t.Fatalf("state %d: %v for %v", j, got, want[j].FloatString(20))
				}
			}
		})
	}
}

func TestUncertaintyBoundsTheIterationsError(t *testing.T) {
	rates, want := twoWideSets(400, 2)
	got, uncertainty, err := iterate(t.Context(), sparse.Map(rates, arith.Float64{}.FromRat))
	if err != nil || !(uncertainty > 0 && uncertainty < 1e-12) {
		t.Fatalf("the uncertainty is %v (%v)", uncertainty, err)
	}
	// Rounding the rates 1/320 to float64 moves the weights too.
	const fromRates = 1e-15
	for j, p := range got {
		if miss := math.Abs(p/arith.Float64{}.FromRat(want[j]) - 1); miss > uncertainty+fromRates {
			t.Fatalf("state %d is off by %v, beyond %v", j, miss, uncertainty)
		}
	}
}

// The true error is lost in the rounding to float64, so this compares with the balls behind it.
func TestUncertaintyIsRelativeToEachProbability(t *testing.T) {
	rates, _ := twoWideSets(400, 2)
	rows := sparse.Map(rates, arith.Float64{}.FromRat)
	_, uncertainty, err := iterate(t.Context(), rows)
	c := newBallChain(sparse.Map(rows, func(p float64) *ball64.Ball { return chaintest.Around(p, 0) }), iterationGoal)
	for j, p := range normalised(ball64.Field{}, testkit.Must(c.bound(t.Context()))) {
		if bits := p.Big().AccurateBits(); err != nil || uncertainty < math.Ldexp(1, -int(bits)-2) {
			t.Fatalf("state %d has %d accurate bits, but the uncertainty is %v (%v)", j, bits, uncertainty, err)
		}
	}
}

func TestDistributionReportsTheIterationsUncertainty(t *testing.T) {
	testkit.SkipIfShort(t)
	f := arith.Float64{}
	rates, _ := twoWideSets(4000, 2)
	d := testkit.Must(newChain(f, sparse.Map(rates, f.FromRat)).Stationary(t.Context()))
	if got := d.Uncertainty(); !(got > 0 && got < 1e-12) {
		t.Errorf("the uncertainty is %v", got)
	}
}

// The grid's weights span some hundred powers of ten.
func TestAWideChainIsRefinedToAnyPrecision(t *testing.T) {
	const f, side = ball.Field(1500), 24
	rates := chaintest.GridRates(side, big.NewRat(1, 5000), big.NewRat(1, 7))
	got := normalised(f, testkit.Must(refineInBalls(t.Context(), f, sparse.Map(rates, f.FromRat))))
	rows := sparse.Map(rates, (2 * f).FromRat)
	eliminated := testkit.Must(direct.Stationary(t.Context(), 2*f, rows, sparse.ChooseOrder(rows)))
	for j, want := range normalised(2*f, eliminated) {
		if arith.Compare(2*f, got[j], want) != arith.Unknown || got[j].AccurateBits() < int64(f)-50 {
			t.Fatalf("state %d has %v, want %v", j, got[j], want)
		}
	}
}
