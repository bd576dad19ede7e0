// Package signs holds sets of signs: what a comparison allows, and what is known of a value.
package signs

import (
	"iter"

	"relayproof/arith"
)

// Set is some of the three signs.
type Set uint8

const (
	Negative Set = 1 << iota
	Zero
	Positive

	None    Set = 0
	NotZero     = Negative | Positive
	Any         = Negative | Zero | Positive
)

// Of returns the signs that a value may have.
func Of(sign arith.Sign) Set {
	if sign == arith.Unknown {
		return Any
	}
	return Negative << (sign + 1)
}

// Each yields the signs of s, one at a time.
func (s Set) Each() iter.Seq[Set] {
	return func(yield func(Set) bool) {
		for _, sign := range [...]Set{Positive, Negative, Zero} {
			if s.Meets(sign) && !yield(sign) {
				return
			}
		}
	}
}

// IsSingle reports whether s has exactly one sign.
func (s Set) IsSingle() bool { return s == Negative || s == Zero || s == Positive }

// Meets reports whether the two share a sign.
func (s Set) Meets(other Set) bool { return s&other != None }

// Within reports whether other has all of s's signs.
func (s Set) Within(other Set) bool { return s&^other == None }

// Not returns the other signs.
func (s Set) Not() Set { return Any &^ s }

// Negated returns the signs of -x, where x has those of s.
func (s Set) Negated() Set { return s&Negative<<2 | s&Zero | s&Positive>>2 }

// Times returns the signs of a product.
func (s Set) Times(other Set) (product Set) {
	if s.Meets(Positive) {
		product |= other
	}
	if s.Meets(Negative) {
		product |= other.Negated()
	}
	if s.Meets(Zero) && other != None {
		product |= Zero
	}
	return product
}

// Power returns the signs of a power whose exponent is not 0. A negative power of zero has none.
func (s Set) Power(exponent int) Set {
	if exponent < 0 {
		s &^= Zero
	}
	if exponent%2 == 0 && s.Meets(Negative) {
		return s&^Negative | Positive
	}
	return s
}

// String returns the operator that says that left - right has one of these signs.
func (s Set) String() string { return [...]string{"none", "<", "==", "<=", ">", "!=", ">=", "any"}[s] }
