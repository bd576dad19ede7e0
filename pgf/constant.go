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
var ErrNoRoot = errors.New("the determinant K has no single root in the unit disc, so the network is unstable or has a node that never sends")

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
	return arith.Divide(f, arith.Neg(f, numerator.Constant.At(f, root)), numerator.Slope.At(f, root))
}

func onlyRoot(f ball.Field, p poly.Univariate[ball.Ball]) (ball.Ball, error) {
	root, err := rootBelowZero(f, p)
	if err != nil {
		return root, err
	}
	others, _ := p.Divide(f, poly.Univariate[ball.Ball]{arith.Neg(f, root), f.FromInt(1)})
	if alone, err := others.HasNoRootInDisc(f); err != nil {
		return root, err
	} else if !alone {
		return root, ErrNoRoot
	}
	return root, nil
}

// rootBelowZero guesses a root in (-1, 0] by bisection and Newton's method, and
// proves it by a change of sign.
func rootBelowZero(f ball.Field, p poly.Univariate[ball.Ball]) (ball.Ball, error) {
	low, x, half := f.FromInt(-1), f.FromInt(0), f.FromRat(big.NewRat(1, 2))
	signAtLow := f.Sign(p.At(f, low))
	for range 40 {
		if middle := f.Midpoint(f.Mul(half, f.Add(low, x))); f.Sign(p.At(f, middle)) == signAtLow {
			low = middle
		} else {
			x = middle
		}
	}
	slope := p.Derivative(f)
	step := func() ball.Ball { return f.Quo(p.At(f, x), slope.At(f, x)) }
	for range bits.Len(f.Precision()) {
		x = f.Midpoint(f.Sub(x, step()))
	}
	if arith.IsZero(f, p.At(f, x)) {
		return x, nil
	}
	size := max(step().Log2(), x.Log2()-int64(f))
	if size > -4 {
		return x, fmt.Errorf("%w to find the root of K", arith.ErrPrecision)
	}
	reach := arith.PowInt(f, half, uint64(-size-4))
	left, right := f.Sub(x, reach), f.Add(x, reach)
	root := f.Hull(f.Hull(x, left), right)
	if f.Sign(f.Mul(p.At(f, left), p.At(f, right))) != arith.Negative || f.Sign(arith.Complement(f, f.Mul(root, root))) != arith.Positive {
		return root, fmt.Errorf("%w to isolate the root of K", arith.ErrPrecision)
	}
	return root, nil
}

// Algebraic is C for rational inputs: a root of a polynomial with integer coefficients.
type Algebraic struct {
	// Polynomial is the minimal polynomial: coprime integers, constant term
	// first, the last one positive.
	Polynomial []*big.Int

	// C is value(x₀), where x₀ is the root of factor in (-1, 0].
	factor, value poly.Rational
}

// AlgebraicC returns C for a stable three-hop network with rational lambda and
// link probabilities, which may be 0 or 1.
func AlgebraicC(symbols Symbols[*big.Rat]) (Algebraic, error) {
	f := arith.Rat{}
	kernel, err := Kernel(f, symbols, "K")
	if err != nil {
		return Algebraic{}, err
	}
	if kernel = kernel.Trim(f); len(kernel) < 2 {
		return Algebraic{}, ErrNoRoot
	}
	factors, err := poly.Factors(kernel)
	if err != nil {
		return Algebraic{}, err
	}
	var a Algebraic
	roots := 0
	for _, factor := range factors {
		if count := poly.RealRootsBetween(factor, f.FromInt(-1), f.FromInt(0)); count > 0 {
			a.factor, roots = factor, roots+count
		}
	}
	if roots != 1 {
		return a, ErrNoRoot
	}
	if a.value, err = solveForC(symbols, kernel, a.factor); err != nil {
		return a, err
	}
	a.Polynomial = poly.Integers(poly.MinimalPolynomial(a.value, a.factor))
	return a, nil
}

