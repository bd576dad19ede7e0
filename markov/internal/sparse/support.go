package sparse

// Square matrices of which only the positive entries matter, as a set for each row.

import (
	"math/bits"
	"slices"

	"relayproof/arith"
)

// Set is a set of phases.
type Set []uint64

// NewSet returns an empty set with room for the given number of members.
func NewSet(size int) Set { return make(Set, (size+63)/64) }

// SupportOf lists the entries of m that may not be zero.
func SupportOf[T any](f arith.Field[T], m arith.Matrix[T]) []Set {
	return arith.Map(m, func(row []T) Set {
		set := NewSet(len(row))
		for j, x := range row {
			if !arith.IsZero(f, x) {
				set[j/64] |= 1 << (j % 64)
			}
		}
		return set
	})
}

// Has reports whether j is a member.
func (s Set) Has(j int) bool { return s[j/64]>>(j%64)&1 == 1 }

// Include adds the members of other, and reports whether any was new.
func (s Set) Include(other Set) (grown bool) {
	for k, word := range other {
		grown = grown || word&^s[k] != 0
		s[k] |= word
	}
	return grown
}

// IncludeRows adds the members of each chosen row.
func (s Set) IncludeRows(chosen Set, rows []Set) (grown bool) {
	for k, word := range chosen {
		for ; word != 0; word &= word - 1 {
			row := rows[64*k+bits.TrailingZeros64(word)]
			if s.Include(row) {
				grown = true
			}
		}
	}
	return grown
}

// EmptySupport is that of the n×n zero matrix.
func EmptySupport(n int) []Set {
	pattern := make([]Set, n)
	for i := range pattern {
		pattern[i] = NewSet(n)
	}
	return pattern
}

// UnitSupport is that of the n×n unit matrix.
func UnitSupport(n int) []Set {
	pattern := EmptySupport(n)
	for i, row := range pattern {
		row[i/64] = 1 << (i % 64)
	}
	return pattern
}

// IncludeAll adds other to sum, and reports whether any entry was new.
func IncludeAll(sum, other []Set) (grown bool) {
	for i, row := range sum {
		if row.Include(other[i]) {
			grown = true
		}
	}
	return grown
}

// Compose returns the pattern of a product.
func Compose(a, b []Set) []Set {
	pattern := EmptySupport(len(a))
	for i, row := range pattern {
		row.IncludeRows(a[i], b)
	}
	return pattern
}

// SupportPower returns the support of a power.
func SupportPower(x []Set, exponent int) []Set {
	power := UnitSupport(len(x))
	for ; exponent > 0; exponent /= 2 {
		if exponent%2 == 1 {
			power = Compose(power, x)
		}
		x = Compose(x, x)
	}
	return power
}

// Closure returns the pattern of I + x + x² + ….
func Closure(x []Set) []Set {
	sum := UnitSupport(len(x))
	IncludeAll(sum, x)
	for grown := true; grown; {
		grown = IncludeAll(sum, Compose(sum, sum))
	}
	return sum
}

// SupportOfG returns which entries of a QBD's matrix G are positive, by iterating G = Down + Local·G + Up·G²
// on sets. The others are exactly zero, which keeps closed classes apart.
func SupportOfG[T any](f arith.Field[T], downBlock, localBlock, upBlock arith.Matrix[T]) []Set {
	g, local, up := SupportOf(f, downBlock), SupportOf(f, localBlock), SupportOf(f, upBlock)
	u := NewSet(len(g)) // one row of Local + Up·G
	// No row can grow beyond the phases that a step down enters.
	entered := NewSet(len(g))
	for _, row := range g {
		entered.Include(row)
	}
	for grown := true; grown; {
		grown = false
		for i, row := range g {
			if slices.Equal(row, entered) {
				continue
			}
			copy(u, local[i])
			u.IncludeRows(up[i], g)
			if row.IncludeRows(u, g) {
				grown = true
			}
		}
	}
	return g
}
