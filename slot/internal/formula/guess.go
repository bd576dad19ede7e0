package formula

// The stationary distribution of a chain with one symbol, by guessing and then proving.
//
// Elimination swells far beyond the size of the answer. So the chain is solved at
// points modulo a prime, fractions are fitted to the results, and the balance
// equations are checked exactly. Nothing rests on the guess.

import (
	"context"
	"math/rand/v2"
	"slices"

	"relayproof/arith"
	"relayproof/arith/poly"
	"relayproof/markov"
)

type residues = poly.Univariate[uint64]

// GuessWeights returns weights in proportion to the stationary distribution of rows, which have one closed class.
// solve gives the distribution with the symbol at a point. The weights are nil if no guess was right.
func (f Field) GuessWeights(
	ctx context.Context,
	rows [][]markov.Transition[Fraction],
	symbol Fraction,
	solve func(at uint64) ([]uint64, error),
) ([]Fraction, error) {
	const fewestPoints, mostPoints = 16, 256
	m, random := Modular{}, rand.New(rand.NewPCG(1, 2))
	mixture := arith.Map(rows, func([]markov.Transition[Fraction]) uint64 { return random.Uint64N(prime) })
	var points, mixed []uint64
	var solutions [][]uint64
	for count := fewestPoints; count <= mostPoints; count *= 2 {
		for len(points) < count {
			at := random.Uint64N(prime)
			solution, err := solve(at)
			if err != nil {
				return nil, ctx.Err()
			}
			points = append(points, at)
			solutions = append(solutions, solution)
			mixed = append(mixed, arith.Dot(m, mixture, solution))
		}
		// A random mixture of the probabilities has their common denominator.
		numerator, denominator := fitFraction(points, mixed)
		if len(numerator)+len(denominator) < count {
			needed := max(len(numerator), len(denominator))
			weights := f.lift(fitNumerators(points[:needed], solutions, denominator), symbol)
			if weights == nil || !f.balances(rows, weights) {
				return nil, ctx.Err()
			}
			return weights, nil
		}
	}
	return nil, nil
}

// lagrange returns the polynomials that are 1 at one point and 0 at the others, and the one that is 0 at all.
func lagrange(points []uint64) (basis arith.Matrix[uint64], vanishing residues) {
	m := Modular{}
	vanishing = residues{1}
	for _, at := range points {
		vanishing = vanishing.Times(m, residues{arith.Neg(m, at), 1})
	}
	for _, at := range points {
		others, _ := vanishing.Divide(m, residues{arith.Neg(m, at), 1})
		basis = append(basis, others.Times(m, residues{m.Quo(1, others.At(m, at))}))
	}
	return basis, vanishing
}

// fitFraction finds a fraction through the values. Each step of Euclid's algorithm gives one; the smallest is kept.
func fitFraction(points, values []uint64) (numerator, denominator residues) {
	m := Modular{}
	basis, remainder := lagrange(points)
	next := residues(basis.LeftTimes(m, values)).Trim(m)
	multiple, nextMultiple := residues{}, residues{1}
	numerator, denominator = next, nextMultiple
	for len(next) > 0 {
		if len(next)+len(nextMultiple) < len(numerator)+len(denominator) {
			numerator, denominator = next, nextMultiple
		}
		quotient, rest := remainder.Divide(m, next)
		remainder, next = next, rest
		multiple, nextMultiple = nextMultiple, multiple.Minus(m, quotient.Times(m, nextMultiple))
	}
	return numerator, denominator
}

// fitNumerators returns each state's polynomial over the denominator, once that is scaled to start with 1.
func fitNumerators(points []uint64, solutions [][]uint64, denominator residues) (numerators []residues) {
	m := Modular{}
	first := denominator[slices.IndexFunc(denominator, func(c uint64) bool { return c != 0 })]
	scales := arith.Map(points, func(at uint64) uint64 { return m.Quo(denominator.At(m, at), first) })
	basis, _ := lagrange(points)
	for state := range solutions[0] {
		values := make([]uint64, len(points))
		for k, scale := range scales {
			values[k] = m.Mul(scale, solutions[k][state])
		}
		numerators = append(numerators, basis.LeftTimes(m, values))
	}
	return numerators
}

// lift returns nil if a coefficient is not a small fraction.
func (f Field) lift(numerators []residues, symbol Fraction) (weights []Fraction) {
	for _, numerator := range numerators {
		weight := f.FromInt(0)
		for _, c := range slices.Backward(numerator) {
			coefficient, isSmall := smallFraction(c)
			if !isSmall {
				return nil
			}
			weight = f.Add(f.Mul(weight, symbol), f.FromRat(coefficient))
		}
		weights = append(weights, weight)
	}
	return weights
}

// balances reports whether the weights, not summing to zero, are left as they are by a step. With
// one closed class that makes them a multiple of the stationary distribution.
func (f Field) balances(rows [][]markov.Transition[Fraction], weights []Fraction) bool {
	excess := slices.Clone(weights)
	for from, row := range rows {
		for _, t := range row {
			excess[t.To] = f.Sub(excess[t.To], f.Mul(weights[from], t.Probability))
		}
	}
	total := arith.Sum(f, weights)
	isNotZero := func(x Fraction) bool { return !arith.IsZero(f, x) }
	return !slices.ContainsFunc(excess, isNotZero) && total.Err() == nil && isNotZero(total)
}
