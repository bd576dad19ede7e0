package proof

// The chain of two or three hops, solved as far as algebra goes.
//
// Let P(x) be the row vector of Σ π(level, phase)·x^level, and π₀ that of level
// 0. One slot maps P to π₀·B(x) + (P - π₀)·A(x), so the stationary P solves
//
//	P(x)·M(x) = R(x),    M(x) = x·(I - A(x)),    R(x) = x·π₀·(B(x) - A(x))
//
// which is the equation of a [markov.Kernel]. Where the first relay holds a packet
// the source changes nothing, and that row of B - A is zero. What remains unknown is
// the empty probability, which P(1)·1 = 1 fixes, and with three hops C.

import (
	"fmt"

	"relayproof/arith"
	"relayproof/markov"
)

// kernel returns the chain's M(x), which it builds only once.
func (in *Instance[T]) kernel() (_ *markov.Kernel[T], err error) {
	if in.knownKernel == nil {
		in.knownKernel, err = markov.NewKernel(in.Field, in.blocks.Down, in.blocks.Local, in.blocks.Up)
	}
	return in.knownKernel, err
}

// determinant returns det(I - A(x)).
func (in *Instance[T]) determinant(x T) (T, error) {
	kernel, err := in.kernel()
	if err != nil {
		return x, err
	}
	// Each row of M(x) is x times that of I - A(x).
	return arith.Divide(in.Field, kernel.Determinant(x), arith.PowInt(in.Field, x, uint64(len(in.model.Phases()))))
}

// idleRatios is level 0 over the empty probability. The entries that should not
// matter are free symbols, so a proof would fail if they did.
func (in *Instance[T]) idleRatios() (ratios []T) {
	for phase := range in.model.Phases() {
		ratios = append(ratios, in.Symbols[fmt.Sprint("e", phase)])
	}
	ratios[0] = in.Field.FromInt(1)
	if in.world.Hops == 3 {
		ratios[in.phase(0, 1)] = in.Symbols["C"]
	}
	return ratios
}

// rightSide returns the coefficients of R(x), given level 0.
func rightSide[T any](f arith.Field[T], b markov.Blocks[T], idle []T) [][]T {
	minus := func(m arith.Matrix[T]) arith.Matrix[T] { return m.Scale(f, f.FromInt(-1)) }
	// x·(B(x) - A(x)) = -Down + x·(BoundaryLocal - Local) + x²·(BoundaryUp - Up).
	return [][]T{
		minus(b.Down).LeftTimes(f, idle),
		b.BoundaryLocal.Plus(f, minus(b.Local)).LeftTimes(f, idle),
		b.BoundaryUp.Plus(f, minus(b.Up)).LeftTimes(f, idle),
	}
}

// moments returns P(1) and P′(1), for an empty probability of 1.
func (in *Instance[T]) moments() ([][]T, error) {
	if in.hasAnyArrivals() {
		return in.momentsUnderAnyArrivals()
	}
	kernel, err := in.kernel()
	if err != nil {
		return nil, err
	}
	return kernel.Moments(rightSide(in.Field, in.blocks, in.idleRatios()), 1)
}

// balancedMeans reads the means off P(1) and P′(1).
func (in *Instance[T]) balancedMeans() error {
	f := in.Field
	moments, err := in.moments()
	if err != nil {
		return err
	}
	// The true empty probability scales the sum of P(1) to 1.
	total := arith.Sum(f, moments[0])
	if arith.IsZero(f, total) {
		return arith.ErrDivisionByZero
	}
	in.means["chain_empty"] = f.Quo(f.FromInt(1), total)
	in.shares = arith.Map(moments[0], func(mass T) T { return f.Quo(mass, total) })
	// The mean source queue is P′(1)·1.
	queues := []T{f.Quo(arith.Sum(f, moments[1]), total)}
	for relay := range in.world.Hops - 1 {
		holding := f.FromInt(0)
		for phase, p := range in.model.Phases() {
			holding = f.Add(holding, f.Mul(f.FromInt(int64(p.Relays[relay])), in.shares[phase]))
		}
		queues = append(queues, holding)
	}
	for node, queue := range queues {
		in.means[fmt.Sprint("chain_queue_", node+1)] = queue
	}
	in.means["chain_delay"] = f.Quo(arith.Sum(f, queues), in.Symbols["lambda"])
	return nil
}

func (in *Instance[T]) balancedFunction(x []T) (T, error) {
	f := in.Field
	if _, known := in.means["chain_empty"]; !known {
		if err := in.balancedMeans(); err != nil {
			return x[0], err
		}
	}
	if arith.IsZero(f, x[0]) {
		return f.Mul(in.means["chain_empty"], arith.Dot(f, in.idleRatios(), in.relayTerms(x))), nil
	}
	if in.isOne(x[0]) {
		return arith.Dot(f, in.shares, in.relayTerms(x)), nil
	}
	if in.hasAnyArrivals() && !in.isX(x[0]) {
		return x[0], errBeyondAnyArrivals
	}
	kernel, err := in.kernel()
	if err != nil {
		return x[0], err
	}
	numerators, determinant, err := kernel.At(x[0], rightSide(f, in.blocks, in.idleRatios()))
	if err != nil {
		return x[0], err
	}
	ratio := f.Quo(arith.Dot(f, numerators, in.relayTerms(x)), determinant)
	return f.Mul(in.means["chain_empty"], ratio), nil
}
