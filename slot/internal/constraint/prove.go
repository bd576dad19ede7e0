package constraint

// A proof that a system holds nowhere. Each step either rules out a sign of a polynomial, or
// replaces the system by others that hold somewhere if it does. A step that fails proves nothing.

import (
	"errors"
	"slices"

	"relayproof/arith"
	"relayproof/slot/internal/formula"
	"relayproof/slot/internal/signs"
)

// Prover works in the open unit cube of a field's first symbols. Any other symbol may have any value.
type Prover struct {
	cube formula.Region
	// inCube remembers the signs that polynomials have throughout the cube.
	inCube []knownSigns
	// cases and boxWork are what is left for the proof in hand.
	cases, boxWork int
	boxAllowance   int
}

type knownSigns struct {
	base formula.Factor
	signs.Set
}

// Limits on one proof, which together take a second or two.
const (
	maxCases   = 200
	maxBoxWork = 400_000_000
	// maxStretches is how many facts in a row may become faces of the cube.
	maxStretches = 2
	// maxStretchedTerms bounds the polynomials of a system that is stretched.
	maxStretchedTerms = 300
)

// NewProver returns a prover for the cube of the first count symbols.
func NewProver(f formula.Field, count int) *Prover {
	return &Prover{cube: formula.Region{Field: f, Symbols: f.Symbols()[:count]}, boxAllowance: maxBoxWork}
}

// Signs returns those that a product can have in the cube, as far as a quick look at each factor tells.
func (p *Prover) Signs(product formula.Product) signs.Set {
	possible := signs.Of(arith.Sign(product.Scale.Sign()))
	for _, factor := range product.Factors {
		possible = possible.Times(p.signsOfBase(factor).Power(factor.Power))
	}
	return possible
}

func (p *Prover) signsOfBase(base formula.Factor) signs.Set {
	if k := slices.IndexFunc(p.inCube, func(known knownSigns) bool { return known.base.HasBaseOf(base) }); k >= 0 {
		return p.inCube[k].Set
	}
	sign, _ := p.cube.Sign(base.Single())
	p.inCube = append(p.inCube, knownSigns{base, signs.Of(sign)})
	return signs.Of(sign)
}

// IsEmpty reports that the system is proved to hold nowhere in the cube.
// If it has only one symbol and is not too large, false means that it holds somewhere.
func (p *Prover) IsEmpty(s System) bool {
	p.cases, p.boxWork = maxCases, p.boxAllowance
	return p.isEmpty(s, maxStretches)
}

func (p *Prover) isEmpty(s System, stretches int) bool {
	a := attempt{p, s, s.numbered(), stretches}
	possible := arith.Map(a.bases, p.signsOfBase)
	if !a.narrow(possible) || p.failsOnAnAxis(s) {
		return true
	}
	return len(symbolsOf(a.bases)) > 1 && (stretches == maxStretches && p.failsBySum(s) || a.rulesOut(possible))
}

// failsOnAnAxis decides, for each symbol, the constraints that have no other.
func (p *Prover) failsOnAnAxis(s System) bool {
	for symbol := range p.cube.Symbols {
		own := slices.DeleteFunc(slices.Clone(s), func(c Constraint) bool {
			return !slices.Equal(c.Symbols(), []int{symbol})
		})
		if len(own) == 0 {
			continue
		}
		if cells, err := own.Along(p.cube.Field, Line{Axis: symbol}); err == nil && len(cells) == 0 {
			return true
		}
	}
	return false
}

func symbolsOf(bases []formula.Factor) []int { return formula.Product{Factors: bases}.Symbols() }

// attempt is the proof for one system.
type attempt struct {
	*Prover
	system System
	table
	stretches int
}

// rulesOut proves that the system holds at no point where each base has one of its possible signs.
func (a attempt) rulesOut(possible []signs.Set) bool {
	a.cases--
	switch {
	case !a.narrow(possible):
		return true
	case a.cases < 0 || a.cube.Field.HasRunOut():
		return false
	case !a.narrowByFacts(possible), a.failsWhereZero(possible), a.failsInEachBox(possible):
		return true
	}
	open := a.openBase(possible)
	if open < 0 {
		return a.failsWhenStretched(possible)
	}
	for sign := range possible[open].Each() {
		own := slices.Clone(possible)
		own[open] = sign
		if !a.rulesOut(own) {
			return false
		}
	}
	return true
}

