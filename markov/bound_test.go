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
	"relayproof/markov/internal/direct"
	"relayproof/markov/internal/sparse"
	"relayproof/markov/internal/wide"
)

// reference has so many more bits than ball64 that its balls stand for the true values.
const reference = ball.Field(400)

type ratRows = sparse.Rows[*big.Rat]

// encloses reports whether got contains all of want, or is the very number that want encloses.
func encloses(got *ball64.Ball, want ball.Ball) bool {
	gap := reference.Sub(got.Big(), reference.Midpoint(want))
	sign := reference.Sign(gap)
	return sign == arith.Unknown || sign == arith.Zero || gap.Log2() < want.Log2()-300
}

// normalised divides weights by their total.
func normalised[T any](f arith.Field[T], weights []T) []T {
	total := arith.Sum(f, weights)
	return arith.Map(weights, func(weight T) T { return f.Quo(weight, total) })
}

// checkWeights fails unless the weights enclose those of the rates, and returns their fewest accurate bits.
func checkWeights(t rapid.TB, weights []*ball64.Ball, rates ratRows) int64 {
	rows := sparse.Map(rates, reference.FromRat)
	want := normalised(reference, testkit.Must(direct.Stationary(context.Background(), reference, rows, sparse.ChooseOrder(rows))))
	fewest := int64(math.MaxInt64)
	for j, got := range normalised(ball64.Field{}, weights) {
		if !encloses(got, want[j]) {
			t.Fatalf("state %d: %v misses %v", j, got, want[j])
		}
		fewest = min(fewest, got.Big().AccurateBits())
	}
	return fewest
}

// stiffRate is a digit times a power of ten from 10^-span to 1.
func stiffRate(source *rand.Rand, span int) *big.Rat {
	return exact.Mul(big.NewRat(1+source.Int64N(9), 100), arith.PowerOfTen(-source.IntN(span+1)))
}

// stiffRates is a ring with chords. Rows need not sum to 1, since the solvers ignore self-loops.
func stiffRates(source *rand.Rand, states, span int) ratRows {
	rows := make(ratRows, states)
	for i := range rows {
		rows[i] = append(rows[i], sparse.Transition[*big.Rat]{To: (i + 1) % states, Probability: stiffRate(source, span)})
		for range source.IntN(4) {
			rows[i] = append(rows[i], sparse.Transition[*big.Rat]{To: source.IntN(states), Probability: stiffRate(source, span)})
		}
	}
	return rows
}

// wellRates is a row of wells. Each step up a barrier is 10^steepness times less likely than the step down.
func wellRates(source *rand.Rand, wells, size, barrier, steepness int) (rows ratRows) {
	down := big.NewRat(1, 10)
	up := exact.Mul(down, arith.PowerOfTen(-steepness))
	for well := range wells {
		first := len(rows)
		for _, row := range stiffRates(source, size, 1) {
			for k := range row {
				row[k].To += first
			}
			rows = append(rows, row)
		}
		for step := 0; well < wells-1 && step < 2*barrier; step++ {
			rows = append(rows, nil)
		}
	}
	for well := range wells - 1 {
		foot := well*(size+2*barrier) + size - 1
		for step := range 2*barrier + 1 {
			forth, back := up, down
			if step > barrier {
				forth, back = down, up
			}
			rows[foot+step] = append(rows[foot+step], sparse.Transition[*big.Rat]{To: foot + step + 1, Probability: forth})
			rows[foot+step+1] = append(rows[foot+step+1], sparse.Transition[*big.Rat]{To: foot + step, Probability: back})
		}
	}
	return rows
}

// gridRates is a walk on a square that drifts, and is not reversible.
func gridRates(side int, east, north *big.Rat) (rows ratRows) {
	half := big.NewRat(1, 2)
	for cell := range side * side {
		at := func(dx, dy int) int {
			return min(max(cell/side+dx, 0), side-1)*side + min(max(cell%side+dy, 0), side-1)
		}
		rows = append(rows, []sparse.Transition[*big.Rat]{
			{To: at(1, 0), Probability: east}, {To: at(-1, 1), Probability: exact.Sub(half, east)},
			{To: at(0, 1), Probability: north}, {To: at(0, -1), Probability: exact.Sub(half, north)},
		})
	}
	return rows
}

func drawSource(t *rapid.T) *rand.Rand {
	return rand.New(rand.NewPCG(rapid.Uint64().Draw(t, "seed"), 0))
}

func drawHostileRates(t *rapid.T) ratRows {
	source := drawSource(t)
	switch rapid.SampledFrom([]string{"stiff", "stiff", "wells", "grid"}).Draw(t, "kind") {
	case "stiff":
		return stiffRates(source, 2+source.IntN(40), rapid.SampledFrom([]int{1, 4, 12, 20, 400}).Draw(t, "span"))
	case "wells":
		return wellRates(source, 2+source.IntN(2), 1+source.IntN(12), 1+source.IntN(8), 1<<source.IntN(7))
	}
	return gridRates(2+source.IntN(6), stiffRate(source, 20), big.NewRat(1+source.Int64N(49), 100))
}

