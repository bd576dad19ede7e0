package survival

import (
	"context"
	"errors"
	"math/big"
	"slices"
	"testing"

	"pgregory.net/rapid"

	"relayproof/arith"
	"relayproof/arith/ball"
	"relayproof/arith/ball64"
	"relayproof/internal/testkit"
	"relayproof/markov"
	"relayproof/task"
)

type fraction = *big.Rat

var (
	exact = arith.Rat{}
	ample = Options{Goal: 60, Budget: 1e9}
)

func sure(to int, p fraction) Step[fraction] { return Step[fraction]{int32(to), int32(to), p} }

func in[T any](f arith.Field[T], c Chain[fraction]) Chain[T] {
	step := func(s Step[fraction]) Step[T] { return Step[T]{s.To, s.Or, f.FromRat(s.Probability)} }
	out := Chain[T]{
		Start: arith.Map(c.Start, f.FromRat),
		Rows:  arith.Map(c.Rows, func(row []Step[fraction]) []Step[T] { return arith.Map(row, step) }),
	}
	if w := c.Wait; w != nil {
		out.Wait = &Wait[T]{
			arith.MapMatrix(w.Stay, f.FromRat),
			f.FromRat(w.Rise),
			w.Most,
			arith.Map(w.Scale, f.FromRat),
		}
	}
	return out
}

// forward is the plain way: it moves the distribution, and takes each vague step where choose says.
func forward(c Chain[fraction], t int64, choose func(Step[fraction]) int32) fraction {
	at := arith.NewMatrix(exact, 1, len(c.Rows))[0]
	copy(at, c.Start)
	for range t {
		next := arith.NewMatrix(exact, 1, len(c.Rows))[0]
		for from, row := range c.Rows {
			for _, s := range row {
				to := choose(s)
				next[to] = exact.Add(next[to], exact.Mul(at[from], s.Probability))
			}
		}
		at = next
	}
	return arith.Dot(exact, at, c.scales(exact))
}

func first(s Step[fraction]) int32 { return s.To }

func drawChain(t *rapid.T) Chain[fraction] {
	c := Chain[fraction]{Start: testkit.Rats("1/3", "2/3")}
	states, vague := rapid.IntRange(2, 4).Draw(t, "states"), rapid.Bool().Draw(t, "vague")
	state := rapid.IntRange(0, states-1)
	for range states {
		var row []Step[fraction]
		for range 2 {
			s := sure(state.Draw(t, "to"), big.NewRat(rapid.Int64Range(0, 3).Draw(t, "sixths"), 6))
			if vague {
				s.Or = int32(state.Draw(t, "or"))
			}
			row = append(row, s)
		}
		c.Rows = append(c.Rows, row)
	}
	return c
}

func TestBallsContainTheProbabilityWhereverVagueStepsLead(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		c := drawChain(t)
		time := rapid.Int64Range(0, 40).Draw(t, "time")
		want := forward(c, time, func(s Step[fraction]) int32 {
			if s.isVague() && rapid.Bool().Draw(t, "other") {
				return s.Or
			}
			return s.To
		})
		ctx := t.Context()
		long := testkit.Must(New(ball.Field(80), in(ball.Field(80), c), ample).At(ctx, time))
		short := testkit.Must(New(ball64.Field{}, in(ball64.Field{}, c), ample).At(ctx, time)).Big()
		if !testkit.Contains(long, want) || !testkit.Contains(short, want) {
			t.Fatalf("%v and %v do not both contain %v", long, short, want)
		}
		if c.IsVague() {
			return
		}
		got := testkit.Must(New(exact, c, ample).At(ctx, time))
		if got.Cmp(want) != 0 || min(long.AccurateBits(), short.AccurateBits()) < 60 {
			t.Fatalf("got %v, %v and %v, want %v", got, long, short, want)
		}
	})
}

