package markov

// The generating-function method.
//
// Let P(x) be the row vector Σ πₖ·xᵏ over the levels. The balance equations of the levels that repeat say
//
//	P(x)·M(x) = R(x),    M(x) = x·I - Down - x·Local - x²·Up,
//
// where the polynomial R holds whatever is special near level 0. The moments of the level come
// from expanding both sides about x = 1.

import (
	"errors"
	"fmt"
	"slices"

	"relayproof/arith"
	"relayproof/internal/algebra"
	"relayproof/markov/internal/direct"
)

// ErrSingular reports that the equations at x = 1 do not fix the moments.
var ErrSingular = errors.New("the drift is zero, or the phases have several closed classes")

// Kernel is the matrix M(x) = x·I - Down - x·Local - x²·Up of repeating blocks. It is for
// exact fields, such as fractions or formulas, and for one goroutine.
//
// A right-hand side R is given by its coefficients: R(x) = Σ right[k]·xᵏ, each a row vector.
type Kernel[T any] struct {
	f arith.Field[T]
	// coefficients are those of M, the constant one first.
	coefficients [3]arith.Matrix[T]
	// nearOne is set by the first call that needs it.
	nearOne *expansion[T]
}

// NewKernel returns the kernel of three square blocks of one size, whose sum is stochastic.
func NewKernel[T any](f arith.Field[T], down, local, up arith.Matrix[T]) (*Kernel[T], error) {
	// As a QBD that reflects at level 0, the blocks get all of its checks.
	reflecting := Blocks[T]{down, local, up, down, local, up}
	if err := reflecting.checkShapes(); err != nil {
		return nil, err
	}
	reflecting.BoundaryLocal = local.Plus(f, down)
	if err := reflecting.checkRows(f); err != nil {
		return nil, err
	}
	minusOne := f.FromInt(-1)
	staying := arith.Identity(f, len(local)).Plus(f, local.Scale(f, minusOne))
	return &Kernel[T]{
		f:            f,
		coefficients: [3]arith.Matrix[T]{down.Scale(f, minusOne), staying, up.Scale(f, minusOne)},
	}, nil
}

func (k *Kernel[T]) matrixAt(x T) arith.Matrix[T] {
	f, c := k.f, k.coefficients
	return c[2].Scale(f, x).Plus(f, c[1]).Scale(f, x).Plus(f, c[0])
}

// Determinant returns det M(x). In a stable chain, its roots in the unit disc are the eigenvalues of G.
func (k *Kernel[T]) Determinant(x T) T { return direct.Determinant(k.f, k.matrixAt(x)) }

func (k *Kernel[T]) checkRight(right [][]T) error {
	phases := len(k.coefficients[0])
	if slices.ContainsFunc(right, func(row []T) bool { return len(row) != phases }) {
		return fmt.Errorf("a coefficient of the right-hand side has the wrong length; give each %d entries", phases)
	}
	return nil
}

// At returns P(x), as numerators over det M(x). That is zero at x = 1, where [Kernel.Moments] gives the limit.
func (k *Kernel[T]) At(x T, right [][]T) (numerators []T, determinant T, err error) {
	f := k.f
	if err := k.checkRight(right); err != nil {
		return nil, x, err
	}
	value, power := algebra.Zeros(f, len(k.coefficients[0])), f.FromInt(1)
	for _, coefficient := range right {
		arith.AddScaled(f, value, power, coefficient)
		power = f.Mul(power, x)
	}
	scaled, determinant := direct.Adjugate(f, k.matrixAt(x))
	if arith.IsZero(f, determinant) {
		return nil, determinant, arith.ErrDivisionByZero
	}
	return scaled.LeftTimes(f, value), determinant, nil
}

// expansion is M(1 + ε) = M₀ + ε·M₁ + ε²·M₂, ready to solve.
//
// With P(1 + ε) = Σ pⱼ·εʲ, and R likewise, the terms in εʲ say
//
//	pⱼ·M₀ = rⱼ - pⱼ₋₁·M₁ - pⱼ₋₂·M₂.
//
// M₀'s rows sum to 0, so one of these equations follows from the others, and pⱼ is not yet
// fixed. Summing the equations of the next order removes pⱼ₊₁, and supplies the one that is missing:
//
//	pⱼ·M₁·1 = rⱼ₊₁·1 - pⱼ₋₁·M₂·1.
type expansion[T any] struct {
	m1, m2 arith.Matrix[T]
	// scaled over determinant is the inverse of M₀ with M₁·1 for its first column.
	scaled      arith.Matrix[T]
	determinant T
}

func (k *Kernel[T]) expand() *expansion[T] {
	if k.nearOne != nil {
		return k.nearOne
	}
	f, c := k.f, k.coefficients
	e := &expansion[T]{m1: c[1].Plus(f, c[2].Scale(f, f.FromInt(2))), m2: c[2]}
	system := k.matrixAt(f.FromInt(1))
	for i, sum := range e.m1.RowSums(f) {
		system[i][0] = sum
	}
	e.scaled, e.determinant = direct.Adjugate(f, system)
	k.nearOne = e
	return e
}

// Moments returns Σ C(k, j)·πₖ over the levels k, for j from 0 to highest. These are P's Taylor
// coefficients at x = 1. R(1) must sum to 0, as it does when the flows near level 0 balance.
func (k *Kernel[T]) Moments(right [][]T, highest int) (moments [][]T, err error) {
	f := k.f
	if err := k.checkRight(right); err != nil {
		return nil, err
	}
	e := k.expand()
	switch {
	case arith.IsZero(f, e.determinant):
		return nil, ErrSingular
	case !arith.IsZero(f, arith.Sum(f, k.taylor(right, 0))):
		return nil, errors.New("the right-hand side does not sum to 0 at x = 1; balance the flows near level 0")
	}
	minusOne := f.FromInt(-1)
	for j := range highest + 1 {
		known, missing := k.taylor(right, j), arith.Sum(f, k.taylor(right, j+1))
		if j >= 1 {
			arith.AddScaled(f, known, minusOne, e.m1.LeftTimes(f, moments[j-1]))
			missing = f.Sub(missing, arith.Dot(f, moments[j-1], e.m2.RowSums(f)))
		}
		if j >= 2 {
			arith.AddScaled(f, known, minusOne, e.m2.LeftTimes(f, moments[j-2]))
		}
		known[0] = missing
		moments = append(
			moments,
			arith.Map(e.scaled.LeftTimes(f, known), func(x T) T { return f.Quo(x, e.determinant) }),
		)
	}
	return moments, nil
}

// taylor returns R's coefficient of εʲ at x = 1 + ε.
func (k *Kernel[T]) taylor(right [][]T, j int) []T {
	sum := algebra.Zeros(k.f, len(k.coefficients[0]))
	for power := j; power < len(right); power++ {
		arith.AddScaled(k.f, sum, algebra.Binomial(k.f, power, j), right[power])
	}
	return sum
}
