package chainfile

// Rows and columns of a table that are no states: they sum up the others, or are kept for remarks.

import (
	"fmt"
	"math/big"
	"regexp"
	"slices"

	"relayproof/arith"
)

var marginName = regexp.MustCompile(`(?i)^((row|column|col|grand)[ _]?)?(totals?|sum|all|overall|Σ)$`)

// dropMargins removes a last column or row that is named as a margin, and is one.
func (g *grid) dropMargins(labels, heads []string) (keptLabels, keptHeads []string) {
	if endsInMarginName(heads) {
		if what := margin(g.columns(), heads, labels); what != "" {
			heads = heads[:len(heads)-1]
			for i := range g.rows {
				g.rows[i].cells = g.rows[i].cells[:len(heads)]
			}
			g.note(fmt.Sprintf("the last column holds %s, and was left out", what))
		}
	}
	if endsInMarginName(labels) {
		rows := arith.Map(g.rows, func(r record) []string { return r.cells })
		if what := margin(rows, labels, heads); what != "" {
			labels = labels[:len(labels)-1]
			g.rows = g.rows[:len(labels)]
			g.note(fmt.Sprintf("the last row holds %s, and was left out", what))
		}
	}
	return labels, heads
}

var labelWord = regexp.MustCompile(`(?i)^(label|name|title|text|info)$`)

// dropBlankRemarks removes each empty column that is headed like one of text, and has no row of that name.
func (g *grid) dropBlankRemarks(labels, heads []string) (keptHeads []string) {
	for k := len(heads) - 1; k >= 0 && labels != nil && len(heads) > 1; k-- {
		isForText := remarkWord.MatchString(heads[k]) || labelWord.MatchString(heads[k])
		if !isForText || slices.Contains(looseKeys(labels), looseKeys(heads)[k]) ||
			slices.ContainsFunc(g.rows, func(r record) bool { return r.cells[k] != "" }) {
			continue
		}
		for i, r := range g.rows {
			g.rows[i].cells = slices.Concat(r.cells[:k], r.cells[k+1:])
		}
		g.note(fmt.Sprintf("the column %.40q is empty, and was left out", heads[k]))
		heads = slices.Concat(heads[:k], heads[k+1:])
	}
	return heads
}

func endsInMarginName(names []string) bool {
	return len(names) > 1 && marginName.MatchString(names[len(names)-1])
}

func (g *grid) columns() [][]string {
	columns := make([][]string, len(g.rows[0].cells))
	for k := range columns {
		columns[k] = arith.Map(g.rows, func(r record) string { return r.cells[k] })
	}
	return columns
}

// margin says what the last of some rows, or of some columns, holds. It is "" if that may be a state.
// The lines have the given names, and those that cross them the others.
func margin(lines [][]string, names, crossing []string) string {
	values, areNumbers := readLines(lines)
	last := len(lines) - 1
	switch {
	case !areNumbers:
		return ""
	case holdsTotals(values, lines[last]):
		return "totals"
	case crossing != nil && !slices.Contains(looseKeys(crossing), looseKeys(names)[last]) && holdsAverages(values):
		return "an average of the others"
	}
	return ""
}

func readLines(lines [][]string) (values [][]*big.Rat, areNumbers bool) {
	known := numbers{}
	values = make([][]*big.Rat, len(lines))
	for i, line := range lines {
		for _, cell := range line {
			x, err := known.read(zeroIfBlank(cell))
			if err != nil {
				return nil, false
			}
			values[i] = append(values[i], x)
		}
	}
	return values, true
}

// across returns entry k of each line but the last.
func across(lines [][]*big.Rat, k int) []*big.Rat {
	return arith.Map(lines[:len(lines)-1], func(line []*big.Rat) *big.Rat { return line[k] })
}

// holdsTotals allows for rounding, and for a blank corner.
func holdsTotals(lines [][]*big.Rat, written []string) bool {
	for k, total := range lines[len(lines)-1] {
		isBlankCorner := written[k] == "" && k > 0 && k == len(written)-1
		if !isBlankCorner && !isNear(arith.Sum(exact, across(lines, k)), total, coarseMiss) {
			return false
		}
	}
	return true
}

// holdsAverages spots the margin of a table whose lines have been divided by their sums, as pandas writes it.
// Nothing enters such a line, so if it is a state after all, the other states keep their answers.
func holdsAverages(lines [][]*big.Rat) bool {
	sums := arith.Map(lines, func(line []*big.Rat) *big.Rat { return arith.Sum(exact, line) })
	if !allNear(sums, one) && !allNear(sums, hundred) {
		return false
	}
	for k, average := range lines[len(lines)-1] {
		others := across(lines, k)
		least, most := slices.MinFunc(others, (*big.Rat).Cmp), slices.MaxFunc(others, (*big.Rat).Cmp)
		if average.Cmp(least) < 0 || average.Cmp(most) > 0 {
			return false
		}
	}
	return true
}
