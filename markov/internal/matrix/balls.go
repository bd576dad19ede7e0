package matrix

import (
	"relayproof/arith/ball64"
	"relayproof/markov/internal/dense"
	"relayproof/markov/internal/sparse"
)

// Balls is a dense matrix that holds its balls by value.
type Balls [][]ball64.Ball

// Floats converts each entry.
func (m Balls) Floats(convert func(ball64.Ball) float64) dense.Matrix {
	converted := dense.New(len(m), len(m[0]))
	for i, row := range m {
		for k, entry := range row {
			converted.Row(i)[k] = convert(entry)
		}
	}
	return converted
}

// BallsAround returns centre ± radius.
func BallsAround(centre dense.Pair, radius dense.Matrix) Balls {
	radii := radius.Rows()
	m := make(Balls, len(radii))
	sparse.InParallel(len(m), len(m)*len(radii[0]), func(first, end int) {
		for i := first; i < end; i++ {
			highs, lows := centre.High.Row(i), centre.Low.Row(i)
			m[i] = make([]ball64.Ball, len(highs))
			for k := range highs {
				m[i][k] = ball64.Ldexp(highs[k], 0).Add(ball64.Ldexp(lows[k], 0)).Widen(ball64.Ldexp(radii[i][k], 0))
			}
		}
	})
	return m
}

// SizeAbove returns a positive float64 that no point of b exceeds in size.
func SizeAbove(b ball64.Ball) float64 { return b.Size().Float64() + 2*dense.Underflow }

// AddRowProduct adds row·m to sums.
func AddRowProduct(sums []ball64.Ball, row []sparse.Transition[*ball64.Ball], m Balls) {
	for _, t := range row {
		for k, entry := range m[t.To] {
			sums[k] = sums[k].Add(entry.Mul(*t.Probability))
		}
	}
}

// RowSum adds up a row's rates.
func RowSum(row []sparse.Transition[*ball64.Ball]) (sum ball64.Ball) {
	for _, t := range row {
		sum = sum.Add(*t.Probability)
	}
	return sum
}
