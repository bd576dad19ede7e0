package chainfile

// Spotting a line that was cut at the wrong delimiter, and still has the shape of a row or an edge.
// If the entries are counts or rates, no sum would give that away.

import (
	"regexp"
	"slices"
	"strings"

	"relayproof/cmd/verify/internal/chainfile/textfile"
)

// isMiscut trusts a tab or a semicolon, which is seldom there by chance.
func isMiscut(r record, delimiter rune) bool {
	switch delimiter {
	case ' ':
		return slices.ContainsFunc(r.cells, isSeveralCells)
	case ',':
		return slices.ContainsFunc(r.cells, isSeveralCells) || isCutAtDecimalMarks(r.cells)
	}
	return false
}

var (
	startOfText    = regexp.MustCompile(`^ *"?\pL`)
	openingBracket = regexp.MustCompile(`[(\[{<]`)
)

func isAnyNumber(cell string) bool { return looksNumeric(cell) || isFortranWithoutPoint(cell) }

// isSeveralCells spots a row's numbers with the start of its remark, as in "up,0.6,0.4,until".
// It passes names such as 0,1,0 and (0,1,up).
func isSeveralCells(cell string) bool {
	if openingBracket.MatchString(cell) {
		return false
	}
	for _, delimiter := range []string{"\t", ";", ","} {
		parts := strings.Split(cell, delimiter)
		for k, part := range parts[:len(parts)-1] {
			beforeText := startOfText.MatchString(parts[k+1]) && (k > 0 || delimiter != ",")
			afterName := startOfText.MatchString(parts[0]) && !isCount(part)
			if isAnyNumber(part) && (beforeText || afterName) {
				return true
			}
		}
	}
	return false
}

// Cutting at decimal commas leaves the units of a number in one cell, and its decimals in the next.
var (
	nameAndUnits     = regexp.MustCompile(`\pL.*[;\s][-−]?\d+$`)
	edgeAndUnits     = regexp.MustCompile(`^\S+ +\S+ +\d+$`)
	decimalsAndUnits = regexp.MustCompile(`^\d[-+−\d;\s%eEdD]*[;\s][-−]?\d+$`)
)

// isCutAtDecimalMarks spots what is left of "up;0,6;0,4" and of "up down 0,4".
func isCutAtDecimalMarks(cells []string) bool {
	if len(cells) == 2 {
		return edgeAndUnits.MatchString(cells[0]) && looksNumeric(cells[1])
	}
	return len(cells) > 2 && nameAndUnits.MatchString(cells[0]) && decimalsAndUnits.MatchString(cells[1])
}

// checkNotMiscut refuses a single column of numbers beside a name that holds a whole row. That is what remains of a
// table when a number that ends a remark decides the delimiter.
func (g *grid) checkNotMiscut(labels []string) error {
	if labels == nil || len(g.rows[0].cells) > 1 {
		return nil
	}
	parts := strings.FieldsFunc(labels[0], func(c rune) bool { return slices.Contains(delimiters, c) })
	if len(parts) < 3 || !slices.ContainsFunc(parts, isAnyNumber) {
		return nil
	}
	return textfile.LineError(g.rows[0].line, "it is unclear where %.40q divides into cells; "+
		"separate them with semicolons or tabs, or remove the remarks", labels[0])
}
