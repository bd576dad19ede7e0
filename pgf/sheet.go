// Package pgf holds the paper's generating-function formulas as printed, and
// derives from them the constant C that the paper only approximates. It takes
// nothing from the Markov chain.
//
// The paper is K. Stamatiou, D. Chiarotto, F. Librino and M. Zorzi, "Performance
// analysis of an opportunistic relay selection protocol for multi-hop
// networks", arXiv:1206.0643. Its formulas are in the file paper.sheet, under
// their equation numbers.
package pgf

import (
	_ "embed"
	"errors"
	"fmt"
	"regexp"
	"slices"
	"sync"

	"relayproof/arith/expr"
)

//go:embed paper.sheet
var text string

// Text returns the formula sheet as written, with its comments.
func Text() string { return text }

var vocabulary = expr.Vocabulary{
	"lambda": {0}, "C": {0}, "g": {3, 2},
	"p10": {0}, "p20": {0}, "p11": {0}, "p10_1": {0}, "p10_2": {0}, "p10_3": {0}, "p20_1": {0}, "p20_2": {0},
	"alpha": {0}, "gamma": {0}, "theta": {0}, "r1": {0}, "r2": {0},
}

// mustExtend is for text that is part of the program.
func mustExtend(definitions []expr.Definition, source string) *expr.Sheet {
	more, err := expr.ParseDefinitions(source)
	if err != nil {
		panic(err)
	}
	sheet, err := expr.NewSheet(append(definitions, more...), vocabulary)
	if err != nil {
		panic(err)
	}
	return sheet
}

var paper = sync.OnceValue(func() *expr.Sheet { return mustExtend(nil, text) })

// Sheet returns the paper's formulas.
func Sheet() *expr.Sheet { return paper() }

var formatLine = regexp.MustCompile(`#\s*relayproof formula sheet, format (\d+)`)

// Revise returns the paper's sheet with the definitions in source in place of
// its own, and the names that source leaves as they were. Source may add
// definitions for its formulas to use.
func Revise(source string) (sheet *expr.Sheet, kept []string, err error) {
	if format := formatLine.FindStringSubmatch(source); format != nil && format[1] != "1" {
		return nil, nil, fmt.Errorf("the sheet has format %.10s, and this program reads format 1; "+
			"use a newer release", format[1])
	}
	definitions, err := expr.ParseDefinitions(source)
	if err != nil {
		return nil, nil, err
	}
	if len(definitions) == 0 {
		return nil, nil, errors.New(`the sheet has no definitions; start from the output of "verify formulas"`)
	}
	own := definitions
	for _, original := range Sheet().Definitions() {
		i := slices.IndexFunc(own, func(d expr.Definition) bool { return d.Name == original.Name })
		switch {
		case i < 0:
			definitions = append(definitions, original)
			kept = append(kept, original.Name)
		case len(own[i].Parameters) != len(original.Parameters):
			message := fmt.Sprintf("%s must keep its %d parameters", original.Name, len(original.Parameters))
			return nil, nil, &expr.Error{Position: own[i].At, Message: message}
		}
	}
	sheet, err = expr.NewSheet(definitions, vocabulary)
	return sheet, kept, err
}
