package markov

// Square matrices of which only the positive entries matter, as a set for each row.

func emptyPattern(n int) []bitset {
	pattern := make([]bitset, n)
	for i := range pattern {
		pattern[i] = newBitset(n)
	}
	return pattern
}

func unitPattern(n int) []bitset {
	pattern := emptyPattern(n)
	for i, row := range pattern {
		row[i/64] = 1 << (i % 64)
	}
	return pattern
}

// includeAll adds other to sum, and reports whether any entry was new.
func includeAll(sum, other []bitset) (grown bool) {
	for i, row := range sum {
		if row.include(other[i]) {
			grown = true
		}
	}
	return grown
}

// compose returns the pattern of a product.
func compose(a, b []bitset) []bitset {
	pattern := emptyPattern(len(a))
	for i, row := range pattern {
		row.includeRows(a[i], b)
	}
	return pattern
}

func patternPower(x []bitset, exponent int) []bitset {
	power := unitPattern(len(x))
	for ; exponent > 0; exponent /= 2 {
		if exponent%2 == 1 {
			power = compose(power, x)
		}
		x = compose(x, x)
	}
	return power
}

// closure returns the pattern of I + x + x² + ….
func closure(x []bitset) []bitset {
	sum := unitPattern(len(x))
	includeAll(sum, x)
	for grown := true; grown; {
		grown = includeAll(sum, compose(sum, sum))
	}
	return sum
}
