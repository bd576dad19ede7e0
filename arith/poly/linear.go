package poly

import "math/big"

// largestTrialCoefficient is, for each number of symbols, how far the search for linear divisors goes.
var largestTrialCoefficient = [...]int64{1: 12, 2: 4, 3: 2, 4: 1, 5: 1, 6: 1}

// linearDivisor looks for a proper divisor of p that is linear in all the symbols and has small coefficients.
// It returns that and the quotient, or nil.
func (f *Field) linearDivisor(p polynomial, symbols []int) (divisor, quotient polynomial) {
	if len(symbols) >= len(largestTrialCoefficient) {
		return nil, nil
	}
	limit := largestTrialCoefficient[len(symbols)]
	pr := newProbe(firstPrime, p.top())
	f.work += p.weight() * len(symbols)
	univariate := pr.univariateImages(p, symbols[:1])[0]
	for lead := int64(1); lead <= limit; lead++ {
		inverse := pr.Inverse(pr.MulLarge(uint64(lead), pr.powers[symbols[0]][1]))
		for _, rest := range linearForms(symbols[1:], limit) {
			f.work += len(univariate)
			// The root of a divisor's image is a root of p's image, which rules out nearly all the others.
			var value uint64
			for i := range rest {
				value = pr.Sub(value, pr.value(&rest[i], symbols))
			}
			if pr.at(univariate, pr.MulLarge(value, inverse)) != 0 {
				continue
			}
			_, divisor = append(polynomial{{power(symbols[0], 1), big.NewInt(lead)}}, rest...).primitive()
			if quotient, ok := f.divide(p, divisor); ok {
				return divisor, quotient
			}
		}
	}
	return nil, nil
}

// linearForms lists the polynomials of degree at most 1 that have all the symbols and coefficients within the limit.
func linearForms(symbols []int, limit int64) (forms []polynomial) {
	var first monomial
	rests := []polynomial{nil}
	if len(symbols) == 0 {
		forms = append(forms, nil) // the constant alone may be zero
	} else {
		first = power(symbols[0], 1)
		rests = linearForms(symbols[1:], limit)
	}
	for c := -limit; c <= limit; c++ {
		if c == 0 {
			continue
		}
		coefficient := big.NewInt(c)
		for _, rest := range rests {
			forms = append(forms, append(polynomial{{first, coefficient}}, rest...))
		}
	}
	return forms
}
