package ball

import (
	"math"
	"math/big"

	"relayproof/arith"
)

const (
	guardBits = 32
	// Exp gives up on a midpoint for arguments beyond ±2^largestArgument.
	largestArgument = 44
)

// Exp returns e^x. It halves x until the Taylor series converges quickly, and squares back.
func (f Field) Exp(x Ball) Ball {
	size := x.Log2()
	switch {
	case size == math.MinInt64:
		return f.FromInt(1)
	case size > largestArgument:
		if f.Sign(f.Add(x, f.FromInt(1<<(largestArgument-2)))) == arith.Negative {
			return Ball{radius: powerOfTwo(-1 << (largestArgument - 2))}
		}
		return wholeLine
	}
	halvings := max(0, size+1+int64(math.Sqrt(float64(f))))
	wide := f + Field(halvings) + guardBits
	small := wide.Mul(x, Ball{mantissa: *big.NewInt(1), exponent: -halvings})

	sum, term := wide.FromInt(1), small
	for n := int64(2); term.Log2() > -int64(wide); n++ {
		sum = wide.Add(sum, term)
		term = wide.Quo(wide.Mul(term, small), wide.FromInt(n))
	}
	sum = sum.widened(tail(term))
	for range halvings {
		sum = wide.Mul(sum, sum)
	}
	return f.Mul(sum, f.FromInt(1))
}

// tail bounds a series from the given term on, when each term is at most half the last.
func tail(term Ball) magnitude { return term.largest().mul(powerOfTwo(1)) }

// Log returns the natural logarithm, or the whole line unless x is positive.
//
// For any guess y, log m = y + log(1 + t) with t = m·e^-y - 1. A float64 guess
// makes t small; a poor one would cost time, never correctness.
func (f Field) Log(x Ball) Ball {
	if f.Sign(x) != arith.Positive {
		return wholeLine
	}
	wide, mid := f+guardBits+64, f.Midpoint(x)
	leading := below(&mid.mantissa, mid.exponent)
	guess := math.Log(float64(leading.mantissa)) + float64(leading.exponent)*math.Ln2
	if math.Abs(guess) < 1e-6 {
		guess = 0 // keeps the relative accuracy near 1
	}
	t := wide.Sub(wide.Mul(mid, wide.Exp(FromFloat64(-guess, 0))), wide.FromInt(1))
	if t.Log2() > -1 {
		return wholeLine
	}
	sum, power, minusT := FromFloat64(guess, 0), t, arith.Neg(wide, t)
	for n := int64(1); t.Log2() != math.MinInt64 && power.Log2() > t.Log2()-int64(wide); n++ {
		sum = wide.Add(sum, wide.Quo(power, wide.FromInt(n)))
		power = wide.Mul(power, minusT)
	}
	// The slope of log on the ball is at most 1 / smallest.
	return f.Mul(sum.widened(tail(power).add(x.radius.quo(x.smallest()))), f.FromInt(1))
}

// Pow returns x^y, or the whole line unless x is positive.
func (f Field) Pow(x, y Ball) Ball {
	wide := f + guardBits
	return f.Mul(wide.Exp(wide.Mul(y, wide.Log(x))), f.FromInt(1))
}
