package lyapunov

import (
	"cmp"
	"maps"
	"math"
	"math/big"
	"slices"
)

// equations say that forms are 0. Each has the coefficient 1 for its pivot, which no later one holds.
type equations []equation

type equation struct {
	form
	pivot int
	// bits counts those of its denominators, and of the earlier equations'.
	bits int
}

// isFull keeps the fractions and the work small.
func (es equations) isFull() bool {
	const most, mostBits = 500, 1 << 20
	return len(es) >= most || es.bits() > mostBits
}

func (es equations) bits() int {
	if len(es) == 0 {
		return 0
	}
	return es[len(es)-1].bits
}

// with adds an equation, unless it follows from the others. Its pivot is the unknown that weighs most.
func (es equations) with(f form, exponent func(unknown int) int) equations {
	reduced := maps.Clone(f)
	for _, e := range es {
		if coefficient := reduced[e.pivot]; coefficient != nil {
			reduced.addScaled(new(big.Rat).Neg(coefficient), e.form)
		}
	}
	if len(reduced) == 0 {
		return es
	}
	weight := func(unknown int) float64 {
		value, _ := reduced[unknown].Float64()
		return math.Ldexp(math.Abs(value), exponent(unknown))
	}
	e := equation{
		form{},
		slices.MaxFunc(reduced.unknowns(), func(a, b int) int { return cmp.Compare(weight(a), weight(b)) }),
		es.bits(),
	}
	e.addScaled(new(big.Rat).Inv(reduced[e.pivot]), reduced)
	for _, coefficient := range e.form {
		e.bits += coefficient.Denom().BitLen()
	}
	return append(es, e)
}

// solve sets the pivots.
func (es equations) solve(values []*big.Rat) {
	for _, e := range slices.Backward(es) {
		values[e.pivot] = new(big.Rat).Sub(values[e.pivot], e.at(values))
	}
}
