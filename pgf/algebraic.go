package pgf

// The constant C for rational inputs, as an algebraic number. The argument is
// that of constant.go, with the root of K held by its minimal polynomial.

import (
	"errors"
	"fmt"
	"math/big"

	"relayproof/arith"
	"relayproof/arith/ball"
	"relayproof/arith/poly"
)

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
	kernel = kernel.Trim(f)
	factor, err := factorWithRoot(kernel)
	if err != nil {
		return Algebraic{}, err
	}
	value, err := solveForC(symbols, kernel, factor)
	if err != nil {
		return Algebraic{}, err
	}
	minimal := poly.Integers(poly.MinimalPolynomial(value, factor))
	return Algebraic{Polynomial: minimal, factor: factor, value: value}, nil
}

// factorWithRoot returns the irreducible factor that has the kernel's only root in (-1, 0].
func factorWithRoot(kernel poly.Rational) (poly.Rational, error) {
	if len(kernel) < 2 {
		return nil, ErrNoRoot
	}
	factors, err := poly.Factors(kernel)
	if err != nil {
		return nil, err
	}
	// Distinct irreducible factors share no root, so their counts add up to the kernel's.
	var found poly.Rational
	roots := 0
	for _, factor := range factors {
		if count := poly.RealRootsBetween(factor, big.NewRat(-1, 1), new(big.Rat)); count > 0 {
			found = factor
			roots += count
		}
	}
	if roots != 1 {
		return nil, ErrNoRoot
	}
	return found, nil
}

// solveForC returns C as a polynomial in a root of factor. Every numerator must
// vanish there, so the first that involves C decides.
func solveForC(symbols Symbols[*big.Rat], kernel, factor poly.Rational) (poly.Rational, error) {
	f := arith.Rat{}
	for _, determinant := range []string{"K11", "K01", "K00", "K10"} {
		n, err := NumeratorOf(f, symbols, determinant)
		if err != nil {
			return nil, err
		}
		// As the factor is irreducible, the slope has an inverse unless it vanishes at the root.
		// Constant + C·Slope = 0 then gives C = -Constant/Slope.
		if inverse, involvesC := n.Slope.InverseMod(f, factor); involvesC {
			minusC := n.Constant.Times(f, inverse).Mod(f, factor)
			return poly.Rational{}.Minus(f, minusC), nil
		}
	}
	// None does when p11 is 0.
	return solveAtBoundary(symbols, kernel)
}

// solveAtBoundary returns C, as a constant polynomial, from the boundary equation before (34):
//
//	p10_3·C + p20_2·(K10/K - 1) = λ/(1 - λ) as x → 0.
func solveAtBoundary(symbols Symbols[*big.Rat], kernel poly.Rational) (poly.Rational, error) {
	f := arith.Rat{}
	k10, err := NumeratorOf(f, symbols, "K10")
	if err != nil {
		return nil, err
	}
	if kernel[0].Sign() == 0 {
		// K10 vanishes with K, so by l'Hôpital's rule their derivatives give the limit.
		kernel = kernel.Derivative(f)
		k10.Constant = k10.Constant.Derivative(f)
		k10.Slope = k10.Slope.Derivative(f)
	}
	// The limit of K10/K is (a + C·b)/k.
	zero := f.FromInt(0)
	a, b, k := k10.Constant.At(f, zero), k10.Slope.At(f, zero), kernel.At(f, zero)

	// Multiplied by (1 - λ)·k, the equation is left·C = right, where
	// left = (1 - λ)·(p10·k + p20·b) and right = λ·k - (1 - λ)·p20·(a - k).
	lambda, p10, p20 := symbols["lambda"], symbols["p10_3"], symbols["p20_2"]
	noArrival := arith.Complement(f, lambda)
	left := f.Mul(noArrival, f.Add(f.Mul(p10, k), f.Mul(p20, b)))
	right := f.Sub(f.Mul(lambda, k), f.Mul(noArrival, f.Mul(p20, f.Sub(a, k))))
	if k.Sign() == 0 || left.Sign() == 0 {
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
	var value poly.Univariate[ball.Ball] = arith.Map(a.value, f.FromRat)
	return value.At(f, root), err
}

// Isolate returns the ends of an interval that holds C and no other root of its
// polynomial: decimals of at least the given places, or C twice if it is rational.
func (a Algebraic) Isolate(places int) (low, high *big.Rat, err error) {
	if c := a.Rational(); c != nil {
		return c, c, nil
	}
	p := poly.FromIntegers(a.Polynomial)
	const maxBits = 1 << 18
	for f := ball.Field(4*places + 64); f < maxBits; f *= 2 {
		c, err := a.Enclose(f)
		if errors.Is(err, arith.ErrPrecision) {
			continue
		}
		if err != nil {
			return nil, nil, err
		}
		low, high, narrow := decimalsAround(c, places)
		if !narrow {
			continue
		}
		// The interval holds C, so a count of one leaves no room for another root.
		if poly.RealRootsBetween(p, low, high) == 1 {
			return low, high, nil
		}
		places *= 2
	}
	return nil, nil, fmt.Errorf("%w to isolate C", arith.ErrPrecision)
}

// decimalsAround rounds the ends of b outward to the given places. It reports
// false if b is wider than one unit in the last of them.
func decimalsAround(b ball.Ball, places int) (low, high *big.Rat, narrow bool) {
	f := arith.Rat{}
	unit := arith.PowerOfTen(-places)
	low, high, bounded := b.Bounds()
	if !bounded || f.Sub(high, low).Cmp(unit) > 0 {
		return nil, nil, false
	}
	return roundDown(low, unit), f.Add(roundDown(high, unit), unit), true
}

// roundDown returns the largest multiple of unit that is at most x.
func roundDown(x, unit *big.Rat) *big.Rat {
	f := arith.Rat{}
	count := f.Quo(x, unit)
	floor := new(big.Int).Div(count.Num(), count.Denom())
	return f.Mul(new(big.Rat).SetInt(floor), unit)
}
