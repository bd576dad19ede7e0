package chainfile

// Reading one entry, and saying what it is if it is no number.

// Fortran writes the exponent of a double with a D. A name such as 1D2 can look the same.

import (
	"errors"
	"fmt"
	"math/big"
	"regexp"
	"slices"
	"strings"

	"relayproof/arith"
)

var (
	numberLike   = regexp.MustCompile(`^[-+−]?(\d+([.,]\d*)?|\.\d+)([eE][-+−]?\d+)?(\s*/\s*[\d.]+)?\s*%?$`)
	decimalComma = regexp.MustCompile(`^[^.,]*\d,\d[^.,]*$`)
	thousands    = regexp.MustCompile(`^-?[1-9]\d{0,2},\d{3}$`)
	wholeNumber  = regexp.MustCompile(`^(-?)0*(\d+)([.,]0*)?$`)

	interval    = regexp.MustCompile(`^\[\s*[\d.]`)
	placeholder = regexp.MustCompile(`(?i)^(\$\d+|\?+|\.{2,}|…|\\[lcvd]?dots|[-–—*_]+|n/?a|nan|null|none|tbd)$`)
	// A formula has a letter beside an operator, or is a short name such as p, q1 or \alpha.
	formula = regexp.MustCompile(`\pL.*[-+*/^()]|[-+*/^(].*\pL`)
	// Nearly every row of symbols has a cell such as 1-p.
	complement = regexp.MustCompile(`^\(?1 *- *[\pL\\(]`)
	symbol     = regexp.MustCompile(`^(\pL_?\d*|\\\pL+|lambda|mu|alpha|beta)$`)
)

func looksNumeric(cell string) bool {
	return isCount(cell) || numberLike.MatchString(cell) || isFortran(cell)
}

func isName(cell string) bool { return !looksNumeric(cell) }

// isWhole is true of 2 and of 2.0.
func isWhole(cell string) bool { return wholeNumber.MatchString(cell) }

func isFraction(cell string) bool { return looksNumeric(cell) && !isWhole(cell) }

const useSlotModel = "chain takes numbers only, so put in values, or write a slot model and use verify model derive"

// notANumber completes a sentence that starts by quoting the text.
func notANumber(text string) string {
	switch {
	case interval.MatchString(text):
		return "is an interval, and interval models are not read; give one probability"
	case placeholder.MatchString(text):
		return "is a placeholder; write the number that it stands for, or 0"
	case spreadsheetError.MatchString(text):
		return "is a spreadsheet's error; correct that cell"
	case formula.MatchString(text) || symbol.MatchString(text):
		return "has a symbol, as in a parametric model; " + useSlotModel
	}
	return "is not a number; write it like 0.25, 1/4 or 25%"
}

// numbers reads entries, each distinct text once.
type numbers map[string]*big.Rat

// read also takes a percentage, a decimal comma or Fortran's exponent.
func (known numbers) read(text string) (*big.Rat, error) {
	if x, seen := known[text]; seen {
		return x, nil
	}
	trimmed := strings.TrimSpace(text)
	plain, isPercent := strings.CutSuffix(trimmed, "%")
	if isFortran(plain) {
		plain = strings.Replace(strings.ToLower(plain), "d", "e", 1)
	}
	if strings.Contains(plain, ",") && decimalComma.MatchString(plain) {
		plain = strings.Replace(plain, ",", ".", 1)
	}
	x, err := arith.ParseRat(plain)
	if err != nil && isName(trimmed) {
		return nil, fmt.Errorf("%.40q %s", trimmed, notANumber(trimmed))
	}
	if err != nil {
		return nil, err
	}
	if isPercent {
		x.Quo(x, big.NewRat(100, 1))
	}
	if len(known) < 1<<16 {
		known[text] = x
	}
	return x, nil
}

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
