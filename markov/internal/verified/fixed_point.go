package verified

import (
	"math/big"
	"slices"

	"relayproof/arith"
	"relayproof/internal/algebra"
)

// The matrix G of a QBD or of a queue is the least non-negative solution of G = F(G), where F is a power series with
// no negative coefficient. Entry (i, j) is the probability that the chain, started in phase i, is in phase j when it
// first comes down one level.

// entry is one entry of the matrices in the theorem of [entry.holds].
type entry[T any] struct {
	// centre is Z, and radius is E.
	centre, radius T
	// residual is F(Z) - Z, or a bound on its size.
	residual T
	// increase is F(Z + E) - F(Z), or a bound from above.
	increase T
}

// signed is the arithmetic that the check needs.
type signed[T any] interface {
	Add(a, b T) T
	Sub(a, b T) T
	Sign(a T) arith.Sign
}

// holds checks the condition of the following theorem for one entry.
//
// Theorem. Let Z ≥ 0, and write r = |F(Z) - Z| and g = F(Z + E) - F(Z). Suppose that every entry has
// r + g < E with E > 0, or else Z = E = r = g = 0. Then |G - Z| ≤ E.
//
// Proof. F(Z + E) ≤ Z + r + g ≤ Z + E, and G is the limit of F's iterates from 0, so G ≤ Z + E.
// For the other side, let D be the positive part of Z - G, and let t be the least number with D ≤ t·E.
// F's derivative grows with its argument, so F(Z) - F(G) ≤ F′(Z)·D ≤ t·F′(Z)·E ≤ t·g. Hence D ≤ r + t·g.
// If t were above 1, that would be below t·E wherever E is positive, and t would not be the least.
func (e entry[T]) holds(f signed[T]) bool {
	switch f.Sign(e.radius) {
	case arith.Zero:
		return f.Sign(e.centre) == arith.Zero && f.Sign(e.residual) == arith.Zero && f.Sign(e.increase) == arith.Zero
	case arith.Positive:
		room := f.Sub(e.radius, e.increase)
		fits := f.Sign(f.Sub(room, e.residual)) == arith.Positive && f.Sign(f.Add(room, e.residual)) == arith.Positive
		return fits && isNonNegative(f, e.centre)
	}
	return false
}

func isNonNegative[T any](f signed[T], x T) bool {
	sign := f.Sign(x)
	return sign == arith.Positive || sign == arith.Zero
}

// IsG reports whether fractions are the matrix G of a stable chain with the given phases. image is F.
//
// Theorem. A non-negative solution of G's equation whose rows sum to 1 is G.
// For G lies below every non-negative solution, and its own rows sum to 1.
func IsG(g arith.Matrix[*big.Rat], phases int, image func(arith.Matrix[*big.Rat]) arith.Matrix[*big.Rat]) bool {
	f := arith.Rat{}
	ones := slices.Repeat([]*big.Rat{f.FromInt(1)}, phases)
	if !isSquareAndNonNegative(f, g, phases) || !algebra.Equal(f, g.RowSums(f), ones) {
		return false
	}
	return algebra.Equal(f, slices.Concat(g...), slices.Concat(image(g)...))
}

func isSquareAndNonNegative[T any](f arith.Field[T], m arith.Matrix[T], size int) bool {
	isWrong := func(x T) bool { return !isNonNegative(f, x) }
	isWrongRow := func(row []T) bool { return len(row) != size || slices.ContainsFunc(row, isWrong) }
	return len(m) == size && !slices.ContainsFunc(m, isWrongRow)
}
