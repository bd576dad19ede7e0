package direct

import (
	"context"
	"math/big"

	"relayproof/arith"
	"relayproof/markov/internal/sparse"
)

// weightsInIntegers eliminates without fractions, and so without a gcd
// (Bareiss, Mathematics of Computation 22, 1968).
//
// Each row is first scaled to integers. With minors[k] the determinant of the
// first k states, a row from which those states are gone, times minors[k], is
// still whole, so every division below is exact. A row is rescaled only at the
// steps that touch it, which keeps the work within the band.
func weightsInIntegers(ctx context.Context, rows sparse.Rows[*big.Rat], p sparse.Fill) ([]*big.Rat, error) {
	b, err := reduceInIntegers(ctx, rows, p)
	if err != nil {
		return nil, err
	}
	return b.weights(ctx)
}

func reduceInIntegers(ctx context.Context, rows sparse.Rows[*big.Rat], p sparse.Fill) (*bareiss, error) {
	n := len(rows)
	b := newBareiss(p)
	for i := range int32(n) {
		if err := stepEvery(ctx, int(i), n); err != nil {
			return nil, err
		}
		b.load(i, rows[p.States[i]])
		b.reduceRow(i)
	}
	return b, nil
}

// bareiss is an elimination in integers. States are numbered in its order.
type bareiss struct {
	pattern      sparse.Fill
	lower, upper [][]big.Int // the entries in the pattern's columns
	minors       []*big.Int
	scales       []*big.Int // what made each row whole

	row   []big.Int // the row in hand, by column
	stage []int32   // row[j] is scaled by minors[stage[j]]

	sum, term, remainder big.Int // scratch
}

func newBareiss(p sparse.Fill) *bareiss {
	n := len(p.States)
	b := &bareiss{
		pattern: p,
		lower:   make([][]big.Int, n),
		upper:   make([][]big.Int, n),
		minors:  make([]*big.Int, n+1),
		scales:  make([]*big.Int, n),
		row:     make([]big.Int, n),
		stage:   make([]int32, n),
	}
	b.minors[0] = big.NewInt(1)
	return b
}

// load takes state i's transitions in hand, as integers and without the self-loop.
func (b *bareiss) load(i int32, transitions []sparse.Transition[*big.Rat]) {
	probabilities := arith.Map(transitions, func(t sparse.Transition[*big.Rat]) *big.Rat { return t.Probability })
	b.scales[i] = arith.CommonDenominator(probabilities)
	for _, t := range transitions {
		if j := b.pattern.Place[t.To]; j != int(i) {
			b.row[j].Add(&b.row[j], arith.Scaled(t.Probability, b.scales[i]))
		}
	}
}

// reduceRow removes the earlier states from the row in hand, and stores it as row i.
func (b *bareiss) reduceRow(i int32) {
	b.lower[i] = make([]big.Int, len(b.pattern.Lower[i]))
	for at, k := range b.pattern.Lower[i] {
		b.take(&b.lower[i][at], k, k)
		b.passThrough(k, &b.lower[i][at], i)
	}
	// The next minor is the pivot: the sum of the steps to later states.
	b.upper[i] = make([]big.Int, len(b.pattern.Upper[i]))
	pivot := new(big.Int)
	for at, j := range b.pattern.Upper[i] {
		b.take(&b.upper[i][at], j, i)
		pivot.Add(pivot, &b.upper[i][at])
	}
	b.minors[i+1] = pivot
}

// passThrough replaces the step from i to k by steps to where k leads.
func (b *bareiss) passThrough(k int32, step *big.Int, i int32) {
	for at, j := range b.pattern.Upper[k] {
		if j != i {
			b.addThrough(j, k, step, &b.upper[k][at])
		}
	}
}

// addThrough adds to column j a step to k, followed by k's step onward:
//
//	row[j] = (row[j]·minors[k+1] + step·onward) / minors[k]
func (b *bareiss) addThrough(j, k int32, step, onward *big.Int) {
	b.rescale(j, k)
	b.sum.Mul(&b.row[j], b.minors[k+1])
	b.term.Mul(step, onward)
	b.sum.Add(&b.sum, &b.term)
	b.divide(&b.row[j], &b.sum, b.minors[k])
	b.stage[j] = k + 1
}

// rescale brings row[j] to the given stage.
func (b *bareiss) rescale(j, stage int32) {
	if b.stage[j] != stage && b.row[j].Sign() != 0 {
		b.sum.Mul(&b.row[j], b.minors[stage])
		b.divide(&b.row[j], &b.sum, b.minors[b.stage[j]])
	}
	b.stage[j] = stage
}

// take moves row[j] out of the row, at the given stage.
func (b *bareiss) take(into *big.Int, j, stage int32) {
	b.rescale(j, stage)
	into.Set(&b.row[j])
	b.row[j].SetInt64(0)
	b.stage[j] = 0
}

// divide is [big.Int.Quo] without an allocation for the remainder.
func (b *bareiss) divide(quotient, x, y *big.Int) { quotient.QuoRem(x, y, &b.remainder) }

// weights is the reverse pass. The last state's weight is the minor of the others, which makes every weight whole.
func (b *bareiss) weights(ctx context.Context) ([]*big.Rat, error) {
	last := len(b.row) - 1
	inflows := make([]big.Int, len(b.row))
	weights := make([]*big.Rat, len(b.row))
	for i := last; i >= 0; i-- {
		weight := b.minors[last]
		if i < last {
			weight = &inflows[i]
			b.divide(weight, weight, b.minors[i+1])
		}
		for at, k := range b.pattern.Lower[i] {
			b.term.Mul(weight, &b.lower[i][at])
			inflows[k].Add(&inflows[k], &b.term)
		}
		// Scaling a row up scaled its state's weight down.
		b.term.Mul(weight, b.scales[i])
		weights[i] = new(big.Rat).SetInt(&b.term)
		if err := ctx.Err(); err != nil {
			return nil, err
		}
	}
	return weights, nil
}
