package pgf

// The constant C.
//
// By (27), g(x,1,1)·K(x) = g000·K11(x). A generating function is finite in the
// unit disc, so where K vanishes there, K11 does too. K has one such root, in
// (-1, 0], and K11 is linear in C. docs/exact-c.md has the proof.

import (
	"errors"
	"fmt"
	"math/big"
	"math/bits"

	"relayproof/arith"
	"relayproof/arith/ball"
	"relayproof/arith/poly"
)

// ErrNoRoot reports that K does not have exactly one root in the unit disc.
var ErrNoRoot = errors.New("the determinant K has no single root in the unit disc, " +
	"so the network is unstable or has a node that never sends")

// ExactC encloses C for a stable three-hop network. It certifies that the root
// it uses is the only one in the closed unit disc. The symbols hold lambda and
// link probabilities strictly between 0 and 1; for the corners, use [AlgebraicC].
func ExactC(f ball.Field, symbols Symbols[ball.Ball]) (ball.Ball, error) {
	kernel, err := Kernel(f, symbols, "K")
	if err != nil {
		return ball.Ball{}, err
	}
	root, err := onlyRoot(f, kernel)
	if err != nil {
		return root, err
	}
	numerator, err := NumeratorOf(f, symbols, "K11")
	if err != nil {
		return root, err
	}
	// K11 = constant + C·slope vanishes at the root.
	constant := numerator.Constant.At(f, root)
	slope := numerator.Slope.At(f, root)
	return arith.Divide(f, arith.Neg(f, constant), slope)
}

// onlyRoot encloses a real root of p in the unit disc, and proves that the closed disc holds no other.
func onlyRoot(f ball.Field, p poly.Univariate[ball.Ball]) (ball.Ball, error) {
	root, err := rootBelowZero(f, p)
	if err != nil {
		return root, err
	}
	// The ball holds a true root x₀, so the quotient's balls hold the coefficients of
	// p/(x - x₀). The true remainder is zero, and the quotient's roots are all the others of p.
	others, _ := p.Divide(f, poly.Univariate[ball.Ball]{arith.Neg(f, root), f.FromInt(1)})
	alone, err := others.HasNoRootInDisc(f)
	if err != nil {
		return root, err
	}
	if !alone {
		return root, ErrNoRoot
	}
	return root, nil
}

// rootBelowZero looks for a root in (-1, 0], and proves that what it finds is a root in (-1, 1).
func rootBelowZero(f ball.Field, p poly.Univariate[ball.Ball]) (ball.Ball, error) {
	// Nothing rests on the guess: a poor one fails the checks that follow.
	guess, step := newton(f, p, bisect(f, p))
	root, err := bracket(f, p, guess, step)
	if err != nil {
		return root, err
	}
	// 1 - x² > 0 on the whole ball puts the root inside the disc.
	if f.Sign(arith.Complement(f, f.Mul(root, root))) != arith.Positive {
		return root, fmt.Errorf("%w to place the root of K in the unit disc", arith.ErrPrecision)
	}
	return root, nil
}

// bisect guesses where in (-1, 0] the sign of p changes.
func bisect(f ball.Field, p poly.Univariate[ball.Ball]) ball.Ball {
	const halvings = 40
	half := f.FromRat(big.NewRat(1, 2))
	low, high := f.FromInt(-1), f.FromInt(0)
	signAtLow := f.Sign(p.At(f, low))
	for range halvings {
		middle := f.Midpoint(f.Mul(half, f.Add(low, high)))
		if f.Sign(p.At(f, middle)) == signAtLow {
			low = middle
		} else {
			high = middle
		}
	}
	return high
}

// newton improves a guess at a root, and also returns the step that it would take next.
func newton(f ball.Field, p poly.Univariate[ball.Ball], x ball.Ball) (guess, step ball.Ball) {
	slope := p.Derivative(f)
	stepFrom := func(x ball.Ball) ball.Ball { return f.Quo(p.At(f, x), slope.At(f, x)) }
	// Near a simple root, each step doubles the bits that are right.
	for range bits.Len(f.Precision()) {
		x = f.Midpoint(f.Sub(x, stepFrom(x)))
	}
	return x, stepFrom(x)
}

// bracket returns a ball about x that holds a root of p, given Newton's next step from x.
func bracket(f ball.Field, p poly.Univariate[ball.Ball], x, step ball.Ball) (ball.Ball, error) {
	if arith.IsZero(f, p.At(f, x)) {
		return x, nil
	}
	// The root should be within one step, or one rounding, of x: about 2^size. The reach is 16 times that.
	const marginBits = 4
	size := max(step.Log2(), x.Log2()-int64(f))
	if size > -marginBits {
		return x, fmt.Errorf("%w to find the root of K", arith.ErrPrecision)
	}
	reach := arith.PowInt(f, f.FromRat(big.NewRat(1, 2)), uint64(-size-marginBits))
	left, right := f.Sub(x, reach), f.Add(x, reach)
	// This is the proof. Every polynomial within p's balls has opposite signs at
	// the two ends, so the true one has a root between them.
	if f.Sign(f.Mul(p.At(f, left), p.At(f, right))) != arith.Negative {
		return x, fmt.Errorf("%w to isolate the root of K", arith.ErrPrecision)
	}
	return f.Hull(f.Hull(x, left), right), nil
}
