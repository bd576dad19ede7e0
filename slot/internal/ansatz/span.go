package ansatz

// Which unknowns an identity takes, by elimination modulo the prime.

import (
	"maps"
	"slices"

	"relayproof/arith"
)

// span has the unknowns whose columns are independent, in the order in which they were offered.
type span struct {
	basis []spanner
	// work counts the products so far. Copies of a span share it.
	work *int
}

// spanner is a column less multiples of the earlier spanners, so that it is 0 at their pivots.
type spanner struct {
	unknown
	rest      vector[uint64]
	multiples vector[uint64]
	pivot     int
	inverse   uint64
}

// maxWork is about a second's.
const maxWork = 30_000_000

func newSpan() span { return span{work: new(int)} }

func (s span) hasRunOut() bool { return *s.work > maxWork }

// reduce takes multiples of the spanners from a column.
func (s span) reduce(column vector[uint64]) (rest, multiples vector[uint64]) {
	rest, multiples = maps.Clone(column), vector[uint64]{}
	*s.work += len(s.basis) / 4
	for k := range s.basis {
		b := &s.basis[k]
		if rest[b.pivot] == 0 {
			continue
		}
		multiples[k] = prime.Mul(rest[b.pivot], b.inverse)
		s.subtract(rest, multiples[k], b.rest)
	}
	return rest, multiples
}

func (s span) subtract(from vector[uint64], multiple uint64, v vector[uint64]) {
	*s.work += len(v)
	negative := arith.Neg(prime, multiple)
	for index, x := range v {
		from.add(prime, index, prime.Mul(negative, x))
	}
}

// with adds an unknown if its column is independent.
func (s span) with(u unknown, column vector[uint64]) span {
	rest, multiples := s.reduce(column)
	if len(rest) == 0 {
		return s
	}
	// The latest equation is in the fewest of the earlier columns.
	pivot := slices.Max(slices.Collect(maps.Keys(rest)))
	s.basis = append(s.basis, spanner{u, rest, multiples, pivot, prime.Inverse(rest[pivot])})
	return s
}

// support lists the unknowns whose columns a column is a combination of, if it is one.
func (s span) support(column vector[uint64]) (unknowns []unknown, exists bool) {
	rest, multiples := s.reduce(column)
	if len(rest) > 0 {
		return nil, false
	}
	for k, b := range slices.Backward(s.basis) {
		if multiples[k] != 0 {
			unknowns = append(unknowns, b.unknown)
			s.subtract(multiples, multiples[k], b.multiples)
		}
	}
	return unknowns, true
}
