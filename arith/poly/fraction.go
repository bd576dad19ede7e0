// Package poly is exact algebra on polynomials.
//
// A [Field] computes with quotients of polynomials in named symbols, so an
// algorithm run in it yields a formula, and a difference that comes out as zero
// is a proof of an identity. [Univariate] holds polynomials in one variable.
package poly

import (
	"fmt"
	"math/big"
	"slices"

	"relayproof/arith"
)

// Limits that keep a user's formula from running away with time or memory.
const (
	MaxSymbols = 32
	MaxTerms   = 200_000
	maxWork    = 40_000_000
)

// ErrTooLarge is the error of a fraction that passed a limit.
var ErrTooLarge = fmt.Errorf("the expansion passes degree %d in a symbol, %d terms or %d steps; simplify the formula",
	maxDegree, MaxTerms, maxWork)

// Fraction is a quotient of polynomials. The zero value is 0.
//
// The denominator stays a product of the factors that were divided by. Sums
// then need no multivariate gcd: equal factors are shared and others multiplied
// across. A fraction may thus be unreduced, but it is zero only if its
// numerator is.
type Fraction struct {
	scale       *big.Rat
	numerator   polynomial // primitive, or empty for 0
	denominator []factor
	err         error
}

type factor struct {
	polynomial // primitive and not constant
	power      int
}

// Err reports why a fraction has no value. Like NaN, the error spreads to
// every result computed from it, and its sign is unknown.
func (a Fraction) Err() error { return a.err }

// Field is the [arith.Field] of fractions in a list of symbols. Fields with the
// same list can share fractions. Each has its own work budget, and is
// for one goroutine.
type Field struct {
	symbols []string
	work    int
}

// NewField returns the field of at most [MaxSymbols] symbols.
func NewField(symbols ...string) (*Field, error) {
	if len(symbols) > MaxSymbols {
		return nil, fmt.Errorf("%d symbols are too many; use at most %d", len(symbols), MaxSymbols)
	}
	return &Field{symbols: symbols}, nil
}

// Symbol returns the named symbol, or a fraction with an error if there is none.
func (f *Field) Symbol(name string) Fraction {
	index := slices.Index(f.symbols, name)
	if index < 0 {
		return Fraction{err: fmt.Errorf("unknown symbol %q", name)}
	}
	return Fraction{scale: big.NewRat(1, 1), numerator: variable(index)}
}

func (f *Field) Precision() uint          { return 0 }
func (f *Field) FromInt(n int64) Fraction { return f.FromRat(big.NewRat(n, 1)) }

func (f *Field) FromRat(r *big.Rat) Fraction {
	if r.Sign() == 0 {
		return Fraction{}
	}
	return Fraction{scale: r, numerator: unit}
}

// Sign is Unknown unless a is a constant.
func (f *Field) Sign(a Fraction) arith.Sign {
	switch {
	case a.err == nil && len(a.numerator) == 0:
		return arith.Zero
	case a.numerator.isConstant() && len(a.denominator) == 0:
		return arith.Sign(a.scale.Sign())
	}
	return arith.Unknown
}

func (f *Field) Sub(a, b Fraction) Fraction {
	if len(b.numerator) > 0 {
		b.scale = new(big.Rat).Neg(b.scale)
	}
	return f.Add(a, b)
}

func (f *Field) Add(a, b Fraction) Fraction {
	switch {
	case a.err != nil:
		return a
	case b.err != nil, len(a.numerator) == 0:
		return b
	case len(b.numerator) == 0:
		return a
	}
	// Over the denominator shared·onlyA·onlyB, each numerator gains the factors that only the other side has.
	onlyA := without(a.denominator, b.denominator)
	onlyB := without(b.denominator, a.denominator)
	shared := without(a.denominator, onlyA)
	left, errLeft := f.expand(a.numerator, onlyB)
	right, errRight := f.expand(b.numerator, onlyA)
	errSum := f.spend(len(left) + len(right))
	if errLeft != nil || errRight != nil || errSum != nil {
		return Fraction{err: ErrTooLarge}
	}
	common := arith.CommonDenominator([]*big.Rat{a.scale, b.scale})
	content, sum := primitiveSum(arith.Scaled(a.scale, common), left, arith.Scaled(b.scale, common), right)
	if len(sum) == 0 {
		return Fraction{}
	}
	sum, shared = f.cancel(sum, shared)
	return Fraction{
		scale:       new(big.Rat).SetFrac(content, common),
		numerator:   sum,
		denominator: merge(shared, merge(onlyA, onlyB)),
	}
}

