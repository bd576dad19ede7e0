// Package ball64 is ball arithmetic built from float64s, for problems too large
// for package ball.
//
// The contract is the same: if each operand contains its true value, the result
// contains the true result. A midpoint has about 100 bits, and an exponent of
// its own, so nothing underflows. The bounds rest on IEEE 754 rounding to nearest.
//
// The methods of [Ball] allocate nothing. [Field] wraps them for generic code.
package ball64

import (
	"math"

	"relayproof/arith"
)

// Ball is the set (high + low ± radius)·2^(stride·scale). The zero value is exactly 0.
//
// Every Ball has passed through normalise, so that
//
//   - high is the float64 nearest to high + low;
//   - |high| + radius is 0, or +Inf for the whole line, or within [1/roof, 2·roof);
//   - each of the three parts is 0 or at least tiny in size.
//
// Products of two parts are therefore far from underflow and overflow.
type Ball struct {
	high, low, radius float64
	scale             int64
}

const (
	stride = 128
	roof   = 0x1p64
	tiny   = 0x1p-400

	// roundoff bounds the error of one operation, relative to its rounded result.
	roundoff = 0x1p-53
	// upward covers the rounding of a radius that is computed from non-negative
	// terms, each of which passes through at most 30 operations.
	upward = 1 + 0x1p-48

	maxScale = 1 << 48
)

var wholeLine = Ball{radius: math.Inf(1)}

// Ldexp returns exactly x·2^exponent, or the whole line if x is not finite.
func Ldexp(x float64, exponent int64) Ball {
	if size := math.Abs(x); exponent == 0 && size >= 1/roof && size < roof {
		return Ball{high: x}
	}
	fraction, own := math.Frexp(x)
	exponent += int64(own)
	return normalise(math.Ldexp(fraction, int(exponent%stride)), 0, 0, exponent/stride)
}

// Frexp returns about the midpoint, as fraction·2^exponent.
func (a Ball) Frexp() (fraction float64, exponent int64) {
	fraction, own := math.Frexp(a.high)
	return fraction, int64(own) + stride*a.scale
}

// Float64 returns about the midpoint: 0 or ±Inf beyond float64's range.
func (a Ball) Float64() float64 {
	switch {
	case a.isWholeLine():
		return math.NaN()
	case a.scale == 0:
		return a.high
	}
	// Far outside float64's range the result no longer changes, so the scale can be cut to fit an int.
	const farOutside = 20
	return math.Ldexp(a.high, stride*int(max(-farOutside, min(farOutside, a.scale))))
}

func (a Ball) String() string { return a.Big().String() }

func (a Ball) isZero() bool      { return a.high == 0 && a.radius == 0 }
func (a Ball) isWholeLine() bool { return a.radius > math.MaxFloat64 }

// normalise establishes Ball's invariants, given the first.
func normalise(high, low, radius float64, scale int64) Ball {
	size := math.Abs(high) + radius
	if size == 0 {
		return Ball{}
	}
	// The negated comparison also catches NaN.
	if !(size <= math.MaxFloat64) || max(scale, -scale) > maxScale {
		return wholeLine
	}
	for size < 1/roof || size >= roof {
		factor := 0x1p+128 // 2^stride
		if size >= roof {
			factor = 0x1p-128
			scale++
		} else {
			scale--
		}
		high *= factor
		low *= factor
		radius *= factor
		size *= factor
	}
	if low == 0 && radius == 0 {
		return Ball{high: high, scale: scale}
	}
	// Parts below tiny are dropped, and the radius pays for them.
	if math.Abs(low) < tiny {
		low = 0
	}
	if math.Abs(high) < tiny {
		high = 0
	}
	return Ball{high, low, (radius + 2*tiny) * upward, scale}
}

// twoSum returns a + b rounded, and exactly what the rounding lost (Knuth).
func twoSum(a, b float64) (sum, lost float64) {
	sum = a + b
	fromB := sum - a
	return sum, (a - (sum - fromB)) + (b - fromB)
}

// Sign is Unknown unless the whole ball has one sign or is exactly zero.
func (a Ball) Sign() arith.Sign {
	switch {
	case a.isZero():
		return arith.Zero
	case a.high > 2*a.radius:
		return arith.Positive // the usual case, without a division
	case a.smallest() <= 0:
		return arith.Unknown
	case a.high > 0:
		return arith.Positive
	}
	return arith.Negative
}

// largest bounds the size of the ball's points from above, apart from the scale.
func (a Ball) largest() float64 { return (math.Abs(a.high) + math.Abs(a.low) + a.radius) * upward }

