package cases

// Square roots as symbols, and constraints without them.

import (
	"math/big"
	"slices"

	"relayproof/arith"
	"relayproof/internal/formula"
	"relayproof/internal/signs"
	"relayproof/slot/internal/constraint"
	"relayproof/slot/internal/term"
)

// Roots gives the symbols from First up to End to square roots.
type Roots struct {
	Field      formula.Field
	First, End int
	// Radicands go with the symbols in use. Each is a polynomial with no repeated factor, and only earlier roots.
	Radicands []formula.Fraction
}

// Split writes the square root of a product as |outside|·root, where root is a symbol or 1.
// Two products whose ratio is a square get the same symbol.
func (r *Roots) Split(p formula.Product) (outside, root formula.Fraction, err error) {
	f := r.Field
	outside, inside := f.FromInt(1), f.FromRat(p.Scale)
	for _, factor := range p.Factors {
		// The shift rounds down, so that 1/x is x over x².
		outside = f.Mul(outside, f.Power(factor.Base, factor.Power>>1))
		inside = f.Mul(inside, f.Power(factor.Base, factor.Power&1))
	}
	if number, isSquare := r.constantRoot(inside); isSquare {
		return f.Mul(outside, number), f.FromInt(1), nil
	}
	for k, known := range r.Radicands {
		if number, isSquare := r.constantRoot(f.Quo(inside, known)); isSquare {
			return f.Mul(outside, number), f.SymbolAt(r.First + k), nil
		}
	}
	symbol := r.First + len(r.Radicands)
	if inside.Err() != nil {
		return outside, root, inside.Err()
	}
	if symbol == r.End {
		return outside, root, ErrTooMany
	}
	r.Radicands = append(r.Radicands, inside)
	return outside, f.SymbolAt(symbol), nil
}

func (r *Roots) constantRoot(x formula.Fraction) (root formula.Fraction, isSquare bool) {
	number, isConstant := r.Field.Constant(x)
	if !isConstant {
		return root, false
	}
	if number, isSquare = term.ExactRoot(number); !isSquare {
		return root, false
	}
	return r.Field.FromRat(number), true
}

// last returns the symbol of the latest root that a product has, or -1.
func (r *Roots) last(p formula.Product) int {
	for _, symbol := range slices.Backward(p.Symbols()) {
		if symbol >= r.First && symbol < r.End {
			return symbol
		}
	}
	return -1
}

// surd is rational + multiple·root, for one root.
type surd struct{ rational, multiple formula.Fraction }

// surdOf multiplies out a product, whose factors below the bar do not have the root.
func (r *Roots) surdOf(p formula.Product, symbol int) surd {
	f, radicand := r.Field, r.Radicands[symbol-r.First]
	whole := surd{rational: f.FromRat(p.Scale)}
	for _, factor := range p.Factors {
		if factor.Degrees()[symbol] == 0 {
			by := f.Power(factor.Base, factor.Power)
			whole = surd{f.Mul(whole.rational, by), f.Mul(whole.multiple, by)}
			continue
		}
		var own surd
		for _, coefficient := range slices.Backward(f.InPowersOf(factor, symbol)) {
			own = surd{f.Add(f.Mul(own.multiple, radicand), coefficient), own.rational}
		}
		for range factor.Power {
			whole = surd{
				f.Add(f.Mul(whole.rational, own.rational), f.Mul(f.Mul(whole.multiple, own.multiple), radicand)),
				f.Add(f.Mul(whole.rational, own.multiple), f.Mul(whole.multiple, own.rational)),
			}
		}
	}
	return whole
}

// norm is rational² - multiple²·radicand, the product of a surd and its conjugate.
func (r *Roots) norm(s surd, symbol int) formula.Fraction {
	f := r.Field
	return f.Sub(f.Mul(s.rational, s.rational), f.Mul(f.Mul(s.multiple, s.multiple), r.Radicands[symbol-r.First]))
}

// Simplified factors a fraction. It gives 0 for one whose numerator is 0 by the definitions of its roots.
func (r *Roots) Simplified(x formula.Fraction) (formula.Product, error) {
	p, err := r.Field.Product(x)
	if err != nil {
		return p, err
	}
	isZero, err := r.isZero(p.Numerator())
	if isZero {
		return formula.Product{Scale: new(big.Rat)}, nil
	}
	return p, err
}

