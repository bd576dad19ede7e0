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
		return f.expOfHuge(x)
	}
	// As |x| < 2^size, size + 1 halvings bring it below 1/2. The others only shorten the series.
	halvings := max(0, size+1+int64(math.Sqrt(float64(f))))
	// Each squaring doubles the relative error, which costs one bit.
	wide := f + Field(halvings) + guardBits
	small := wide.Mul(x, Ball{mantissa: *big.NewInt(1), exponent: -halvings})
	result := wide.expOfSmall(small)
	for range halvings {
		result = wide.Mul(result, result)
	}
	return f.shorten(result)
}

// expOfHuge returns a ball about zero if x is far below zero, and otherwise the whole line.
func (f Field) expOfHuge(x Ball) Ball {
	const far = 1 << (largestArgument - 2)
	if f.Sign(f.Add(x, f.FromInt(far))) == arith.Negative {
		// x < -far, so 0 < e^x < e^-far < 2^-far.
		return Ball{radius: powerOfTwo(-far)}
	}
	return wholeLine
}

// expOfSmall sums the Taylor series of e^x, for |x| ≤ 1/2.
func (f Field) expOfSmall(x Ball) Ball {
	sum := f.FromInt(1)
	term := x
	for n := int64(2); term.Log2() > -int64(f); n++ {
		sum = f.Add(sum, term)
		term = f.Quo(f.Mul(term, x), f.FromInt(n))
	}
	// term is the first one left out, and each later one is the last times x/n, so at most half of it.
	return sum.widened(tail(term))
}

// shorten returns a ball that contains x, with its midpoint cut to the precision.
func (f Field) shorten(x Ball) Ball { return f.Mul(x, f.FromInt(1)) }

// tail bounds a series from the given term on, when each term is at most half
// the last: 1 + 1/2 + 1/4 + … = 2.
func tail(term Ball) magnitude { return term.largest().mul(powerOfTwo(1)) }

// Log returns the natural logarithm, or the whole line unless x is positive.
//
// For any guess y, log m = y + log(1 + t) with t = m·e^-y - 1. A float64 guess
// makes t small; a poor one would cost time, never correctness.
func (f Field) Log(x Ball) Ball {
	if f.Sign(x) != arith.Positive {
		return wholeLine
	}
	wide := f + guardBits + 64
	mid := f.Midpoint(x)
	guess := guessLog(mid)
	t := wide.Sub(wide.Mul(mid, wide.Exp(FromFloat64(-guess, 0))), wide.FromInt(1))
	if t.Log2() > -1 {
		return wholeLine // the series needs |t| ≤ 1/2
	}
	sum, truncation := wide.addLogOfOnePlus(FromFloat64(guess, 0), t)
	// The slope of log on the ball is at most 1 / smallest, so |log x - log m| ≤ radius / smallest.
	spread := x.radius.quo(x.smallest())
	return f.shorten(sum.widened(truncation.add(spread)))
}

// guessLog returns about the logarithm of a positive midpoint.
func guessLog(mid Ball) float64 {
	leading := below(&mid.mantissa, mid.exponent)
	guess := math.Log(float64(leading.mantissa)) + float64(leading.exponent)*math.Ln2
	if math.Abs(guess) < 1e-6 {
		return 0 // keeps the relative accuracy near 1
	}
	return guess
}

// addLogOfOnePlus adds log(1 + t) = t - t²/2 + t³/3 - … to start, for |t| ≤ 1/2.
// It returns a partial sum, and a bound on the terms left out.
func (f Field) addLogOfOnePlus(start, t Ball) (sum Ball, truncation magnitude) {
	size := t.Log2()
	if size == math.MinInt64 {
		return start, magnitude{}
	}
	sum = start
	minusT := arith.Neg(f, t)
	power := t
	for n := int64(1); power.Log2() > size-int64(f); n++ {
		sum = f.Add(sum, f.Quo(power, f.FromInt(n)))
		power = f.Mul(power, minusT)
	}
	// The terms left out are no larger than power, power·t, power·t², …, each at most half the last.
	return sum, tail(power)
}

// Pow returns x^y, or the whole line unless x is positive.
func (f Field) Pow(x, y Ball) Ball {
	wide := f + guardBits
	return f.shorten(wide.Exp(wide.Mul(y, wide.Log(x))))
}
