package chainfile

// Telling a dense matrix's header and labels from its numbers.

import (
	"slices"
	"strconv"
)

// countsUp reports whether the cells count up from 0 or 1.
func countsUp(cells []string) bool {
	first := 0
	if stateKey(cells[0]) == "1" {
		first = 1
	}
	for k, cell := range cells {
		if stateKey(cell) != strconv.Itoa(first+k) {
			return false
		}
	}
	return true
}

// isNumbering reports whether the cells count up, and too far to be probabilities.
func isNumbering(cells []string) bool {
	last := stateKey(cells[len(cells)-1])
	return countsUp(cells) && last != "0" && last != "1"
}

// takeNumericHeader finds a header whose names are numbers: it has a corner above a column of numbers, or repeats
// the first column, or counts the states.
func (g *grid) takeNumericHeader() {
	first, rest := g.rows[0], g.rows[1:]
	if len(rest) == 0 || first.cells[0] != "" && g.headerFits() {
		return
	}
	names, labels := first.cells, firstCells(rest)
	hasCorner := isName(names[0])
	if hasCorner {
		names = names[1:]
	}
	if len(names) == 0 || slices.Contains(names, "") || !areDistinct(exactKeys(names)) {
		return
	}
	repeats := len(rest[0].cells)+rest[0].blanks > len(names) &&
		slices.Equal(sorted(exactKeys(names)), sorted(exactKeys(labels)))
	aboveLabels := hasCorner && !holdsProbability(first) && !slices.Contains(labels, "") && areDistinct(labels) &&
		(first.cells[0] == "" && len(names) == len(rest) || !slices.ContainsFunc(labels, isFractionOrName))
	counts := len(names) == len(rest) && countsUp(names) && len(names) > 1
	if repeats || counts || aboveLabels {
		g.header = &first
		g.rows = rest
	}
}

// headerFits tells a header that names some row's state from a title.
func (g *grid) headerFits() bool {
	if g.header == nil {
		return false
	}
	heads := looseKeys(g.header.cells[min(1, len(g.header.cells)-1):])
	return slices.ContainsFunc(
		looseKeys(firstCells(g.rows)),
		func(key string) bool { return slices.Contains(heads, key) },
	)
}

func isFractionOrName(cell string) bool { return !isWhole(cell) }

// takeLabels removes a first column of names.
func (g *grid) takeLabels() ([]string, error) {
	height, width := len(g.rows), len(g.rows[0].cells)
	labels := firstCells(g.rows)
	named := slices.IndexFunc(labels, isWord)
	switch {
	case width == 1 && named < 0:
		return nil, nil
	case g.headerShowsLabels(labels):
	case width == height && named >= 0 && (g.header == nil || slices.ContainsFunc(labels, looksNumeric)):
		// Without its first column the matrix would not be square.
		if slices.ContainsFunc(labels, looksNumeric) || slices.ContainsFunc(labels, formula.MatchString) {
			return nil, cellError(g.rows[named], 0)
		}
	case named < 0 && (width != height+1 || !isNumbering(labels)):
		return nil, nil
	}
	for i := range g.rows {
		g.rows[i].cells = g.rows[i].cells[1:]
	}
	return labels, nil
}

// headerShowsLabels reports that the header has a corner above the first column, or repeats a name from it.
func (g *grid) headerShowsLabels(labels []string) bool {
	if g.header == nil {
		return false
	}
	height, width, heads := len(g.rows), len(g.rows[0].cells), g.header.cells
	if len(heads) == width && heads[0] == "" {
		return true
	}
	// A square of numbers is the matrix itself, unless its first column could only be names.
	if width == height && slices.ContainsFunc(labels, isFraction) || !areDistinct(labels) {
		return false
	}
	keys := exactKeys(heads)
	inHeader := func(label string) bool { return slices.Contains(keys, stateKey(label)) }
	cornerAboveNumbers := len(heads) == width && isName(heads[0]) && !slices.ContainsFunc(heads[1:], isName)
	couldBeMatrix := width == height && !slices.ContainsFunc(labels, isWord)
	return cornerAboveNumbers || !couldBeMatrix && slices.ContainsFunc(labels, inHeader)
}
