package verified_test

import (
	"errors"
	"math"
	"math/big"
	"math/rand/v2"
	"slices"
	"testing"

	"pgregory.net/rapid"

	"relayproof/arith/ball64"
	"relayproof/markov/internal/chaintest"
	"relayproof/markov/internal/sparse"
	"relayproof/markov/internal/verified"
)

// Each checker is given a solver's honest proposal after damage. It must refuse, or its bound must still hold.

// damages change the entries of a proposal.
var damages = []string{"none", "perturbed", "one perturbed", "scaled", "NaN", "infinite", "negative", "zero"}

// corrupter does one kind of damage.
type corrupter struct {
	source *rand.Rand
	kind   string
}

func newCorrupter(source *rand.Rand) corrupter {
	// Most proposals have several parts, and damage to one alone is the harder to catch.
	if source.IntN(3) == 0 {
		return corrupter{source, "none"}
	}
	return corrupter{source, damages[source.IntN(len(damages))]}
}

// factors returns what to multiply each of n entries by.
func (c corrupter) factors(n int) []float64 {
	factors := slices.Repeat([]float64{1}, n)
	size, one := math.Ldexp(1, -c.source.IntN(50)), &factors[c.source.IntN(n)]
	switch c.kind {
	case "perturbed":
		for k := range factors {
			factors[k] += size * c.source.NormFloat64()
		}
	case "one perturbed":
		*one += size * c.source.NormFloat64()
	case "scaled":
		factors = slices.Repeat([]float64{math.Exp2(4 * c.source.NormFloat64())}, n)
	case "NaN":
		*one = math.NaN()
	case "infinite":
		*one = math.Inf(1)
	case "negative":
		*one = -1
	case "zero":
		*one = 0
	}
	return factors
}

// corrupt damages a vector, and now and then gives it the wrong length.
func corrupt[T any](source *rand.Rand, xs []T, times func(T, float64) T) []T {
	xs = slices.Clone(xs)
	for k, factor := range newCorrupter(source).factors(len(xs)) {
		if factor != 1 {
			xs[k] = times(xs[k], factor)
		}
	}
	switch source.IntN(40) {
	case 0:
		return xs[1:]
	case 1:
		return append(xs, xs[0])
	}
	return xs
}

// corruptMatrix does so to all entries at once. A wrong length becomes a missing or an extra row.
func corruptMatrix[T any](source *rand.Rand, m [][]T, times func(T, float64) T) [][]T {
	entries := corrupt(source, slices.Concat(m...), times)
	rows := slices.Collect(slices.Chunk(entries, len(m[0])))
	if len(entries) < len(m)*len(m[0]) && len(m) > 1 {
		return rows[:len(m)-1]
	}
	return rows
}

func timesBall(b ball64.Ball, factor float64) ball64.Ball {
	return b.Mul(ball64.Ldexp(factor, 0)).Midpoint()
}

func corruptProposal(source *rand.Rand, honest verified.Proposal) verified.Proposal {
	p := verified.Proposal{Pinned: honest.Pinned, Weights: corrupt(source, honest.Weights, timesBall)}
	for range source.IntN(4) {
		p.Shapes = append(p.Shapes, corrupt(source, honest.Shapes[0], timesBall))
	}
	if source.IntN(5) == 0 {
		p.Pinned = source.IntN(len(honest.Weights)+2) - 1
	}
	return p
}

// tally counts how a checker answered, so that neither answer goes untested.
type tally struct{ accepted, refused int }

// accepts reports whether there is a bound to test.
func (c *tally) accepts(t *rapid.T, err error) bool {
	switch {
	case err == nil:
		c.accepted++
	case errors.Is(err, verified.ErrNoBound):
		c.refused++
	default:
		t.Fatal(err)
	}
	return err == nil
}

func (c *tally) check(t *testing.T) {
	t.Logf("%+v", *c)
	fewest := 20
	if testing.Short() {
		fewest /= 5 // as rapid does with its cases
	}
	if min(c.accepted, c.refused) < fewest {
		t.Errorf("too few answers of one kind: %+v", *c)
	}
}

// blurred gives each rate a radius, with the true rate near one end.
func blurred(source *rand.Rand, rates chaintest.RatRows) verified.Rows {
	bits := []int{120, 60, 25, 10}[source.IntN(4)]
	return sparse.Map(rates, func(rate *big.Rat) *ball64.Ball { return chaintest.Blur(source, rate, bits) })
}
