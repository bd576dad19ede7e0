package markov

import (
	"context"
	"errors"
	"fmt"
	"math/big"
	"slices"

	"relayproof/arith"
	"relayproof/arith/ball"
	"relayproof/internal/algebra"
	"relayproof/markov/internal/direct"
)

func rationalPassage(ctx context.Context, q *QBD[*big.Rat]) (arith.Matrix[*big.Rat], error) {
	enclose := func(f ball.Field) (arith.Matrix[ball.Ball], error) {
		b := MapBlocks(q.b, f.FromRat)
		return direct.LogarithmicReduction(ctx, f, b.Down, b.Local, b.Up)
	}
	return guessPassage(enclose, func(g arith.Matrix[*big.Rat]) arith.Matrix[*big.Rat] {
		return q.b.Down.Plus(q.f, q.returns(g).Times(q.f, g))
	})
}

// guessPassage guesses G from bounds, and checks the guess exactly against the
// right side of its equation. A non-negative solution with unit row sums is G,
// since G lies below it and has unit row sums too.
func guessPassage(
	enclose func(ball.Field) (arith.Matrix[ball.Ball], error),
	image func(arith.Matrix[*big.Rat]) arith.Matrix[*big.Rat],
) (arith.Matrix[*big.Rat], error) {
	const mostBits = 4096
	for f := ball.Field(256); f <= mostBits; f *= 4 {
		bounds, err := enclose(f)
		if errors.Is(err, arith.ErrPrecision) {
			continue
		}
		if err != nil {
			return nil, err
		}
		if g := arith.MapMatrix(bounds, simplestFraction); isStochasticSolution(arith.Rat{}, g, image) {
			return g, nil
		}
	}
	return nil, fmt.Errorf("%w: the answer is algebraic, and a search to %d bits found no fraction",
		arith.ErrIrrational, mostBits)
}

// isStochasticSolution reports whether g has unit row sums, and equals its image.
func isStochasticSolution[T any](
	f arith.Field[T],
	g arith.Matrix[T],
	image func(arith.Matrix[T]) arith.Matrix[T],
) bool {
	ones := slices.Repeat([]T{f.FromInt(1)}, len(g))
	if !algebra.Equal(f, g.RowSums(f), ones) {
		return false
	}
	return algebra.Equal(f, slices.Concat(g...), slices.Concat(image(g)...))
}

// simplestFraction returns the non-negative fraction of least denominator in b,
// by following the continued fractions of its ends until they part.
func simplestFraction(b ball.Ball) *big.Rat {
	low, high, bounded := b.Bounds()
	if !bounded || low.Sign() <= 0 {
		return new(big.Rat)
	}
	lowTop, lowBottom := low.Num(), low.Denom()
	highTop, highBottom := high.Num(), high.Denom()
	// The latest convergent and the one before it.
	top, bottom := big.NewInt(1), big.NewInt(0)
	lastTop, lastBottom := big.NewInt(0), big.NewInt(1)
	for {
		whole, lowRest := new(big.Int).QuoRem(lowTop, lowBottom, new(big.Int))
		highRest := new(big.Int).Sub(highTop, new(big.Int).Mul(whole, highBottom))
		// The ends part once a whole number lies above the low one, and not above the high one.
		parted := lowRest.Sign() != 0 && highRest.Cmp(highBottom) >= 0
		if parted {
			whole.Add(whole, big.NewInt(1))
		}
		nextTop := new(big.Int).Add(lastTop, new(big.Int).Mul(whole, top))
		nextBottom := new(big.Int).Add(lastBottom, new(big.Int).Mul(whole, bottom))
		lastTop, lastBottom = top, bottom
		top, bottom = nextTop, nextBottom
		if parted || lowRest.Sign() == 0 {
			return new(big.Rat).SetFrac(top, bottom)
		}
		// Go on with the reciprocals of what is left, which swaps the ends.
		lowTop, highTop = highBottom, lowBottom
		lowBottom, highBottom = highRest, lowRest
	}
}
