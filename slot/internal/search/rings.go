package search

import (
	"math/big"
	"slices"

	"relayproof/arith"
	"relayproof/internal/formula"
	"relayproof/internal/signs"
	"relayproof/slot/internal/constraint"
)

// Inequalities that contradict each other when added, as x < y, y < z and z < x do. A min of three gives such a ring.

const (
	maxSummands = 16
	longestRing = 5
)

// summand is a product that is not negative wherever the system holds.
type summand struct {
	constraint.Summand
	// samples are its values at two points. A sum that is a constant has the same at both.
	samples [2]*big.Rat
}

// findRing looks for a few summands that add up to a negative number, or to 0 though one is positive.
func findRing(g *constraint.Goal) bool {
	all := summands(g)
	return extendsToRing(g, nil, [2]*big.Rat{new(big.Rat), new(big.Rat)}, all[max(0, len(all)-maxSummands):])
}

func summands(g *constraint.Goal) (all []summand) {
	for k, c := range g.System() {
		if above, below := c.Size(); above+below > maxStretchedTerms {
			continue
		}
		for side, own := range []constraint.Constraint{c, c.Negative()} {
			if own.Signs.Meets(signs.Negative) {
				continue
			}
			if values, exist := samples(g.Cube().Field, own.Product); exist {
				all = append(all, summand{constraint.Summand{Constraint: k, IsNegated: side == 1}, values})
			}
		}
	}
	return all
}

func samples(f formula.Field, product formula.Product) (values [2]*big.Rat, exist bool) {
	for k := range values {
		at := make([]*big.Rat, len(f.Symbols()))
		for symbol := range at {
			at[symbol] = big.NewRat(int64(101+(symbol+3*k+1)*(symbol+7)), 1009)
		}
		var err error
		if values[k], err = formula.Value[*big.Rat](arith.Rat{}, product, at); err != nil {
			return values, false
		}
	}
	return values, true
}

// extendsToRing takes the summands chosen so far, with the sums of their samples.
func extendsToRing(g *constraint.Goal, chosen []constraint.Summand, sums [2]*big.Rat, rest []summand) bool {
	if len(chosen) > 1 && sums[0].Cmp(sums[1]) == 0 && g.Add(chosen) {
		return true
	}
	if len(chosen) == longestRing {
		return false
	}
	for k, next := range rest {
		f := arith.Rat{}
		longer := [2]*big.Rat{f.Add(sums[0], next.samples[0]), f.Add(sums[1], next.samples[1])}
		if extendsToRing(g, append(slices.Clip(chosen), next.Summand), longer, rest[k+1:]) {
			return true
		}
	}
	return false
}
