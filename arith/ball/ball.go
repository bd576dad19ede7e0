// Package ball computes with numbers that carry a proven error.
//
// There is one contract: if each operand contains its true value, the result
// contains the true result. When nothing useful can be said, as after dividing
// by a ball around zero, the result is the whole real line. Only integer
// arithmetic stands behind the bounds.
package ball

import (
	"fmt"
	"math"
	"math/big"

	"relayproof/arith"
)

// Ball is the set of reals within a radius of a midpoint. The zero value is exactly 0.
type Ball struct {
	mantissa  big.Int // the midpoint is mantissa·2^exponent; never changed once set
	exponent  int64
	radius    magnitude
	unbounded bool
}

// Field is ball arithmetic with midpoints of the given number of bits, at
// least 2. It is an [arith.Real] and an [arith.Enclosing] field.
type Field uint

// maxExponent keeps every sum of two exponents far from overflow.
const maxExponent = 1 << 56

var wholeLine = Ball{unbounded: true}

// FromFloat64 returns a ball that contains x ± radius.
func FromFloat64(x, radius float64) Ball {
	if math.IsNaN(x+radius) || math.IsInf(x+radius, 0) {
		return wholeLine
	}
	mantissa, exponent := splitFloat64(x)
	radiusMantissa, radiusExponent := splitFloat64(math.Abs(radius))
	b := Ball{exponent: exponent, radius: roundUp(uint64(radiusMantissa), radiusExponent)}
	b.mantissa.SetInt64(mantissa)
	return b
}

// splitFloat64 writes a finite x as mantissa·2^exponent. This is exact, since
// the fraction has 53 bits, all after the point.
func splitFloat64(x float64) (mantissa, exponent int64) {
	fraction, power := math.Frexp(x)
	return int64(fraction * (1 << 53)), int64(power - 53)
}

// Float64 returns about the midpoint: 0 or ±Inf beyond float64's range.
func (b Ball) Float64() float64 {
	if b.unbounded {
		return math.NaN()
	}
	short := Field(64).round(new(big.Int).Set(&b.mantissa), b.exponent, magnitude{})
	x, _ := short.mantissa.Float64()
	// Far outside float64's range the result no longer changes, so the exponent can be cut to fit an int.
	const farOutside = 5000
	return math.Ldexp(x, int(max(-farOutside, min(farOutside, short.exponent))))
}

// Bounds returns the ends of the ball. It fails for the whole line, and for
// exponents so large that the fractions would not fit in memory.
func (b Ball) Bounds() (low, high *big.Rat, ok bool) {
	const largest = 1 << 22
	radius := b.radius
	if !radius.isZero() && radius.exponent < -largest {
		// The mantissa is below 2^magnitudeBits, so this only widens the ball.
		radius = powerOfTwo(magnitudeBits - largest)
	}
	if b.unbounded || max(b.exponent, -b.exponent, radius.exponent) > largest {
		return nil, nil, false
	}
	mid := dyadic(&b.mantissa, b.exponent)
	reach := dyadic(new(big.Int).SetUint64(radius.mantissa), radius.exponent)
	return new(big.Rat).Sub(mid, reach), reach.Add(mid, reach), true
}

// dyadic returns n·2^exponent.
func dyadic(n *big.Int, exponent int64) *big.Rat {
	if exponent >= 0 {
		return new(big.Rat).SetInt(new(big.Int).Lsh(n, uint(exponent)))
	}
	return new(big.Rat).SetFrac(n, new(big.Int).Lsh(big.NewInt(1), uint(-exponent)))
}

// Log2 returns an exponent e with |x| < 2^e throughout the ball. It is
// math.MinInt64 for exactly zero and math.MaxInt64 for the whole line.
func (b Ball) Log2() int64 {
	if b.unbounded {
		return math.MaxInt64
	}
	size := b.largest()
	if size.isZero() {
		return math.MinInt64
	}
	return size.log2()
}

// AccurateBits is about -log2(radius / |midpoint|).
func (b Ball) AccurateBits() int64 {
	switch {
	case b.unbounded:
		return 0
	case b.radius.isZero():
		return math.MaxInt64
	}
	return b.Log2() - b.radius.log2()
}

func (b Ball) String() string {
	if b.radius.isZero() {
		return fmt.Sprint(b.Float64())
	}
	return fmt.Sprintf("%v ± 2^%d", b.Float64(), b.radius.log2())
}

// largest is an upper bound of |x| on the ball.
func (b *Ball) largest() magnitude { return above(&b.mantissa, b.exponent).add(b.radius) }

// smallest is a lower bound of |x| on the ball.
func (b *Ball) smallest() magnitude { return below(&b.mantissa, b.exponent).subDown(b.radius) }

// top is the exponent just above the midpoint's leading bit.
func (b *Ball) top() int64 { return b.exponent + int64(b.mantissa.BitLen()) }

func (b Ball) widened(by magnitude) Ball {
	b.radius = b.radius.add(by)
	return b
}

