package markov

import (
	"context"
	"math"

	"gonum.org/v1/gonum/floats"

	"relayproof/arith"
)

func scatterFloat64(sums []float64, weight float64, columns []int32, entries []float64) {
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
func weightsInFloat64(ctx context.Context, f arith.Field[float64], rows [][]Transition[float64], p pattern) ([]float64, error) {
	e, err := reduce(ctx, f, rows, p, scatterFloat64)
	if err != nil {
		return nil, err
	}
	// Exponents move in strides, so that neighbours mostly share one.
	const stride = 128
	last, top := len(rows)-1, 0
	weights, exponents := make([]float64, len(rows)), make([]int, len(rows))
	weights[last], e.pivots[last] = 1, 1
	for i := last; i >= 0; i-- {
		// Flows this small have lost bits to underflow.
		if min(weights[i], e.pivots[i]) < 0x1p-1000 {
			return nil, arith.ErrPrecision
		}
		flow, flowSize := math.Frexp(weights[i])
		pivot, pivotSize := math.Frexp(e.pivots[i])
		size := exponents[i] + flowSize - pivotSize
		exponents[i] = size - (size%stride+stride)%stride
		weights[i], top = math.Ldexp(flow/pivot, size-exponents[i]), max(top, size)
		for k, j := range p.lower[i] {
			switch inflow := weights[i] * e.lower[i][k]; {
			case exponents[j] == exponents[i]:
				weights[j] += inflow
			case inflow == 0:
			case weights[j] == 0 || exponents[j] < exponents[i]:
				weights[j], exponents[j] = math.Ldexp(weights[j], exponents[j]-exponents[i])+inflow, exponents[i]
			default:
				weights[j] += math.Ldexp(inflow, exponents[i]-exponents[j])
			}
		}
	}
	for i, weight := range weights {
		weights[i] = math.Ldexp(weight, exponents[i]-top)
	}
	return weights, nil
}