// blur returns a ball with a radius of about 2^-bits of the rate, which has the rate near one end.
func blur(source *rand.Rand, rate *big.Rat, bits int) *ball64.Ball {
	sharp := *ball64.Field{}.FromRat(rate)
	radius := sharp.Mul(ball64.Ldexp(1, int64(-bits))).Midpoint()
	shift := radius.Mul(ball64.Ldexp(float64(2*source.IntN(2)-1), 0))
	return new(sharp.Add(shift).Widen(radius))
}

// solvers are all the ways to a bound, whatever the chain's size would choose.
var solvers = map[string]func(*ballChain, context.Context) ([]*ball64.Ball, error){
	"chosen":      (*ballChain).bound,
	"elimination": (*ballChain).encloseByElimination,
	"iteration": func(c *ballChain, ctx context.Context) ([]*ball64.Ball, error) {
		return c.encloseByIteration(ctx, hasty)
	},
	"wells": func(c *ballChain, ctx context.Context) ([]*ball64.Ball, error) {
		_, _ = c.encloseByElimination(ctx)
		return c.boundAcrossWells(ctx)
	},
}

func TestBoundsHoldOnHostileChains(t *testing.T) {
	bounded := map[string]int{}
	rapid.Check(t, func(t *rapid.T) {
		rates, source := drawHostileRates(t), drawSource(t)
		bits := rapid.SampledFrom([]int{120, 120, 60, 25, 12}).Draw(t, "accurate bits of the rates")
		goal := rapid.SampledFrom([]uint{0, 3, 20, 48}).Draw(t, "goal")
		rows := sparse.Map(rates, func(rate *big.Rat) *ball64.Ball { return blur(source, rate, bits) })
		for _, name := range []string{"chosen", "elimination", "iteration", "wells"} {
			weights, err := solvers[name](newBallChain(rows, goal), t.Context())
			if name != "chosen" && errors.Is(err, arith.ErrPrecision) {
				continue
			}
			checkWeights(t, testkit.Must(weights, err), rates)
			bounded[name]++
		}
	})
	t.Log(bounded)
	fewest := min(bounded["elimination"], bounded["iteration"])
	if bounded["wells"] < bounded["chosen"]/10 || fewest < bounded["chosen"]/4 {
		t.Errorf("too few chains were bounded: %v", bounded)
	}
}

// Whatever y and v are offered, a bound that is returned holds.
func TestErrorBoundsHoldForAnyGuess(t *testing.T) {
	found := 0
	rapid.Check(t, func(t *rapid.T) {
		source := drawSource(t)
		rates := stiffRates(source, 2+source.IntN(4), 2)
		rows := sparse.Map(rates, func(rate *big.Rat) *ball64.Ball { return blur(source, rate, 4+source.IntN(20)) })
		b := newBalance(rows, sparse.InflowsOf(rows))
		f := testkit.Must(factorise(t.Context(), sparse.Map(rates, wide.Field{}.FromRat), sparse.StatesUpTo(len(rows)), b.pinned))
		for range 20 {
			noise := math.Ldexp(1, 1-source.IntN(12))
			disturb := func(x wide.Float) wide.Float { return x.Mul(wide.From(1 + noise*source.NormFloat64())) }
			y := arith.Map(arith.Map(f.weights(), disturb), wide.Float.Ball)
			y[b.pinned] = ball64.Ldexp(1, 0)
			v := arith.Map(f.respond(arith.Map(f.weights(), disturb)), disturb)
			bounds, ok := b.errorBounds(b.outflow(y), v)
			if !ok {
				continue
			}
			found++
			want := testkit.Must(direct.Stationary(t.Context(), exact, rates, sparse.ChooseOrder(rates)))
			for j, bound := range bounds {
				if truth := exact.Quo(want[j], want[b.pinned]); !testkit.Contains(y[j].Widen(bound).Big(), truth) {
					t.Fatalf("state %d: %v ± %v misses %v", j, y[j], bound, truth.FloatString(20))
				}
			}
		}
	})
	if found < 100 {
		t.Errorf("only %d bounds were found", found)
	}
}

// A matrix that is no M-matrix can have v·M > 0, but only with a v that is not positive.
func TestErrorBoundsNeedAPositiveV(t *testing.T) {
	one := ball64.Field{}.FromInt(1)
	rows := ballRows{{{To: 1, Probability: one}}, {{To: 0, Probability: one}}}
	b := newBalance(rows, sparse.InflowsOf(rows))
	b.leaving[1] = one.Neg()
	if bounds, ok := b.errorBounds([]ball64.Ball{{}, *one}, []wide.Float{{}, wide.From(-1)}); ok {
		t.Errorf("got %v", bounds)
	}
}

// around returns centre ± radius.
func around(centre, radius float64) *ball64.Ball {
	return new(ball64.Ldexp(centre, 0).Widen(ball64.Ldexp(radius, 0)))
}

