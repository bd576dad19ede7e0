// Package chaintest draws hostile chains for the tests of the solvers and the checkers.
package chaintest

import (
	"math/big"
	"math/rand/v2"

	"pgregory.net/rapid"

	"relayproof/arith"
	"relayproof/arith/ball"
	"relayproof/arith/ball64"
	"relayproof/markov/internal/sparse"
)

var exact = arith.Rat{}

// Reference has so many more bits than ball64 that its balls stand for the true values.
const Reference = ball.Field(400)

// RatRows are exact rates.
type RatRows = sparse.Rows[*big.Rat]

// Encloses reports whether got contains all of want, or is the very number that want encloses.
func Encloses(got *ball64.Ball, want ball.Ball) bool {
	gap := Reference.Sub(got.Big(), Reference.Midpoint(want))
	sign := Reference.Sign(gap)
	return sign == arith.Unknown || sign == arith.Zero || gap.Log2() < want.Log2()-300
}

// Around returns centre ± radius.
func Around(centre, radius float64) *ball64.Ball {
	return new(ball64.Ldexp(centre, 0).Widen(ball64.Ldexp(radius, 0)))
}

// Blur returns a ball with a radius of about 2^-bits of the rate, which has the rate near one end.
func Blur(source *rand.Rand, rate *big.Rat, bits int) *ball64.Ball {
	sharp := *ball64.Field{}.FromRat(rate)
	radius := sharp.Mul(ball64.Ldexp(1, int64(-bits))).Midpoint()
	shift := radius.Mul(ball64.Ldexp(float64(2*source.IntN(2)-1), 0))
	return new(sharp.Add(shift).Widen(radius))
}

// DrawSource returns a generator whose seed the property draws.
func DrawSource(t *rapid.T) *rand.Rand {
	return rand.New(rand.NewPCG(rapid.Uint64().Draw(t, "seed"), 0))
}
