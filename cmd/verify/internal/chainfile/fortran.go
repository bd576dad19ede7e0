package chainfile

// Fortran writes the exponent of a double with a D. A name such as 1D2 can look the same.

import (
	"regexp"
	"slices"
	"strings"
)

var (
	withPoint = regexp.MustCompile(`^[-+−]?(\d+[.,]\d*|\.\d+)[dD][-+−]?\d+$`)
	// withoutPoint is a number only if the exponent has a sign or is zero, as a probability's must.
	withoutPoint = regexp.MustCompile(`(^|[^\w.])(\d+)([dD](?:[-+]\d+|0+))\b`)
	addedPoint   = regexp.MustCompile(`\d\.[dD]`)
)

func isFortran(cell string) bool {
	return strings.ContainsAny(cell, "dD") && withPoint.MatchString(cell)
}

// readWithPoints takes 6D-1 and 1D0 as numbers, for a file that makes no sense with them as names.
// It fails if one of them names a state after all.
func readWithPoints(text, extension string, options Options) (c Chain, isRead bool) {
	// The plain search spares a large file the slow pattern.
	inText := func(exponent string) bool { return strings.Contains(text, exponent) }
	if !slices.ContainsFunc([]string{"D-", "D+", "D0", "d-", "d+", "d0"}, inText) || !withoutPoint.MatchString(text) {
		return Chain{}, false
	}
	c, err := readChain(withoutPoint.ReplaceAllString(text, "$1$2.$3"), extension, options)
	return c, err == nil && !slices.ContainsFunc(c.Names, addedPoint.MatchString)
}