// States 1 and 2 lead only to the pinned one, so the error of each is its residual over its rate of leaving.
func TestErrorBoundsCoverTheSlowestRate(t *testing.T) {
	one := around(1, 0)
	rows := ballRows{{{To: 1, Probability: one}, {To: 2, Probability: one}}, {{To: 0, Probability: one}}, {{To: 0, Probability: around(1, 0.5)}}}
	b := newBalance(rows, sparse.InflowsOf(rows))
	// Whatever is offered for the pinned state must play no part.
	for _, pinned := range []float64{0, -9} {
		bounds, ok := b.errorBounds([]ball64.Ball{{}, *one, *one}, []wide.Float{wide.From(pinned), wide.One, wide.One})
		if !ok || bounds[1].Float64() < 1 || bounds[2].Float64() < 2 {
			t.Errorf("with %v for the pinned state, got %v", pinned, bounds)
		}
	}
}

// States 0 and 3 are the pins, and only the weight of state 2 is in doubt.
// The way to the other well starts at the pin, whose weight is exact, or at that state.
func TestWellsCarryTheErrorOfEachPart(t *testing.T) {
	half, rare := big.NewRat(1, 2), testkit.Rat("1e-20")
	for _, exit := range []int{0, 2} {
		rates := ratRows{
			{{To: 1, Probability: half}}, {{To: 0, Probability: half}, {To: 2, Probability: half}}, {{To: 0, Probability: half}},
			{{To: 4, Probability: half}, {To: 0, Probability: rare}}, {{To: 3, Probability: half}, {To: 5, Probability: half}}, {{To: 3, Probability: half}},
		}
		rates[exit] = append(rates[exit], sparse.Transition[*big.Rat]{To: 3, Probability: rare})
		rows := sparse.Map(rates, ball64.Field{}.FromRat)
		rows[2][0].Probability = around(0.5+0x1p-20, 0x1p-20)
		weights := testkit.Must(solvers["wells"](newBallChain(rows, 0), t.Context()))
		want := testkit.Must(direct.Stationary(t.Context(), exact, rates, sparse.ChooseOrder(rates)))
		for j, weight := range weights {
			if got := weight.Quo(*weights[0]); !testkit.Contains(got.Big(), exact.Quo(want[j], want[0])) {
				t.Errorf("leaving from %d, state %d has %v times the weight of state 0", exit, j, got)
			}
		}
	}
}

func TestIterationKeepsItsDigitsFarBelowFloat64sRange(t *testing.T) {
	rates := gridRates(24, testkit.Rat("1e-30"), big.NewRat(1, 5))
	c := newBallChain(sparse.Map(rates, ball64.Field{}.FromRat), 48)
	weights := testkit.Must(c.encloseByIteration(t.Context(), hasty))
	if bits := checkWeights(t, weights, rates); bits < 46 || weights[len(rates)-1].Quo(*weights[0]).Float64() != 0 {
		t.Errorf("%d accurate bits, and a last weight of %v", bits, weights[len(rates)-1])
	}
}

// The chain is reversible, so its weights are known: two wide wells, the second a thousand times lighter.
func twoWideWells(size, barrier int) (rows ratRows, weights []*big.Rat) {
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
	rows = make(ratRows, len(weights))
	for _, edge := range append(edges, [2]int{previous, size}) {
		for _, ends := range [][2]int{edge, {edge[1], edge[0]}} {
			ratio := exact.Quo(weights[ends[1]], weights[ends[0]])
			rate := slices.MinFunc([]*big.Rat{ratio, big.NewRat(1, 1)}, (*big.Rat).Cmp)
			rows[ends[0]] = append(rows[ends[0]], sparse.Transition[*big.Rat]{To: ends[1], Probability: exact.Mul(rate, big.NewRat(1, 32))})
		}
	}
	return rows, normalised(exact, weights)
}

func TestWideWellsBehindABarrierAreBounded(t *testing.T) {
	testkit.SkipIfShort(t)
	for _, barrier := range []int{12, 40, 400} {
		t.Run(fmt.Sprint("1e-", barrier), func(t *testing.T) {
			t.Parallel()
			rates, want := twoWideWells(4000, barrier)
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
	rates, want := twoWideWells(400, 2)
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
	rates, _ := twoWideWells(400, 2)
	rows := sparse.Map(rates, arith.Float64{}.FromRat)
	_, uncertainty, err := iterate(t.Context(), rows)
	c := newBallChain(sparse.Map(rows, func(p float64) *ball64.Ball { return around(p, 0) }), iterationGoal)
	for j, p := range normalised(ball64.Field{}, testkit.Must(c.bound(t.Context()))) {
		if bits := p.Big().AccurateBits(); err != nil || uncertainty < math.Ldexp(1, -int(bits)-2) {
			t.Fatalf("state %d has %d accurate bits, but the uncertainty is %v (%v)", j, bits, uncertainty, err)
		}
	}
}

func TestDistributionReportsTheIterationsUncertainty(t *testing.T) {
	testkit.SkipIfShort(t)
	f := arith.Float64{}
	rates, _ := twoWideWells(4000, 2)
	d := testkit.Must(newChain(f, sparse.Map(rates, f.FromRat)).Stationary(t.Context()))
	if got := d.Uncertainty(); !(got > 0 && got < 1e-12) {
		t.Errorf("the uncertainty is %v", got)
	}
}
