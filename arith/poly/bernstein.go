package poly

import (
	"math/big"

	"relayproof/arith"
)

const maxBernsteinCoefficients = 1 << 20

// SignInsideCube returns the sign that a has wherever every symbol is strictly
// between 0 and 1, or Unknown if the test cannot tell.
//
// A polynomial is a combination of products of xᵏ(1-x)ⁿ⁻ᵏ, which are all
// positive there. If the weights, its Bernstein coefficients, share one sign,
// that is a proof. Mixed weights prove nothing either way.
func (a Fraction) SignInsideCube() arith.Sign {
	if a.err != nil {
		return arith.Unknown
	}
	if len(a.numerator) == 0 {
		return arith.Zero
	}
	sign := arith.Sign(a.scale.Sign())
	for _, q := range append([]factor{{a.numerator, 1}}, a.denominator...) {
		switch own := q.bernsteinSign(); {
		case own == arith.Unknown:
			return own
		case q.power%2 == 1:
			sign *= own
		}
	}
	return sign
}

func (p polynomial) bernsteinSign() arith.Sign {
	degrees, size := p.degrees(), 1
	var strides [MaxSymbols]int
	for symbol, degree := range degrees {
		strides[symbol] = size
		if size *= degree + 1; size > maxBernsteinCoefficients {
			return arith.Unknown
		}
	}
	weights := make([]big.Int, size)
	for _, t := range p {
		index := 0
		for symbol, stride := range strides {
			index += stride * t.exponent(symbol)
		}
		weights[index].Set(t.coefficient)
	}
	// Along each axis, multiplying by x + (1-x) raises the degree of the part
	// converted so far, which adds each weight to its upper neighbour.
	for symbol, degree := range degrees {
		stride := strides[symbol]
		for start := range weights {
			if start/stride%(degree+1) != 0 {
				continue
			}
			for n := 1; n <= degree; n++ {
				for k := n; k >= 1; k-- {
					weight := &weights[start+k*stride]
					weight.Add(weight, &weights[start+(k-1)*stride])
				}
			}
		}
	}
	sign := 0
	for i := range weights {
		if own := weights[i].Sign(); own*sign < 0 {
			return arith.Unknown
		} else if own != 0 {
			sign = own
		}
	}
	return arith.Sign(sign)
}
