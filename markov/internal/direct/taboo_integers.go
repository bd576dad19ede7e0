package direct

import (
	"context"
	"math/big"
	"slices"

	"relayproof/arith"
	"relayproof/markov/internal/sparse"
)

// totalsInIntegers is [totalsInOrder] without fractions. Each gain must be
// whole once its row is, as 1 is, and as a sum of that row's entries is.
func totalsInIntegers(
	ctx context.Context,
	rows sparse.Rows[*big.Rat],
	p sparse.Fill,
	gain []*big.Rat,
) ([]*big.Rat, error) {
	b, err := reduceInIntegers(ctx, rows, p)
	if err != nil {
		return nil, err
	}
	whole := make([]big.Int, len(rows))
	for i, own := range gain {
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		b.reduceGain(whole, int32(i), own)
	}
	// By Cramer's rule, each total times the determinant is whole.
	determinant := b.minors[len(gain)]
	totals := make([]*big.Rat, len(gain))
	for i := range slices.Backward(gain) {
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		b.sum.Mul(&whole[i], determinant)
		for at, j := range p.Upper[i] {
			b.term.Mul(&b.upper[i][at], &whole[j])
			b.sum.Add(&b.sum, &b.term)
		}
		b.divide(&whole[i], &b.sum, b.minors[i+1])
		totals[i] = new(big.Rat).SetFrac(&whole[i], determinant)
	}
	return totals, nil
}

// reduceGain sets column[i] to what row i's gain would have become as one more column of the elimination.
// The slot of the diagonal, which no row uses, holds it meanwhile.
func (b *bareiss) reduceGain(column []big.Int, i int32, gain *big.Rat) {
	b.row[i].Set(arith.Scaled(gain, b.scales[i]))
	for at, k := range b.pattern.Lower[i] {
		b.addThrough(i, k, &b.lower[i][at], &column[k])
	}
	b.take(&column[i], i, i)
}
