package formula

import (
	"math/big"
	"math/bits"

	"relayproof/arith"
)

// Modular is the field of integers modulo the prime 2⁶¹ - 1. Every element but 0 counts as positive.
type Modular struct{}

const prime = 1<<61 - 1

func (Modular) FromInt(n int64) uint64 { return uint64(n%prime+prime) % prime }
func (Modular) Add(a, b uint64) uint64 { return (a + b) % prime }
func (Modular) Sub(a, b uint64) uint64 { return (a + prime - b) % prime }
func (Modular) Precision() uint        { return 0 }

func (Modular) Mul(a, b uint64) uint64 {
	// 2⁶¹ is 1 here, so the bits above it are added to those below.
	high, low := bits.Mul64(a, b)
	return ((high<<3 | low>>61) + low&prime) % prime
}

// Quo uses Euclid's algorithm, keeping multiple·b = remainder. It gives 0 for a divisor of 0.
func (f Modular) Quo(a, b uint64) uint64 {
	remainder, next := int64(prime), int64(b)
	multiple, nextMultiple := int64(0), int64(1)
	for next != 0 {
		quotient := remainder / next
		remainder, next = next, remainder-quotient*next
		multiple, nextMultiple = nextMultiple, multiple-quotient*nextMultiple
	}
	return f.Mul(a, f.FromInt(multiple))
}

func (f Modular) FromRat(r *big.Rat) uint64 {
	reduced := func(n *big.Int) uint64 { return new(big.Int).Mod(n, big.NewInt(prime)).Uint64() }
	return f.Quo(reduced(r.Num()), reduced(r.Denom()))
}

func (Modular) Sign(a uint64) arith.Sign {
	if a == 0 {
		return arith.Zero
	}
	return arith.Positive
}

// smallFraction returns the simplest fraction that is a here. Each step of Euclid's algorithm gives one, and
// the product of its parts is below the prime. One that is far below is unlikely to be there by chance.
func smallFraction(a uint64) (r *big.Rat, isSmall bool) {
	const largestProduct = 1 << 52
	top, bottom := int64(a), int64(1)
	remainder, next := int64(prime), int64(a)
	multiple, nextMultiple := int64(0), int64(1)
	for next != 0 {
		if next*max(nextMultiple, -nextMultiple) < top*max(bottom, -bottom) {
			top, bottom = next, nextMultiple
		}
		quotient := remainder / next
		remainder, next = next, remainder-quotient*next
		multiple, nextMultiple = nextMultiple, multiple-quotient*nextMultiple
	}
	return big.NewRat(top, bottom), top*max(bottom, -bottom) < largestProduct
}