func (f *Field) Mul(a, b Fraction) Fraction {
	switch {
	case a.err != nil:
		return a
	case b.err != nil:
		return b
	case len(a.numerator) == 0 || len(b.numerator) == 0:
		return Fraction{}
	}
	left, underLeft := f.cancel(a.numerator, b.denominator)
	right, underRight := f.cancel(b.numerator, a.denominator)
	// By Gauss's lemma, a product of primitive polynomials is primitive.
	product, err := f.expand(left, []factor{{right, 1}})
	if err != nil {
		return Fraction{err: err}
	}
	return Fraction{
		scale:       new(big.Rat).Mul(a.scale, b.scale),
		numerator:   product,
		denominator: merge(underLeft, underRight),
	}
}

func (f *Field) Quo(a, b Fraction) Fraction {
	switch {
	case a.err != nil:
		return a
	case b.err != nil:
		return b
	case len(b.numerator) == 0:
		return Fraction{err: arith.ErrDivisionByZero}
	}
	// The factors that both denominators have cancel, so they are left out of a and of the inverse of b.
	numerator, err := f.expand(unit, without(b.denominator, a.denominator))
	if err != nil {
		return Fraction{err: err}
	}
	inverse := Fraction{
		scale:       new(big.Rat).Inv(b.scale),
		numerator:   numerator,
		denominator: f.split(b.numerator, a.denominator),
	}
	a.denominator = without(a.denominator, b.denominator)
	return f.Mul(a, inverse)
}

// split writes p as a product of symbols, of known factors, and of what remains.
func (f *Field) split(p polynomial, known []factor) (factors []factor) {
	for symbol, degree := range p.degrees() {
		if degree > 0 {
			known = append(slices.Clip(known), factor{polynomial: variable(symbol)})
		}
	}
	const unlimited = maxDegree + 1
	for _, candidate := range known {
		offered := []factor{{candidate.polynomial, unlimited}}
		var unused []factor
		p, unused = f.cancel(p, offered)
		factors = merge(factors, without(offered, unused))
	}
	if p.isConstant() {
		return factors
	}
	return merge(factors, []factor{{p, 1}})
}

// cancel divides p by those factors that go into it, and returns the others.
func (f *Field) cancel(p polynomial, factors []factor) (polynomial, []factor) {
	var left []factor
	for _, divisor := range factors {
		for divisor.power > 0 {
			quotient, work, ok := p.over(divisor.polynomial, min(maxWork-f.work, maxWork/40))
			f.work += work
			if !ok {
				left = append(left, divisor)
				break
			}
			p = quotient
			divisor.power--
		}
	}
	return p, left
}

// expand multiplies p by the factors.
func (f *Field) expand(p polynomial, factors []factor) (polynomial, error) {
	for _, q := range factors {
		for range q.power {
			words := 1 + p[0].coefficient.BitLen()/256 + q.polynomial[0].coefficient.BitLen()/256
			if err := f.spend(len(p) * len(q.polynomial) * words); err != nil {
				return nil, err
			}
			var ok bool
			p, ok = p.times(q.polynomial)
			if !ok {
				return nil, ErrTooLarge
			}
		}
	}
	return p, nil
}

func (f *Field) spend(work int) error {
	f.work += work
	if f.work > maxWork {
		return ErrTooLarge
	}
	return nil
}

func indexOf(factors []factor, p polynomial) int {
	return slices.IndexFunc(factors, func(q factor) bool { return q.equal(p) })
}

// merge returns the product of two lists of factors.
func merge(a, b []factor) []factor {
	product := slices.Clone(a)
	for _, q := range b {
		if i := indexOf(product, q.polynomial); i >= 0 {
			product[i].power += q.power
		} else {
			product = append(product, q)
		}
	}
	return product
}

// without returns the part of a that b lacks.
func without(a, b []factor) (rest []factor) {
	for _, q := range a {
		if i := indexOf(b, q.polynomial); i >= 0 {
			q.power -= b[i].power
		}
		if q.power > 0 {
			rest = append(rest, q)
		}
	}
	return rest
}
