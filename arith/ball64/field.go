package ball64

import (
	"math"
	"math/big"

	"relayproof/arith"
	"relayproof/arith/ball"
)

// Field is an [arith.Real] and [arith.Enclosing] field of balls. Its elements
// are pointers, so that a large chain stores each repeated probability once.
type Field struct {
	// Goal is the relative accuracy, in bits, at which an iterative solver may
	// stop. With 0 it goes as far as the arithmetic allows. No bound depends on it.
	Goal uint
}

const (
	precision = 100
	// bigField has bits to spare for every conversion and elementary function.
	bigField = ball.Field(192)
)

func (Field) FromInt(n int64) *Ball {
	const exactly = 1 << 53
	if n < -exactly || n > exactly {
		return new(FromBig(bigField.FromInt(n)))
	}
	return new(normalise(float64(n), 0, 0, 0))
}

func (Field) FromRat(r *big.Rat) *Ball { return new(FromBig(bigField.FromRat(r))) }
func (Field) Add(a, b *Ball) *Ball     { return new(a.Add(*b)) }
func (Field) Sub(a, b *Ball) *Ball     { return new(a.Sub(*b)) }
func (Field) Mul(a, b *Ball) *Ball     { return new(a.Mul(*b)) }
func (Field) Quo(a, b *Ball) *Ball     { return new(a.Quo(*b)) }
func (Field) Sign(a *Ball) arith.Sign  { return a.Sign() }
func (Field) Precision() uint          { return precision }
func (Field) Midpoint(a *Ball) *Ball   { return new(a.Midpoint()) }
func (Field) Exp(x *Ball) *Ball        { return new(FromBig(bigField.Exp(x.Big()))) }
func (Field) Pow(x, y *Ball) *Ball     { return new(FromBig(bigField.Pow(x.Big(), y.Big()))) }

// Hull returns a ball about a's midpoint that contains a and b.
func (Field) Hull(a, b *Ball) *Ball {
	centre := a.Midpoint()
	return new(centre.Widen(a.Sub(centre).Max(b.Sub(centre))))
}

// Big returns a ball of package ball that contains a.
func (a Ball) Big() ball.Ball {
	sum := bigField.Add(ball.FromFloat64(a.high, a.radius), ball.FromFloat64(a.low, 0))
	return bigField.Mul(sum, powerOfTwo(stride*a.scale))
}

// FromBig returns a ball that contains b.
func FromBig(b ball.Ball) Ball {
	if bigField.Sign(b) == arith.Zero {
		return Ball{}
	}
	scale := b.Log2() / stride
	if max(scale, -scale) > maxScale {
		return wholeLine
	}
	// Any two floats will do, since what they leave of b becomes the radius.
	rest := bigField.Mul(b, powerOfTwo(-stride*scale))
	var sum Ball
	for range 2 {
		part := rest.Float64()
		rest = bigField.Sub(rest, ball.FromFloat64(part, 0))
		sum = sum.Add(Ldexp(part, stride*scale))
	}
	if bigField.Sign(rest) == arith.Zero {
		return sum
	}
	return sum.Widen(Ldexp(1, rest.Log2()+stride*scale))
}

func powerOfTwo(exponent int64) ball.Ball {
	const withinFloat64 = 1000
	if max(exponent, -exponent) <= withinFloat64 {
		return ball.FromFloat64(math.Ldexp(1, int(exponent)), 0)
	}
	if exponent < 0 {
		return arith.PowInt(bigField, ball.FromFloat64(0.5, 0), uint64(-exponent))
	}
	return arith.PowInt(bigField, ball.FromFloat64(2, 0), uint64(exponent))
}
