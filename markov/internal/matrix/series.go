package matrix

// Power series in a matrix, whose coefficients come from the distribution of a queue's arrivals.

import (
	"math"
	"slices"

	"relayproof/arith"
	"relayproof/internal/algebra"
	"relayproof/markov/internal/sparse"
)

// Series is the first terms of a distribution's generating function, or a series made from those.
//
// Rest is the distribution's own: at least Σ 2ᵏ·cₖ over the probabilities cₖ that are left out. In each series that
// is used here, cₖ multiplies either the one power Xᵏ of a matrix whose rows sum to at most 2, or at most
// k·(k + 1)/2 ≤ 2ᵏ powers of a stochastic one. Either way no entry lacks more than Rest.
type Series[T any] struct {
	Terms []T
	Rest  T
}

// How many probabilities a distribution is asked for.
const FewestTerms, mostTerms = 4, 1 << 14

// SeriesWithin lists enough probabilities to leave a rest that is not above the tolerance.
// If it gives up, the rest says so. list gives the first count probabilities or more, and their rest.
func SeriesWithin[T any](f arith.Field[T], list func(count int) ([]T, T), tolerance T) Series[T] {
	for count := FewestTerms; ; count += count / 4 {
		terms, rest := list(count)
		if !algebra.IsLess(f, tolerance, rest) || count >= mostTerms {
			return Series[T]{terms, rest}
		}
	}
}

// Shifted drops the constant term, and divides by the variable.
func (s Series[T]) Shifted(f arith.Field[T]) Series[T] {
	return Series[T]{append(slices.Clone(s.Terms[1:]), f.FromInt(0)), s.Rest}
}

// Tails replaces each term by the sum of all later ones.
func (s Series[T]) Tails(f arith.Field[T]) Series[T] {
	sums := algebra.Zeros(f, len(s.Terms))
	for k := len(sums) - 2; k >= 0; k-- {
		sums[k] = f.Add(sums[k+1], s.Terms[k+1])
	}
	return Series[T]{sums, s.Rest}
}

// Plus adds a series of the same distribution.
func (s Series[T]) Plus(f arith.Field[T], other Series[T]) Series[T] {
	sums := slices.Clone(s.Terms)
	arith.AddScaled(f, sums, f.FromInt(1), other.Terms)
	return Series[T]{sums, s.Rest}
}

// Powers evaluates series at one matrix, in about twice the square root of their
// length in products (Paterson and Stockmeyer, SIAM J. Computing 2, 1973).
type Powers[T any] struct {
	f arith.Field[T]
	// of[k] is the kth power.
	of []arith.Matrix[T]
}

// NewPowers prepares for series of the given length. x is square, or a pair as for [ProductOfPairs].
func NewPowers[T any](f arith.Field[T], x arith.Matrix[T], length int) Powers[T] {
	unit := arith.NewMatrix(f, len(x), len(x[0]))
	for i := range unit {
		unit[i][i] = f.FromInt(1)
	}
	p := Powers[T]{f, []arith.Matrix[T]{unit, x}}
	for range int(math.Sqrt(float64(length))) {
		p.of = append(p.of, ProductOfPairs(f, p.of[len(p.of)-1], x))
	}
	return p
}

// Sum returns the sum of the terms, by Horner's rule in the highest power.
func (p Powers[T]) Sum(terms []T) (sum arith.Matrix[T]) {
	stride := len(p.of) - 1
	for _, part := range slices.Backward(slices.Collect(slices.Chunk(terms, stride))) {
		if sum == nil {
			sum = arith.NewMatrix(p.f, len(p.of[1]), len(p.of[1][0]))
		} else {
			sum = ProductOfPairs(p.f, sum, p.of[stride])
		}
		for k, term := range part {
			for i, row := range p.of[k] {
				arith.AddScaled(p.f, sum[i], term, row)
			}
		}
	}
	return sum
}

// Enclose returns the whole series. What is left out can only add to an entry that some power of the matrix has.
func (p Powers[T]) Enclose(s Series[T]) arith.Matrix[T] {
	f, sum := p.f, p.Sum(s.Terms)
	if !arith.IsZero(f, s.Rest) {
		WidenByDeficits(f, sum, slices.Repeat([]T{s.Rest}, len(sum)), sparse.Closure(sparse.SupportOf(f, p.of[1])))
	}
	return sum
}

// ProductOfPairs multiplies square matrices, or pairs [X | D] that stand for X + ε·D with ε² = 0.
// A function of a pair has the function's derivative along D as its right half.
func ProductOfPairs[T any](f arith.Field[T], a, b arith.Matrix[T]) arith.Matrix[T] {
	n := len(a)
	if len(a[0]) == n {
		return Product(f, a, b)
	}
	pair := Product(f, algebra.Columns(a, 0, n), b)
	for i, row := range Product(f, algebra.Columns(a, n, 2*n), algebra.Columns(b, 0, n)) {
		arith.AddScaled(f, pair[i][n:], f.FromInt(1), row)
	}
	return pair
}

// Support returns the entries of the series that are positive, given those of the matrix.
// If terms are left out, it takes them all to be positive.
func (s Series[T]) Support(f arith.Field[T], x []sparse.Set) []sparse.Set {
	if !arith.IsZero(f, s.Rest) {
		return sparse.Closure(x)
	}
	sum, power, last := sparse.EmptySupport(len(x)), sparse.UnitSupport(len(x)), 0
	for k, term := range s.Terms {
		if !arith.IsZero(f, term) {
			power = sparse.Compose(power, sparse.SupportPower(x, k-last))
			sparse.IncludeAll(sum, power)
			last = k
		}
	}
	return sum
}

// WidenByDeficits makes g enclose G, if the field encloses. Any possible entry may lack its row's whole deficit.
func WidenByDeficits[T any](f arith.Field[T], g arith.Matrix[T], deficits []T, possible []sparse.Set) {
	enclosing, encloses := f.(arith.Enclosing[T])
	if !encloses {
		return
	}
	for i, row := range g {
		for j, x := range row {
			if possible[i].Has(j) {
				row[j] = f.Add(x, enclosing.Hull(f.FromInt(0), deficits[i]))
			}
		}
	}
}