// twoStages waits in two phases, and then lasts the longer the higher the count was.
func twoStages(patience, lingering string) Chain[fraction] {
	const phases, most = 2, 3
	stay := arith.Matrix[fraction]{testkit.Rats("3/4", "1/16"), testkit.Rats("1/4", "3/4")}
	w := &Wait[fraction]{
		Stay:  stay.Scale(exact, testkit.Rat(patience)),
		Rise:  testkit.Rat("1/32"),
		Most:  most,
		Scale: testkit.Rats("1024", "2048"),
	}
	c := Chain[fraction]{Start: testkit.Rats("1/2048", "1/4096"), Wait: w}
	for state := range (most + 1) * phases {
		count, phase := state/phases, state%phases
		leaving := exact.Sub(w.Scale[phase], arith.Dot(exact, w.Stay[phase], w.Scale))
		row := []Step[fraction]{sure((most+1)*phases+count, leaving)}
		for to, p := range w.Stay[phase] {
			row = append(row,
				sure(count*phases+to, exact.Mul(p, arith.Complement(exact, w.Rise))),
				sure(min(count+1, most)*phases+to, exact.Mul(p, w.Rise)))
		}
		c.Rows = append(c.Rows, row)
	}
	for count := range most + 1 {
		p := exact.Mul(testkit.Rat(lingering), big.NewRat(int64(count+2), most+2))
		c.Rows = append(c.Rows, []Step[fraction]{sure(len(c.Rows), p)})
	}
	return c
}

// A low goal makes the leap early, when what it leaves out is far above rounding.
func TestLeapContainsTheProbability(t *testing.T) {
	for _, c := range []struct {
		patience, lingering string
		goal                uint
		leaps               bool
	}{{"1", "5/8", 1, true}, {"1/8", "1/128", 1, true}, {"1", "1/4", 40, true}, {"1", "15/16", 1, false}} {
		chain, f := twoStages(c.patience, c.lingering), ball.Field(128)
		curve := New(f, in(f, chain), Options{Goal: c.goal, Budget: 1e9})
		curve.whole = nil
		for _, time := range []int64{70, 17, 33} {
			got, want := testkit.Must(curve.At(t.Context(), time)), forward(chain, time, first)
			if !testkit.Contains(got, want) || got.AccurateBits() < int64(c.goal) {
				t.Errorf("%v at %d: got %v, want %s", c, time, got, want.FloatString(20))
			}
		}
		if curve.leaper.isReady() != c.leaps {
			t.Errorf("%v: the leap is of %d steps", c, curve.leaper.stretch)
		}
		squared := testkit.Must(New(exact, chain, ample).At(t.Context(), 70))
		if squared.Cmp(forward(chain, 70, first)) != 0 {
			t.Errorf("%v: squaring gives %s", c, squared.FloatString(20))
		}
	}
}

// halving lasts each step with a probability of 1/2, and has a vague step so that it cannot be squared.
func halving(options Options) *Curve[*ball64.Ball] {
	row := []Step[fraction]{{0, 1, big.NewRat(1, 2)}}
	chain := Chain[fraction]{Start: testkit.Rats("1"), Rows: [][]Step[fraction]{row, row}}
	return New(ball64.Field{}, in(ball64.Field{}, chain), options)
}

func TestOnlyANegligibleProbabilityIsMerelyBounded(t *testing.T) {
	for _, time := range []int64{700, 793, 799, 800, 815, 2000} {
		got := testkit.Must(halving(ample).At(t.Context(), time)).Big()
		if !testkit.Contains(got, arith.PowInt(exact, big.NewRat(1, 2), uint64(time))) {
			t.Errorf("%v does not contain 2^-%d", got, time)
		}
		if got.AccurateBits() < 60 && got.Log2() > -NegligibleBits {
			t.Errorf("at %d, %v is neither accurate nor negligible", time, got)
		}
	}
	if _, err := halving(Options{Budget: 100}).At(t.Context(), 1e12); err != nil {
		t.Errorf("a distant time should need few steps: %v", err)
	}
}

func TestWorkIsWatchedAndLimited(t *testing.T) {
	_, err := halving(Options{Budget: 100}).At(t.Context(), 500)
	if _, isTooLarge := errors.AsType[*markov.TooLargeError](err); !isTooLarge {
		t.Errorf("past the budget, got %v", err)
	}
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	var shares []float64
	watched := task.WithProgress(ctx, func(done float64) {
		shares = append(shares, done)
		if done == 0.5 {
			cancel()
		}
	})
	_, err = halving(Options{Horizon: 4, Budget: 1e9}).At(watched, 4)
	if !errors.Is(err, context.Canceled) || !slices.Equal(shares, []float64{0, 0.25, 0.5}) {
		t.Errorf("got %v after %v", err, shares)
	}
}
