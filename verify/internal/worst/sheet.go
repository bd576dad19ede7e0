package worst

import (
	_ "embed"
	"slices"

	"relayproof/arith/expr"
)

//go:embed errors.sheet
var text string

// linkNames are those of the paper's sheet too.
var linkNames = []string{"p10_1", "p10_2", "p10_3", "p20_1", "p20_2", "p11"}

// otherNames are given too. A family computes the last three, and the proof takes them as symbols.
var otherNames = []string{"unit", "t", "e", "radical", "z"}

// sheetWithout returns the closed forms, with the named ones left for the caller to give.
func sheetWithout(source string, free ...string) (*expr.Sheet, error) {
	definitions, err := expr.ParseDefinitions(source)
	if err != nil {
		return nil, err
	}
	vocabulary := expr.Vocabulary{}
	for _, name := range slices.Concat(linkNames, otherNames, free) {
		vocabulary[name] = []int{0}
	}
	isFree := func(d expr.Definition) bool { return slices.Contains(free, d.Name) }
	return expr.NewSheet(slices.DeleteFunc(definitions, isFree), vocabulary)
}
