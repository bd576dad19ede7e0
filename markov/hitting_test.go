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
	"relayproof/arith/ball64"
	"relayproof/internal/testkit"
	"relayproof/markov/internal/chaintest"
	"relayproof/markov/internal/direct"
	"relayproof/markov/internal/matrix"
	"relayproof/markov/internal/sparse"
	"relayproof/markov/internal/verified"
)

func passageIn[T any](f arith.Field[T], rates sparse.Rows[T], targets []int) (*FirstPassage[T], error) {
	return testkit.Must(continuousChainOf(f, rates)).FirstPassage(context.Background(), targets)
}

// valuesOf lists the probabilities, and then the means.
func valuesOf[T any](p *FirstPassage[T]) []T { return slices.Concat(p.reach, p.time) }

func drawTargets(t *rapid.T, states int) []int {
	return rapid.SliceOfN(rapid.IntRange(0, states-1), 1, 3).Draw(t, "targets")
}

// The equations of one step have no other solution that is 0 wherever no path leads to a target.
func TestFirstPassageSolvesTheEquationsOfOneStep(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		m := chaintest.DrawMatrix(t, 8)
		rows, targets := sparse.FromMatrix(exact, m), drawTargets(t, len(m))
		p := testkit.Must(testkit.Must(chainOf(exact, rows)).FirstPassage(context.Background(), targets))
		one := exact.FromInt(1)
		for state, row := range m {
			reach, time := arith.Dot(exact, row, p.reach), exact.Add(one, arith.Dot(exact, row, p.time))
			reached := sparse.Reachable(rows, state)
			if slices.Contains(targets, state) {
				reach, time = one, new(big.Rat)
			} else if !slices.ContainsFunc(targets, func(target int) bool { return reached[target] }) {
				reach = new(big.Rat)
			}
			mean, finite := p.MeanTime(state)
			if p.Reach(state).Cmp(reach) != 0 || finite != (reach.Cmp(one) == 0) || finite && mean.Cmp(time) != 0 {
				t.Fatalf("state %d: %v, %v, %v; want %v, %v", state, p.Reach(state), mean, finite, reach, time)
			}
		}
	})
}

// drawTrappedRates returns a hostile chain in which some states absorb.
func drawTrappedRates(t *rapid.T) chaintest.RatRows {
	source := chaintest.DrawSource(t)
	var rates chaintest.RatRows
	switch source.IntN(3) {
	case 0:
		rates = chaintest.StiffRates(source, 2+source.IntN(12), 20)
	case 1:
		rates = chaintest.MetastableRates(source, 2, 1+source.IntN(3), 1+source.IntN(3), 1<<source.IntN(6))
	default:
		rates = chaintest.GridRates(
			2+source.IntN(3),
			chaintest.StiffRate(source, 20),
			big.NewRat(1+source.Int64N(49), 100),
		)
	}
	for range source.IntN(3) {
		rates[source.IntN(len(rates))] = nil
	}
	return rates
}

func checkEnclosed(t rapid.TB, got []ball.Ball, want []*big.Rat, bits int64) {
	for k, x := range got {
		if !testkit.Contains(x, want[k]) || want[k].Sign() != 0 && x.AccurateBits() < bits {
			t.Fatalf("value %d is %v, want %s to %d bits", k, x, want[k].FloatString(40), bits)
		}
	}
}

func bigBalls(xs []*ball64.Ball) []ball.Ball { return arith.Map(xs, (*ball64.Ball).Big) }

func TestFirstPassageIsEnclosedOnHostileChains(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		rates, source := drawTrappedRates(t), chaintest.DrawSource(t)
		targets := drawTargets(t, len(rates))
		want := valuesOf(testkit.Must(passageIn(exact, rates, targets)))

		coarse := ball.Field(40)
		checkEnclosed(
			t,
			valuesOf(testkit.Must(passageIn(coarse, sparse.Map(rates, coarse.FromRat), targets))),
			want,
			20,
		)

		blurred := sparse.Map(rates, func(rate *big.Rat) *ball64.Ball { return chaintest.Blur(source, rate, 30) })
		checkEnclosed(t, bigBalls(valuesOf(testkit.Must(passageIn(ball64.Field{}, blurred, targets)))), want, 15)

		floats := testkit.Must(passageIn(arith.Float64{}, sparse.Map(rates, arith.Float64{}.FromRat), targets))
		for k, x := range valuesOf(floats) {
			if near, _ := want[k].Float64(); !(math.Abs(x-near) <= 1e-12*near) {
				t.Fatalf("value %d is %v in float64, want %v", k, x, near)
			}
		}
	})
}

// A rare step's share is off by the error of its own rate, and by that of the others too.
func TestFirstPassageCoversOppositeErrorsInARow(t *testing.T) {
	const target, trap = 2, 3
	one := chaintest.Around(1, 0)
	rates := verified.Rows{
		{
			{To: 1, Probability: chaintest.Around(0x1p-20, 0x1p-30)},
			{To: trap, Probability: chaintest.Around(1, 0x1p-10)},
		},
		{{To: target, Probability: one}, {To: trap, Probability: one}},
		nil,
		nil,
	}
	rare, common := big.NewRat(1025, 1<<30), big.NewRat(1023, 1024)
	want := exact.Quo(rare, exact.Mul(exact.FromInt(2), exact.Add(rare, common)))
	got := testkit.Must(passageIn(ball64.Field{}, rates, []int{target})).Reach(0)
	checkEnclosed(t, []ball.Ball{got.Big()}, []*big.Rat{want}, 6)
}

