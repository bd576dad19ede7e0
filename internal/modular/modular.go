// Package modular is arithmetic modulo a prime.
package modular

import (
	"iter"
	"math/big"
	"math/bits"

	"relayproof/arith"
)

// Prime is the [arith.Field] of the residues 0 to m - 1. It is below 2³¹, or is [Largest] or one of those before it.
type Prime uint64

const (
	largeBits = 62
	// Largest is the largest prime below 2⁶².
	Largest Prime = 1<<largeBits - 57
)

// Previous returns the largest prime below a large one.
func (m Prime) Previous() Prime {
	m -= 2
	for !m.Int().ProbablyPrime(0) { // exact below 2⁶⁴
		m -= 2
	}
	return m
}

// Int returns m.
func (m Prime) Int() *big.Int { return new(big.Int).SetUint64(uint64(m)) }

func (m Prime) Add(a, b uint64) uint64 {
	// A difference below zero wraps round, and is then the larger.
	return min(a+b, a+b-uint64(m))
}

func (m Prime) Sub(a, b uint64) uint64 { return min(a-b, a-b+uint64(m)) }

func (m Prime) Mul(a, b uint64) uint64 {
	if m < 1<<31 {
		return a * b % uint64(m)
	}
	return m.MulLarge(a, b)
}

// MulLarge is [Prime.Mul] for a large prime. It needs no division: 2⁶² equals the gap between it and m, so high
// bits fold down as multiples of the gap. That holds for gaps below 2³⁰, which cover twenty million primes.
func (m Prime) MulLarge(a, b uint64) uint64 {
	const mask = 1<<largeBits - 1
	gap := 1<<largeBits - uint64(m)
	high, low := bits.Mul64(a, b)
	foldedHigh, foldedLow := bits.Mul64(high<<2|low>>largeBits, gap)
	sum := low&mask + foldedLow&mask + (foldedHigh<<2|foldedLow>>largeBits)*gap
	return m.Add(sum&mask, sum>>largeBits*gap)
}

// Quo gives 0 for a divisor of 0.
func (m Prime) Quo(a, b uint64) uint64 { return m.Mul(a, m.Inverse(b)) }

// Inverse gives 0 for 0.
func (m Prime) Inverse(a uint64) uint64 {
	for remainder, weight := range m.Fractions(a) {
		if remainder == 1 {
			return m.FromInt(weight)
		}
	}
	return 0
}

// Fractions yields the steps of Euclid's algorithm on m and a. In each, remainder/weight is a modulo m.
func (m Prime) Fractions(a uint64) iter.Seq2[int64, int64] {
	return func(yield func(remainder, weight int64) bool) {
		remainder, weight := int64(a), int64(1)
		previous, previousWeight := int64(m), int64(0)
		for remainder > 0 && yield(remainder, weight) {
			quotient := previous / remainder
			previous, remainder = remainder, previous-quotient*remainder
			previousWeight, weight = weight, previousWeight-quotient*weight
		}
	}
}

func (m Prime) FromInt(n int64) uint64 {
	if n <= -int64(m) || n >= int64(m) {
		n %= int64(m)
	}
	if n < 0 {
		n += int64(m)
	}
	return uint64(n)
}

// Residue returns n modulo m.
func (m Prime) Residue(n *big.Int) uint64 {
	if n.IsInt64() {
		return m.FromInt(n.Int64())
	}
	return new(big.Int).Mod(n, m.Int()).Uint64()
}

func (m Prime) FromRat(r *big.Rat) uint64 { return m.Quo(m.Residue(r.Num()), m.Residue(r.Denom())) }
func (m Prime) Precision() uint           { return 0 }

// Sign counts every residue but 0 as positive.
func (m Prime) Sign(a uint64) arith.Sign {
	if a == 0 {
		return arith.Zero
	}
	return arith.Positive
}
