package poly

import "slices"

// brown is Brown's dense algorithm for the gcd of two images. It trusts its numbers to be lucky, as all but about
// one in 2⁵⁰ are, so its result is only a candidate.
type brown struct {
	*probe
	field *Field
	// cofactor asks for the first image over the gcd, in place of the gcd.
	cofactor bool
	bound    monomial // on the result's degrees
}

// nested is an image seen as a polynomial in all symbols but its last, with lines in that one for coefficients.
type nested []nestedTerm

type nestedTerm struct {
	monomial
	line univariateImage
}

// nest requires that a has no later symbol, so that the terms of each line are neighbours, the highest first.
func nest(a image, symbol int) nested {
	word, shift := symbol/lanes, shiftOf(symbol)
	startsLine := func(i int) bool {
		if i == 0 || (a[i].monomial[word]^a[i-1].monomial[word])>>shift > laneMask {
			return true
		}
		return !slices.Equal(a[i].monomial[:word], a[i-1].monomial[:word])
	}
	count, size := 0, 0
	for i := range a {
		if startsLine(i) {
			count++
			size += a[i].exponent(symbol) + 1
		}
	}
	n := make(nested, 0, count)
	room := make(univariateImage, size)
	for i := range a {
		t := &a[i]
		exponent := int(t.monomial[word] >> shift & laneMask)
		if startsLine(i) {
			n = append(n, nestedTerm{t.without(symbol), room[: exponent+1 : exponent+1]})
			room = room[exponent+1:]
		}
		n[len(n)-1].line[exponent] = t.value
	}
	return n
}

func (n nested) size() (size int) {
	for _, t := range n {
		size += len(t.line)
	}
	return size
}

// solve returns the result, up to a constant, for a and b, which have only the given symbols. It returns nil if a
// number proves unlucky or the work budget runs out.
func (br brown) solve(a, b image, symbols []int) image {
	if len(a) == 0 || len(b) == 0 || br.field.spend(len(a)+len(b)) != nil {
		return nil
	}
	symbol, others := symbols[len(symbols)-1], symbols[:len(symbols)-1]
	left, right := nest(a, symbol), nest(b, symbol)
	if len(others) == 0 {
		br.field.work += len(left[0].line) * len(right[0].line) / 4
		return br.flatten(nested{{line: br.solveLines(left[0].line, right[0].line)}}, symbol)
	}
	// The result is that for the contents times that for the primitive parts.
	content := br.solveLines(br.removeContent(left), br.removeContent(right))
	common := br.solvePrimitive(left, right, others, br.bound.exponent(symbol)-(len(content)-1))
	if common == nil {
		return nil
	}
	for i := range common {
		common[i].line = br.product(common[i].line, content)
	}
	return br.flatten(common, symbol)
}

func (br brown) solveLines(a, b univariateImage) univariateImage {
	if br.cofactor {
		return br.quotient(a, br.gcd(a, b))
	}
	return br.gcd(a, b)
}

// solvePrimitive interpolates the result for a and b, which have no content. Its lines have at most the given degree.
func (br brown) solvePrimitive(a, b nested, symbols []int, degree int) nested {
	// The gcd's leading line divides this one, so some multiple of the gcd has this for its leading line.
	lead := br.gcd(a[0].line, b[0].line)
	points := degree + len(lead)
	if br.cofactor {
		// The cofactor times the gcd's leading line leads as a does, and needs no more points.
		lead = a[0].line
	}
	var common nested
	var left, right image
	vanishing := univariateImage{1} // at the points so far
	for range points {
		x := br.draw()
		left = br.evaluate(left[:0], a, x)
		right = br.evaluate(right[:0], b, x)
		br.field.work += (a.size() + b.size() + common.size()) / 4
		sample := br.solve(left, right, symbols)
		if sample == nil || br.at(lead, x) == 0 || br.at(vanishing, x) == 0 {
			return nil
		}
		if common != nil && common[0].monomial != sample[0].monomial {
			return nil
		}
		br.normalise(sample, br.at(lead, x))
		var changed bool
		common, changed = br.interpolate(common, vanishing, x, sample)
		if !changed {
			break // it foretold a sample, so it is complete
		}
		vanishing = br.product(vanishing, univariateImage{br.Sub(0, x), 1})
	}
	if common != nil {
		br.removeContent(common)
	}
	return common
}

// interpolate is Newton's step: it adds to n the multiples of vanishing that make it equal sample at x.
func (m prime) interpolate(n nested, vanishing univariateImage, x uint64, sample image) (next nested, changed bool) {
	weight := m.Inverse(m.at(vanishing, x))
	next = make(nested, 0, max(len(n), len(sample)))
	for len(n) > 0 || len(sample) > 0 {
		var t nestedTerm
		if len(sample) == 0 || len(n) > 0 && n[0].compare(sample[0].monomial) >= 0 {
			t, n = n[0], n[1:]
		} else {
			t.monomial = sample[0].monomial
		}
		miss := m.Sub(0, m.at(t.line, x))
		if len(sample) > 0 && sample[0].monomial == t.monomial {
			miss = m.Add(miss, sample[0].value)
			sample = sample[1:]
		}
		if miss != 0 {
			t.line = append(t.line, make(univariateImage, len(vanishing)-len(t.line))...)
			m.addMultiple(t.line, m.MulLarge(miss, weight), vanishing)
			changed = true
		}
		next = append(next, t)
	}
	return next, changed
}

// removeContent divides n's lines by their gcd, and returns it.
func (br brown) removeContent(n nested) univariateImage {
	content := slices.MinFunc(n, func(a, b nestedTerm) int { return len(a.line) - len(b.line) }).line
	for _, t := range n {
		br.field.work += len(content) * len(t.line) / 4
		content = br.gcd(t.line, content)
		if len(content) == 1 {
			return content
		}
	}
	for i := range n {
		n[i].line = br.quotient(n[i].line, content)
	}
	return content
}

// evaluate appends to a the terms of n at x.
func (m prime) evaluate(a image, n nested, x uint64) image {
	a = slices.Grow(a, len(n))
	for _, t := range n {
		if value := m.at(t.line, x); value != 0 {
			a = append(a, imageTerm{t.monomial, value})
		}
	}
	return a
}

// normalise scales a in place to have the given leading coefficient.
func (m prime) normalise(a image, lead uint64) {
	by := m.MulLarge(lead, m.Inverse(a[0].value))
	for i := range a {
		a[i].value = m.MulLarge(a[i].value, by)
	}
}

// flatten undoes nest. It returns nil if a line passes the bound, which only bad luck causes.
func (br brown) flatten(n nested, symbol int) image {
	a := make(image, 0, n.size())
	for _, t := range n {
		if len(t.line)-1 > br.bound.exponent(symbol) {
			return nil
		}
		for exponent, value := range slices.Backward(t.line) {
			if value != 0 {
				m, _ := t.times(power(symbol, exponent)) // within the bound
				a = append(a, imageTerm{m, value})
			}
		}
	}
	return a
}