// solveForC returns C as a polynomial in a root of factor. Every numerator must
// vanish there, so the first that involves C decides.
func solveForC(symbols Symbols[*big.Rat], kernel, factor poly.Rational) (poly.Rational, error) {
	f := arith.Rat{}
	var n Numerator[*big.Rat]
	for _, determinant := range []string{"K11", "K01", "K00", "K10"} {
		var err error
		if n, err = NumeratorOf(f, symbols, determinant); err != nil {
			return nil, err
		}
		if inverse, involvesC := n.Slope.InverseMod(f, factor); involvesC {
			return poly.Rational{}.Minus(f, n.Constant.Times(f, inverse).Mod(f, factor)), nil
		}
	}
	// None does when p20 or p11 is 0. The boundary equation before (34) then decides:
	// p10_3·C + p20_2·(K10/K - 1) = λ/(1 - λ) as x → 0.
	if kernel[0].Sign() == 0 {
		kernel, n.Constant, n.Slope = kernel.Derivative(f), n.Constant.Derivative(f), n.Slope.Derivative(f)
	}
	zero, lambda, p20 := f.FromInt(0), symbols["lambda"], symbols["p20_2"]
	scale := kernel.At(f, zero)
	right := f.Sub(f.Mul(lambda, scale), f.Mul(arith.Complement(f, lambda), f.Mul(p20, f.Sub(n.Constant.At(f, zero), scale))))
	left := f.Mul(arith.Complement(f, lambda), f.Add(f.Mul(symbols["p10_3"], scale), f.Mul(p20, n.Slope.At(f, zero))))
	if scale.Sign() == 0 || left.Sign() == 0 {
		return nil, ErrNoRoot
	}
	return poly.Rational{f.Quo(right, left)}.Trim(f), nil
}

// Rational returns C, or nil if it is irrational.
func (a Algebraic) Rational() *big.Rat {
	if len(a.Polynomial) != 2 {
		return nil
	}
	return new(big.Rat).SetFrac(new(big.Int).Neg(a.Polynomial[0]), a.Polynomial[1])
}

// Enclose returns a ball that contains C.
func (a Algebraic) Enclose(f ball.Field) (ball.Ball, error) {
	if c := a.Rational(); c != nil {
		return f.FromRat(c), nil
	}
	root, err := onlyRoot(f, arith.Map(a.factor, f.FromRat))
	return poly.Univariate[ball.Ball](arith.Map(a.value, f.FromRat)).At(f, root), err
}

// Isolate returns the ends of an interval that holds C and no other root of its
// polynomial: decimals of at least the given places, or C twice if it is rational.
func (a Algebraic) Isolate(places int) (low, high *big.Rat, err error) {
	if c := a.Rational(); c != nil {
		return c, c, nil
	}
	p := poly.FromIntegers(a.Polynomial)
	for f := ball.Field(4*places + 64); f < 1<<18; f *= 2 {
		c, err := a.Enclose(f)
		if err != nil && !errors.Is(err, arith.ErrPrecision) {
			return nil, nil, err
		}
		low, high, bounded := c.Bounds()
		unit := arith.PowerOfTen(-places)
		if err != nil || !bounded || new(big.Rat).Sub(high, low).Cmp(unit) > 0 {
			continue
		}
		if low, high = multipleOf(unit, low, 0), multipleOf(unit, high, 1); poly.RealRootsBetween(p, low, high) == 1 {
			return low, high, nil
		}
		places *= 2
	}
	return nil, nil, fmt.Errorf("%w to isolate C", arith.ErrPrecision)
}

// multipleOf rounds x down to a multiple of unit, and adds extra units.
func multipleOf(unit, x *big.Rat, extra int64) *big.Rat {
	count := new(big.Rat).Quo(x, unit)
	whole := new(big.Int).Div(count.Num(), count.Denom())
	return count.Mul(count.SetInt(whole.Add(whole, big.NewInt(extra))), unit)
}
