package proof

// The three-hop chain, solved as far as algebra goes.
//
// Let P(x) be the row vector of Σ π(level, phase)·x^level, and π₀ that of level
// 0. One slot maps P to π₀·B(x) + (P - π₀)·A(x), so the stationary P solves
//
//	P(x)·(I - A(x)) = π₀·(B(x) - A(x))
//
// Where the first relay holds a packet the source changes nothing, and that row
// of B - A is zero. Two unknowns remain: the empty probability, which P(1)·1 = 1
// fixes, and C.

import (
	"errors"
	"fmt"
	"slices"

	"relayproof/arith"
	"relayproof/markov"
)

// balanceEquations returns I - A(x) and, given level 0, π₀·(B(x) - A(x)).
func balanceEquations[T any](f arith.Field[T], b markov.Blocks[T], x T, idle []T) (left arith.Matrix[T], right []T) {
	minusA := b.Down.Scale(f, f.Quo(f.FromInt(1), x)).Plus(f, b.Local).Plus(f, b.Up.Scale(f, x)).Scale(f, f.FromInt(-1))
	return arith.Identity(f, len(minusA)).Plus(f, minusA), b.BoundaryLocal.Plus(f, b.BoundaryUp.Scale(f, x)).Plus(f, minusA).LeftTimes(f, idle)
}

// cramer returns P(x) for an empty probability of 1, as numerators over a determinant.
func cramer[T any](f arith.Field[T], b markov.Blocks[T], x T, idle []T) (numerators []T, determinant T) {
	left, right := balanceEquations(f, b, x, idle)
	for phase := range left {
		replaced := slices.Clone(left)
		replaced[phase] = right
		numerators = append(numerators, replaced.Det(f))
	}
	return numerators, left.Det(f)
}

// idleRatios is level 0 over the empty probability. The entries that should not
// matter are free symbols, so a proof would fail if they did.
func (in *Instance[T]) idleRatios() (ratios []T) {
	for phase := range in.model.Phases() {
		ratios = append(ratios, in.Symbols[fmt.Sprint("e", phase)])
	}
	ratios[0], ratios[in.phase(0, 1)] = in.Field.FromInt(1), in.Symbols["C"]
	return ratios
}

// balancedMeans expands P about x = 1, where both parts of Cramer's rule vanish.
func (in *Instance[T]) balancedMeans() error {
	f, b := in.Field, in.blocks
	series := arith.SeriesField[T]{Base: f}
	numerators, determinant := cramer(series, markov.MapBlocks(b, arith.Constant), series.Near(f.FromInt(1), 3), arith.Map(in.idleRatios(), arith.Constant))
	term := func(s arith.Series[T], k int) T {
		coefficient, _ := series.Term(s, k)
		return coefficient
	}
	for _, s := range append(numerators, determinant) {
		if !arith.IsZero(f, term(s, 0)) {
			return errors.New("the balance equations are not singular at x = 1")
		}
	}
	total := arith.Sum(series, numerators)
	if arith.IsZero(f, term(total, 1)) || arith.IsZero(f, term(determinant, 1)) {
		return arith.ErrDivisionByZero
	}
	in.means["chain_empty"] = f.Quo(term(determinant, 1), term(total, 1))
	// The mean source queue is the derivative of log(P·1).
	queues := []T{f.Sub(f.Quo(term(total, 2), term(total, 1)), f.Quo(term(determinant, 2), term(determinant, 1)))}
	for relay := range 2 {
		holding := f.FromInt(0)
		for phase, p := range in.model.Phases() {
			holding = f.Add(holding, f.Mul(f.FromInt(int64(p.Relays[relay])), term(numerators[phase], 1)))
		}
		queues = append(queues, f.Quo(holding, term(total, 1)))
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
	numerators, determinant := cramer(f, in.blocks, x[0], in.idleRatios())
	ratio, err := arith.Divide(f, arith.Dot(f, numerators, in.relayTerms(x)), determinant)
	return f.Mul(in.means["chain_empty"], ratio), err
}
