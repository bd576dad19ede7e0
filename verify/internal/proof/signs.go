package proof

// The sign of a formula over all stable networks.
//
// The chain's drift is λ minus the saturation throughput, so λ = t·(saturation throughput) is stable
// and above 0 just when t is in (0, 1). C is a ratio of the probabilities of two states that recur,
// so it is positive, and C = s/(1 - s) for some s in (0, 1). That leaves every symbol in the open unit cube.

import (
	"context"
	"math/big"
	"slices"

	"relayproof/arith"
	"relayproof/arith/poly"
)

// cube makes that change of variables, and finds signs after it.
type cube struct {
	f         *poly.Field
	lambda, c poly.Fraction
}

func newCube(ctx context.Context, w World) (cube, error) {
	in, err := Symbolic(ctx, w)
	if err != nil {
		return cube{}, err
	}
	saturation, err := in.mean(ctx, "chain_throughput")
	f := in.Field.(*poly.Field)
	t, s := in.Symbols["t"], in.Symbols["s"]
	return cube{f, f.Mul(t, f.Reduce(saturation)), f.Quo(s, arith.Complement(f, s))}, err
}

// isPositive reports whether a is proved to be above 0 throughout, or with orZero at least 0.
func (c cube) isPositive(a poly.Fraction, orZero bool) (bool, error) {
	// Each factor is shorter than the whole, and so is what it becomes.
	scale, factors, err := c.f.Factor(a)
	if err != nil {
		return false, err
	}
	sign := arith.Sign(scale.Sign())
	for _, factor := range factors {
		even := factor.Power%2 == 0
		if orZero && even && factor.Power > 0 {
			continue // a square above the bar is never negative, though it may be 0
		}
		changed := c.substitute(factor)
		own := c.f.SignWithin(changed)
		if own != arith.Positive && own != arith.Negative {
			return false, changed.Err()
		}
		if !even {
			sign *= own
		}
	}
	return sign == arith.Positive, nil
}

// substitute returns a factor's base, in t and s.
func (c cube) substitute(factor poly.Factor) poly.Fraction {
	terms := c.f.Terms(factor)
	return c.horner(terms, "lambda", c.lambda, func(terms []poly.Term) poly.Fraction {
		return c.horner(terms, "C", c.c, c.sumInLinks)
	})
}

// horner gives one symbol a value. The function coefficient sums the terms that share a power of it.
func (c cube) horner(
	terms []poly.Term,
	symbol string,
	value poly.Fraction,
	coefficient func([]poly.Term) poly.Fraction,
) poly.Fraction {
	index := slices.Index(symbolNames, symbol)
	var byPower [][]poly.Term
	for _, term := range terms {
		power := term.Powers[index]
		for len(byPower) <= power {
			byPower = append(byPower, nil)
		}
		byPower[power] = append(byPower[power], term)
	}
	sum := c.f.FromInt(0)
	for _, group := range slices.Backward(byPower) {
		sum = c.f.Add(c.f.Mul(sum, value), coefficient(group))
	}
	return sum
}

// sumInLinks adds up terms without their powers of λ and C. It halves the list, to keep the partial sums short.
func (c cube) sumInLinks(terms []poly.Term) poly.Fraction {
	f := c.f
	switch half := len(terms) / 2; {
	case len(terms) == 0:
		return f.FromInt(0)
	case half > 0:
		return f.Add(c.sumInLinks(terms[:half]), c.sumInLinks(terms[half:]))
	}
	product := f.FromRat(new(big.Rat).SetInt(terms[0].Coefficient))
	for index, power := range terms[0].Powers {
		if name := symbolNames[index]; power > 0 && name != "lambda" && name != "C" {
			product = f.Mul(product, arith.PowInt(f, f.Symbol(name), uint64(power)))
		}
	}
	return product
}