// openBase returns the shortest base that has several signs, in a row that asks for more than "not zero", or -1.
func (a attempt) openBase(possible []signs.Set) int {
	open := -1
	for _, r := range a.rows {
		for _, p := range r.powers {
			isShorter := open < 0 || len(a.bases[p.base].Terms) < len(a.bases[open].Terms)
			if r.allowed != signs.NotZero && !possible[p.base].IsSingle() && isShorter {
				open = p.base
			}
		}
	}
	return open
}

// facts lists the bases that are known to be positive or negative, though not throughout the cube.
// Each is a product that is positive.
func (a attempt) facts(possible []signs.Set) (facts []formula.Product) {
	for k, base := range a.bases {
		if possible[k].IsSingle() && possible[k] != signs.Zero && a.signsOfBase(base) == signs.Any {
			fact := base.Single()
			if possible[k] == signs.Negative {
				fact = fact.Negated()
			}
			facts = append(facts, fact)
		}
	}
	return facts
}

// narrowByFacts finds the signs that follow from one fact. It reports false if the rows cannot all hold.
func (a attempt) narrowByFacts(possible []signs.Set) bool {
	for _, fact := range a.facts(possible) {
		for k, base := range a.bases {
			if base.HasBaseOf(fact.Factors[0]) || a.signsOfBase(base) != signs.Any {
				continue
			}
			possible[k] &= signs.Of(a.cube.SignWhere(base, fact))
			if !a.narrow(possible) {
				return false
			}
		}
	}
	return true
}

// failsWhereZero solves a base that is zero for a symbol, and goes on with one symbol fewer.
func (a attempt) failsWhereZero(possible []signs.Set) bool {
	for k, base := range a.bases {
		if possible[k] != signs.Zero {
			continue
		}
		for symbol := range a.cube.Symbols {
			if root, _, isSolved := a.cube.Bound(base.Single(), symbol); isSolved {
				return a.failsWith(possible, symbol, root, a.stretches)
			}
		}
	}
	return false
}

// failsWhenStretched turns the edge of a fact into a face of the cube, which boxes can follow however close
// to zero a polynomial comes there.
func (a attempt) failsWhenStretched(possible []signs.Set) bool {
	isLong := func(base formula.Factor) bool { return len(base.Terms) > maxStretchedTerms }
	if a.stretches == 0 || len(symbolsOf(a.bases)) > maxBoxSymbols || slices.ContainsFunc(a.bases, isLong) {
		return false
	}
	for _, fact := range a.facts(possible) {
		for symbol := range a.cube.Symbols {
			stretched, isSolved := a.cube.Stretch(fact, symbol)
			if isSolved && a.failsWith(possible, symbol, stretched, a.stretches-1) {
				return true
			}
		}
	}
	return false
}

// failsWith puts a value in place of a symbol. Wherever the system holds, the symbol must
// be what that value is at some point of the cube with the same other coordinates.
func (a attempt) failsWith(possible []signs.Set, symbol int, value formula.Fraction, stretches int) bool {
	f := a.cube.Field
	values := f.Symbols()
	values[symbol] = value
	var changed System
	add := func(x formula.Fraction, allowed signs.Set) error {
		p, err := f.Product(x)
		changed = append(changed, Constraint{p, allowed})
		return err
	}
	if errors.Join(add(value, signs.Positive), add(arith.Complement(f, value), signs.Positive)) != nil {
		return false
	}
	known := a.system
	for k, base := range a.bases {
		known = known.With(Constraint{base.Single(), possible[k]})
	}
	for _, c := range known {
		x, err := formula.Value(f, c.Product, values)
		if errors.Is(err, arith.ErrDivisionByZero) {
			return true
		}
		if err != nil || add(x, c.Signs) != nil {
			return false
		}
	}
	return a.isEmpty(changed, stretches)
}
