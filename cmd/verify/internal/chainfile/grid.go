package chainfile

// Reading a dense matrix: finding its rows among titles and comments.

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"relayproof/arith"
	"relayproof/cmd/verify/internal/chainfile/textfile"
)

type grid struct {
	header *record
	rows   []record
	// others are the lines that are no rows of numbers.
	others  []record
	notes   []string
	options Options
}

func (g *grid) note(text string) { g.notes = append(g.notes, text) }

func readGrid(all []record, delimiter rune, options Options) (*matrix, error) {
	g, err := findRows(all, delimiter)
	if err != nil {
		return nil, err
	}
	g.options = options
	g.takeNumericHeader()
	g.fillBlanks()
	width := g.usualWidth()
	for _, r := range g.rows {
		if len(r.cells) != width {
			return nil, textfile.LineError(
				r.line,
				"the row has %d cells, and others have %d; give each the same number",
				len(r.cells),
				width,
			)
		}
	}
	labels, err := g.takeLabels()
	if err != nil {
		return nil, err
	}
	if err := g.checkNotMiscut(labels); err != nil {
		return nil, err
	}
	return g.matrix(labels, delimiter)
}

// matrix takes rows that hold only their numbers, and the names of those rows or nil.
func (g *grid) matrix(labels []string, delimiter rune) (*matrix, error) {
	m, rows, columns, err := g.nameStates(labels, delimiter)
	if err != nil {
		return nil, err
	}
	for i, r := range g.rows {
		m.rowLines = append(m.rowLines, r.line)
		for k, cell := range r.cells {
			if err := m.set(r.line, rows[i], columns[k], zeroIfBlank(cell)); err != nil {
				return nil, err
			}
		}
	}
	m.notes = g.notes
	m.headedPercent = g.header != nil && slices.ContainsFunc(g.header.cells, percentWord.MatchString)
	return m, nil
}

// holdsProbability tells a faulty row from a title or header, whose numbers are whole.
func holdsProbability(r record) bool {
	numeric, hasFraction := 0, false
	for _, cell := range r.cells {
		if looksNumeric(cell) {
			numeric++
			hasFraction = hasFraction || !isWhole(cell)
		}
	}
	return hasFraction && 2*numeric >= len(r.cells)
}

func badCell(r record) error {
	return cellError(r, min(len(r.cells)-1, 1+slices.IndexFunc(r.cells[1:], isWord)))
}

func cellError(r record, k int) error {
	return textfile.LineError(r.line, "cell %d, %.40q, %s", k+r.moved+1, r.cells[k], notANumber(r.cells[k]))
}

// blameSymbol names a formula in place of an error about the shape, since a line with one is not seen as a row.
func (g *grid) blameSymbol(otherwise error) error {
	isFormula := func(cell string) bool { return complement.MatchString(cell) }
	for _, r := range g.others {
		if k := slices.IndexFunc(r.cells, isFormula); k >= 0 && !r.comment {
			return cellError(r, k)
		}
	}
	return otherwise
}

var errNoRows = errors.New("no rows of numbers were found; " +
	"give a matrix, an edge list, a .tra, DRN or MatrixMarket file, or a QBD in JSON")

// fillBlanks gives back the empty cells at the ends of the rows, if that makes them all as wide as the widest.
func (g *grid) fillBlanks() {
	widest, room := 0, math.MaxInt
	for _, r := range g.rows {
		widest = max(widest, len(r.cells))
		room = min(room, len(r.cells)+r.blanks)
	}
	if g.header != nil && len(g.header.cells) <= room {
		widest = max(widest, len(g.header.cells))
	}
	if widest > room {
		return
	}
	for i, r := range g.rows {
		g.rows[i].cells = append(g.rows[i].cells, make([]string, widest-len(r.cells))...)
	}
}

// commentMarks may stand before a header, as NumPy writes it.
const commentMarks = "#%/ "

func findRows(all []record, delimiter rune) (g grid, err error) {
	var above, below []record
	for _, r := range all {
		if !r.isData {
			g.others = append(g.others, r)
		}
		// A row may be named like a comment, if the header has that name.
		named := g.header != nil && !g.header.comment && slices.Contains(g.header.cells, r.cells[0])
		switch {
		case r.comment && !named:
			if g.header == nil && g.rows == nil && delimiter != ' ' && !r.isData {
				r.cells[0] = strings.TrimLeft(r.cells[0], commentMarks)
				above = []record{r}
			}
		case r.isData && below != nil:
			return g, badCell(below[0])
		case r.isData:
			g.rows = append(g.rows, r)
		case g.isFaultyRow(r):
			return g, badCell(r)
		case holdsProbability(r) && (g.rows != nil || delimiter != ' ' || looksNumeric(r.cells[0])):
			return g, badCell(r)
		case g.isCaption(r):
		case len(r.cells) == 1 && r.blanks > 0 && g.namesColumn(r.cells[0]): // a blank row counts as none
		case g.rows == nil || len(g.rows) == 1 && g.header == nil && isName(g.rows[0].cells[0]):
			// What looked like a row before this line was a title such as "Table 1".
			g.header = &r
			g.rows = nil
		default:
			below = append(below, r)
		}
	}
	if g.rows == nil {
		return g, g.blameSymbol(errNoRows)
	}
	width := g.usualWidth()
	if g.startsWithTitle(width) {
		g.rows = g.rows[1:]
	}
	if g.header == nil && above != nil && len(above[0].cells) == width {
		g.header = &above[0]
	}
	if below != nil {
		rowsAreMissing := g.header == nil && len(g.rows) < width-1
		looksLikeRow := len(below[0].cells) == width && slices.ContainsFunc(below[0].cells, looksNumeric)
		if rowsAreMissing || looksLikeRow {
			return g, badCell(below[0])
		}
		g.notes = append(g.notes, fmt.Sprintf("the text from line %d on, below the matrix, was ignored", below[0].line))
	}
	return g, nil
}

