package poly

import (
	"cmp"
	"math/big"
	"slices"
)

// Factor is a power of a polynomial.
type Factor struct {
	// Base is primitive and not constant, and has integer coefficients, of which the first is positive.
	Base Fraction
	// Power is negative in the denominator.
	Power int
}

// Term is an integer times powers of symbols.
type Term struct {
	Coefficient *big.Int
	// Powers has one entry for each symbol of the field.
	Powers []int
}

// Factor writes a, in lowest terms, as scale times a product of distinct, pairwise coprime factors, the smaller
// first. Zero has scale 0.
//
// The factors need not be irreducible. But none has a repeated divisor, a divisor that lacks one of its symbols,
// or a small linear one such as 1 - 2x or 1 - x - y.
func (f *Field) Factor(a Fraction) (scale *big.Rat, factors []Factor, err error) {
	a = f.Reduce(a)
	if a.err != nil {
		return nil, nil, a.err
	}
	if len(a.numerator) == 0 {
		return new(big.Rat), nil, nil
	}
	above, err := f.simpleFactors([]factor{{a.numerator, 1}})
	if err != nil {
		return nil, nil, err
	}
	below, err := f.simpleFactors(a.denominator)
	if err != nil {
		return nil, nil, err
	}
	for _, q := range above {
		factors = append(factors, Factor{Fraction{scale: big.NewRat(1, 1), numerator: q.polynomial}, q.power})
	}
	for _, q := range below {
		factors = append(factors, Factor{Fraction{scale: big.NewRat(1, 1), numerator: q.polynomial}, -q.power})
	}
	slices.SortFunc(factors, func(a, b Factor) int { return compareSizes(a.Base.numerator, b.Base.numerator) })
	return new(big.Rat).Set(a.scale), factors, nil
}

// Terms returns the terms of factor.Base, in descending order of the first symbol's power, then the second's, and
// so on. It returns nil unless the base is a polynomial with integer coefficients.
func (f *Field) Terms(factor Factor) []Term {
	base := factor.Base
	if len(base.numerator) == 0 || len(base.denominator) > 0 || !base.scale.IsInt() {
		return nil
	}
	terms := make([]Term, len(base.numerator))
	for i, t := range base.numerator {
		terms[i] = Term{new(big.Int).Mul(base.scale.Num(), t.coefficient), make([]int, len(f.symbols))}
		for symbol := range f.symbols {
			terms[i].Powers[symbol] = t.exponent(symbol)
		}
	}
	return terms
}

// compareSizes orders by the number of terms, then by degree, then earlier symbols and smaller coefficients first.
func compareSizes(p, q polynomial) int {
	return cmp.Or(
		cmp.Compare(len(p), len(q)),
		cmp.Compare(p.totalDegree(), q.totalDegree()),
		slices.CompareFunc(p, q, func(a, b term) int { return b.compare(a.monomial) }),
		slices.CompareFunc(p, q, func(a, b term) int {
			return cmp.Or(a.coefficient.CmpAbs(b.coefficient), a.coefficient.Cmp(b.coefficient))
		}),
	)
}

// simpleFactors rewrites a product with factors that are pairwise coprime and that no splitter can split.
func (f *Field) simpleFactors(product []factor) (done []factor, err error) {
	pending := slices.Clone(product)
	for len(pending) > 0 {
		q := pending[0]
		pending = pending[1:]
		if q.isConstant() {
			continue
		}
		if i := indexOf(done, q.polynomial); i >= 0 {
			done[i].power += q.power
			continue
		}
		left, right, err := f.splitOnce(q.polynomial, done)
		if err != nil {
			return nil, err
		}
		if left != nil {
			pending = merge(pending, merge([]factor{{left, q.power}}, []factor{{right, q.power}}))
			continue
		}
		// No known factor shares a proper part of q. One may still be a multiple of q, and must then be split.
		for i, known := range done {
			if rest, ok := f.divide(known.polynomial, q.polynomial); ok {
				pending = merge(pending, []factor{{rest, known.power}})
				q.power += known.power
				done = slices.Delete(done, i, i+1)
				break
			}
		}
		done = append(done, q)
	}
	return done, f.spend(0)
}

// splitOnce writes p as a product of two polynomials that are not constant, or returns nil if it finds none.
func (f *Field) splitOnce(p polynomial, known []factor) (left, right polynomial, err error) {
	if p.totalDegree() == 1 {
		return nil, nil, nil
	}
	if symbols := p.bottom().symbols(); len(symbols) > 0 {
		return variable(symbols[0]), p.overMonomial(power(symbols[0], 1)), nil
	}
	symbols := p.top().symbols()
	for _, symbol := range symbols {
		content, err := f.content(p, symbol)
		if err != nil {
			return nil, nil, err
		}
		if !content.isConstant() {
			rest, _ := f.divide(p, content) // only the work budget can stop it
			return content, rest, f.spend(0)
		}
	}
	// From here on, every divisor of p has all of p's symbols.
	if left, right = f.linearDivisor(p, symbols); left != nil {
		return left, right, nil
	}
	// So the repeated divisors are those shared with the derivative in any one symbol.
	_, derivative := p.derivative(symbols[0]).primitive()
	for _, q := range append([]factor{{derivative, 1}}, known...) {
		part, err := f.gcd(p, q.polynomial)
		if err != nil {
			return nil, nil, err
		}
		if !part.gcd.isConstant() && !part.left.isConstant() {
			return part.gcd, part.left, nil
		}
	}
	return nil, nil, nil
}

// content returns the largest primitive divisor of p that lacks the symbol: the gcd of the parts that multiply
// its powers.
func (f *Field) content(p polynomial, symbol int) (polynomial, error) {
	parts := make([]polynomial, p.top().exponent(symbol)+1)
	for _, t := range p {
		exponent := t.exponent(symbol)
		parts[exponent] = append(parts[exponent], term{t.without(symbol), t.coefficient})
	}
	parts = slices.DeleteFunc(parts, func(part polynomial) bool { return len(part) == 0 })
	slices.SortStableFunc(parts, func(a, b polynomial) int { return len(a) - len(b) })
	_, content := parts[0].primitive()
	for _, part := range parts[1:] {
		_, part = part.primitive()
		common, err := f.gcd(part, content)
		if err != nil {
			return nil, err
		}
		content = common.gcd
	}
	return content, f.spend(len(p))
}

func (p polynomial) derivative(symbol int) (derivative polynomial) {
	for _, t := range p {
		if m, ok := t.over(power(symbol, 1)); ok {
			exponent := big.NewInt(int64(t.exponent(symbol)))
			derivative = append(derivative, term{m, exponent.Mul(exponent, t.coefficient)})
		}
	}
	return derivative
}
