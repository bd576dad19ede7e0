package taylor

// Functions of a model: each is a power series in how far the model strays from its constant term.

import "math"

// maxReach keeps 1 - |δ| clear of cancellation.
const maxReach = 0.9

// series holds the first coefficients of a power series.
type series [order + 1]float64

// binomial returns the series of (1 + δ)^power. It is exact for the powers -1 and 1/2.
func binomial(power float64) (s series) {
	s[0] = 1
	for k := range order {
		s[k+1] = s[k] * (power - float64(k)) / float64(k+1)
	}
	return s
}

// setSeries sets m to factor·(s(δ) ± remainder).
func (m *model) setSeries(factor *model, s series, delta *model, remainder float64) {
	var sum, product model
	sum = *number(s[order], 0)
	for k := order - 1; k >= 0; k-- {
		product.mul(&sum, delta)
		sum.add(&product, number(s[k], 0), 1)
	}
	// The sum's size is near 1, so it has no exponent.
	sum.radius += remainder
	sum.finish(sum.size + remainder)
	m.mul(factor, &sum)
}

// setPower sets m to a^power, for the power -1 or 1/2. It takes that power of a's constant term c.
//
// With a = c·(1 + δ), the coefficients that the series leaves out do not grow in size. So those terms sum to at
// most a geometric series.
func (m *model) setPower(a *model, power float64, ofConstant *model) {
	var delta, rest model
	rest = *a
	rest.coefficients[0] = 0
	rest.exponent = 0
	rest.finish(0)
	delta.mul(&rest, number(1/a.coefficients[0], 0))
	reach := a.spread() / a.norms[0] * (1 + slack)
	if !(reach <= maxReach) { // true of NaN too
		*m = unbounded
		return
	}
	s := binomial(power)
	next := math.Abs(s[order] * (power - order) / (order + 1))
	m.setSeries(ofConstant, s, &delta, next*tail(reach)/(1-reach))
}

// tail is reach^(order + 1).
func tail(reach float64) float64 {
	product := reach
	for range order {
		product *= reach
	}
	return product
}

func (m *model) inverse(a *model) { m.setPower(a, -1, number(1/a.coefficients[0], -a.exponent)) }

// sqrt of a negative constant term is NaN, which makes m unbounded.
func (m *model) sqrt(a *model) {
	a = a.shifted(a.exponent &^ 1) // even
	m.setPower(a, 0.5, number(math.Sqrt(a.coefficients[0]), a.exponent/2))
}

// exp takes a function that encloses e^x at one number. For |δ| ≤ 1 the terms of e^δ that the series leaves out sum
// to less than twice the first of them.
func (m *model) exp(a *model, at func(x float64) *model) {
	delta := *a.shifted(0)
	centre := delta.coefficients[0]
	delta.coefficients[0] = 0
	reach := delta.spread() * (1 + slack)
	if a.exponent > 0 || !a.isBounded() {
		*m = unbounded
		return
	}
	if reach > 1 {
		// The series is of no use, but the value lies between 0 and its greatest.
		m.setSeries(at(centre+reach+slack*delta.size), series{0.5}, &model{}, 0.5)
		return
	}
	delta.finish(0)
	s := series{1}
	for k := range order {
		s[k+1] = s[k] / float64(k+1)
	}
	m.setSeries(at(centre), s, &delta, 2*tail(reach)*s[order]/(order+1))
}
