package poly

import (
	"cmp"
	"math/big"
)

func (p polynomial) plus(q polynomial) polynomial { return weightedSum(one, p, one, q) }

// weightedSum returns xp + yq, where neither x nor y is zero.
func weightedSum(x *big.Int, p polynomial, y *big.Int, q polynomial) polynomial {
	sum := make(polynomial, 0, unionSize(p, q))
	var pool integers
	left, right := newMultiplier(x), newMultiplier(y)
	for len(p) > 0 || len(q) > 0 {
		switch leads(p, q) {
		case 1:
			sum = append(sum, term{p[0].monomial, pool.product(&left, p[0].coefficient)})
			p = p[1:]
		case -1:
			sum = append(sum, term{q[0].monomial, pool.product(&right, q[0].coefficient)})
			q = q[1:]
		default:
			if c := pool.sumOfProducts(&left, p[0].coefficient, &right, q[0].coefficient); c != nil {
				sum = append(sum, term{p[0].monomial, c})
			}
			p, q = p[1:], q[1:]
		}
	}
	return sum
}

// leads compares the first monomials. A polynomial with no terms comes last.
func leads(p, q polynomial) int {
	if len(p) == 0 || len(q) == 0 {
		return cmp.Compare(len(p), len(q))
	}
	for i := range len(monomial{}) {
		if a, b := p[0].monomial[i], q[0].monomial[i]; a != b {
			return cmp.Compare(a, b)
		}
	}
	return 0
}

// unionSize counts the monomials that p or q has. That costs less than allocating for the worst case.
func unionSize(p, q polynomial) (size int) {
	for ; len(p) > 0 && len(q) > 0; size++ {
		order := leads(p, q)
		if order >= 0 {
			p = p[1:]
		}
		if order <= 0 {
			q = q[1:]
		}
	}
	return size + len(p) + len(q)
}

// primitiveSum splits xp + yq as primitive does. It returns no terms for 0.
func primitiveSum(x *big.Int, p polynomial, y *big.Int, q polynomial) (content *big.Int, sum polynomial) {
	// A sum that starts below zero would be copied to change its sign, so its opposite is formed instead.
	lead := weightedSum(x, p[:1], y, q[:1])
	opposite := len(lead) > 0 && lead[0].coefficient.Sign() < 0
	if opposite {
		x = new(big.Int).Neg(x)
		y = new(big.Int).Neg(y)
	}
	sum = weightedSum(x, p, y, q)
	if len(sum) == 0 {
		return nil, nil
	}
	content, sum = sum.primitive()
	if opposite {
		content.Neg(content)
	}
	return content, sum
}