// round cuts n to the precision, in place, and adds what was cut to the radius.
func (f Field) round(n *big.Int, exponent int64, radius magnitude) Ball {
	if excess := n.BitLen() - int(f); excess > 0 {
		exponent += int64(excess)
		// The shift rounds down, by less than one unit in the new last place, and not at all if it drops only zeros.
		if n.TrailingZeroBits() < uint(excess) {
			radius = radius.add(powerOfTwo(exponent))
		}
		n.Rsh(n, uint(excess))
	}
	if n.Sign() == 0 {
		exponent = 0
	}
	if max(exponent, -exponent, radius.exponent, -radius.exponent) > maxExponent {
		return wholeLine
	}
	return Ball{mantissa: *n, exponent: exponent, radius: radius}
}

func (f Field) Precision() uint      { return uint(f) }
func (f Field) FromInt(n int64) Ball { return f.round(big.NewInt(n), 0, magnitude{}) }

func (f Field) FromRat(r *big.Rat) Ball {
	return f.Quo(Ball{mantissa: *r.Num()}, Ball{mantissa: *r.Denom()})
}

// Sign is Unknown unless the whole ball has one sign or is exactly zero.
func (Field) Sign(a Ball) arith.Sign {
	if a.unbounded {
		return arith.Unknown
	}
	// A radius strictly below |midpoint| keeps zero out of the ball.
	if a.radius.isZero() || a.radius.less(below(&a.mantissa, a.exponent)) {
		return arith.Sign(a.mantissa.Sign())
	}
	return arith.Unknown
}

func (f Field) Add(a, b Ball) Ball {
	if a.unbounded || b.unbounded {
		return wholeLine
	}
	// Let a have the higher leading bit.
	if a.mantissa.Sign() == 0 || b.mantissa.Sign() != 0 && a.top() < b.top() {
		a, b = b, a
	}
	// A term below the last place joins the radius, which spares a shift across the gap.
	if b.mantissa.Sign() == 0 || a.top()-b.top() > int64(f)+2 {
		return a.widened(b.largest())
	}
	if a.exponent < b.exponent {
		a, b = b, a
	}
	// In units of the lower last place the midpoints add exactly, and |x + y - (a + b)| ≤ ra + rb.
	var sum big.Int
	sum.Lsh(&a.mantissa, uint(a.exponent-b.exponent))
	sum.Add(&sum, &b.mantissa)
	return f.round(&sum, b.exponent, a.radius.add(b.radius))
}

func (f Field) Sub(a, b Ball) Ball {
	b.mantissa = *new(big.Int).Neg(&b.mantissa)
	return f.Add(a, b)
}

func (f Field) Mul(a, b Ball) Ball {
	if a.unbounded || b.unbounded {
		return wholeLine
	}
	// xy - ab = a·(y - b) + y·(x - a), so |xy - ab| ≤ |a|·rb + (|b| + rb)·ra.
	errorFromB := above(&a.mantissa, a.exponent).mul(b.radius)
	errorFromA := b.largest().mul(a.radius)
	var product big.Int
	product.Mul(&a.mantissa, &b.mantissa)
	return f.round(&product, a.exponent+b.exponent, errorFromB.add(errorFromA))
}

// Quo returns the whole line if b may be zero.
func (f Field) Quo(a, b Ball) Ball {
	least := b.smallest()
	if a.unbounded || b.unbounded || least.isZero() {
		return wholeLine
	}
	// x/y - a/b = ((x - a) - (a/b)·(y - b))/y, so |x/y - a/b| ≤ (ra + |a/b|·rb) / (|b| - rb).
	ratio := above(&a.mantissa, a.exponent).quo(below(&b.mantissa, b.exponent))
	radius := a.radius.add(ratio.mul(b.radius)).quo(least)

	// The shift gives the integer quotient more bits than the precision.
	shift := max(0, int(f)+1+b.mantissa.BitLen()-a.mantissa.BitLen())
	exponent := a.exponent - b.exponent - int64(shift)
	var quotient, remainder big.Int
	quotient.Lsh(&a.mantissa, uint(shift))
	quotient.QuoRem(&quotient, &b.mantissa, &remainder)
	if remainder.Sign() != 0 {
		// Truncation lost less than one unit in the last place.
		radius = radius.add(powerOfTwo(exponent))
	}
	return f.round(&quotient, exponent, radius)
}

// Midpoint returns the centre of a, with no radius.
func (Field) Midpoint(a Ball) Ball { return Ball{mantissa: a.mantissa, exponent: a.exponent} }

// Hull returns a ball about a's midpoint that contains a and b.
func (f Field) Hull(a, b Ball) Ball {
	// The gap holds the offset of every point of b from a's midpoint, so its size is a radius that covers b.
	gap := f.Sub(b, f.Midpoint(a))
	if gap.unbounded {
		return wholeLine
	}
	if reach := gap.largest(); a.radius.less(reach) {
		a.radius = reach
	}
	return a
}
