package markov

import (
	"math/bits"

	"relayproof/arith"
)

// bitset is a set of phases.
type bitset []uint64

func newBitset(size int) bitset { return make(bitset, (size+63)/64) }

func nonzero[T any](f arith.Field[T], m arith.Matrix[T]) []bitset {
	return arith.Map(m, func(row []T) bitset {
		set := newBitset(len(row))
		for j, x := range row {
			if !arith.IsZero(f, x) {
				set[j/64] |= 1 << (j % 64)
			}
		}
		return set
	})
}

func (s bitset) has(j int) bool { return s[j/64]>>(j%64)&1 == 1 }

// include adds the members of other, and reports whether any was new.
func (s bitset) include(other bitset) (grown bool) {
	for k, word := range other {
		grown = grown || word&^s[k] != 0
		s[k] |= word
	}
	return grown
}

// includeRows adds the members of each chosen row.
func (s bitset) includeRows(chosen bitset, rows []bitset) (grown bool) {
	for k, word := range chosen {
		for ; word != 0; word &= word - 1 {
			row := rows[64*k+bits.TrailingZeros64(word)]
			if s.include(row) {
				grown = true
			}
		}
	}
	return grown
}