func (r *Roots) isZero(p formula.Product) (bool, error) {
	symbol := r.last(p)
	if symbol < 0 {
		return p.Scale.Sign() == 0, nil
	}
	s := r.surdOf(p, symbol)
	for _, part := range []formula.Fraction{s.rational, s.multiple} {
		if own, err := r.Simplified(part); err != nil || own.Scale.Sign() != 0 {
			return false, err
		}
	}
	return true, nil
}

// Quotient returns top/bottom with no root below the bar. Both have at most one root, the same, and none below
// their own bars. It reports false if the bottom, or its conjugate, is zero for all parameters.
func (r *Roots) Quotient(top, bottom formula.Fraction) (_ formula.Fraction, exists bool, _ error) {
	f := r.Field
	divisor, err := f.Product(bottom)
	if err != nil {
		return top, false, err
	}
	if symbol := r.last(divisor); symbol >= 0 {
		s := r.surdOf(divisor, symbol)
		top = f.Mul(top, f.Sub(s.rational, f.Mul(s.multiple, f.SymbolAt(symbol))))
		bottom = r.norm(s, symbol)
	}
	if arith.IsZero(f, bottom) {
		return top, false, nil
	}
	p, err := f.Product(f.Quo(top, bottom))
	if symbol := r.last(p); symbol >= 0 {
		s := r.surdOf(p, symbol)
		return f.Add(s.rational, f.Mul(s.multiple, f.SymbolAt(symbol))), true, nil
	}
	return f.Quo(top, bottom), true, err
}

// Eliminate returns systems with no root. Wherever the system's products all have values, it holds
// exactly if one of them does.
func (r *Roots) Eliminate(s constraint.System) ([]constraint.System, error) {
	all := []constraint.System{nil}
	for _, c := range s {
		alternatives, err := r.eliminate(c)
		if err != nil {
			return nil, err
		}
		if len(all)*len(alternatives) > maxCases {
			return nil, ErrTooMany
		}
		var longer []constraint.System
		for _, before := range all {
			for _, alternative := range alternatives {
				longer = append(longer, before.With(alternative...))
			}
		}
		all = longer
	}
	return all, nil
}

func (r *Roots) eliminate(c constraint.Constraint) (all []constraint.System, err error) {
	symbol := r.last(c.Product)
	switch {
	case len(c.Factors) == 0 && !c.Signs.Meets(signs.Of(arith.Sign(c.Scale.Sign()))):
		return nil, nil
	case symbol < 0:
		return []constraint.System{{c}}, nil
	}
	f, s := r.Field, r.surdOf(withSameSign(c.Product, symbol), symbol)
	var parts [3]formula.Product
	for k, x := range [...]formula.Fraction{s.rational, s.multiple, r.norm(s, symbol)} {
		if parts[k], err = f.Product(x); err != nil {
			return nil, err
		}
	}
	for _, alternative := range signsOfSurd(parts[0], parts[1], parts[2], c.Signs) {
		own, err := r.Eliminate(alternative)
		if err != nil {
			return nil, err
		}
		all = append(all, own...)
	}
	return all, nil
}

// withSameSign moves the factors that have a symbol above the bar, with the lowest powers that keep the sign.
func withSameSign(p formula.Product, symbol int) formula.Product {
	p.Factors = slices.Clone(p.Factors)
	for k, factor := range p.Factors {
		if factor.Degrees()[symbol] > 0 {
			p.Factors[k].Power = 2 - factor.Power&1
		}
	}
	return p
}

// signsOfSurd lists the ways in which p + q·√d has one of some signs, given the norm p² - q²·d.
// The larger part in size decides. Where the two are equal in size, the sum is 0 unless they have the same sign.
func signsOfSurd(p, q, norm formula.Product, wanted signs.Set) (ways []constraint.System) {
	has := func(x formula.Product, s signs.Set) constraint.Constraint {
		return constraint.Constraint{Product: x, Signs: s}
	}
	tie := has(norm, signs.Zero)
	switch strict := wanted &^ signs.Zero; strict {
	case signs.NotZero:
		ways = append(ways, constraint.System{has(norm, signs.NotZero)})
	case signs.Positive, signs.Negative:
		ways = append(ways,
			constraint.System{has(norm, signs.Positive), has(p, strict)},
			constraint.System{has(norm, signs.Negative), has(q, strict)})
	}
	for sign := range (wanted &^ signs.Zero).Each() {
		ways = append(ways, constraint.System{tie, has(p, sign), has(q, sign)})
	}
	if wanted.Meets(signs.Zero) {
		ways = append(ways, constraint.System{tie, has(p.Times(q), signs.Negative|signs.Zero)})
	}
	return ways
}
