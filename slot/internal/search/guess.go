package search

// The stationary distribution of a chain with one symbol, by guessing.
//
// Elimination swells far beyond the size of the answer. So the chain is solved at
// points modulo a prime, and fractions are fitted to the results.

import (
	"context"
	"math/big"
	"math/rand/v2"
	"slices"

	"relayproof/arith"
	"relayproof/arith/poly"
	"relayproof/internal/formula"
	"relayproof/internal/modular"
	"relayproof/markov"
	"relayproof/slot/internal/space"
	"relayproof/slot/internal/term"
)

const prime = modular.Largest

type residues = poly.Univariate[uint64]

// Weights guesses weights in proportion to the stationary distribution of a finite chain with one closed class.
// The field's first symbol stands for the one free parameter. The weights are nil if nothing fits.
func Weights(ctx context.Context, s *space.Space, parameter string, f formula.Field) []formula.Fraction {
	const fewestPoints, mostPoints = 16, 256
	random := rand.New(rand.NewPCG(1, 2))
	mixture := arith.Map(s.States, func(space.State) uint64 { return random.Uint64N(uint64(prime)) })
	var points, mixed []uint64
	var solutions [][]uint64
	for count := fewestPoints; count <= mostPoints; count *= 2 {
		for len(points) < count {
			at := random.Uint64N(uint64(prime))
			solution, err := solveModulo(ctx, s, parameter, at)
			if err != nil {
				return nil
			}
			points = append(points, at)
			solutions = append(solutions, solution)
			mixed = append(mixed, arith.Dot(prime, mixture, solution))
		}
		// A random mixture of the probabilities has their common denominator.
		numerator, denominator := fitFraction(points, mixed)
		if len(numerator)+len(denominator) < count {
			needed := max(len(numerator), len(denominator))
			return lift(f, fitNumerators(points[:needed], solutions, denominator))
		}
	}
	return nil
}

func solveModulo(ctx context.Context, s *space.Space, parameter string, at uint64) ([]uint64, error) {
	terms := term.NewEvaluator(prime)
	terms.Symbols = map[string]uint64{parameter: at}
	blocks, err := space.Blocks(s, prime, terms)
	if err != nil {
		return nil, err
	}
	chain, err := markov.NewChain(&pivoting{Prime: prime}, blocks.Head)
	if err != nil {
		return nil, err
	}
	distribution, err := chain.Stationary(ctx)
	if err != nil {
		return nil, err
	}
	return distribution.Probabilities(), nil
}

// pivoting keeps the latest inverse, since elimination divides a whole row by one pivot. It is for one goroutine.
type pivoting struct {
	modular.Prime
	divisor, inverse uint64
}

func (p *pivoting) Quo(a, b uint64) uint64 {
	if b != p.divisor {
		p.divisor, p.inverse = b, p.Inverse(b)
	}
	return p.Mul(a, p.inverse)
}

// lagrange returns the polynomials that are 1 at one point and 0 at the others, and the one that is 0 at all.
func lagrange(points []uint64) (basis arith.Matrix[uint64], vanishing residues) {
	vanishing = residues{1}
	for _, at := range points {
		vanishing = vanishing.Times(prime, residues{arith.Neg(prime, at), 1})
	}
	for _, at := range points {
		others, _ := vanishing.Divide(prime, residues{arith.Neg(prime, at), 1})
		basis = append(basis, others.Times(prime, residues{prime.Quo(1, others.At(prime, at))}))
	}
	return basis, vanishing
}

// fitFraction finds a fraction through the values. Each step of Euclid's algorithm gives one; the smallest is kept.
func fitFraction(points, values []uint64) (numerator, denominator residues) {
	basis, remainder := lagrange(points)
	next := residues(basis.LeftTimes(prime, values)).Trim(prime)
	multiple, nextMultiple := residues{}, residues{1}
	numerator, denominator = next, nextMultiple
	for len(next) > 0 {
		if len(next)+len(nextMultiple) < len(numerator)+len(denominator) {
			numerator, denominator = next, nextMultiple
		}
		quotient, rest := remainder.Divide(prime, next)
		remainder, next = next, rest
		multiple, nextMultiple = nextMultiple, multiple.Minus(prime, quotient.Times(prime, nextMultiple))
	}
	return numerator, denominator
}

// fitNumerators returns each state's polynomial over the denominator, once that is scaled to start with 1.
func fitNumerators(points []uint64, solutions [][]uint64, denominator residues) (numerators []residues) {
	first := denominator[slices.IndexFunc(denominator, func(c uint64) bool { return c != 0 })]
	scales := arith.Map(points, func(at uint64) uint64 { return prime.Quo(denominator.At(prime, at), first) })
	basis, _ := lagrange(points)
	for state := range solutions[0] {
		values := make([]uint64, len(points))
		for k, scale := range scales {
			values[k] = prime.Mul(scale, solutions[k][state])
		}
		numerators = append(numerators, basis.LeftTimes(prime, values))
	}
	return numerators
}

// lift returns nil if a coefficient is not a small fraction.
func lift(f formula.Field, numerators []residues) (weights []formula.Fraction) {
	common := big.NewRat(1, 1)
	for _, numerator := range numerators {
		weight := f.FromInt(0)
		for _, c := range slices.Backward(numerator) {
			coefficient := liftResidue(c, common)
			if coefficient == nil {
				return nil
			}
			weight = f.Add(f.Mul(weight, f.SymbolAt(0)), f.FromRat(coefficient))
		}
		weights = append(weights, weight)
	}
	return weights
}

// liftResidue returns a small fraction or nil, and takes its denominator into the common one.
//
// Among many coefficients, one may be a yet smaller fraction by accident. But most share a denominator, and times that
// they are small whole numbers, with which nothing can compete.
func liftResidue(c uint64, common *big.Rat) *big.Rat {
	const unrivalled = 1 << 26
	r, size := simplestFraction(prime.Mul(c, prime.Residue(common.Num())))
	if r.IsInt() && size < unrivalled {
		return r.Quo(r, common)
	}
	r.Quo(r, common)
	if plain, plainSize := simplestFraction(c); plainSize <= size {
		r, size = plain, plainSize
	}
	if size >= largestSize {
		return nil
	}
	common.SetInt(arith.CommonDenominator([]*big.Rat{r, new(big.Rat).Inv(common)}))
	return r
}

// largestSize is so far below the prime that a fraction is unlikely to be that small by accident.
const largestSize = 1 << 52

// simplestFraction returns the fraction with a residue whose size, the product of its parts, is least.
// Each step of Euclid's algorithm gives one, with a size below the prime.
func simplestFraction(a uint64) (r *big.Rat, size int64) {
	top, bottom := int64(a), int64(1)
	for remainder, weight := range prime.Fractions(a) {
		if remainder*max(weight, -weight) < top*max(bottom, -bottom) {
			top, bottom = remainder, weight
		}
	}
	return big.NewRat(top, bottom), top * max(bottom, -bottom)
}
