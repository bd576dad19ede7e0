package constraint

// Inequalities that contradict each other when added, as x < y, y < z and z < x do. A min of three gives such a ring.

import (
	"math/big"
	"slices"

	"relayproof/arith"
	"relayproof/slot/internal/formula"
	"relayproof/slot/internal/signs"
)

const (
	maxSummands = 16
	longestRing = 5
)

// summand is a product that is not negative wherever the system holds.
type summand struct {
	formula.Product
	isStrict bool
	// samples are its values at two points. They only pick the sums that are worked out.
	samples [2]*big.Rat
}

// failsBySum looks for a few summands that add up to a negative number, or to 0 though one is positive.
func (p *Prover) failsBySum(s System) bool {
	all := p.summands(s)
	return p.extendsToRing(nil, [2]*big.Rat{new(big.Rat), new(big.Rat)}, all[max(0, len(all)-maxSummands):])
}

func (p *Prover) summands(s System) (all []summand) {
	for _, c := range s {
		if above, below := c.Size(); above+below > maxStretchedTerms {
			continue
		}
		for _, own := range []Constraint{c, {c.Negated(), c.Signs.Negated()}} {
			if own.Signs.Meets(signs.Negative) {
				continue
			}
			if samples, exist := p.samples(own.Product); exist {
				all = append(all, summand{own.Product, own.Signs == signs.Positive, samples})
			}
		}
	}
	return all
}

func (p *Prover) samples(product formula.Product) (samples [2]*big.Rat, exist bool) {
	for k := range samples {
		at := make([]*big.Rat, len(p.cube.Field.Symbols()))
		for symbol := range at {
			at[symbol] = big.NewRat(int64(101+(symbol+3*k+1)*(symbol+7)), 1009)
		}
		var err error
		if samples[k], err = formula.Value[*big.Rat](arith.Rat{}, product, at); err != nil {
			return samples, false
		}
	}
	return samples, true
}

// extendsToRing takes the summands chosen so far, with the sums of their samples.
func (p *Prover) extendsToRing(chosen []summand, sums [2]*big.Rat, rest []summand) bool {
	if len(chosen) > 1 && sums[0].Cmp(sums[1]) == 0 && p.isContradiction(chosen) {
		return true
	}
	if len(chosen) == longestRing {
		return false
	}
	for k, next := range rest {
		f := arith.Rat{}
		longer := [2]*big.Rat{f.Add(sums[0], next.samples[0]), f.Add(sums[1], next.samples[1])}
		if p.extendsToRing(append(slices.Clip(chosen), next), longer, rest[k+1:]) {
			return true
		}
	}
	return false
}

func (p *Prover) isContradiction(summands []summand) bool {
	f, isStrict := p.cube.Field, false
	sum := f.FromInt(0)
	for _, s := range summands {
		x, err := formula.Value(f, s.Product, f.Symbols())
		if err != nil {
			return false
		}
		sum, isStrict = f.Add(sum, x), isStrict || s.isStrict
	}
	total, isConstant := f.Constant(sum)
	return isConstant && (total.Sign() < 0 || total.Sign() == 0 && isStrict)
}
