package machine

// The slot is run once for all large values of some counters, which are then symbols.
// Arithmetic gives polynomials in them, and eventual.go decides comparisons.

import (
	"slices"

	"relayproof/arith"
	"relayproof/slot/internal/table"
)

const maxDegree = 12

// monomial has an integer or a formula for its coefficient.
type monomial struct {
	powers      table.Powers
	coefficient value
}

func isPolynomial(v value) bool {
	_, is := v.(*polynomial)
	return is
}

func symbolOf(symbol int) *polynomial {
	return &polynomial{[]monomial{{table.PowerOf(symbol, 1), integer(1)}}}
}

func (g *polynomial) leading() monomial { return g.monomials[len(g.monomials)-1] }

// symbolsOf returns the counters that a number depends on.
func symbolsOf(v value) (symbols table.Symbols) {
	if b, is := v.(interval); is {
		return symbolsOf(b.low) | symbolsOf(b.high)
	}
	for _, m := range monomialsOf(v) {
		symbols |= m.powers.Symbols()
	}
	return symbols
}

func monomialsOf(v value) []monomial {
	if g, is := v.(*polynomial); is {
		return g.monomials
	}
	return []monomial{{coefficient: v}}
}

// sumOf adds up monomials, and may change their order.
func (r *Runner) sumOf(monomials []monomial) value {
	slices.SortStableFunc(monomials, func(a, b monomial) int { return a.powers.Compare(b.powers) })
	var sum []monomial
	for _, m := range monomials {
		if last := len(sum) - 1; last >= 0 && sum[last].powers == m.powers {
			sum[last].coefficient = r.arithmetic(plus, sum[last].coefficient, m.coefficient)
		} else {
			sum = append(sum, m)
		}
	}
	sum = slices.DeleteFunc(sum, func(m monomial) bool { return m.coefficient == integer(0) })
	if len(sum) == 0 {
		return integer(0)
	}
	g := &polynomial{sum}
	switch degree := g.leading().powers.Degree(); {
	case degree == 0:
		return g.leading().coefficient
	case degree > maxDegree:
		r.failLimit("this has a power of the counter above %d; use a lower one", maxDegree)
	}
	return g
}

// polynomialArithmetic does + - * and /.
func (r *Runner) polynomialArithmetic(op operator, a, b value) value {
	left, right := monomialsOf(a), monomialsOf(b)
	r.spend(8 * len(left) * len(right))
	var parts []monomial
	switch op {
	case over:
		divisor := numberOf(r.termOf(b))
		parts = arith.Map(left, func(m monomial) monomial {
			return monomial{m.powers, r.arithmetic(over, m.coefficient, divisor)}
		})
	case times:
		r.checkLength(int64(len(left) * len(right)))
		for _, x := range left {
			for _, y := range right {
				parts = append(
					parts,
					monomial{x.powers.Times(y.powers), r.arithmetic(times, x.coefficient, y.coefficient)},
				)
			}
		}
	default:
		for _, y := range right {
			parts = append(parts, monomial{y.powers, r.arithmetic(op, integer(0), y.coefficient)})
		}
		for _, x := range left {
			parts = append(parts, monomial{x.powers, r.arithmetic(plus, integer(0), x.coefficient)})
		}
	}
	return r.sumOf(parts)
}
