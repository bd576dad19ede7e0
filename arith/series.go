package arith

import (
	"math"
	"math/big"
)

// Series is a power series in a small quantity ε, known up to some power.
// Evaluating a formula at x + ε gives its derivatives at x, and its limit
// where it is 0/0, with no finite differences.
type Series[T any] struct {
	terms []T // coefficients of ε⁰, ε¹, …; those not stored are zero
	known int // coefficients from this one on are unknown
}

const allKnown = math.MaxInt32

// Constant returns the series of a value that does not depend on ε.
func Constant[T any](x T) Series[T] { return Series[T]{[]T{x}, allKnown} }

// IsConstant reports whether s is free of ε.
func (s Series[T]) IsConstant() bool { return s.known == allKnown }

// SeriesField is the [Field] of series over Base.
type SeriesField[T any] struct{ Base Field[T] }

// Near returns x + ε, carried to the given number of terms.
func (f SeriesField[T]) Near(x T, terms int) Series[T] {
	stored := []T{x, f.Base.FromInt(1)}
	return Series[T]{terms: stored[:min(len(stored), terms)], known: terms}
}

// Term returns the coefficient of εᵏ, and whether it is known.
func (f SeriesField[T]) Term(s Series[T], k int) (T, bool) { return f.term(s, k), k < s.known }

func (f SeriesField[T]) term(s Series[T], k int) T {
	if k < len(s.terms) {
		return s.terms[k]
	}
	return f.Base.FromInt(0)
}

func (f SeriesField[T]) FromInt(n int64) Series[T]    { return Constant(f.Base.FromInt(n)) }
func (f SeriesField[T]) FromRat(r *big.Rat) Series[T] { return Constant(f.Base.FromRat(r)) }
func (f SeriesField[T]) Add(a, b Series[T]) Series[T] { return f.termwise(a, b, f.Base.Add) }
func (f SeriesField[T]) Sub(a, b Series[T]) Series[T] { return f.termwise(a, b, f.Base.Sub) }
func (f SeriesField[T]) Precision() uint              { return f.Base.Precision() }

// Sign is that of a constant, and otherwise Unknown.
func (f SeriesField[T]) Sign(a Series[T]) Sign {
	if !a.IsConstant() {
		return Unknown
	}
	return f.Base.Sign(f.term(a, 0))
}

func (f SeriesField[T]) termwise(a, b Series[T], op func(T, T) T) Series[T] {
	known := min(a.known, b.known)
	terms := make([]T, min(known, max(len(a.terms), len(b.terms))))
	for k := range terms {
		terms[k] = op(f.term(a, k), f.term(b, k))
	}
	return Series[T]{terms, known}
}

func (f SeriesField[T]) Mul(a, b Series[T]) Series[T] {
	known := min(a.known, b.known)
	if known == 0 {
		return Series[T]{}
	}
	terms := make([]T, min(known, len(a.terms)+len(b.terms)-1))
	for k := range terms {
		first := max(0, k-len(b.terms)+1)
		terms[k] = f.Base.Mul(a.terms[first], b.terms[k-first])
		for i := first + 1; i <= min(k, len(a.terms)-1); i++ {
			terms[k] = f.Base.Add(terms[k], f.Base.Mul(a.terms[i], b.terms[k-i]))
		}
	}
	return Series[T]{terms, known}
}

// Quo is [SeriesField.Divide], with nothing known of the result where that fails.
func (f SeriesField[T]) Quo(a, b Series[T]) Series[T] {
	quotient, _ := f.Divide(a, b)
	return quotient
}

// Divide returns a / b. It cancels the powers of ε that both share, which is
// l'Hôpital's rule and costs one known term each. A pole is [ErrDivisionByZero].
func (f SeriesField[T]) Divide(a, b Series[T]) (Series[T], error) {
	known := min(a.known, b.known)
	shared := f.sharedZeros(a, b)
	count := known - shared
	if b.IsConstant() {
		count = len(a.terms)
	}
	terms := make([]T, count)
	for k := range terms {
		// After the cancellation, a = b·q gives qₖ = (aₖ - b₁·qₖ₋₁ - … - bₖ·q₀)/b₀.
		rest := f.term(a, k+shared)
		for i := 1; i <= k && i+shared < len(b.terms); i++ {
			rest = f.Base.Sub(rest, f.Base.Mul(b.terms[i+shared], terms[k-i]))
		}
		term, err := Divide(f.Base, rest, f.term(b, shared))
		if err != nil {
			return Series[T]{}, err
		}
		terms[k] = term
	}
	return Series[T]{terms, known - shared}, nil
}

// sharedZeros counts the leading terms that are known to be zero in both series.
// A constant divisor has no power of ε to cancel.
func (f SeriesField[T]) sharedZeros(a, divisor Series[T]) int {
	if divisor.IsConstant() {
		return 0
	}
	known := min(a.known, divisor.known)
	for k := range known {
		if !IsZero(f.Base, f.term(divisor, k)) || !IsZero(f.Base, f.term(a, k)) {
			return k
		}
	}
	return known
}
