package arith

import "math/big"

// Rat is the [Field] of exact fractions.
type Rat struct{}

func (Rat) FromInt(n int64) *big.Rat    { return new(big.Rat).SetInt64(n) }
func (Rat) FromRat(r *big.Rat) *big.Rat { return r }
func (Rat) Add(a, b *big.Rat) *big.Rat  { return new(big.Rat).Add(a, b) }
func (Rat) Sub(a, b *big.Rat) *big.Rat  { return new(big.Rat).Sub(a, b) }
func (Rat) Mul(a, b *big.Rat) *big.Rat  { return new(big.Rat).Mul(a, b) }
func (Rat) Quo(a, b *big.Rat) *big.Rat  { return new(big.Rat).Quo(a, b) }
func (Rat) Sign(a *big.Rat) Sign        { return Sign(a.Sign()) }
func (Rat) Precision() uint             { return 0 }

// CommonDenominator returns the least positive integer that makes every x an integer.
func CommonDenominator(xs []*big.Rat) *big.Int {
	lcm, factor := big.NewInt(1), new(big.Int)
	for _, x := range xs {
		if !x.IsInt() {
			// lcm(a, b) = a·b/gcd(a, b)
			factor.GCD(nil, nil, lcm, x.Denom())
			factor.Quo(x.Denom(), factor)
			lcm.Mul(lcm, factor)
		}
	}
	return lcm
}

// Scaled returns x times a multiple of its denominator.
func Scaled(x *big.Rat, multiple *big.Int) *big.Int {
	n := new(big.Int).Quo(multiple, x.Denom())
	return n.Mul(n, x.Num())
}
