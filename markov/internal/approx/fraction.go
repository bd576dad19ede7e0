package approx

import (
	"math/big"

	"relayproof/arith/ball"
	"relayproof/internal/algebra"
)

// SimplestFraction returns the non-negative fraction of least denominator in b.
func SimplestFraction(b ball.Ball) *big.Rat {
	low, high, bounded := b.Bounds()
	if !bounded || low.Sign() <= 0 {
		return new(big.Rat)
	}
	return algebra.SimplestBetween(low, high)
}
