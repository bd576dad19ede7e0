package machine

// The slot is run once for all large values of the counter, which is then a symbol.
// Arithmetic gives polynomials in it. A comparison takes the side that it has for
// large values, and raises the level from which the run is right.

import (
	"math/big"
	"slices"
	"sort"

	"relayproof/arith"
	"relayproof/arith/poly"
)

const (
	maxDegree = 12
	maxLevel  = 1 << 60
)

func isPolynomial(v value) bool {
	_, is := v.(*polynomial)
	return is
}

// largeName is that of the counter that is the variable of each polynomial.
func (r *Runner) largeName() string { return r.program.CounterName(r.large) }

func (r *Runner) failForEver() {
	name := r.largeName()
	r.fail("this depends on %s however large it gets, so the rules never repeat; "+
		"use min(%[1]s, K) with a constant K, or simulate the model", name)
}

func coefficientsOf(v value) []value {
	if g, is := v.(*polynomial); is {
		return g.coefficients
	}
	return []value{v}
}

func (r *Runner) polynomialOf(coefficients []value) value {
	for len(coefficients) > 1 && coefficients[len(coefficients)-1] == integer(0) {
		coefficients = coefficients[:len(coefficients)-1]
	}
	if len(coefficients) == 1 {
		return coefficients[0]
	}
	if len(coefficients) > maxDegree+1 {
		r.failLimit("this has a power of the counter above %d; use a lower one", maxDegree)
	}
	return &polynomial{coefficients}
}

func zeros(count int) []value { return slices.Repeat([]value{integer(0)}, count) }

// polynomialArithmetic does + - * and /.
func (r *Runner) polynomialArithmetic(op operator, a, b value) value {
	left, right := coefficientsOf(a), coefficientsOf(b)
	r.spend(4 * len(left) * len(right))
	switch op {
	case over:
		divisor := numberOf(r.termOf(b))
		return r.polynomialOf(arith.Map(left, func(c value) value { return r.arithmetic(over, c, divisor) }))
	case times:
		product := zeros(len(left) + len(right) - 1)
		for i, x := range left {
			for j, y := range right {
				product[i+j] = r.arithmetic(plus, product[i+j], r.arithmetic(times, x, y))
			}
		}
		return r.polynomialOf(product)
	}
	sum := zeros(max(len(left), len(right)))
	copy(sum, left)
	for i, y := range right {
		sum[i] = r.arithmetic(op, sum[i], y)
	}
	return r.polynomialOf(sum)
}

// eventualSign returns the sign of g for a large counter. With mayTouch, a level at which g is 0 counts as large.
func (r *Runner) eventualSign(g *polynomial, mayTouch bool) int {
	coefficients := arith.Map(g.coefficients, r.constantOf)
	sign := coefficients[len(coefficients)-1].Sign()
	// If no coefficient of g(level + t) has the opposite sign, then neither has g from that
	// level on. What holds at one level holds at the higher ones, so bisection finds the first.
	isSettled := func(level int64) bool {
		shifted := r.shift(coefficients, level)
		isOpposite := func(c *big.Rat) bool { return c.Sign() == -sign }
		return !slices.ContainsFunc(shifted, isOpposite) && (mayTouch || shifted[0].Sign() != 0)
	}
	low, high := r.largeFrom, r.largeFrom
	for !isSettled(high) {
		if high >= maxLevel {
			r.failLimit("this rule changes where the counter is above 1e18; use a smaller constant")
		}
		low, high = high+1, 2*high+1
	}
	r.largeFrom = low + int64(sort.Search(int(high-low), func(k int) bool { return isSettled(low + int64(k)) }))
	return sign
}

// isWhole reports whether a number is an integer, or a polynomial is one at every level, as n*(n - 1)/2 is.
// It is enough to try levels 0 to its degree: its differences at 0 are then integers, and it is the sum of
// those times binomial coefficients.
func (r *Runner) isWhole(v value) bool {
	coefficients := arith.Map(coefficientsOf(v), r.constantOf)
	for level := range int64(len(coefficients)) {
		if !r.shift(coefficients, level)[0].IsInt() {
			return false
		}
	}
	return true
}

// shift returns the coefficients of p(level + t), and charges for the work.
func (r *Runner) shift(p poly.Rational, level int64) poly.Rational {
	shifted := p.Shift(arith.Rat{}, big.NewRat(level, 1))
	for _, c := range shifted {
		words := len(c.Num().Bits()) + len(c.Denom().Bits())
		r.spend(len(p) * (10 + words*words/16))
	}
	return shifted
}
