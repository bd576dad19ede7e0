package algebra

import "math/big"

// SimplestBetween returns the fraction of least denominator from low to high, which are positive.
// It follows the continued fractions of the two until they part.
func SimplestBetween(low, high *big.Rat) *big.Rat {
	lowTop, lowBottom := low.Num(), low.Denom()
	highTop, highBottom := high.Num(), high.Denom()
	// The latest convergent and the one before it.
	top, bottom := big.NewInt(1), big.NewInt(0)
	lastTop, lastBottom := big.NewInt(0), big.NewInt(1)
	for {
		whole, lowRest := new(big.Int).QuoRem(lowTop, lowBottom, new(big.Int))
		highRest := new(big.Int).Sub(highTop, new(big.Int).Mul(whole, highBottom))
		// The ends part once a whole number lies above the low one, and not above the high one.
		parted := lowRest.Sign() != 0 && highRest.Cmp(highBottom) >= 0
		if parted {
			whole.Add(whole, big.NewInt(1))
		}
		nextTop := new(big.Int).Add(lastTop, new(big.Int).Mul(whole, top))
		nextBottom := new(big.Int).Add(lastBottom, new(big.Int).Mul(whole, bottom))
		lastTop, lastBottom = top, bottom
		top, bottom = nextTop, nextBottom
		if parted || lowRest.Sign() == 0 {
			return new(big.Rat).SetFrac(top, bottom)
		}
		// Go on with the reciprocals of what is left, which swaps the ends.
		lowTop, highTop = highBottom, lowBottom
		lowBottom, highBottom = highRest, lowRest
	}
}
