// Package algebra has small helpers on numbers, vectors and matrices in any field, which package arith does not export.
package algebra

import (
	"math/big"
	"slices"

	"relayproof/arith"
)

// Zeros returns a vector of n zeros.
func Zeros[T any](f arith.Field[T], n int) []T { return slices.Repeat([]T{f.FromInt(0)}, n) }

// Epsilon returns 2^-bits.
func Epsilon[T any](f arith.Field[T], bits uint) T {
	return arith.PowInt(f, f.FromRat(big.NewRat(1, 2)), uint64(bits))
}

// Binomial returns n choose k.
func Binomial[T any](f arith.Field[T], n, k int) T {
	return f.FromRat(new(big.Rat).SetInt(new(big.Int).Binomial(int64(n), int64(k))))
}

// IsLess reports whether a < b is certain.
func IsLess[T any](f arith.Field[T], a, b T) bool { return arith.Compare(f, a, b) == arith.Negative }

// Equal reports whether two vectors are certain to be equal.
func Equal[T any](f arith.Field[T], a, b []T) bool {
	return slices.EqualFunc(a, b, func(x, y T) bool { return arith.Compare(f, x, y) == arith.Zero })
}

// PositivePart returns x if it is certain to be positive, and otherwise 0.
func PositivePart[T any](f arith.Field[T], x T) T {
	if f.Sign(x) == arith.Positive {
		return x
	}
	return f.FromInt(0)
}

// CheckPositive is for a value that is positive in truth, which rounding may have hidden.
func CheckPositive[T any](f arith.Field[T], x T) error {
	if sign := f.Sign(x); sign == arith.Positive || sign == arith.Unknown && f.Precision() == 0 {
		return nil
	}
	return arith.ErrPrecision
}
