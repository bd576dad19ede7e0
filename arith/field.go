// Package arith lets one algorithm run in any arithmetic.
//
// A [Field] performs the operations and its elements are plain values, so the
// same code gives exact fractions with [Rat], big floats with [Float], proven
// enclosures with package ball, and formulas with package poly.
//
// Elements are immutable: no operation changes its operands, and callers must
// not change a value that they passed in or got back.
package arith

import (
	"errors"
	"math/big"
)

// Sign is the answer to a comparison with zero.
type Sign int

// A Sign is Unknown for a ball that straddles zero and for a formula that is
// not constant. Zero always means exactly zero.
const (
	Negative Sign = -1
	Zero     Sign = 0
	Positive Sign = 1
	Unknown  Sign = 2
)

var (
	// ErrPrecision reports that the working precision was too low to go on.
	ErrPrecision = errors.New("the working precision is too low")
	// ErrDivisionByZero reports a divisor that is exactly zero.
	ErrDivisionByZero = errors.New("division by zero")
	// ErrIrrational reports that exact arithmetic cannot hold the answer.
	ErrIrrational = errors.New("no exact fraction")
)

// Field is an arithmetic on elements of type T.
type Field[T any] interface {
	FromInt(n int64) T
	FromRat(r *big.Rat) T
	Add(a, b T) T
	Sub(a, b T) T
	Mul(a, b T) T
	// Quo requires b ≠ 0; [Divide] checks first.
	Quo(a, b T) T
	Sign(a T) Sign
	// Precision is the working precision in bits, or 0 if nothing is rounded.
	Precision() uint
}

// Real is a field with the elementary functions.
type Real[T any] interface {
	Field[T]
	Exp(x T) T
	// Pow requires x > 0.
	Pow(x, y T) T
}

// Enclosing is a field whose elements are sets that contain the true value.
type Enclosing[T any] interface {
	Field[T]
	// Hull contains a, b and all between them.
	Hull(a, b T) T
	// Midpoint is a single number inside a.
	Midpoint(a T) T
}

// IsZero reports whether x is exactly zero.
func IsZero[T any](f Field[T], x T) bool { return f.Sign(x) == Zero }

// Neg returns -x.
func Neg[T any](f Field[T], x T) T { return f.Sub(f.FromInt(0), x) }

// Complement returns 1 - x.
func Complement[T any](f Field[T], x T) T { return f.Sub(f.FromInt(1), x) }

// Compare returns the sign of a - b.
func Compare[T any](f Field[T], a, b T) Sign { return f.Sign(f.Sub(a, b)) }

// Sum adds up xs.
func Sum[T any](f Field[T], xs []T) T {
	sum := f.FromInt(0)
	for _, x := range xs {
		sum = f.Add(sum, x)
	}
	return sum
}

// Dot returns the inner product of two vectors of one length.
func Dot[T any](f Field[T], xs, ys []T) T {
	sum := f.FromInt(0)
	for i, x := range xs {
		if !IsZero(f, x) {
			sum = f.Add(sum, f.Mul(x, ys[i]))
		}
	}
	return sum
}

// PowInt returns xⁿ, with 0⁰ = 1.
func PowInt[T any](f Field[T], x T, n uint64) T {
	power := f.FromInt(1)
	for ; n > 0; n >>= 1 {
		if n&1 == 1 {
			power = f.Mul(power, x)
		}
		if n > 1 {
			x = f.Mul(x, x)
		}
	}
	return power
}

// Divide returns a / b, or [ErrDivisionByZero], or [ErrPrecision] when
// rounding hides whether b is zero.
func Divide[T any](f Field[T], a, b T) (T, error) {
	switch sign := f.Sign(b); {
	case sign == Zero:
		return b, ErrDivisionByZero
	case sign == Unknown && f.Precision() > 0:
		return b, ErrPrecision
	}
	return f.Quo(a, b), nil
}

// Map applies convert to each element of xs.
func Map[S, T any](xs []S, convert func(S) T) []T {
	out := make([]T, len(xs))
	for i, x := range xs {
		out[i] = convert(x)
	}
	return out
}
