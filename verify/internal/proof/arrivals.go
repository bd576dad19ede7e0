package proof

// Any distribution of the arrivals, in two symbols.
//
// Arrivals end a slot and are independent of it, so they multiply its generating function by f(x). The formulas
// read f in two places only, and anything else is refused.
//
// At the one point x, f(x) = 1 + s·(x - 1) for some s. So there the chain is the Bernoulli one with the rate s,
// a symbol that has nothing to do with λ.
//
// Near 1, f(1 + ε) = 1 + λ·ε + t·ε²/2 + o(ε²), where t = f″(1). The means need no further term.

import (
	"errors"
	"math/big"

	"relayproof/arith"
	"relayproof/markov"
)

// The symbols s and t, which no sheet can use.
const (
	chordSlope       = "s"
	secondDerivative = "t"
)

var errBeyondAnyArrivals = errors.New("under any arrivals, f is known only at x1, and to second order at 1")

func (in *Instance[T]) hasAnyArrivals() bool { return in.world.AnyArrivals && in.symbolic }

func (in *Instance[T]) halfSecondDerivative() T {
	return in.Field.Mul(in.Field.FromRat(big.NewRat(1, 2)), in.Symbols[secondDerivative])
}

// anyArrivals is f.
func (in *Instance[T]) anyArrivals(arguments []arith.Series[T]) (arith.Series[T], error) {
	f, x := arith.SeriesField[T]{Base: in.Field}, arguments[0]
	one := f.FromInt(1)
	step := f.Sub(x, one)
	centre, isKnown := f.Term(x, 0)
	switch {
	case x.IsConstant() && (in.isX(centre) || in.isOne(centre)):
		return f.Add(one, f.Mul(arith.Constant(in.Symbols[chordSlope]), step)), nil
	case !isKnown || !in.isOne(centre):
		return x, errBeyondAnyArrivals
	}
	slope := f.Add(arith.Constant(in.Symbols["lambda"]), f.Mul(arith.Constant(in.halfSecondDerivative()), step))
	// This is 0 up to ε², and unknown from there on, so that a formula which needs more has no value.
	epsilon := f.Near(in.Field.FromInt(0), 3)
	remainder := f.Sub(epsilon, epsilon)
	return f.Add(f.Add(one, f.Mul(slope, step)), remainder), nil
}

// momentsUnderAnyArrivals solves the equation of balance.go up to ε², which is all that P(1) and P′(1) depend on.
//
// To that order f is the Bernoulli one plus t·ε²/2. So x·A(x) gains t·ε²/2·A(1), and x·B(x) gains t·ε²/2·B(1).
func (in *Instance[T]) momentsUnderAnyArrivals() ([][]T, error) {
	f, idle := in.Field, in.idleRatios()
	b, err := in.model.Blocks(in.Symbols["lambda"])
	if err != nil {
		return nil, err
	}
	busyAtOne, idleAtOne := b.Down.Plus(f, b.Local).Plus(f, b.Up), b.BoundaryLocal.Plus(f, b.BoundaryUp)
	difference := idleAtOne.Plus(f, busyAtOne.Scale(f, f.FromInt(-1))).LeftTimes(f, idle)
	blocks, right := []arith.Matrix[T]{b.Down, b.Local, b.Up}, rightSide(f, b, idle)
	// ε² = 1 - 2·x + x².
	for power, count := range []int64{1, -2, 1} {
		gain := f.Mul(f.FromInt(count), in.halfSecondDerivative())
		blocks[power] = blocks[power].Plus(f, busyAtOne.Scale(f, gain))
		arith.AddScaled(f, right[power], gain, difference)
	}
	kernel, err := markov.NewKernel(f, blocks[0], blocks[1], blocks[2])
	if err != nil {
		return nil, err
	}
	return kernel.Moments(right, 1)
}
