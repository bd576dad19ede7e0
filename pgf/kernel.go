package pgf

import (
	"sync"

	"relayproof/arith"
	"relayproof/arith/expr"
	"relayproof/arith/poly"
)

// cleared multiplies each determinant by its denominators.
var cleared = sync.OnceValue(func() *expr.Sheet {
	return mustExtend(Sheet().Definitions(), `
		clearedK(x) = x^2*f(x)^4*K(x)
		clearedK11(x) = x^2*f(x)^4*K11(x)
		clearedK10(x) = x^2*f(x)^4*K10(x)
		clearedK01(x) = x^2*f(x)^4*K01(x)
		clearedK00(x) = x^2*f(x)^4*K00(x)`)
})

// kernelDegree bounds the degree of what [Kernel] returns.
const kernelDegree = 5

// Kernel returns x²·f(x)⁴·D(x)/(x - 1), a polynomial in x, where D names one of
// the determinants K, K11, K10, K01 and K00. All but K need a value for C.
func Kernel[T any](f arith.Field[T], symbols Symbols[T], determinant string) (poly.Univariate[T], error) {
	// The expansion about 1 starts with a zero, and dropping that divides by x - 1.
	evaluator := expr.NewEvaluator(cleared(), f, symbols.Given)
	terms, err := evaluator.Taylor("cleared"+determinant, kernelDegree+2, f.FromInt(1))
	if err != nil {
		return nil, err
	}
	// The terms are in powers of x - 1, and the shift gives powers of x.
	return poly.Univariate[T](terms[1:]).Shift(f, f.FromInt(-1)), nil
}

// Numerator is a [Kernel] that depends on C: Constant + C·Slope.
type Numerator[T any] struct{ Constant, Slope poly.Univariate[T] }

// NumeratorOf splits the kernel of K11, K10, K01 or K00, in which C fills one column.
func NumeratorOf[T any](f arith.Field[T], symbols Symbols[T], determinant string) (Numerator[T], error) {
	constant, err := Kernel(f, symbols.With("C", f.FromInt(0)), determinant)
	if err != nil {
		return Numerator[T]{}, err
	}
	atOne, err := Kernel(f, symbols.With("C", f.FromInt(1)), determinant)
	if err != nil {
		return Numerator[T]{}, err
	}
	// A determinant is linear in each column, so its values at C = 0 and C = 1 give the slope.
	return Numerator[T]{Constant: constant, Slope: atOne.Minus(f, constant)}, nil
}
