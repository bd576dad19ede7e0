package direct

import (
	"context"
	"fmt"
	"math"
	"math/big"

	"relayproof/arith"
	"relayproof/markov/internal/sparse"
)

// maxWordWork bounds an exact walk, in multiplications of machine words.
const maxWordWork = 1e10

// walkInIntegers scales the matrix by its common denominator, which spares each sum a gcd.
func walkInIntegers(ctx context.Context, h Horizon[*big.Rat]) (weights []*big.Rat, total *big.Rat, err error) {
	denominator := big.NewInt(1)
	var remainder, shared big.Int
	for _, row := range h.rows {
		if err := ctx.Err(); err != nil {
			return nil, nil, err
		}
		for _, t := range row {
			own := t.Probability.Denom()
			if remainder.Rem(denominator, own).Sign() == 0 {
				continue
			}
			shared.GCD(nil, nil, &remainder, own)
			denominator.Mul(denominator, own)
			denominator.Quo(denominator, &shared)
			if work := wordWork(h, denominator); work > maxWordWork {
				return nil, nil, fmt.Errorf("%w for fractions: they would have up to %.3g digits",
					ErrTooManySteps, float64(h.steps)*float64(denominator.BitLen())*math.Log10(2))
			}
		}
	}
	h.rows = sparse.Map(h.rows, func(p *big.Rat) *big.Rat { return new(big.Rat).SetInt(arith.Scaled(p, denominator)) })
	weights, err = h.walk(ctx, arith.Rat{})
	return weights, arith.Sum(arith.Rat{}, weights), err
}

// wordWork estimates the walk, and then the gcd that puts each probability in lowest terms.
func wordWork(h Horizon[*big.Rat], denominator *big.Int) float64 {
	entry := float64(denominator.BitLen()) / 64
	answer := float64(h.steps) * entry
	n := float64(len(h.States))
	walk := h.steppingCost * answer * (entry + 1)
	if h.squaringCost() < h.steppingCost {
		// The last squaring outweighs the others, and multiplies by Karatsuba's method.
		walk = 4 * n * n * n * math.Pow(answer, math.Log2(3))
	}
	return walk + n*answer*answer
}
