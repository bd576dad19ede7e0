package poly

import "relayproof/internal/modular"

// prime does arithmetic on univariate images, modulo a prime a little below 2⁶².
type prime struct{ modular.Prime }

var firstPrime = prime{modular.Largest}

func (m prime) next() prime { return prime{m.Previous()} }

// univariateImage is a polynomial in one symbol modulo a prime. Its constant comes first, and its last coefficient
// is not zero.
type univariateImage []uint64

func (a univariateImage) trimmed() univariateImage {
	for len(a) > 0 && a[len(a)-1] == 0 {
		a = a[:len(a)-1]
	}
	return a
}

func (m prime) at(a univariateImage, x uint64) (value uint64) {
	for i := len(a) - 1; i >= 0; i-- {
		value = m.Add(m.MulLarge(value, x), a[i])
	}
	return value
}

// addMultiple adds c times b to a, which is at least as long.
func (m prime) addMultiple(a univariateImage, c uint64, b univariateImage) {
	for i, coefficient := range b {
		a[i] = m.Add(a[i], m.MulLarge(c, coefficient))
	}
}

// scale multiplies a by c in place.
func (m prime) scale(a univariateImage, c uint64) {
	for i := range a {
		a[i] = m.MulLarge(a[i], c)
	}
}

// product requires that neither image is zero.
func (m prime) product(a, b univariateImage) univariateImage {
	product := make(univariateImage, len(a)+len(b)-1)
	for i, c := range a {
		m.addMultiple(product[i:], c, b)
	}
	return product
}

// quotient returns a / b, where b is monic and divides a.
func (m prime) quotient(a, b univariateImage) univariateImage {
	rest := append(univariateImage(nil), a...)
	degree := len(b) - 1
	// Each coefficient of the quotient stays in the place that it would have cleared.
	for i := len(a) - len(b); i >= 0; i-- {
		m.addMultiple(rest[i:], m.Sub(0, rest[i+degree]), b[:degree])
	}
	return rest[degree:]
}

// euclid returns a gcd of a and b, and overwrites both.
func (m prime) euclid(a, b univariateImage) univariateImage {
	for len(b) > 1 {
		for len(a) >= len(b) {
			// Scaling a by b's leading coefficient changes no gcd, and saves an inverse.
			lead := a[len(a)-1]
			m.scale(a, b[len(b)-1])
			m.addMultiple(a[len(a)-len(b):], m.Sub(0, lead), b)
			a = a.trimmed()
		}
		a, b = b, a
	}
	if len(b) == 1 {
		return b
	}
	return a
}

// gcd returns the monic gcd of two images, which are not both zero.
func (m prime) gcd(a, b univariateImage) univariateImage {
	both := append(append(make(univariateImage, 0, len(a)+len(b)), a...), b...)
	common := m.euclid(both[:len(a)], both[len(a):])
	if len(common) == 1 {
		common[0] = 1
		return common
	}
	m.scale(common, m.Inverse(common[len(common)-1]))
	return common
}
