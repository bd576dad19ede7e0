package markov

import (
	"context"
	"errors"
	"math"
	"math/big"
	"slices"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"relayproof/arith"
	"relayproof/arith/ball"
	"relayproof/internal/algebra"
	"relayproof/internal/testkit"
	"relayproof/markov/internal/chaintest"
	"relayproof/markov/internal/sparse"
)

var exact = arith.Rat{}

func publicRows[T any](rows sparse.Rows[T]) [][]Transition[T] {
	convert := func(t sparse.Transition[T]) Transition[T] { return Transition[T](t) }
	return arith.Map(rows, func(row []sparse.Transition[T]) []Transition[T] { return arith.Map(row, convert) })
}

func chainOf[T any](f arith.Field[T], rows sparse.Rows[T]) (*Chain[T], error) {
	return NewChain(f, publicRows(rows))
}

func continuousChainOf[T any](f arith.Field[T], rows sparse.Rows[T]) (*ContinuousChain[T], error) {
	return NewContinuousChain(f, publicRows(rows))
}

// plainRat is Rat under another element type, which keeps it off the integer fast path.
type (
	plain    struct{ *big.Rat }
	plainRat struct{ arith.Rat }
)

func (f plainRat) FromInt(n int64) plain    { return plain{f.Rat.FromInt(n)} }
func (f plainRat) FromRat(r *big.Rat) plain { return plain{r} }
func (f plainRat) Add(a, b plain) plain     { return plain{f.Rat.Add(a.Rat, b.Rat)} }
func (f plainRat) Sub(a, b plain) plain     { return plain{f.Rat.Sub(a.Rat, b.Rat)} }
func (f plainRat) Mul(a, b plain) plain     { return plain{f.Rat.Mul(a.Rat, b.Rat)} }
func (f plainRat) Quo(a, b plain) plain     { return plain{f.Rat.Quo(a.Rat, b.Rat)} }
func (f plainRat) Sign(a plain) arith.Sign  { return f.Rat.Sign(a.Rat) }

func longRun[T any](f arith.Field[T], m arith.Matrix[*big.Rat], start int) ([]T, error) {
	chain, err := chainOf(f, sparse.FromMatrix(f, arith.MapMatrix(m, f.FromRat)))
	if err != nil {
		return nil, err
	}
	distribution, err := chain.LongRun(context.Background(), start)
	if err != nil {
		return nil, err
	}
	return distribution.Probabilities(), nil
}

// The long-run matrix Π is the only one with ΠP = PΠ = Π whose recurrent rows
// are distributions on their own class.
func TestLongRunIsTheCesaroLimit(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		m := chaintest.DrawMatrix(t, 9)
		var limit arith.Matrix[*big.Rat]
		for start := range m {
			limit = append(limit, testkit.Must(longRun(exact, m, start)))
		}
		for _, product := range []arith.Matrix[*big.Rat]{limit.Times(exact, m), m.Times(exact, limit)} {
			if !algebra.Equal(exact, slices.Concat(product...), slices.Concat(limit...)) {
				t.Fatalf("%v is not invariant", limit)
			}
		}
		for _, class := range testkit.Must(chainOf(exact, sparse.FromMatrix(exact, m))).Classes() {
			mass := arith.Map(class.States, func(j int) *big.Rat { return limit[class.States[0]][j] })
			if arith.Sum(exact, mass).Cmp(exact.FromInt(1)) != 0 {
				t.Fatalf("class %v holds %v", class, mass)
			}
		}
	})
}

func TestEveryFieldAgreesWithPlainFractions(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		m := chaintest.DrawMatrix(t, 40)
		bits := rapid.SampledFrom([]ball.Field{4, 8, 12, 20, 100}).Draw(t, "bits")
		integers, floats := testkit.Must(longRun(exact, m, 0)), testkit.Must(longRun(arith.Float64{}, m, 0))
		balls, err := longRun(bits, m, 0)
		if err != nil && (bits == 100 || !errors.Is(err, arith.ErrPrecision)) {
			t.Fatal(err)
		}
		for i, want := range testkit.Must(longRun(plainRat{}, m, 0)) {
			if integers[i].Cmp(want.Rat) != 0 || !testkit.Close(new(big.Rat).SetFloat64(floats[i]), want.Rat, "1e-13") {
				t.Fatalf("state %d: got %v and %v, want %v", i, integers[i], floats[i], want)
			}
			if err == nil && (!testkit.Contains(balls[i], want.Rat) || bits == 100 && balls[i].AccurateBits() < 80) {
				t.Fatalf("state %d: %v misses %v", i, balls[i], want)
			}
		}
	})
}

// walk is a birth-death chain whose states are numbered out of order.
func walk[T any](f arith.Field[T], n int, up func(height int) *big.Rat) (sparse.Rows[T], func(height int) int) {
	rows := make(sparse.Rows[T], n)
	name := func(height int) int { return height * 7919 % n }
	for height := range n {
		p := f.FromRat(up(height))
		above, below := name(min(height+1, n-1)), name(max(height-1, 0))
		rows[name(height)] = []sparse.Transition[T]{
			{To: above, Probability: p},
			{To: below, Probability: arith.Complement(f, p)},
		}
	}
	return rows, name
}

func TestLongShuffledChainStaysCheapAndTight(t *testing.T) {
	const n, f = 20_000, ball.Field(64)
	rows, name := walk(f, n, func(int) *big.Rat { return big.NewRat(1, 3) })
	chain := testkit.Must(chainOf(f, rows))
	bottom := testkit.Must(chain.Stationary(t.Context())).Probabilities()[name(0)]
	if chain.Cost() > 2*n || bottom.AccurateBits() < 40 || !testkit.Contains(bottom, big.NewRat(1, 2)) {
		t.Errorf("cost %v, probability %v", chain.Cost(), bottom)
	}
}

func TestFloat64CrossesAValleyDeeperThanItsRange(t *testing.T) {
	const n = 2000
	rows, name := walk(arith.Float64{}, n, func(height int) *big.Rat { return big.NewRat(int64(1+8*(2*height/n)), 10) })
	got := testkit.Must(testkit.Must(chainOf(arith.Float64{}, rows)).Stationary(t.Context())).Probabilities()
	if math.Abs(got[name(0)]-4.0/9) > 1e-10 || math.Abs(got[name(n-1)]-4.0/9) > 1e-10 {
		t.Errorf("the two wells hold %v and %v, want 4/9", got[name(0)], got[name(n-1)])
	}
}

func TestBadChainsAreRefused(t *testing.T) {
	for want, rows := range map[string]sparse.Rows[float64]{
		"no states":        {},
		"leads to state 3": {{{To: 3, Probability: 1}}},
		"sum to 0.9":       {{{To: 0, Probability: 0.9}}},
		"sum to 0;":        {{}},
		"-1 is negative":   {{{To: 0, Probability: 2}, {To: 0, Probability: -1}}},
		"NaN":              {{{To: 0, Probability: math.NaN()}}},
		"sum to +Inf":      {{{To: 0, Probability: math.Inf(1)}}},
	} {
		if _, err := chainOf(arith.Float64{}, rows); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

func TestSolvingStopsWhenCancelled(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	rows, _ := walk(exact, 100, func(int) *big.Rat { return big.NewRat(1, 3) })
	if _, err := testkit.Must(chainOf(exact, rows)).Stationary(ctx); !errors.Is(err, context.Canceled) {
		t.Errorf("got %v", err)
	}
}
