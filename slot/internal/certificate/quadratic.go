package certificate

// A model's one unknown, where a root of a quadratic fixes it.
//
// The generating function P satisfies P(x)·det M(x) = R(x)·adj M(x), and is finite in the unit disc. So the right
// side is zero at any root of det M there. It is linear in the unknown, which that one equation then gives.
//
// The equation is divided by its slope, which may vanish at some parameters though not at all. The unknown is
// continuous where the model is stable, so the result holds wherever its own denominator is not zero.

import (
	"relayproof/arith"
	"relayproof/arith/poly"
	"relayproof/internal/formula"
	"relayproof/internal/signs"
	"relayproof/slot/internal/constraint"
	"relayproof/slot/internal/symbolic"
)

// solveUnknown finds the formula of the unknown, and reports whether it could.
func (r *reading) solveUnknown() bool {
	// Beyond this the determinant is slow, and seldom has a quadratic factor.
	const maxPhases = 8
	chain, isChain := r.algebra.(*symbolic.Chain)
	if !isChain || len(r.States) != 1 || len(chain.Solver.Space.States)-chain.Solver.Space.Boundary > maxPhases {
		return false
	}
	factors, err := chain.KernelFactors()
	if err != nil {
		return false
	}
	for _, factor := range factors {
		root, isFound := r.rootInDisc(r.Field.InPowersOf(factor, r.Variable()))
		if isFound && r.solveUnknownAt(chain, root) {
			return true
		}
	}
	return false
}

// rootInDisc takes a polynomial of degree 1 or 2 that has opposite signs at -1 and 1 wherever the model is stable.
// Just one root lies between them, and the derivative there, ±√discriminant, has the sign of the value at 1.
func (r *reading) rootInDisc(k poly.Univariate[formula.Fraction]) (root formula.Fraction, isFound bool) {
	f := r.Field
	if len(k) > 3 {
		return root, false
	}
	atOne := r.signWhereStable(k.At(f, f.FromInt(1)), signs.None)
	if atOne == arith.Unknown || r.signWhereStable(k.At(f, f.FromInt(-1)), signs.None) != -atOne {
		return root, false
	}
	if len(k) == 2 {
		return f.Quo(arith.Neg(f, k[0]), k[1]), true
	}
	discriminant, err := f.Product(f.Sub(f.Mul(k[1], k[1]), f.Mul(f.FromInt(4), f.Mul(k[0], k[2]))))
	if err != nil {
		return root, false
	}
	outside, symbol, err := r.roots.Split(discriminant)
	sign := r.signWhereStable(outside, signs.Zero)
	if err != nil || sign == arith.Unknown {
		return root, false
	}
	derivative := f.Mul(f.FromInt(int64(atOne*sign)), f.Mul(outside, symbol))
	return f.Quo(f.Sub(derivative, k[1]), f.Mul(f.FromInt(2), k[2])), true
}

// signWhereStable returns the one sign that x is proved to have besides the tolerated ones, or Unknown.
func (r *reading) signWhereStable(x formula.Fraction, tolerated signs.Set) arith.Sign {
	p, err := r.Field.Product(x)
	if err != nil {
		return arith.Unknown
	}
	for _, sign := range []arith.Sign{arith.Positive, arith.Negative} {
		other := constraint.Constraint{Product: p, Signs: (signs.Of(sign) | tolerated).Not()}
		if r.cube.IsEmptyIn(r.stableDomain(), constraint.System{other}) {
			return sign
		}
	}
	return arith.Unknown
}

func (r *reading) solveUnknownAt(chain *symbolic.Chain, root formula.Fraction) bool {
	f, l := r.Field, chain.LongRun
	right := arith.NewMatrix(f, 2, len(l.RightSides[0][0]))
	for k, own := range l.RightSides {
		right = right.Plus(f, arith.Matrix[formula.Fraction](own).Scale(f, l.Multiples[k]))
	}
	numerators, _, err := chain.Kernel.At(f.SymbolAt(r.Variable()), right)
	if err != nil {
		return false
	}
	for _, numerator := range numerators {
		var values [2]formula.Fraction
		for u := range values {
			at := map[int]formula.Fraction{r.FirstUnknown(): f.FromInt(int64(u)), r.Variable(): root}
			if values[u], err = r.Substitute(numerator, at); err != nil {
				return false
			}
		}
		unknown, exists, err := r.roots.Quotient(values[0], f.Sub(values[0], values[1]))
		if exists && err == nil && unknown.Err() == nil {
			r.unknown = &unknown
			return true
		}
	}
	return false
}
