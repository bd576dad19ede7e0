package taylor

// Taylor models. A model follows how a value moves with the variables over a box, so that x - x is 0, and its
// excess width falls with the fourth power of the box's.

import (
	"math"

	"relayproof/arith/ball64"
)

// model stands for a function on a box. With each variable scaled to [-1, 1], the function is within radius of a
// polynomial, all in units of 2^exponent. An operation sets its receiver, which must not be an operand.
//
// A finished model is zero, or unbounded, or has a size within [1/roof, roof]. So no operation overflows, and
// what underflows is far below the slack.
type model struct {
	coefficients [terms]float64
	radius       float64
	exponent     int

	// norms sums the coefficients' absolute values by degree, and size sums those and the radius.
	norms [order + 1]float64
	size  float64
}

const (
	// stride is the step of the exponent. It is large, so that most sums need no shift.
	stride = 128
	roof   = 1 << stride
	// maxExponent keeps sums of exponents within 32 bits.
	maxExponent = 1 << 28
	// slack covers the rounding in one operation, as a share of the sum of its terms' sizes. No number passes
	// through 200 roundings of 2⁻⁵³ in one, whether or not the processor fuses some.
	slack = 1.0 / (1 << 44)
)

var unbounded = model{radius: math.Inf(1), size: math.Inf(1)}

func (m *model) isBounded() bool { return m.size < math.Inf(1) }

// spread is how far the function strays from the constant term.
func (m *model) spread() float64 {
	total := m.radius
	for _, norm := range m.norms[1:] {
		total += norm
	}
	return total
}

func (m *model) measure() {
	for degree := range m.norms {
		norm := 0.0
		for _, c := range m.coefficients[firstOfDegree[degree]:firstOfDegree[degree+1]] {
			norm += math.Abs(c)
		}
		m.norms[degree] = norm
	}
	m.size = m.norms[0] + m.spread()
}

// shifted returns the model in units of 2^exponent: itself if it is so already, and otherwise a copy.
func (m *model) shifted(exponent int) *model {
	by := m.exponent - exponent
	if by == 0 {
		return m
	}
	result := &model{radius: math.Ldexp(m.radius, by), exponent: exponent}
	for i, c := range &m.coefficients {
		result.coefficients[i] = math.Ldexp(c, by)
	}
	result.measure()
	return result
}

// finish allows for the rounding of terms whose sizes sum to total, and restores the range of the size.
func (m *model) finish(total float64) {
	m.radius += slack * total
	m.measure()
	switch {
	case m.size == 0:
		*m = model{}
	case !m.isBounded() || max(m.exponent, -m.exponent) > maxExponent: // NaN is not bounded
		*m = unbounded
	case m.size < 1.0/roof || m.size > roof:
		_, excess := math.Frexp(m.size)
		*m = *m.shifted(m.exponent + excess/stride*stride)
	}
}

// number is exactly x·2^exponent.
func number(x float64, exponent int) *model {
	m := &model{exponent: exponent}
	m.coefficients[0] = x
	m.finish(0)
	return m
}

// setBall makes the model constant, and wide enough to hold all of b.
func (m *model) setBall(b ball64.Ball) {
	fraction, exponent := b.Frexp()
	rest, restExponent := b.Sub(ball64.Ldexp(fraction, exponent)).Size().Frexp()
	if math.IsNaN(b.Float64()) || max(exponent, -exponent, restExponent, -restExponent) > maxExponent {
		*m = unbounded
		return
	}
	// Frexp drops the low part of a number, so the radius takes it twice.
	doubt := &model{radius: 2 * rest, exponent: int(restExponent)}
	doubt.finish(0)
	m.add(number(fraction, int(exponent)), doubt, 1)
	*m = *m.shifted(m.exponent / stride * stride)
	m.finish(0)
}

// add sets m to a + sign·b, where sign is 1 or -1.
func (m *model) add(a, b *model, sign float64) {
	m.exponent = max(a.exponent, b.exponent)
	// Zero has no scale of its own.
	if a.size == 0 {
		m.exponent = b.exponent
	} else if b.size == 0 {
		m.exponent = a.exponent
	}
	a, b = a.shifted(m.exponent), b.shifted(m.exponent)
	for i := range m.coefficients {
		m.coefficients[i] = a.coefficients[i] + sign*b.coefficients[i]
	}
	m.radius = a.radius + b.radius
	m.finish(a.size + b.size)
}

// mul keeps the terms of the product up to the order, and bounds the rest.
func (m *model) mul(a, b *model) {
	*m = model{exponent: a.exponent + b.exponent}
	for i, c := range &a.coefficients {
		if c == 0 {
			continue
		}
		for j, place := range products[i] {
			m.coefficients[place] += c * b.coefficients[j]
		}
	}
	m.radius = a.radius * b.size
	for i, norm := range a.norms {
		dropped := b.radius
		for _, other := range b.norms[order-i+1:] {
			dropped += other
		}
		m.radius += norm * dropped
	}
	m.finish(a.size * b.size)
}

// ceiling is a number that sign times the function does not exceed. The model must be bounded.
func (m *model) ceiling(sign float64) ball64.Ball {
	total := sign*m.coefficients[0] + m.radius + slack*m.size
	for i := 1; i < terms; i++ {
		if c := sign * m.coefficients[i]; c > 0 || !monomials[i].isSquare() {
			total += math.Abs(c)
		}
	}
	return ball64.Ldexp(total, int64(m.exponent))
}

// floorAtMiddle is a number that sign times the function reaches in the middle of the box. The model must be bounded.
func (m *model) floorAtMiddle(sign float64) ball64.Ball {
	return ball64.Ldexp(sign*m.coefficients[0]-m.radius-slack*m.size, int64(m.exponent))
}
