package markov

import (
	"errors"
	"math/big"
	"slices"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"relayproof/arith"
	"relayproof/arith/ball"
	"relayproof/arith/ball64"
	"relayproof/internal/algebra"
	"relayproof/internal/testkit"
	"relayproof/markov/internal/chaintest"
)

// withProbabilities gives the queue a distribution that lists only the first of its probabilities, and owns up to
// the others.
func withProbabilities(q Queue[*big.Rat], probabilities []*big.Rat, listed int) Queue[*big.Rat] {
	rest := new(big.Rat)
	q.Rate = new(big.Rat)
	for k, probability := range probabilities {
		q.Rate.Add(q.Rate, exact.Mul(exact.FromInt(int64(k)), probability))
		if k >= listed {
			rest.Add(rest, exact.Mul(exact.FromInt(1<<k), probability))
		}
	}
	q.Law = func(int) ([]*big.Rat, *big.Rat) { return probabilities[:listed], rest }
	return q
}

// drawQueue gives sparse or stiff phases, which are often reducible, periodic or never served.
func drawQueue(t *rapid.T) (q Queue[*big.Rat]) {
	n, width := rapid.IntRange(1, 3).Draw(t, "phases"), rapid.IntRange(1, 8).Draw(t, "width")
	for range n {
		row := chaintest.DrawRow(t, 2*n, width)
		q.Sent = append(q.Sent, row[:n])
		q.Kept = append(q.Kept, row[n:])
		q.Idle = append(q.Idle, chaintest.DrawRow(t, n, width))
	}
	return q
}

// drawProbabilities gives a distribution of up to three arrivals, from light load to overload.
func drawProbabilities(t *rapid.T) []*big.Rat {
	some := testkit.Rat(rapid.SampledFrom([]string{"1/20", "1/5", "1e-6", "1e-40", "1/2"}).Draw(t, "any arrival"))
	return slices.Insert(matrixOf(chaintest.DrawRow(t, 3, 3)).Scale(exact, some)[0], 0, arith.Complement(exact, some))
}

// asQBD makes one level of every few, so that no step skips a level.
func asQBD(q Queue[*big.Rat], probabilities []*big.Rat) Blocks[*big.Rat] {
	n, group := len(q.Idle), len(probabilities)-1
	// These are the steps out of level 0 and the first two groups, into those and the third.
	steps := arith.NewMatrix(exact, n*(1+2*group), n*(1+3*group))
	for from, row := range steps {
		level, phase := from/n, from%n
		services := map[int][]*big.Rat{level - 1: q.Sent[phase], level: q.Kept[phase]}
		if level == 0 {
			services = map[int][]*big.Rat{0: q.Idle[phase]}
		}
		for served, moves := range services {
			for k, probability := range probabilities {
				arith.AddScaled(exact, row[n*(served+k):][:n], probability, moves)
			}
		}
	}
	edges := []int{0, n, n * (1 + group), n * (1 + 2*group), n * (1 + 3*group)}
	block := func(from, to int) arith.Matrix[*big.Rat] {
		return algebra.Columns(steps[edges[from]:edges[from+1]], edges[to], edges[to+1])
	}
	return Blocks[*big.Rat]{
		Down: block(2, 1), Local: block(2, 2), Up: block(2, 3),
		BoundaryDown: block(1, 0), BoundaryLocal: block(0, 0), BoundaryUp: block(0, 1),
	}
}

// meansByQBD is a second way to a queue's means, in the order of [listed].
func meansByQBD(q Queue[*big.Rat], probabilities []*big.Rat) ([]ball.Ball, error) {
	const f = ball.Field(700)
	levels, err := solveQBD(f, asQBD(q, probabilities))
	if err != nil {
		return nil, err
	}
	n, group := len(q.Idle), len(probabilities)-1
	busy, length := algebra.Zeros(f, n), f.Mul(f.FromInt(int64(group)), levels.MeanLevel())
	for i, p := range levels.AboveZero() {
		busy[i%n] = f.Add(busy[i%n], p)
		length = f.Sub(length, f.Mul(f.FromInt(int64(group-1-i/n)), p))
	}
	return listed(QueueMeans[ball.Ball]{levels.Level(0), busy, length}), nil
}

func listed[T any](m QueueMeans[T]) []T { return slices.Concat(m.Idle, m.Busy, []T{m.Length}) }