// Reversing time must keep each state's rate of leaving, however rough the weights are.
func TestReversalCarriesTheRadiusOfTheWeights(t *testing.T) {
	one := chaintest.Around(1, 0)
	r := direct.TabooOf(verified.Rows{{{To: 1, Probability: one}}, {{To: 2, Probability: one}}, nil}, []int{0, 1})
	// The true weights are 1, 2 and 1.
	weights := []*ball64.Ball{chaintest.Around(1.125, 0.125), chaintest.Around(2, 0), one}
	v := reverseAboutBalls(r, weights, []ball64.Ball{*one, *one})
	for _, row := range v.rows[:2] {
		checkEnclosed(t, []ball.Ball{matrix.RowSum(row).Big()}, testkit.Rats("1"), 0)
	}
}

func TestReversalEnclosesTheTotals(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		rates, source := drawTrappedRates(t), chaintest.DrawSource(t)
		states := statesWith(fatesOf(rates, drawTargets(t, len(rates))), mustArrive)
		if states == nil {
			return
		}
		gain := arith.Map(states, func(int) *big.Rat { return exact.FromInt(1 + source.Int64N(3)) })
		want := testkit.Must(solveTaboo(context.Background(), exact, direct.TabooOf(rates, states), gain))
		bits := rapid.SampledFrom([]int{40, 100}).Draw(t, "bits")
		blurred := sparse.Map(rates, func(rate *big.Rat) *ball64.Ball { return chaintest.Blur(source, rate, bits) })
		balls := arith.Map(gain, ball64.Field{}.FromRat)
		got := testkit.Must(totalsByReversal(context.Background(), direct.TabooOf(blurred, states), balls, 0))
		// A residual's bound may be far wider than the rates are, so only its truth is tested here.
		checkEnclosed(t, bigBalls(got), want, math.MinInt64)
	})
}

// On a square whose top and bottom rows absorb, the height alone is a gambler's ruin.
func TestFirstPassageOnAWideChain(t *testing.T) {
	testkit.SkipIfShort(t)
	const side = 70
	f, rates := ball64.Field{Goal: 50}, chaintest.GridRates(side, big.NewRat(1, 4), big.NewRat(1, 3))
	var ends []int
	for k := range side {
		ends = append(ends, k, side*side-1-k)
	}
	for _, end := range ends {
		rates[end] = nil
	}
	balls := sparse.Map(rates, f.FromRat)
	top := testkit.Must(passageIn(f, balls, sparse.StatesUpTo(side)))
	either := testkit.Must(passageIn(f, balls, ends))
	for state := range rates {
		height := int64(state / side)
		got := bigBalls([]*ball64.Ball{top.reach[state], either.time[state]})
		want := []*big.Rat{big.NewRat(side-1-height, side-1), big.NewRat(2*height*(side-1-height), 1)}
		checkEnclosed(t, got, want, 45)
	}
}

// Closed classes of one state cost nothing, so only these counts can tell that such a chain is wide.
func TestCostsCountTheTransientStates(t *testing.T) {
	const side = 20
	rates := chaintest.GridRates(side, big.NewRat(1, 4), big.NewRat(1, 4))
	rates[0], rates[side*side-1] = nil, nil
	chain := testkit.Must(continuousChainOf(exact, rates))
	if least := min(chain.LongRunCost(side), chain.FirstPassageCost([]int{0})); least < side*side*side {
		t.Errorf("a square costs only %v", least)
	}
	if cost := chain.LongRunCost(0); cost != 0 {
		t.Errorf("an absorbing start costs %v", cost)
	}
}

func TestCertaintyIsNotDecidedByRounding(t *testing.T) {
	rows := sparse.Rows[float64]{
		{{To: 1, Probability: 1}, {To: 2, Probability: 1e-300}},
		{{To: 1, Probability: 1}},
		{{To: 2, Probability: 1}},
	}
	p := testkit.Must(testkit.Must(chainOf(arith.Float64{}, rows)).FirstPassage(t.Context(), []int{1}))
	if _, finite := p.MeanTime(0); finite || p.Reach(0) != 1 {
		t.Errorf("a probability of %v has a finite mean: %v", p.Reach(0), finite)
	}
}

func TestFirstPassageRefuses(t *testing.T) {
	rates := sparse.Rows[float64]{
		{{To: 1, Probability: 1e-200}},
		{{To: 0, Probability: 1}, {To: 2, Probability: 1e-200}},
		nil,
	}
	for _, targets := range [][]int{nil, {-1}, {3}} {
		if _, err := passageIn(arith.Float64{}, rates, targets); err == nil {
			t.Errorf("the targets %v were accepted", targets)
		}
	}
	if _, err := passageIn(arith.Float64{}, rates, []int{2}); !errors.Is(err, arith.ErrPrecision) {
		t.Errorf("a mean past float64's range gave %v", err)
	}
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	chain := testkit.Must(continuousChainOf(arith.Float64{}, rates))
	if _, err := chain.FirstPassage(ctx, []int{1}); !errors.Is(err, context.Canceled) {
		t.Errorf("a cancelled call gave %v", err)
	}
}
