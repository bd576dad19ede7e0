package maximum

import (
	"math"
	"math/big"
)

// Interval is the reals from Low to High. An end may be infinite, but only on its own side.
//
// If each operand contains its true value, the result of an operation contains the true result. An end is one
// IEEE 754 operation, which errs by less than a step to the next float64, and is then moved that step outward. The
// step is taken on the bits, so no compiler can fuse the operation with a later one.
//
// A ball of package ball64 will not do here: beside a pole a value is bounded on one side only.
type Interval struct{ Low, High float64 }

var (
	zero      = Interval{}
	one       = point(1)
	wholeLine = Interval{math.Inf(-1), math.Inf(1)}
)

func point(x float64) Interval { return Interval{x, x} }

// Between returns an interval that contains the fractions from low to high.
func Between(low, high *big.Rat) Interval {
	from, fromIsExact := low.Float64()
	if !fromIsExact {
		from = down(from)
	}
	to, toIsExact := high.Float64()
	if !toIsExact {
		to = up(to)
	}
	return Interval{from, to}
}

// up returns the next float64 above x, or +Inf.
func up(x float64) float64 {
	switch {
	case x < 0:
		return math.Float64frombits(math.Float64bits(x) - 1)
	case x > math.MaxFloat64:
		return x
	}
	return math.Float64frombits(math.Float64bits(math.Abs(x)) + 1)
}

func down(x float64) float64 { return -up(-x) }

func (a Interval) neg() Interval           { return Interval{-a.High, -a.Low} }
func (a Interval) sub(b Interval) Interval { return a.add(b.neg()) }

func (a Interval) add(b Interval) Interval {
	// Most slopes are exactly zero, and stay so.
	switch zero {
	case a:
		return b
	case b:
		return a
	}
	return Interval{down(a.Low + b.Low), up(a.High + b.High)}
}

func (a Interval) mul(b Interval) Interval {
	switch {
	case a == zero || b == zero:
		return zero
	case a.Low > 0 && b.Low > 0:
		return Interval{down(a.Low * b.Low), up(a.High * b.High)}
	}
	p, q := times(a.Low, b.Low), times(a.Low, b.High)
	r, s := times(a.High, b.Low), times(a.High, b.High)
	return Interval{down(min(p, q, r, s)), up(max(p, q, r, s))}
}

// times multiplies two ends. An infinite end stands for large reals, so zero times it is zero.
func times(x, y float64) float64 {
	if x == 0 || y == 0 {
		return 0
	}
	return x * y
}

// inverse contains 1/x for every x in a but zero.
func (a Interval) inverse() Interval {
	switch {
	case a.Low > 0 || a.High < 0:
		return Interval{down(1 / a.High), up(1 / a.Low)}
	case a.Low == 0 && a.High > 0:
		return Interval{down(1 / a.High), math.Inf(1)}
	}
	return wholeLine
}

// exp does not use [math.Exp], whose error has no stated bound and differs between processors.
func (a Interval) exp() Interval { return Interval{expBelow(a.Low), expAbove(a.High)} }

func expBelow(x float64) float64 {
	if x < 0 {
		return max(0, down(1/expAbove(-x)))
	}
	return expRounded(min(x, expLimit), 1, down)
}

func expAbove(x float64) float64 {
	switch {
	case x < 0:
		return up(1 / expBelow(-x))
	case x > expLimit:
		return math.Inf(1)
	}
	return expRounded(x, 2, up)
}

// expLimit is the largest argument whose exponential is worked out. That is still far from overflow.
const expLimit = 512

// expRounded bounds e^x, for x from 0 to expLimit, on the side to which it rounds.
//
// Halving x, which is exact, brings it to at most 1/8, and squaring undoes that. By Taylor's theorem
// e^x = 1 + x·(1 + x/2·(1 + … (1 + x/8·tail))), with a tail from 1 to e^x, and so below 2. Every quantity is
// positive or lost beside 1, so the result grows with the tail and with each rounding.
func expRounded(x, tail float64, round func(float64) float64) float64 {
	halvings := 0
	for ; x > 0.125; halvings++ {
		x /= 2
	}
	sum := tail
	for k := 8.0; k > 0; k-- {
		sum = round(1 + round(round(x/k)*sum))
	}
	for range halvings {
		sum = round(sum * sum)
	}
	return sum
}

// expChord contains the slope of e^x between two points at which its values are in a and b.
// That is the logarithmic mean of the values, which lies between their geometric and arithmetic means.
func expChord(a, b Interval) Interval {
	geometric := down(down(math.Sqrt(a.Low)) * down(math.Sqrt(b.Low)))
	return Interval{geometric, up(up(a.High+b.High) / 2)}
}

// meet is what two enclosures of one value have in common.
func (a Interval) meet(b Interval) Interval { return Interval{max(a.Low, b.Low), min(a.High, b.High)} }

func (a Interval) width() float64 { return a.High - a.Low }
func (a Interval) isFinite() bool { return a.width() <= math.MaxFloat64 }

// middle is a point of a finite interval.
func (a Interval) middle() float64 { return (a.Low + a.High) / 2 }
