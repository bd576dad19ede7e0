package chainfile

// Reading one entry, and saying what it is if it is no number.

import (
	"fmt"
	"math/big"
	"regexp"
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
