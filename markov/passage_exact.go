package markov

import (
	"context"
	"errors"
	"fmt"
	"math/big"
	"slices"

	"relayproof/arith"
	"relayproof/arith/ball"
)

// rankOnePassage returns G if the phase after a step down does not depend on
// the phase before it, for then each row of G is that distribution. Otherwise
// it returns nil.
func (q *QBD[T]) rankOnePassage() arith.Matrix[T] {
	f := q.f
	var entry []T
	for _, row := range q.b.Down {
		sum := arith.Sum(f, row)
		if arith.IsZero(f, sum) {
			continue
		}
		shares := arith.Map(row, func(p T) T { return f.Quo(p, sum) })
		if entry != nil && !equal(f, entry, shares) {
			return nil
		}
		entry = shares
	}
	return slices.Repeat(arith.Matrix[T]{entry}, len(entry))
}

func equal[T any](f arith.Field[T], a, b []T) bool {
	return slices.EqualFunc(a, b, func(x, y T) bool { return arith.Compare(f, x, y) == arith.Zero })
}

// rationalPassage guesses G from bounds, and checks the guess exactly. A
// non-negative solution with unit row sums is G, since G lies below it and has
// unit row sums too.
func rationalPassage(ctx context.Context, q *QBD[*big.Rat]) (arith.Matrix[*big.Rat], error) {
	const mostBits = 4096
	exact, b := q.f, q.b
	for f := ball.Field(256); f <= mostBits; f *= 4 {
		enclosed := &QBD[ball.Ball]{f, MapBlocks(b, f.FromRat)}
		bounds, err := enclosed.logarithmicReduction(ctx)
		if errors.Is(err, arith.ErrPrecision) {
			continue
		} else if err != nil {
			return nil, err
		}
		g := arith.MapMatrix(bounds, simplestFraction)
		if !equal(exact, g.RowSums(exact), slices.Repeat([]*big.Rat{exact.FromInt(1)}, len(g))) {
			continue
		}
		image := b.Down.Plus(exact, b.Local.Plus(exact, b.Up.Times(exact, g)).Times(exact, g))
		if equal(exact, slices.Concat(g...), slices.Concat(image...)) {
			return g, nil
		}
	}
	return nil, fmt.Errorf("%w: the answer is algebraic, and a search to %d bits found no fraction", arith.ErrIrrational, mostBits)
}

// simplestFraction returns the non-negative fraction of least denominator in b,
// by following the continued fractions of its ends until they part.
func simplestFraction(b ball.Ball) *big.Rat {
	low, high, bounded := b.Bounds()
	if !bounded || low.Sign() <= 0 {
		return new(big.Rat)
	}
	lowTop, lowBottom, highTop, highBottom := low.Num(), low.Denom(), high.Num(), high.Denom()
	top, bottom, lastTop, lastBottom := big.NewInt(1), new(big.Int), new(big.Int), big.NewInt(1)
	for {
		whole, lowRest := new(big.Int).QuoRem(lowTop, lowBottom, new(big.Int))
		highRest := new(big.Int).Sub(highTop, new(big.Int).Mul(whole, highBottom))
		parted := lowRest.Sign() != 0 && highRest.Cmp(highBottom) >= 0
		if parted {
			whole.Add(whole, big.NewInt(1))
		}
		top, lastTop = lastTop.Add(lastTop, new(big.Int).Mul(whole, top)), top
		bottom, lastBottom = lastBottom.Add(lastBottom, new(big.Int).Mul(whole, bottom)), bottom
		if parted || lowRest.Sign() == 0 {
			return new(big.Rat).SetFrac(top, bottom)
		}
		lowTop, lowBottom, highTop, highBottom = highBottom, highRest, lowBottom, lowRest
	}
}
