package markov

// Power series in a matrix, whose coefficients come from the law of a [Queue]'s arrivals.

import (
	"math"
	"slices"

	"relayproof/arith"
	"relayproof/markov/internal/sparse"
)

// series is the first terms of a law's generating function, or a series made from those.
//
// rest is the law's own: at least Σ 2ᵏ·cₖ over the chances cₖ that are left out. In each series that is used
// here, cₖ multiplies either the one power Xᵏ of a matrix whose rows sum to at most 2, or at most
// k·(k + 1)/2 ≤ 2ᵏ powers of a stochastic one. Either way no entry lacks more than rest.
type series[T any] struct {
	terms []T
	rest  T
}

// How many chances a law is asked for.
const fewestChances, mostChances = 4, 1 << 14

// lawWithin lists enough chances to leave a rest that is not above the tolerance. If it gives up, the rest says so.
func (q Queue[T]) lawWithin(f arith.Field[T], tolerance T) series[T] {
	for count := fewestChances; ; count += count / 4 {
		chances, rest := q.Law(count)
		if !isLess(f, tolerance, rest) || count >= mostChances {
			return series[T]{chances, rest}
		}
	}
}

// shifted drops the constant term, and divides by the variable.
func (s series[T]) shifted(f arith.Field[T]) series[T] {
	return series[T]{append(slices.Clone(s.terms[1:]), f.FromInt(0)), s.rest}
}

// tails replaces each term by the sum of all later ones.
func (s series[T]) tails(f arith.Field[T]) series[T] {
	sums := zeros(f, len(s.terms))
	for k := len(sums) - 2; k >= 0; k-- {
		sums[k] = f.Add(sums[k+1], s.terms[k+1])
	}
	return series[T]{sums, s.rest}
}

// plus adds a series of the same law.
func (s series[T]) plus(f arith.Field[T], other series[T]) series[T] {
	sums := slices.Clone(s.terms)
	arith.AddScaled(f, sums, f.FromInt(1), other.terms)
	return series[T]{sums, s.rest}
}

// powers evaluates series at one matrix, in about twice the square root of their
// length in products (Paterson and Stockmeyer, SIAM J. Computing 2, 1973).
type powers[T any] struct {
	f arith.Field[T]
	// of[k] is the kth power.
	of []arith.Matrix[T]
}

// newPowers prepares for series of the given length. x is square, or a pair as for [productOfPairs].
func newPowers[T any](f arith.Field[T], x arith.Matrix[T], length int) powers[T] {
	unit := arith.NewMatrix(f, len(x), len(x[0]))
	for i := range unit {
		unit[i][i] = f.FromInt(1)
	}
	p := powers[T]{f, []arith.Matrix[T]{unit, x}}
	for range int(math.Sqrt(float64(length))) {
		p.of = append(p.of, productOfPairs(f, p.of[len(p.of)-1], x))
	}
	return p
}

// sum returns the sum of the terms, by Horner's rule in the highest power.
func (p powers[T]) sum(terms []T) (sum arith.Matrix[T]) {
	stride := len(p.of) - 1
	for _, part := range slices.Backward(slices.Collect(slices.Chunk(terms, stride))) {
		if sum == nil {
			sum = arith.NewMatrix(p.f, len(p.of[1]), len(p.of[1][0]))
		} else {
			sum = productOfPairs(p.f, sum, p.of[stride])
		}
		for k, term := range part {
			for i, row := range p.of[k] {
				arith.AddScaled(p.f, sum[i], term, row)
			}
		}
	}
	return sum
}

// enclose returns the whole series. What is left out can only add to an entry that some power of the matrix has.
func (p powers[T]) enclose(s series[T]) arith.Matrix[T] {
	f, sum := p.f, p.sum(s.terms)
	if !arith.IsZero(f, s.rest) {
		widenByDeficits(f, sum, slices.Repeat([]T{s.rest}, len(sum)), sparse.Closure(sparse.SupportOf(f, p.of[1])))
	}
	return sum
}

// productOfPairs multiplies square matrices, or pairs [X | D] that stand for X + ε·D with ε² = 0.
// A function of a pair has the function's derivative along D as its right half.
func productOfPairs[T any](f arith.Field[T], a, b arith.Matrix[T]) arith.Matrix[T] {
	n := len(a)
	if len(a[0]) == n {
		return product(f, a, b)
	}
	pair := product(f, columnsOf(a, 0, n), b)
	for i, row := range product(f, columnsOf(a, n, 2*n), columnsOf(b, 0, n)) {
		arith.AddScaled(f, pair[i][n:], f.FromInt(1), row)
	}
	return pair
}

// columnsOf shares the entries of m.
func columnsOf[T any](m arith.Matrix[T], first, end int) arith.Matrix[T] {
	return arith.Map(m, func(row []T) []T { return row[first:end] })
}

// support returns the entries of the series that are positive, given those of the matrix.
// If terms are left out, it takes them all to be positive.
func (s series[T]) support(f arith.Field[T], x []sparse.Set) []sparse.Set {
	if !arith.IsZero(f, s.rest) {
		return sparse.Closure(x)
	}
	sum, power, last := sparse.EmptySupport(len(x)), sparse.UnitSupport(len(x)), 0
	for k, term := range s.terms {
		if !arith.IsZero(f, term) {
			power = sparse.Compose(power, sparse.SupportPower(x, k-last))
			sparse.IncludeAll(sum, power)
			last = k
		}
	}
	return sum
}
