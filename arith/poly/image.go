package poly

import (
	"math/rand/v2"
	"slices"
)

// probe maps polynomials to their images modulo a prime, with numbers in place of symbols.
// The numbers look random, but the prime fixes them.
type probe struct {
	prime
	random rand.PCG
	// powers holds the powers of each symbol's number, up to the symbol's degree.
	powers  [MaxSymbols][]uint64
	symbols []int // those of positive degree
}

// newProbe returns a probe for the polynomials whose degrees are at most those of top.
func newProbe(m prime, top monomial) *probe {
	pr := &probe{prime: m, symbols: top.symbols()}
	pr.random.Seed(uint64(m.Prime), 1)
	for _, symbol := range pr.symbols {
		number := pr.draw()
		powers := make([]uint64, top.exponent(symbol)+1)
		powers[0] = 1
		for k := 1; k < len(powers); k++ {
			powers[k] = m.MulLarge(powers[k-1], number)
		}
		pr.powers[symbol] = powers
	}
	return pr
}

// draw returns a residue that is not zero.
func (pr *probe) draw() uint64 { return 1 + pr.random.Uint64()%uint64(pr.Prime-1) }

// value returns t's coefficient times the powers that t has of the given symbols' numbers.
func (pr *probe) value(t *term, symbols []int) uint64 {
	value := pr.Residue(t.coefficient)
	for _, symbol := range symbols {
		if exponent := t.exponent(symbol); exponent > 0 {
			value = pr.MulLarge(value, pr.powers[symbol][exponent])
		}
	}
	return value
}

// univariateImages returns an image of p for each of the wanted symbols. In it the other symbols are their numbers,
// and that symbol is its number times the variable. Each term thus has one value, which serves all the images.
func (pr *probe) univariateImages(p polynomial, wanted []int) []univariateImage {
	lines := make([]univariateImage, len(wanted))
	for i, symbol := range wanted {
		lines[i] = make(univariateImage, len(pr.powers[symbol]))
	}
	for k := range p {
		value := pr.value(&p[k], pr.symbols)
		for i, symbol := range wanted {
			bucket := &lines[i][p[k].exponent(symbol)]
			*bucket = pr.Add(*bucket, value)
		}
	}
	for i := range lines {
		lines[i] = lines[i].trimmed()
	}
	return lines
}

// image is a polynomial modulo a prime, with no coefficient zero, in descending order of monomials.
type image []imageTerm

type imageTerm struct {
	monomial
	value uint64
}

// image returns p with numbers in place of all but the kept symbols.
func (pr *probe) image(p polynomial, kept []int) image {
	replaced := slices.DeleteFunc(slices.Clone(pr.symbols), func(symbol int) bool {
		return slices.Contains(kept, symbol)
	})
	terms := make(image, len(p))
	for k := range p {
		terms[k] = imageTerm{p[k].monomial, pr.value(&p[k], replaced)}
		for _, symbol := range replaced {
			terms[k].monomial = terms[k].without(symbol)
		}
	}
	slices.SortFunc(terms, func(a, b imageTerm) int { return b.compare(a.monomial) })
	sums := terms[:0]
	for _, t := range terms {
		if last := len(sums) - 1; last >= 0 && sums[last].monomial == t.monomial {
			sums[last].value = pr.Add(sums[last].value, t.value)
		} else {
			sums = append(sums, t)
		}
	}
	return slices.DeleteFunc(sums, func(t imageTerm) bool { return t.value == 0 })
}

// top returns the least monomial that all of a's divide.
func (a image) top() (top monomial) {
	for _, t := range a {
		top = top.lcm(t.monomial)
	}
	return top
}