// namesColumn looks in the header, or else in a first row that may turn out to be a header of numbers.
func (g *grid) namesColumn(name string) bool {
	var heads []string
	if g.header != nil {
		heads = g.header.cells[min(1, len(g.header.cells)-1):]
	} else if g.rows != nil && isName(g.rows[0].cells[0]) && len(g.rows[0].cells) > 2 {
		heads = g.rows[0].cells[1:]
	}
	return name != "" && slices.Contains(looseKeys(heads), looseKeys([]string{name})[0])
}

// isFaultyRow spots a line that is named and shaped like a row. If it were passed over, its state would absorb.
func (g *grid) isFaultyRow(r record) bool {
	above := g.header
	if g.rows != nil {
		above = &g.rows[len(g.rows)-1]
	}
	return above != nil && len(r.cells) > 1 && len(r.cells)+r.blanks >= len(above.cells) && g.namesColumn(r.cells[0]) &&
		(g.rows != nil || slices.ContainsFunc(r.cells[1:], isNumberOrGap))
}

func isNumberOrGap(cell string) bool { return !isWord(cell) || placeholder.MatchString(cell) }

// startsWithTitle spots a first row such as "Table 1": a word and whole numbers that do not fit the rest.
func (g *grid) startsWithTitle(width int) bool {
	first, rest := g.rows[0], g.rows[1:]
	if len(rest) == 0 || g.headerFits() || first.cells[0] == "" || !isName(first.cells[0]) || holdsProbability(first) {
		return false
	}
	restIsSquare := len(rest) == width && !slices.ContainsFunc(firstCells(rest), isName)
	// A word and then as many numbers as a row has is a header of numbers.
	fits := len(first.cells) == width || len(first.cells) == len(rest[0].cells)+rest[0].blanks
	return !fits || restIsSquare && width <= 2
}

// isCaption spots a line above the rows that must not displace a header:
// MATLAB's "P =", or the name of a pandas index below the header.
func (g *grid) isCaption(r record) bool {
	if g.rows == nil && strings.HasSuffix(r.cells[len(r.cells)-1], "=") {
		return true
	}
	belowHeader := g.rows == nil && g.header != nil && len(g.header.cells) > 2
	// A header whose names are numbers has so far been taken for a row.
	belowNumericHeader := len(g.rows) == 1 && isName(g.rows[0].cells[0]) && len(g.rows[0].cells) > 2
	return len(r.cells) == 1 && (belowHeader || belowNumericHeader)
}

// usualWidth is the most common one. Of equally common ones it prefers the header's, or that of a square.
func (g *grid) usualWidth() (width int) {
	// A row has two votes and the square has one, which can only break a tie.
	votes := map[int]int{len(g.rows): 1}
	if g.headerFits() {
		votes = map[int]int{len(g.header.cells): 1}
	}
	for _, r := range g.rows {
		votes[len(r.cells)] += 2
		if width == 0 || votes[len(r.cells)] > votes[width] {
			width = len(r.cells)
		}
	}
	return width
}

func firstCells(rows []record) []string {
	return arith.Map(rows, func(r record) string { return r.cells[0] })
}

// notSquare names the likeliest cause, for rows of width numbers.
func (g *grid) notSquare(width int, delimiter rune) error {
	height := len(g.rows)
	cause := "a transition matrix is square"
	switch {
	case delimiter == ',' && width > height+1 && !slices.ContainsFunc(g.rows, holdsProbability):
		cause = "if the commas are also decimal marks the file is ambiguous, so separate the cells with semicolons"
	case width == 3 && height > 3 && g.header == nil:
		cause = `if it is an edge list, add the header "from,to,probability"; otherwise remove any row of totals`
	case width == height+1 && g.header != nil:
		cause = "a row is missing, or there is a column too many; if a state has no row, name the rows like the columns"
	case width == height+1:
		cause = "a row is missing, or the first column numbers the states; if so, add a header row"
	case width+1 == height:
		cause = "a column is missing, a row holds totals, or the first row numbers the states; remove such a row"
	}
	return textfile.LineError(
		g.rows[0].line,
		"the matrix that starts here has %d rows of %d numbers; %s",
		height,
		width,
		cause,
	)
}
