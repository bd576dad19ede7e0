// Package wide is float64 with an exponent that never runs out, since the
// probabilities of a long chain pass 1e-308 at ease. It rounds, and bounds nothing.
package wide

import (
	"math"
	"math/big"

	"relayproof/arith"
	"relayproof/arith/ball64"
)

// Float is mantissa·2^(stride·scale), with a mantissa that is 0 or within
// [1/roof, roof) in size. The stride is long, so most numbers that meet share a scale.
type Float struct {
	mantissa float64
	scale    int64
}

const (
	stride = 384
	roof   = 0x1p192
	step   = 0x1p384
)

// One is 1.
var One = Float{mantissa: 1}

// From returns x.
func From(x float64) Float { return normalise(x, 0) }

// Midpoint returns about the centre of a ball.
func Midpoint(b ball64.Ball) Float {
	if x := b.Float64(); inRange(x) {
		return Float{mantissa: x}
	}
	fraction, exponent := b.Frexp()
	return normalise(math.Ldexp(fraction, int(exponent%stride)), exponent/stride)
}

// Positive returns a positive number in a ball that has one.
func Positive(b ball64.Ball) Float {
	if b.Sign() != arith.Positive {
		b = b.Size()
	}
	return Midpoint(b)
}

// Ball returns exactly a.
func (a Float) Ball() ball64.Ball { return ball64.Ldexp(a.mantissa, stride*a.scale) }

func normalise(mantissa float64, scale int64) Float {
	if inRange(mantissa) {
		return Float{mantissa, scale}
	}
	return rescale(mantissa, scale)
}

func inRange(mantissa float64) bool {
	size := math.Abs(mantissa)
	return size >= 1/roof && size < roof
}

func rescale(mantissa float64, scale int64) Float {
	if mantissa == 0 || math.IsInf(mantissa, 0) {
		return Float{mantissa: mantissa}
	}
	for math.Abs(mantissa) < 1/roof {
		mantissa *= step
		scale--
	}
	for math.Abs(mantissa) >= roof {
		mantissa /= step
		scale++
	}
	return Float{mantissa, scale}
}

// Float64 returns a, or 0 or ±Inf beyond float64's range.
func (a Float) Float64() float64 {
	if a.scale == 0 {
		return a.mantissa
	}
	return math.Ldexp(a.mantissa, stride*int(max(-4, min(4, a.scale))))
}

// Log returns the natural logarithm of a's size.
func (a Float) Log() float64 {
	return math.Log(math.Abs(a.mantissa)) + float64(a.scale)*stride*math.Ln2
}

// Abs returns |a|.
func (a Float) Abs() Float { return Float{math.Abs(a.mantissa), a.scale} }

// Add returns a + b.
func (a Float) Add(b Float) Float {
	if a.scale < b.scale {
		a, b = b, a
	}
	switch {
	case a.scale == b.scale:
		return normalise(a.mantissa+b.mantissa, a.scale)
	case a.mantissa == 0:
		return b
	case a.scale == b.scale+1:
		return normalise(a.mantissa+b.mantissa/step, a.scale)
	}
	return a
}

// Mul returns a·b.
func (a Float) Mul(b Float) Float { return normalise(a.mantissa*b.mantissa, a.scale+b.scale) }

// Quo returns a/b.
func (a Float) Quo(b Float) Float { return normalise(a.mantissa/b.mantissa, a.scale-b.scale) }

// Less reports whether a < b, for positive numbers.
func (a Float) Less(b Float) bool {
	return a.scale < b.scale || a.scale == b.scale && a.mantissa < b.mantissa
}

// AddProduct sets a to a + x·y.
func (a *Float) AddProduct(x, y Float) {
	if !a.tryAddProduct(x, y) {
		*a = a.Add(x.Mul(y))
	}
}

// tryAddProduct is the usual case of AddProduct, small enough to be inlined in a loop.
func (a *Float) tryAddProduct(x, y Float) bool {
	sum := a.mantissa + x.mantissa*y.mantissa
	if a.scale != x.scale+y.scale || !inRange(sum) {
		return false
	}
	a.mantissa = sum
	return true
}

// AddScaled adds weight·entries[k] to sums[columns[k]].
func AddScaled(sums []Float, weight Float, columns []int32, entries []Float) {
	for k, j := range columns {
		if !sums[j].tryAddProduct(weight, entries[k]) {
			sums[j].AddProduct(weight, entries[k])
		}
	}
}

// Scatter adds values[indices[k]]·factors[k] to sums[targets[k]], unless that target is negative.
func Scatter(sums []Float, targets []int32, values []Float, indices []int32, factors []Float) {
	for k, j := range targets {
		if j >= 0 && !sums[j].tryAddProduct(values[indices[k]], factors[k]) {
			sums[j].AddProduct(values[indices[k]], factors[k])
		}
	}
}

// Product returns x·y·z as a float64.
func Product(x, y, z Float) float64 {
	return Float{x.mantissa * y.mantissa * z.mantissa, x.scale + y.scale + z.scale}.Float64()
}

// Gather returns the sum of values[indices[k]]·factors[k], over the divisor. There is at least one term.
func Gather(values []Float, indices []int32, factors []Float, divisor Float) Float {
	factors = factors[:len(indices)]
	// Terms at the scale of the first are summed as plain floats.
	scale := values[indices[0]].scale + factors[0].scale
	var plain float64
	var others Float
	for k, i := range indices {
		value, factor := values[i], factors[k]
		if value.scale+factor.scale == scale {
			plain += value.mantissa * factor.mantissa
		} else {
			others = others.Add(value.Mul(factor))
		}
	}
	if quotient := plain / divisor.mantissa; others.mantissa == 0 && inRange(quotient) {
		return Float{quotient, scale - divisor.scale}
	}
	return normalise(plain, scale).Add(others).Quo(divisor)
}

// Field is the [arith.Field] of Floats.
type Field struct{}

func (Field) FromInt(n int64) Float    { return From(float64(n)) }
func (Field) FromRat(r *big.Rat) Float { return Midpoint(*ball64.Field{}.FromRat(r)) }
func (Field) Add(a, b Float) Float     { return a.Add(b) }
func (Field) Sub(a, b Float) Float     { return a.Add(Float{-b.mantissa, b.scale}) }
func (Field) Mul(a, b Float) Float     { return a.Mul(b) }
func (Field) Quo(a, b Float) Float     { return a.Quo(b) }
func (Field) Sign(a Float) arith.Sign  { return arith.Float64{}.Sign(a.mantissa) }
func (Field) Precision() uint          { return 53 }
