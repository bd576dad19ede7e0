package verified

import (
	"relayproof/arith"
	"relayproof/internal/algebra"
	"relayproof/markov/internal/matrix"
)

// Queue is G's equation for a queue that loses at most one packet in a step: F(X) = (Sent + Kept·X)·f(X),
// where f is the generating function of the arrivals.
type Queue[T any] struct {
	Kept, Sent arith.Matrix[T]
	Arrivals   matrix.Series[T]
}

// Image returns F(x). No row of x may sum to over 2 in size.
func (q Queue[T]) Image(f arith.Field[T], x arith.Matrix[T]) arith.Matrix[T] {
	served := q.Sent.Plus(f, matrix.Product(f, q.Kept, x))
	return matrix.Product(f, served, matrix.NewPowers(f, x, len(q.Arrivals.Terms)).Enclose(q.Arrivals))
}

// Serve returns Kept·ifKept + Sent·ifSent.
func (q Queue[T]) Serve(f arith.Field[T], ifKept, ifSent arith.Matrix[T]) arith.Matrix[T] {
	return matrix.Product(f, q.Kept, ifKept).Plus(f, matrix.Product(f, q.Sent, ifSent))
}

// Enclose returns centre ± radius, which contains G.
//
// The theorem is that of [entry.holds]. F is evaluated in balls at Z and at Z + E.
func (q Queue[T]) Enclose(f arith.Enclosing[T], centre, radius arith.Matrix[T]) (arith.Matrix[T], error) {
	if !isSquareAndNonNegative(f, centre, len(q.Kept)) || !isSquareAndNonNegative(f, radius, len(q.Kept)) {
		return nil, ErrNoBound
	}
	top := centre.Plus(f, radius)
	for _, sum := range top.RowSums(f) {
		if !algebra.IsLess(f, sum, f.FromInt(2)) {
			return nil, ErrNoBound
		}
	}
	atCentre, atTop := q.Image(f, centre), q.Image(f, top)
	for i, row := range centre {
		for j, z := range row {
			e := entry[T]{z, radius[i][j], f.Sub(atCentre[i][j], z), f.Sub(atTop[i][j], atCentre[i][j])}
			if !e.holds(f) {
				return nil, ErrNoBound
			}
		}
	}
	return algebra.Combine(centre, radius, func(z, e T) T {
		if arith.IsZero(f, e) {
			return e
		}
		return f.Hull(f.Hull(z, f.Sub(z, e)), f.Add(z, e))
	}), nil
}
