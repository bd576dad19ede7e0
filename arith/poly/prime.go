package poly

import (
	"math/big"
	"math/bits"
)

// prime is a prime a little below 2⁶², and the field of residues modulo it.
type prime uint64

const (
	primeBits        = 62
	firstPrime prime = 1<<primeBits - 57
)

// next returns the largest prime below m.
func (m prime) next() prime {
	m -= 2
	for !m.integer().ProbablyPrime(0) { // exact below 2⁶⁴
		m -= 2
	}
	return m
}

func (m prime) integer() *big.Int { return new(big.Int).SetUint64(uint64(m)) }

func (m prime) add(a, b uint64) uint64 {
	// A difference below zero wraps round, and is then the larger.
	return min(a+b, a+b-uint64(m))
}

func (m prime) sub(a, b uint64) uint64 { return min(a-b, a-b+uint64(m)) }

// mul needs no division: 2⁶² equals the gap between it and m, so high bits fold down as multiples of the gap.
// That holds for gaps below 2³⁰, which cover twenty million primes.
func (m prime) mul(a, b uint64) uint64 {
	const mask = 1<<primeBits - 1
	gap := 1<<primeBits - uint64(m)
	high, low := bits.Mul64(a, b)
	foldedHigh, foldedLow := bits.Mul64(high<<2|low>>primeBits, gap)
	sum := low&mask + foldedLow&mask + (foldedHigh<<2|foldedLow>>primeBits)*gap
	return m.add(sum&mask, sum>>primeBits*gap)
}

// inverse requires that a is not zero.
func (m prime) inverse(a uint64) uint64 {
	// Euclid's algorithm, in which each remainder equals its weight times a.
	remainder, weight := int64(a), int64(1)
	previous, previousWeight := int64(m), int64(0)
	for remainder > 1 {
		quotient := previous / remainder
		previous, remainder = remainder, previous-quotient*remainder
		previousWeight, weight = weight, previousWeight-quotient*weight
	}
	return m.fromInt(weight)
}

func (m prime) fromInt(n int64) uint64 {
	if n <= -int64(m) || n >= int64(m) {
		n %= int64(m)
	}
	if n < 0 {
		n += int64(m)
	}
	return uint64(n)
}

func (m prime) residue(n *big.Int) uint64 {
	if n.IsInt64() {
		return m.fromInt(n.Int64())
	}
	return new(big.Int).Mod(n, m.integer()).Uint64()
}

// line is a polynomial in one symbol modulo a prime. Its constant comes first, and its last coefficient is not zero.
type line []uint64

func (a line) trimmed() line {
	for len(a) > 0 && a[len(a)-1] == 0 {
		a = a[:len(a)-1]
	}
	return a
}

func (m prime) at(a line, x uint64) (value uint64) {
	for i := len(a) - 1; i >= 0; i-- {
		value = m.add(m.mul(value, x), a[i])
	}
	return value
}

// addMultiple adds c times b to a, which is at least as long.
func (m prime) addMultiple(a line, c uint64, b line) {
	for i, coefficient := range b {
		a[i] = m.add(a[i], m.mul(c, coefficient))
	}
}

// scale multiplies a by c in place.
func (m prime) scale(a line, c uint64) {
	for i := range a {
		a[i] = m.mul(a[i], c)
	}
}

// product requires that neither line is zero.
func (m prime) product(a, b line) line {
	product := make(line, len(a)+len(b)-1)
	for i, c := range a {
		m.addMultiple(product[i:], c, b)
	}
	return product
}

// quotient returns a / b, where b is monic and divides a.
func (m prime) quotient(a, b line) line {
	rest := append(line(nil), a...)
	degree := len(b) - 1
	// Each coefficient of the quotient stays in the place that it would have cleared.
	for i := len(a) - len(b); i >= 0; i-- {
		m.addMultiple(rest[i:], m.sub(0, rest[i+degree]), b[:degree])
	}
	return rest[degree:]
}

// euclid returns a gcd of a and b, and overwrites both.
func (m prime) euclid(a, b line) line {
	for len(b) > 1 {
		for len(a) >= len(b) {
			// Scaling a by b's leading coefficient changes no gcd, and saves an inverse.
			lead := a[len(a)-1]
			m.scale(a, b[len(b)-1])
			m.addMultiple(a[len(a)-len(b):], m.sub(0, lead), b)
			a = a.trimmed()
		}
		a, b = b, a
	}
	if len(b) == 1 {
		return b
	}
	return a
}

// gcd returns the monic gcd of two lines, which are not both zero.
func (m prime) gcd(a, b line) line {
	both := append(append(make(line, 0, len(a)+len(b)), a...), b...)
	common := m.euclid(both[:len(a)], both[len(a):])
	if len(common) == 1 {
		common[0] = 1
		return common
	}
	m.scale(common, m.inverse(common[len(common)-1]))
	return common
}
