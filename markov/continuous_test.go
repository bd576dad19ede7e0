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
	"relayproof/internal/algebra"
	"relayproof/internal/testkit"
	"relayproof/markov/internal/chaintest"
	"relayproof/markov/internal/sparse"
)

func longRunOfRates[T any](f arith.Field[T], rates chaintest.RatRows, start int) []T {
	chain := testkit.Must(continuousChainOf(f, sparse.Map(rates, f.FromRat)))
	return testkit.Must(chain.LongRun(context.Background(), start)).Probabilities()
}

func TestContinuousChainHasTheLongRunOfItsTicks(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		// No row of these rates sums to over 1, so they are also the probabilities at the ticks of a clock.
		rates := drawTrappedRates(t)
		start := rapid.IntRange(0, len(rates)-1).Draw(t, "start")
		ticks := arith.Identity(exact, len(rates))
		for i, row := range rates {
			for _, step := range row {
				ticks[i][step.To] = exact.Add(ticks[i][step.To], step.Probability)
				ticks[i][i] = exact.Sub(ticks[i][i], step.Probability)
			}
		}
		want := testkit.Must(longRun(exact, ticks, start))
		rates = sparse.Map(rates, func(rate *big.Rat) *big.Rat { return exact.Mul(rate, arith.PowerOfTen(12)) })
		if got := longRunOfRates(exact, rates, start); !algebra.Equal(exact, got, want) {
			t.Fatalf("got %v, want %v", got, want)
		}
		checkEnclosed(t, bigBalls(longRunOfRates(ball64.Field{}, rates, start)), want, 60)
	})
}

// twoServers is the M/M/2 queue, whose level 1 falls more slowly than the others.
func twoServers(arrival, service *big.Rat) Blocks[*big.Rat] {
	only := func(x *big.Rat) arith.Matrix[*big.Rat] { return arith.Matrix[*big.Rat]{{x}} }
	return Blocks[*big.Rat]{
		Down: only(exact.Add(service, service)), Local: only(big.NewRat(-7, 1)), Up: only(arrival),
		BoundaryDown: only(service), BoundaryLocal: only(new(big.Rat)), BoundaryUp: only(arrival),
	}
}

// answersOfRates lists the drift, the mean level, and levels 0 to 3.
func answersOfRates[T any](f arith.Field[T], b Blocks[*big.Rat]) []T {
	ctx := context.Background()
	q := testkit.Must(NewContinuousQBD(f, MapBlocks(b, f.FromRat)))
	levels := testkit.Must(q.Stationary(ctx))
	lowest := slices.Concat(testkit.Must(levels.UpTo(ctx, 3))...)
	return slices.Concat(testkit.Must(q.Drifts(ctx)), []T{levels.MeanLevel()}, lowest)
}

func TestContinuousQBDGivesErlangsQueue(t *testing.T) {
	f, one := exact, exact.FromInt(1)
	for _, c := range [][2]string{{"1/3", "1"}, {"0.999999", "1e20"}, {"1e-20", "1e-7"}} {
		load, service := testkit.Rat(c[0]), testkit.Rat(c[1])
		twice := f.Add(load, load)
		b := twoServers(f.Mul(twice, service), service)
		empty := f.Quo(f.Sub(one, load), f.Add(one, load))
		want := []*big.Rat{f.Sub(b.Up[0][0], b.Down[0][0]), f.Quo(twice, f.Sub(one, f.Mul(load, load))), empty}
		for level := range uint64(3) {
			want = append(want, f.Mul(f.Mul(empty, twice), arith.PowInt(f, load, level)))
		}
		if got := answersOfRates(exact, b); !algebra.Equal(exact, got, want) {
			t.Errorf("at load %v: got %v, want %v", load, got, want)
		}
		checkEnclosed(t, answersOfRates(ball.Field(200), b), want, 100)
		checkEnclosed(t, bigBalls(answersOfRates(ball64.Field{}, b)), want, 40)
	}
}

// Probabilities, taken as rates and sped up, have the same long run.
func TestContinuousQBDHasTheLongRunOfItsTicks(t *testing.T) {
	testkit.SkipIfShort(t)
	rapid.Check(t, func(t *rapid.T) {
		b, f := drawBlocks(t), ball.Field(128)
		want, wantErr := solveQBD(f, b)
		rates := MapBlocks(b, func(p *big.Rat) ball.Ball { return f.FromRat(exact.Mul(p, big.NewRat(1000, 3))) })
		got, err := testkit.Must(NewContinuousQBD(f, rates)).Stationary(context.Background())
		if errors.Is(err, arith.ErrPrecision) || errors.Is(wantErr, arith.ErrPrecision) {
			return
		}
		if (err == nil) != (wantErr == nil) {
			t.Fatalf("the error is %v, want %v", err, wantErr)
		}
		if err != nil {
			return
		}
		wanted := append(summary(want), want.Level(3)...)
		for k, x := range append(summary(got), testkit.Must(got.UpTo(context.Background(), 3))[3]...) {
			if sign := arith.Compare(f, x, wanted[k]); sign == arith.Positive || sign == arith.Negative {
				t.Fatalf("value %d is %v, want %v", k, x, wanted[k])
			}
		}
	})
}

func TestBadRatesAreRefused(t *testing.T) {
	for _, rows := range []sparse.Rows[float64]{
		nil,
		{{{To: 1, Probability: 1}}},
		{{{To: 1, Probability: -1}}, nil},
		{{{To: 1, Probability: math.NaN()}}, nil},
		{{{To: 1, Probability: math.Inf(1)}}, nil},
	} {
		if _, err := continuousChainOf(arith.Float64{}, rows); err == nil {
			t.Errorf("%v was accepted", rows)
		}
	}
	for _, b := range []Blocks[*big.Rat]{{}, twoServers(big.NewRat(-1, 1), big.NewRat(1, 1))} {
		if _, err := NewContinuousQBD(exact, b); err == nil {
			t.Errorf("%v was accepted", b)
		}
	}
	_, err := testkit.Must(NewContinuousQBD(exact, twoServers(new(big.Rat), new(big.Rat)))).Stationary(t.Context())
	if _, isUnstable := errors.AsType[*UnstableError](err); !isUnstable {
		t.Errorf("a queue that never moves gave %v", err)
	}
}
