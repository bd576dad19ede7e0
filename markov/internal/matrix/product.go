// Package matrix multiplies matrices and sums power series in them, in any field. In balls every result is an
// enclosure.
package matrix

import (
	"math"

	"relayproof/arith"
	"relayproof/arith/ball64"
	"relayproof/markov/internal/dense"
	"relayproof/markov/internal/sparse"
)

// maxPlainProduct is the most rows for which a product keeps all of ball64's bits. Past it, about 70 are left.
const maxPlainProduct = 24

// Product returns a·b, by the routine that suits the field.
func Product[T any](f arith.Field[T], a, b arith.Matrix[T]) arith.Matrix[T] {
	switch left := any(a).(type) {
	case arith.Matrix[float64]:
		right := any(b).(arith.Matrix[float64])
		return any(dense.From(left).Times(dense.From(right)).Rows()).([][]T)
	case arith.Matrix[*ball64.Ball]:
		if len(a) > maxPlainProduct {
			return any(boundProduct(left, any(b).(arith.Matrix[*ball64.Ball]))).(arith.Matrix[T])
		}
	}
	return a.Times(f, b)
}

// splitMatrix is the set (centre ± radius)·2^exponent. No entry of size, which bounds centre ± radius, is much above 1.
type splitMatrix struct {
	centre       dense.Pair
	radius, size dense.Matrix
	exponent     int64
}

func split(m arith.Matrix[*ball64.Ball]) splitMatrix {
	blank := func() dense.Matrix { return dense.New(len(m), len(m[0])) }
	s := splitMatrix{centre: dense.Pair{High: blank(), Low: blank()}, radius: blank(), size: blank()}
	var largest ball64.Ball
	for _, row := range m {
		for _, b := range row {
			largest = largest.Max(*b)
		}
	}
	_, s.exponent = largest.Frexp()
	scale := ball64.Ldexp(1, -s.exponent)
	for i, row := range m {
		for j, entry := range row {
			if entry.Sign() == arith.Zero {
				continue
			}
			// Any two floats will do, since what they leave becomes the radius.
			b := entry.Mul(scale)
			high := b.Float64()
			rest := b.Sub(ball64.Ldexp(high, 0))
			low := rest.Float64()
			s.centre.High.Row(i)[j], s.centre.Low.Row(i)[j] = high, low
			s.radius.Row(i)[j] = SizeAbove(rest.Sub(ball64.Ldexp(low, 0)))
			s.size.Row(i)[j] = math.Abs(high) + math.Abs(low) + s.radius.Row(i)[j]
		}
	}
	return s
}

// boundProduct encloses a·b. An entry in which each term has a factor of exactly zero is exactly zero.
//
// If A and B are within R and S of their centres, A·B is within size(A)·S + R·size(B) of the centres' product.
// No term of that is negative, so float64 computes it to a small relative error, apart from underflow.
func boundProduct(a, b arith.Matrix[*ball64.Ball]) arith.Matrix[*ball64.Ball] {
	f, left, right := ball64.Field{}, split(a), split(b)
	centre, rounding := left.centre.Times(right.centre)
	spread := left.size.Times(right.radius)
	spread.Add(left.radius.Times(right.size))
	spread.Add(rounding)
	upward := 1 + dense.Rounding(len(b)+10)
	radius := spread.Combine(spread, func(r, _ float64) float64 { return r*upward + dense.Underflow })

	scale := ball64.Ldexp(1, left.exponent+right.exponent)
	inLeft, inRight := sparse.SupportOf(f, a), sparse.SupportOf(f, b)
	result := arith.NewMatrix(f, len(a), len(b[0]))
	for i, row := range BallsAround(centre, radius) {
		reached := sparse.NewSet(len(row))
		reached.IncludeRows(inLeft[i], inRight)
		for j := range row {
			if reached.Has(j) {
				row[j] = row[j].Mul(scale)
				result[i][j] = &row[j]
			}
		}
	}
	return result
}
