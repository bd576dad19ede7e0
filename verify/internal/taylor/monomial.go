package taylor

import "slices"

const (
	// Variables is how many a formula may have.
	Variables = 4
	// order is the highest degree that a model keeps.
	order = 3
	// terms counts the monomials up to that degree.
	terms = (order + 1) * (order + 2) * (order + 3) * (order + 4) / 24
)

// monomial holds the power of each variable.
type monomial [Variables]int

func (m monomial) degree() (total int) {
	for _, power := range m {
		total += power
	}
	return total
}

func (m monomial) times(n monomial) monomial {
	for k, power := range n {
		m[k] += power
	}
	return m
}

// isSquare reports that the monomial is never negative.
func (m monomial) isSquare() bool {
	return !slices.ContainsFunc(m[:], func(power int) bool { return power%2 == 1 })
}

var (
	// monomials run by degree: 1, then the variables in their order, and so on.
	monomials = listMonomials()
	// firstOfDegree ends with the count of all.
	firstOfDegree = findDegrees()
	// products[i][j] is the place of monomials[i]·monomials[j], for each j that keeps it within the order.
	products = tabulateProducts()
)

func listMonomials() []monomial {
	list := []monomial{{}}
	for i := 0; list[i].degree() < order; i++ {
		for k := range Variables {
			next := list[i]
			next[k]++
			if !slices.Contains(list, next) {
				list = append(list, next)
			}
		}
	}
	return list
}

func findDegrees() (first [order + 2]int) {
	for i, m := range monomials {
		first[m.degree()+1] = i + 1
	}
	return first
}

func tabulateProducts() (table [terms][]int) {
	for i, m := range monomials {
		for _, n := range monomials[:firstOfDegree[order-m.degree()+1]] {
			table[i] = append(table[i], slices.Index(monomials, m.times(n)))
		}
	}
	return table
}
