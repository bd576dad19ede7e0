package markov

import (
	"context"
	"math/big"

	"relayproof/arith"
)

// weightsInIntegers eliminates without fractions, and so without a gcd
// (Bareiss, Mathematics of Computation 22, 1968).
//
// Each row is first scaled to integers. With minors[k] the determinant of the
// first k states, a row from which those states are gone, times minors[k], is
// still whole, so every division below is exact. A row is rescaled only at the
// steps that touch it, which keeps the work within the band.
func weightsInIntegers(ctx context.Context, _ arith.Field[*big.Rat], rows [][]Transition[*big.Rat], p pattern) ([]*big.Rat, error) {
	n := len(rows)
	var (
		lower, upper = make([][]big.Int, n), make([][]big.Int, n)
		minors       = append([]*big.Int{big.NewInt(1)}, make([]*big.Int, n)...)
		scales       = make([]*big.Int, n)
		row          = make([]big.Int, n)
		stage        = make([]int32, n) // row[j] is scaled by minors[stage[j]]
		sum, term    big.Int
		remainder    big.Int
	)
	advance := func(j, to int32) {
		if stage[j] != to && row[j].Sign() != 0 {
			row[j].QuoRem(sum.Mul(&row[j], minors[to]), minors[stage[j]], &remainder)
		}
		stage[j] = to
	}
	take := func(into *big.Int, j, at int32) {
		advance(j, at)
		into.Set(&row[j])
		row[j].SetInt64(0)
		stage[j] = 0
	}
	for i := range int32(n) {
		if err := stepEvery(ctx, int(i), n); err != nil {
			return nil, err
		}
		transitions := rows[p.states[i]]
		scales[i] = arith.CommonDenominator(arith.Map(transitions, func(t Transition[*big.Rat]) *big.Rat { return t.Probability }))
		for _, t := range transitions {
			if j := p.place[t.To]; j != int(i) {
				row[j].Add(&row[j], arith.Scaled(t.Probability, scales[i]))
			}
		}
		lower[i], upper[i] = make([]big.Int, len(p.lower[i])), make([]big.Int, len(p.upper[i]))
		for a, k := range p.lower[i] {
			take(&lower[i][a], k, k)
			for b, j := range p.upper[k] {
				if j != i {
					advance(j, k)
					sum.Add(sum.Mul(&row[j], minors[k+1]), term.Mul(&lower[i][a], &upper[k][b]))
					row[j].QuoRem(&sum, minors[k], &remainder)
					stage[j] = k + 1
				}
			}
		}
		minors[i+1] = new(big.Int)
		for b, j := range p.upper[i] {
			take(&upper[i][b], j, i)
			minors[i+1].Add(minors[i+1], &upper[i][b])
		}
	}
	inflows, weights := make([]big.Int, n), make([]*big.Rat, n)
	for i := n - 1; i >= 0; i-- {
		weight := minors[n-1]
		if i < n-1 {
			weight, _ = inflows[i].QuoRem(&inflows[i], minors[i+1], &remainder)
		}
		for a, k := range p.lower[i] {
			inflows[k].Add(&inflows[k], term.Mul(weight, &lower[i][a]))
		}
		weights[i] = new(big.Rat).SetInt(term.Mul(weight, scales[i]))
		if err := ctx.Err(); err != nil {
			return nil, err
		}
	}
	return weights, nil
}
