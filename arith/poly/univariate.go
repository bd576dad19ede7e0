package poly

import (
	"slices"

	"relayproof/arith"
)

// Univariate is a polynomial in one variable, constant term first.
type Univariate[T any] []T

// degree is that of a trimmed polynomial, and -1 for zero.
func (p Univariate[T]) degree() int { return len(p) - 1 }

// Trim drops leading coefficients that are exactly zero.
func (p Univariate[T]) Trim(f arith.Field[T]) Univariate[T] {
	for len(p) > 0 && arith.IsZero(f, p[len(p)-1]) {
		p = p[:len(p)-1]
	}
	return p
}

// At returns p(x).
func (p Univariate[T]) At(f arith.Field[T], x T) T {
	value := f.FromInt(0)
	for _, c := range slices.Backward(p) {
		value = f.Add(f.Mul(value, x), c)
	}
	return value
}

// Derivative returns p′.
func (p Univariate[T]) Derivative(f arith.Field[T]) (derivative Univariate[T]) {
	for k := 1; k < len(p); k++ {
		derivative = append(derivative, f.Mul(f.FromInt(int64(k)), p[k]))
	}
	return derivative
}

// Minus returns p - q.
func (p Univariate[T]) Minus(f arith.Field[T], q Univariate[T]) Univariate[T] {
	difference := slices.Repeat(Univariate[T]{f.FromInt(0)}, max(len(p), len(q)))
	copy(difference, p)
	arith.AddScaled(f, difference, f.FromInt(-1), q)
	return difference.Trim(f)
}

// Times returns p·q.
func (p Univariate[T]) Times(f arith.Field[T], q Univariate[T]) Univariate[T] {
	product := slices.Repeat(Univariate[T]{f.FromInt(0)}, len(p)+len(q))
	for k, c := range p {
		arith.AddScaled(f, product[k:], c, q)
	}
	return product.Trim(f)
}

// Divide returns the quotient and remainder of p by q, whose leading coefficient is not zero.
func (p Univariate[T]) Divide(f arith.Field[T], q Univariate[T]) (quotient, remainder Univariate[T]) {
	degree := len(q) - 1
	if len(p) <= degree {
		return nil, p.Trim(f)
	}
	quotient = make(Univariate[T], len(p)-degree)
	remainder = slices.Clone(p)
	for k := len(quotient) - 1; k >= 0; k-- {
		quotient[k] = f.Quo(remainder[k+degree], q[degree])
		arith.AddScaled(f, remainder[k:], arith.Neg(f, quotient[k]), q[:degree])
	}
	return quotient, remainder[:degree].Trim(f)
}

// Mod returns the remainder of p by q.
func (p Univariate[T]) Mod(f arith.Field[T], q Univariate[T]) Univariate[T] {
	_, remainder := p.Divide(f, q)
	return remainder
}

// InverseMod returns u with u·p = 1 modulo q, by Euclid's algorithm in an exact
// field. It reports false if p and q share a factor.
func (p Univariate[T]) InverseMod(f arith.Field[T], q Univariate[T]) (Univariate[T], bool) {
	// Throughout, a = before·p and b = current·p modulo q.
	a, b := q, p.Mod(f, q)
	var before Univariate[T]
	current := Univariate[T]{f.FromInt(1)}
	for len(b) > 1 {
		quotient, remainder := a.Divide(f, b)
		a, b = b, remainder
		before, current = current, before.Minus(f, quotient.Times(f, current))
	}
	if len(b) == 0 {
		return nil, false
	}
	// b is a constant, so the division is exact.
	inverse, _ := current.Divide(f, b)
	return inverse, true
}

// Shift returns p(x + by).
func (p Univariate[T]) Shift(f arith.Field[T], by T) Univariate[T] {
	shifted := slices.Clone(p)
	// Each pass of Horner's rule divides by x - by, and leaves the next Taylor coefficient at low.
	for low := range shifted {
		for k := len(shifted) - 2; k >= low; k-- {
			shifted[k] = f.Add(shifted[k], f.Mul(by, shifted[k+1]))
		}
	}
	return shifted
}

// HasNoRootInDisc reports whether every root of p lies outside the closed unit
// disc, by the Schur-Cohn test. In ball arithmetic it returns
// [arith.ErrPrecision] when it cannot tell.
//
// When the constant term outweighs the leading one, Rouché's theorem lets a
// multiple of the reversed polynomial be subtracted without changing the number
// of roots in the disc, and that lowers the degree.
func (p Univariate[T]) HasNoRootInDisc(f arith.Field[T]) (bool, error) {
	for len(p) > 1 {
		degree := len(p) - 1
		// lower is p[0]·p - p[degree]·reversed, whose top term cancels. On the circle |reversed| = |p|.
		lower := make(Univariate[T], degree)
		for k := range lower {
			lower[k] = f.Sub(f.Mul(p[0], p[k]), f.Mul(p[degree], p[degree-k]))
		}
		// lower[0] = p[0]² - p[degree]².
		switch f.Sign(lower[0]) {
		case arith.Unknown:
			return false, arith.ErrPrecision
		case arith.Negative, arith.Zero:
			// The roots multiply to ±p[0]/p[degree], at most 1 in size, so not all are outside.
			return false, nil
		}
		p = lower
	}
	// A constant has no root unless it is zero.
	if len(p) == 1 && f.Sign(p[0]) == arith.Unknown {
		return false, arith.ErrPrecision
	}
	return len(p.Trim(f)) == 1, nil
}
