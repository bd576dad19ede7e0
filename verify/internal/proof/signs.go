package proof

// The sign of a formula over all stable networks.
//
// The chain's drift is λ minus the saturation throughput, so λ = t·(saturation throughput) is stable
// and above 0 just when t is in (0, 1). C is a ratio of the probabilities of two states that recur,
// so it is positive, and C = s/(1 - s) for some s in (0, 1). That leaves every symbol in the open unit cube.

import (
	"context"
	"slices"

	"relayproof/arith"
	"relayproof/arith/poly"
	"relayproof/internal/formula"
	"relayproof/internal/signs"
)

// isPositive reports whether a is proved to be above 0 throughout a world, or with orZero at least 0.
func isPositive(ctx context.Context, w World, a poly.Fraction, orZero bool) (bool, error) {
	in, err := Symbolic(ctx, w)
	if err != nil {
		return false, err
	}
	saturation, err := in.mean(ctx, "chain_throughput")
	if err != nil {
		return false, err
	}
	field := in.Field.(*poly.Field)
	f, t, s := formula.FieldOf(ctx, field, symbolNames), in.Symbols["t"], in.Symbols["s"]
	lambda := formula.Change{Symbol: slices.Index(symbolNames, "lambda"), Value: field.Mul(t, field.Reduce(saturation))}
	c := formula.Change{Symbol: slices.Index(symbolNames, "C"), Value: field.Quo(s, arith.Complement(field, s))}

	// Each factor is shorter than the whole, and so is what it becomes.
	product, err := f.Product(a)
	if err != nil {
		return false, err
	}
	if orZero {
		// A square above the bar is never negative, though it may be 0.
		isSquare := func(factor formula.Factor) bool { return factor.Power > 0 && factor.Power%2 == 0 }
		product.Factors = slices.DeleteFunc(product.Factors, isSquare)
	}
	// Above the bar, a divisor has the same sign, and must be shown not to be 0.
	isProved := f.SignsAfter(product.Numerator().Times(product.Denominator()), lambda, c) == signs.Positive
	if !isProved && f.HasRunOut() {
		return false, poly.ErrTooLarge
	}
	return isProved, nil
}
