package poly

import (
	"math/big"

	"relayproof/arith"
)

const (
	maxBernsteinCoefficients = 1 << 20
	maxDoublings             = 5
	maxDoublingWork          = 4_000_000 // additions in one doubling
)

// SignInsideCube returns the sign that a has wherever every symbol is strictly
// between 0 and 1, or Unknown if the test cannot tell.
//
// A polynomial is a combination of products of xᵏ(1-x)ⁿ⁻ᵏ, which are all
// positive there. If the weights, its Bernstein coefficients, share one sign,
// that is a proof. Mixed weights prove nothing either way.
func (a Fraction) SignInsideCube() arith.Sign { return a.signBy(polynomial.bernsteinSign) }

// SignWithin is [Fraction.SignInsideCube] made stronger. On mixed weights it doubles the degrees a few times, which
// brings the weights closer to the values, so that 1 - 3x + 3x² is found positive. The doublings draw on the
// work budget, and stop short of using it up.
func (f *Field) SignWithin(a Fraction) arith.Sign { return a.signBy(f.raisedSign) }

// signBy combines the signs that a test finds for a's factors.
func (a Fraction) signBy(test func(polynomial) arith.Sign) arith.Sign {
	if a.err != nil {
		return arith.Unknown
	}
	if len(a.numerator) == 0 {
		return arith.Zero
	}
	sign := arith.Sign(a.scale.Sign())
	for _, q := range append([]factor{{a.numerator, 1}}, a.denominator...) {
		own := test(q.polynomial)
		if own == arith.Unknown {
			// Even under an even power, the factor might vanish and leave no sign.
			return arith.Unknown
		}
		if q.power%2 == 1 {
			sign *= own
		}
	}
	return sign
}

func (p polynomial) bernsteinSign() arith.Sign {
	g, fits := bernsteinGrid(p, p.degrees())
	if !fits {
		return arith.Unknown
	}
	return sharedSign(g.weights)
}

func (f *Field) raisedSign(p polynomial) arith.Sign {
	degrees := p.degrees()
	for doublings := 0; ; doublings++ {
		g, fits := bernsteinGrid(p, degrees)
		if !fits {
			return arith.Unknown
		}
		sign := sharedSign(g.weights)
		if sign != arith.Unknown || doublings == maxDoublings || g.cornersDiffer() {
			return sign
		}
		size, additions := int64(1), int64(0)
		for symbol, degree := range degrees {
			// In a symbol of degree 1, new weights would only be sums of the old, which would stay.
			if degree > 1 {
				degrees[symbol] *= 2
			}
			size *= int64(degrees[symbol] + 1)
			additions += int64(degrees[symbol]+1) / 2
		}
		work := size * additions
		if work > int64(min(maxDoublingWork, maxWork-f.work)) {
			return arith.Unknown
		}
		f.work += int(work)
	}
}

// bernsteinGrid returns p's weights at the given degrees, which are at least its own, unless they are too many.
func bernsteinGrid(p polynomial, degrees [MaxSymbols]int) (g grid, fits bool) {
	g, fits = newGrid(p, degrees)
	if !fits {
		return g, false
	}
	// The basis is a product over the symbols, so they can be converted one at a time.
	for symbol, degree := range degrees {
		if degree > 0 {
			g.toBernstein(symbol)
		}
	}
	return g, true
}

// cornersDiffer reports whether the corners of the cube have values of both signs, which no degree can mend.
// The weights at the corners of the grid are those values.
func (g *grid) cornersDiffer() bool {
	corners := []int{0}
	for symbol, degree := range g.degrees {
		if degree == 0 {
			continue
		}
		for _, corner := range corners {
			corners = append(corners, corner+degree*g.strides[symbol])
		}
	}
	var positive, negative bool
	for _, corner := range corners {
		positive = positive || g.weights[corner].Sign() > 0
		negative = negative || g.weights[corner].Sign() < 0
	}
	return positive && negative
}

// grid holds a weight for every combination of exponents up to its degrees.
type grid struct {
	degrees [MaxSymbols]int
	// strides say how far the index moves when a symbol's exponent rises by 1.
	strides [MaxSymbols]int
	weights []big.Int
}

// newGrid lays out p's coefficients, unless that takes too many weights.
func newGrid(p polynomial, degrees [MaxSymbols]int) (g grid, fits bool) {
	g.degrees = degrees
	size := 1
	for symbol, degree := range g.degrees {
		g.strides[symbol] = size
		size *= degree + 1
		if size > maxBernsteinCoefficients {
			return g, false
		}
	}
	g.weights = make([]big.Int, size)
	for _, t := range p {
		index := 0
		for symbol, stride := range g.strides {
			index += stride * t.exponent(symbol)
		}
		g.weights[index].Set(t.coefficient)
	}
	return g, true
}

// toBernstein turns the weights of xᵏ into those of xᵏ(1-x)ⁿ⁻ᵏ, where x is the symbol and n its degree.
func (g *grid) toBernstein(symbol int) {
	degree, stride := g.degrees[symbol], g.strides[symbol]
	for start := range g.weights {
		if exponent := start / stride % (degree + 1); exponent != 0 {
			continue // each line along the axis is converted once, from its start
		}
		// Before step n, weights 0 to n-1 are converted, to degree n-1. Multiplying that part by
		// x + (1-x) raises its degree, and adds each weight to its upper neighbour. xⁿ is already in the basis.
		for n := 1; n <= degree; n++ {
			for k := n; k >= 1; k-- {
				weight := &g.weights[start+k*stride]
				weight.Add(weight, &g.weights[start+(k-1)*stride])
			}
		}
	}
}

// sharedSign returns the sign of the weights that are not zero, or Unknown if they differ.
func sharedSign(weights []big.Int) arith.Sign {
	shared := arith.Zero
	for i := range weights {
		own := arith.Sign(weights[i].Sign())
		if own == arith.Zero {
			continue
		}
		if shared != arith.Zero && own != shared {
			return arith.Unknown
		}
		shared = own
	}
	return shared
}
