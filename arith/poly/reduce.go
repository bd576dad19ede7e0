package poly

import "slices"

// Allow sets how many steps of work the field has left. A new field has 40 million.
func (f *Field) Allow(steps int) { f.work = maxWork - max(steps, 0) }

// Reduce returns a in lowest terms. A fraction with Err set, or past the work budget, comes back with Err set.
func (f *Field) Reduce(a Fraction) Fraction {
	if a.err != nil {
		return a
	}
	pending := slices.Clone(a.denominator)
	a.denominator = nil
	for ; len(pending) > 0; pending = pending[1:] {
		q := pending[0]
		part, err := f.gcd(a.numerator, q.polynomial)
		if err != nil {
			return Fraction{err: err}
		}
		// What is left of the numerator is coprime to what is left of q, and so are its divisors.
		a.numerator = part.left
		if !part.right.isConstant() {
			a.denominator = merge(a.denominator, []factor{{part.right, q.power}})
		}
		// One power of the gcd has cancelled, and the others may yet.
		if !part.gcd.isConstant() && q.power > 1 {
			pending = append(pending, factor{part.gcd, q.power - 1})
		}
	}
	if err := f.spend(0); err != nil {
		return Fraction{err: err}
	}
	return a
}
