package verified_test

import (
	"math/big"
	"testing"

	"pgregory.net/rapid"

	"relayproof/arith"
	"relayproof/arith/ball"
	"relayproof/arith/ball64"
	"relayproof/internal/testkit"
	"relayproof/markov/internal/approx"
	"relayproof/markov/internal/chaintest"
	"relayproof/markov/internal/matrix"
	"relayproof/markov/internal/verified"
)

// A queue with at most one arrival in a step is a QBD, which gives its G a second way.
func TestQueueWithstandsCorruptedProposals(t *testing.T) {
	f := ball64.Field{}
	times := func(b *ball64.Ball, factor float64) *ball64.Ball { return new(timesBall(*b, factor)) }
	var answers tally
	rapid.Check(t, func(t *rapid.T) {
		source := chaintest.DrawSource(t)
		sent, local, up := drawStableBlocks(source)
		kept, one := local.Plus(exact, up), big.NewRat(1+source.Int64N(9), 10_000)
		none := arith.Complement(exact, one)
		staying := kept.Scale(exact, none).Plus(exact, sent.Scale(exact, one))
		want := trueG(sent.Scale(exact, none), staying, kept.Scale(exact, one))

		bits := []int{120, 60, 25}[source.IntN(3)]
		blur := func(p *big.Rat) *ball64.Ball { return chaintest.Blur(source, p, bits) }
		arrivals := matrix.Series[*ball64.Ball]{Terms: []*ball64.Ball{blur(none), blur(one)}, Rest: f.FromInt(0)}
		q := verified.Queue[*ball64.Ball]{
			Kept:     arith.MapMatrix(kept, blur),
			Sent:     arith.MapMatrix(sent, blur),
			Arrivals: arrivals,
		}
		list := func(int) ([]*ball64.Ball, *ball64.Ball) { return arrivals.Terms, arrivals.Rest }
		rough := testkit.Must(approx.QueueInBall64().Start(t.Context(), q.Kept, q.Sent, blur(one), list))
		centre, radius, err := rough.Propose(t.Context(), q)
		testkit.Must(0, err)
		for range 20 {
			wide := radius.Scale(f, new(ball64.Ldexp(1, source.Int64N(4)*source.Int64N(20))))
			got, err := q.Enclose(f, corruptMatrix(source, centre, times), corruptMatrix(source, wide, times))
			if !answers.accepts(t, err) {
				continue
			}
			for i, row := range got {
				for j, x := range row {
					if !chaintest.Encloses(x, want[i][j]) {
						t.Fatalf("G[%d][%d]: %v misses %v", i, j, x, want[i][j])
					}
				}
			}
		}
	})
	answers.check(t)
}

// pairsArrive has one phase that sends with probability 1/2, and a pair of arrivals in one step of eight.
// Its G is 1, and G's equation has the other roots √8 - 1 and -√8 - 1.
func pairsArrive[T any](f arith.Field[T]) verified.Queue[T] {
	half := arith.Matrix[T]{{f.FromRat(big.NewRat(1, 2))}}
	arrivals := matrix.Series[T]{Terms: arith.Map(testkit.Rats("7/8", "0", "1/8"), f.FromRat), Rest: f.FromInt(0)}
	return verified.Queue[T]{Kept: half, Sent: half, Arrivals: arrivals}
}

func TestQueueAcceptsOnlyTheLeastRoot(t *testing.T) {
	const f = ball.Field(64)
	only := func(text string) arith.Matrix[ball.Ball] {
		return arith.Matrix[ball.Ball]{{f.FromRat(testkit.Rat(text))}}
	}
	for proposal, isAccepted := range map[[2]string]bool{
		{"1", "0.01"}: true, {"0.99", "0.02"}: true, {"1.01", "0.02"}: true,
		{"0.99", "0.009"}: false, {"1.01", "0.009"}: false, {"1.828427", "0.01"}: false, {"-3.828427", "0.01"}: false,
		{"1", "-0.01"}: false, {"0", "0"}: false, {"1", "0"}: false, {"1", "5"}: false,
	} {
		g, err := pairsArrive(f).Enclose(f, only(proposal[0]), only(proposal[1]))
		if (err == nil) != isAccepted || err == nil && !testkit.Contains(g[0][0], exact.FromInt(1)) {
			t.Errorf("%s ± %s gave %v, %v", proposal[0], proposal[1], g, err)
		}
	}
}

// G = Down + Up·G², with Down = 2/3·I and Up = 1/3·I, is solved by every matrix with the eigenvalues 1 and 2.
func TestIsGAcceptsOnlyG(t *testing.T) {
	image := func(x arith.Matrix[*big.Rat]) arith.Matrix[*big.Rat] {
		down := arith.Identity(exact, 2).Scale(exact, big.NewRat(2, 3))
		return down.Plus(exact, x.Times(exact, x).Scale(exact, big.NewRat(1, 3)))
	}
	r := testkit.Rats
	for name, g := range map[string]arith.Matrix[*big.Rat]{
		"G":                       {r("1", "0"), r("0", "1")},
		"a larger solution":       {r("1", "0"), r("0", "2")},
		"a negative solution":     {r("2", "-1"), r("0", "1")},
		"stochastic, but no root": {r("1/2", "1/2"), r("0", "1")},
		"a missing row":           {r("1", "0")},
		"a short row":             {r("1"), r("0", "1")},
	} {
		if got := verified.IsG(g, 2, image); got != (name == "G") {
			t.Errorf("%s gave %v", name, got)
		}
	}
}