// smallest bounds the size of the ball's points from below, if it is positive.
func (a Ball) smallest() float64 {
	return (math.Abs(a.high) - float64((math.Abs(a.low)+a.radius)*upward)) / upward
}

// Size returns a single number that no point of the ball exceeds in absolute value.
func (a Ball) Size() Ball { return normalise(a.largest(), 0, 0, a.scale) }

// Max returns a single number that no point of a or b exceeds in absolute value.
func (a Ball) Max(b Ball) Ball {
	a, b = a.Size(), b.Size()
	switch a.Sub(b).Sign() {
	case arith.Positive, arith.Zero:
		return a
	case arith.Negative:
		return b
	}
	// They are too close to order, and their sum is above both.
	return a.Add(b).Size()
}

// Midpoint returns the centre of the ball, with no radius.
func (a Ball) Midpoint() Ball {
	centre := normalise(a.high, a.low, 0, a.scale)
	centre.radius = 0
	return centre
}

// Widen returns a ball that contains a ± by.
func (a Ball) Widen(by Ball) Ball { return a.Add(normalise(0, 0, by.largest(), by.scale)) }

// Neg returns -a.
func (a Ball) Neg() Ball { return Ball{-a.high, -a.low, a.radius, a.scale} }

// Sub returns a - b.
func (a Ball) Sub(b Ball) Ball { return a.Add(b.Neg()) }

// Add returns a + b.
func (a Ball) Add(b Ball) Ball {
	if a.scale != b.scale {
		return addAcrossScales(a, b)
	}
	// twoSum is exact, so only lows and rest are rounded, each by at most roundoff times its size.
	sum, lost := twoSum(a.high, b.high)
	lows := a.low + b.low
	rest := lost + lows
	rounding := roundoff * (math.Abs(lows) + math.Abs(rest))
	high, low := twoSum(sum, rest)
	return normalise(high, low, (a.radius+b.radius+rounding)*upward, a.scale)
}

func addAcrossScales(a, b Ball) Ball {
	if a.scale < b.scale {
		a, b = b, a
	}
	gap := a.scale - b.scale
	switch {
	case a.isWholeLine() || b.isWholeLine():
		return wholeLine
	case a.isZero():
		return b
	case b.isZero():
		return a
	case gap > 3:
		// At a's scale, b is below 2·roof·2^(-4·stride), which is less than tiny.
		return a.Add(Ball{radius: tiny, scale: a.scale})
	default:
		// The scaling is exact, since tiny·2^(-3·stride) is far from underflow.
		factor := math.Ldexp(1, -stride*int(gap))
		return a.Add(Ball{b.high * factor, b.low * factor, b.radius * factor, a.scale})
	}
}

// Mul returns a·b.
func (a Ball) Mul(b Ball) Ball {
	// The conversions forbid fused operations, which would hide a rounding that is counted here.
	product := float64(a.high * b.high)
	lost := math.FMA(a.high, b.high, -product)
	left, right := float64(a.high*b.low), float64(a.low*b.high)
	cross := left + right
	rest := lost + cross
	// product + lost is exact, so only these four are rounded. The product of the low parts is left out whole.
	rounding := roundoff * (math.Abs(left) + math.Abs(right) + math.Abs(cross) + math.Abs(rest))
	dropped := math.Abs(a.low * b.low)

	// xy - ab = a·(y - b) + y·(x - a), so |xy - ab| ≤ |a|·rb + (|b| + rb)·ra.
	sizeA := math.Abs(a.high) + math.Abs(a.low)
	sizeB := math.Abs(b.high) + math.Abs(b.low)
	spread := sizeA*b.radius + (sizeB+b.radius)*a.radius

	high, low := twoSum(product, rest)
	return normalise(high, low, (spread+rounding+dropped)*upward, a.scale+b.scale)
}

// Quo returns a/b, or the whole line if b may be zero.
//
// For any number q, a/b = q + (a - q·b)/b. So q needs no care, and the second term is the radius.
func (a Ball) Quo(b Ball) Ball {
	least := b.smallest()
	if !(least > 0) {
		return wholeLine
	}
	guess := func(x Ball) Ball { return normalise(x.high/b.high, 0, 0, x.scale-b.scale) }
	q := guess(a)
	correction := guess(a.Sub(q.Mul(b)))
	q = q.Add(correction).Midpoint()
	rest := a.Sub(q.Mul(b))
	return q.Add(normalise(0, 0, rest.largest()/least*upward, rest.scale-b.scale))
}
