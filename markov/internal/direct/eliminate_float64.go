package direct

import (
	"context"
	"math"

	"gonum.org/v1/gonum/floats"

	"relayproof/arith"
	"relayproof/markov/internal/sparse"
)

func scatterFloat64(sums []float64, weight float64, columns []int32, entries []float64) {
	// Columns ascend, so these are a run without gaps.
	if n := len(columns); n > 8 && int(columns[n-1]-columns[0]) == n-1 {
		floats.AddScaled(sums[columns[0]:][:n], weight, entries)
		return
	}
	for k, j := range columns {
		sums[j] += weight * entries[k]
	}
}

// weightsInFloat64 gives each weight an exponent of its own. Along a long chain
// weights leave float64's range, and may come back into it.
func weightsInFloat64(ctx context.Context, rows sparse.Rows[float64], p sparse.Fill) ([]float64, error) {
	e, err := Reduce(ctx, arith.Float64{}, rows, p, scatterFloat64)
	if err != nil {
		return nil, err
	}
	// Exponents move in strides, so that neighbours mostly share one.
	const stride = 128
	// The weight of state i is weights[i]·2^exponents[i]. Until its turn comes, that is the flow into it.
	weights, exponents := make([]float64, len(rows)), make([]int, len(rows))
	last := len(rows) - 1
	weights[last] = 1
	e.Pivots[last] = 1
	largestSize := 0
	for i := last; i >= 0; i-- {
		// Flows this small have lost bits to underflow.
		if min(weights[i], e.Pivots[i]) < 0x1p-1000 {
			return nil, arith.ErrPrecision
		}
		flow, flowSize := math.Frexp(weights[i])
		pivot, pivotSize := math.Frexp(e.Pivots[i])
		size := exponents[i] + flowSize - pivotSize
		largestSize = max(largestSize, size)
		exponents[i] = roundDown(size, stride)
		weights[i] = math.Ldexp(flow/pivot, size-exponents[i])
		for k, j := range p.Lower[i] {
			// Each sum takes the larger exponent of its terms, unless that term is zero.
			switch inflow := weights[i] * e.Lower[i][k]; {
			case exponents[j] == exponents[i]:
				weights[j] += inflow
			case inflow == 0:
				continue
			case weights[j] == 0 || exponents[j] < exponents[i]:
				weights[j] = math.Ldexp(weights[j], exponents[j]-exponents[i]) + inflow
				exponents[j] = exponents[i]
			default:
				weights[j] += math.Ldexp(inflow, exponents[i]-exponents[j])
			}
		}
	}
	for i, weight := range weights {
		weights[i] = math.Ldexp(weight, exponents[i]-largestSize)
	}
	return weights, nil
}

// roundDown returns the largest multiple that is at most n, which may be negative.
func roundDown(n, multiple int) int {
	remainder := n % multiple
	if remainder < 0 {
		remainder += multiple
	}
	return n - remainder
}