// meansInEveryField returns the answers of those fields that have one.
func meansInEveryField(t *rapid.T, q Queue[*big.Rat]) (answers [][]ball.Ball, refusals []error) {
	keep := func(means []ball.Ball, err error) {
		switch {
		case err == nil:
			answers = append(answers, means)
		case !errors.Is(err, arith.ErrPrecision) && !errors.Is(err, arith.ErrIrrational):
			refusals = append(refusals, err)
		}
	}
	f := ball.Field(rapid.SampledFrom([]uint{200, 64}).Draw(t, "precision"))
	inBalls, err := mapQueue(q, f.FromRat).Stationary(t.Context(), f)
	keep(listed(inBalls), err)

	source, bits := chaintest.DrawSource(t), rapid.SampledFrom([]int{120, 60, 30}).Draw(t, "accurate bits")
	blurred := mapQueue(q, func(p *big.Rat) *ball64.Ball { return chaintest.Blur(source, p, bits) })
	if inBall64, err := blurred.Stationary(t.Context(), ball64.Field{}); err == nil {
		keep(arith.Map(listed(inBall64), (*ball64.Ball).Big), nil)
	} else {
		keep(nil, err)
	}
	// With more phases, a search for fractions is slow and mostly vain.
	if len(q.Idle) == 1 {
		if inFractions, err := q.Stationary(t.Context(), exact); err == nil {
			keep(arith.Map(listed(inFractions), chaintest.Reference.FromRat), nil)
		}
	}
	return answers, refusals
}

func TestQueueAgreesWithItsLevelsGrouped(t *testing.T) {
	cases, answered := 0, 0
	rapid.Check(t, func(t *rapid.T) {
		probabilities := drawProbabilities(t)
		shown := len(probabilities)
		if rapid.Bool().Draw(t, "has a rest") {
			hidden := exact.Mul(exact.Sub(exact.FromInt(1), probabilities[0]), testkit.Rat("1e-9"))
			probabilities = append(probabilities, hidden)
			probabilities[0] = exact.Sub(probabilities[0], hidden)
		}
		q := withProbabilities(drawQueue(t), probabilities, shown)
		want, wantErr := meansByQBD(q, probabilities)
		if errors.Is(wantErr, arith.ErrPrecision) {
			return
		}
		answers, refusals := meansInEveryField(t, q)
		if wantErr == nil && refusals != nil || wantErr != nil && answers != nil {
			t.Fatalf("got %v and %v, want %v and %v", answers, refusals, want, wantErr)
		}
		if wantErr == nil {
			cases += 2
			answered += min(2, len(answers))
		}
		for _, got := range answers {
			for i := range got {
				if sign := arith.Compare(
					chaintest.Reference,
					got[i],
					want[i],
				); sign == arith.Positive ||
					sign == arith.Negative {
					t.Fatalf("value %d: %v misses %v", i, got[i], want[i])
				}
			}
		}
	})
	t.Log(answered, "of", cases)
	if answered < cases*3/4 {
		t.Errorf("only %d of %d solves were bounded", answered, cases)
	}
}

// oneServer sends with the probability 1/2.
func oneServer(probabilities ...string) Queue[*big.Rat] {
	half := matrixOf(testkit.Rats("1/2"))
	q := Queue[*big.Rat]{Idle: matrixOf(testkit.Rats("1")), Kept: half, Sent: half}
	return withProbabilities(q, testkit.Rats(probabilities...), len(probabilities))
}

func TestBadQueuesAreRefused(t *testing.T) {
	changed := func(change func(*Queue[*big.Rat])) Queue[*big.Rat] {
		q := oneServer("3/4", "1/4")
		change(&q)
		return q
	}
	for want, q := range map[string]Queue[*big.Rat]{
		"drifts up":           oneServer("1/2", "0", "1/2"),
		"neither way":         oneServer("3/4", "0", "1/4"),
		"rate 0/1":            oneServer("1"),
		"a negative one":      oneServer("1", "-1/8", "1/8"),
		"the sum 3/4":         oneServer("1/2", "1/4"),
		"the mean 1/4":        changed(func(q *Queue[*big.Rat]) { q.Rate = big.NewRat(1, 5) }),
		"has no distribution": changed(func(q *Queue[*big.Rat]) { q.Law = nil }),
		"sum":                 changed(func(q *Queue[*big.Rat]) { q.Kept = q.Idle }),
	} {
		if _, err := q.Stationary(t.Context(), exact); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
	f := arith.Float64{}
	if _, err := mapQueue(oneServer("3/4", "1/4"), f.FromRat).Stationary(t.Context(), f); err == nil {
		t.Error("plain floats gave an answer with no bound")
	}
}
