package chainfile

// Fortran writes the exponent of a double with a D. A name such as 1D2 can look the same.

import (
	"errors"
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

func isFortranWithoutPoint(cell string) bool {
	return strings.ContainsAny(cell, "dD") && withoutPoint.FindString(cell) == cell
}

// readWithFortran takes 6D-1 and 1D0 as numbers only if the file makes no sense with them as names,
// and none of them then names a state.
func readWithFortran(text string, read func(text string) (Chain, error)) (Chain, error) {
	c, err := read(text)
	if err == nil && !slices.ContainsFunc(c.Names, hidesFortran) || !hasFortranWithoutPoint(text) {
		return c, err
	}
	pointed, pointedErr := read(withoutPoint.ReplaceAllString(text, "$1$2.$3"))
	switch {
	case pointedErr == nil && !slices.ContainsFunc(pointed.Names, addedPoint.MatchString):
		return pointed, nil
	case pointedErr != nil && errors.Is(err, errNoRows): // there are numbers after all, so say what is wrong with them
		return Chain{}, pointedErr
	}
	return c, err
}

// hidesFortran spots a name that is several cells, since their numbers did not show the delimiter.
func hidesFortran(name string) bool {
	return hasFortranWithoutPoint(name) && isSeveralCells(name)
}

// hasFortranWithoutPoint makes a plain search first, which spares a large file the slow pattern.
func hasFortranWithoutPoint(text string) bool {
	inText := func(exponent string) bool { return strings.Contains(text, exponent) }
	return slices.ContainsFunc([]string{"D-", "D+", "D0", "d-", "d+", "d0"}, inText) && withoutPoint.MatchString(text)
}
