package chainfile

// Reading a dense matrix: finding its rows among titles and comments, and its state names.

import (
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"relayproof/arith"
)

type grid struct {
	header *record
	rows   []record
	notes  []string
}

func readGrid(text string) (*matrix, error) {
	all, delimiter := records(text)
	g, err := findRows(all, delimiter)
	if err != nil {
		return nil, err
	}
	g.takeNumericHeader()
	width := g.usualWidth()
	for _, r := range g.rows {
		if len(r.cells) != width {
			return nil, lineError(r.line, "the row has %d cells, and others have %d; give each the same number", len(r.cells), width)
		}
	}
	labels, err := g.takeLabels(delimiter)
	if err != nil {
		return nil, err
	}
	m := newMatrix(len(g.rows), 0)
	columns, err := g.nameStates(m, labels)
	for i, r := range g.rows {
		m.rowLines = append(m.rowLines, r.line)
		for k := 0; k < len(r.cells) && err == nil; k++ {
			err = m.set(r.line, i, columns[k], r.cells[k])
		}
	}
	m.notes = g.notes
	return m, err
}

// holdsProbability tells a faulty row from a title or header, whose numbers are whole.
func holdsProbability(r record) bool {
	if rest := r.cells[1:]; slices.Contains(rest, "") && !slices.ContainsFunc(rest, func(cell string) bool { return cell != "" && isName(cell) }) && r.cells[0] != "" {
		return true
	}
	count := 0
	for _, cell := range r.cells {
		if looksNumeric(cell) && !isCount(cell) {
			count++
		}
	}
	return count > 0 && 2*len(slices.DeleteFunc(slices.Clone(r.cells), isName)) >= len(r.cells)
}

func badCell(r record) error {
	k := min(len(r.cells)-1, 1+slices.IndexFunc(r.cells[1:], isName))
	if r.cells[k] == "" {
		return lineError(r.line, "cell %d is empty; write 0 there", k+1)
	}
	return lineError(r.line, "cell %d, %.40q, is not a number; write it like 0.25, 1/4 or 25%%", k+1, r.cells[k])
}

func findRows(all []record, delimiter rune) (g grid, err error) {
	var above, below []record
	for _, r := range all {
		// A row may be named like a comment, if the header has that name.
		named := g.header != nil && !g.header.comment && slices.Contains(g.header.cells, r.cells[0])
		switch {
		case r.comment && !named:
			if g.header == nil && g.rows == nil && delimiter != ' ' && !r.isData {
				r.cells[0] = strings.TrimLeft(r.cells[0], "#%/ ")
				above = []record{r}
			}
		case r.isData && below != nil:
			return g, badCell(below[0])
		case r.isData:
			g.rows = append(g.rows, r)
		case holdsProbability(r) && (g.rows != nil || delimiter != ' ' || looksNumeric(r.cells[0])):
			return g, badCell(r)
		case g.isCaption(r):
		case g.rows == nil || len(g.rows) == 1 && g.header == nil && isName(g.rows[0].cells[0]):
			// What looked like a row before this line was a title such as "Table 1".
			g.header, g.rows = &r, nil
		default:
			below = append(below, r)
		}
	}
	if g.rows == nil {
		return g, errors.New("no rows of numbers were found; give a square matrix, a .tra, DRN or MatrixMarket file, or a QBD in JSON")
	}
	width := g.usualWidth()
	if first := g.rows[0]; len(g.rows) > 1 && isName(first.cells[0]) && first.cells[0] != "" && !holdsProbability(first) &&
		(len(first.cells) != width || len(g.rows) == width+1 && !slices.ContainsFunc(firstCells(g.rows[1:]), isName)) {
		g.rows = g.rows[1:]
	}
	if g.header == nil && above != nil && len(above[0].cells) == width {
		g.header = &above[0]
	}
	if below != nil {
		if len(g.rows) < width-1 || slices.ContainsFunc(below[0].cells, looksNumeric) && len(below[0].cells) == width {
			return g, badCell(below[0])
		}
		g.notes = append(g.notes, fmt.Sprintf("the text from line %d on, below the matrix, was ignored", below[0].line))
	}
	return g, nil
}

// isCaption spots a line above the rows that must not displace a header:
// MATLAB's "P =", or the name of a pandas index below the header.
func (g *grid) isCaption(r record) bool {
	belowHeader := g.rows == nil && g.header != nil && len(g.header.cells) > 2 || len(g.rows) == 1 && isName(g.rows[0].cells[0]) && len(g.rows[0].cells) > 2
	return g.rows == nil && strings.HasSuffix(r.cells[len(r.cells)-1], "=") || len(r.cells) == 1 && belowHeader
}

// usualWidth is the most common one. Of equally common ones it prefers that of a square.
func (g *grid) usualWidth() (width int) {
	counts := map[int]int{len(g.rows): 1}
	for _, r := range g.rows {
		if counts[len(r.cells)] += 2; width == 0 || counts[len(r.cells)] > counts[width] {
			width = len(r.cells)
		}
	}
	return width
}

func firstCells(rows []record) []string {
	return arith.Map(rows, func(r record) string { return r.cells[0] })
}

// isNumbering reports whether the cells count up from 0 or 1 and are not a row of probabilities.
func isNumbering(cells []string) bool {
	first := slices.Index([]string{"0", "1"}, cells[0])
	for k, cell := range cells {
		if first < 0 || cell != strconv.Itoa(first+k) {
			return false
		}
	}
	return first+len(cells) > 2
}

// takeNumericHeader finds a header whose names are numbers: it repeats the first column, or counts the states.
func (g *grid) takeNumericHeader() {
	first, rest := g.rows[0], g.rows[1:]
	if len(rest) == 0 || holdsProbability(first) && first.cells[0] == "" && !slices.Equal(first.cells[1:], firstCells(rest)) {
		return
	}
	names := first.cells
	if isName(names[0]) {
		names = names[1:]
	}
	labelled := len(rest[0].cells) == len(rest)+1 && (slices.Equal(names, firstCells(rest)) || first.cells[0] == "")
	distinct := len(slices.Compact(slices.Sorted(slices.Values(names)))) == len(names)
	if len(names) == len(rest) && distinct && (labelled || isNumbering(names)) {
		g.header, g.rows = &first, rest
	}
}

// takeLabels removes a first column of names, leaving a square.
func (g *grid) takeLabels(delimiter rune) ([]string, error) {
	height, width, labels := len(g.rows), len(g.rows[0].cells), firstCells(g.rows)
	inHeader := func(label string) bool { return g.header != nil && slices.Contains(g.header.cells, label) }
	switch named := slices.IndexFunc(labels, isName); {
	case width == height && named < 0:
		return nil, nil
	case width == height && slices.ContainsFunc(labels, looksNumeric):
		return nil, lineError(g.rows[named].line, "cell 1, %.40q, is not a number; write it like 0.25, 1/4 or 25%%", labels[named])
	case width == height+1 && (named >= 0 || isNumbering(labels) || inHeader(labels[0]) || g.header != nil && g.header.cells[0] == ""):
		for i := range g.rows {
			g.rows[i].cells = g.rows[i].cells[1:]
		}
		return labels, nil
	case named >= 0:
		width--
	}
	cause := "a transition matrix is square"
	switch {
	case delimiter == ',' && width > height+1 && !slices.ContainsFunc(g.rows, holdsProbability):
		cause = "if the commas are also decimal marks the file is ambiguous, so separate the cells with semicolons"
	case width == height+1 && g.header != nil:
		cause = "a row is missing, or there is a column too many, such as one of totals"
	case width == height+1:
		cause = "a row is missing, or the first column numbers the states; if so, add a header row"
	case width+1 == height:
		cause = "a column is missing, a row holds totals, or the first row numbers the states; remove such a row"
	}
	return nil, lineError(g.rows[0].line, "the matrix that starts here has %d rows of %d numbers; %s", height, width, cause)
}

// stems drops what programs do to names: case, punctuation, and a prefix that all share, as in V1, V2.
func stems(names []string) []string {
	names = arith.Map(names, func(name string) string { return punctuation.ReplaceAllString(strings.ToLower(name), "") })
	for len(names) > 1 && !slices.ContainsFunc(names, func(name string) bool { return len(name) < 2 || name[0] != names[0][0] }) {
		names = arith.Map(names, func(name string) string { return name[1:] })
	}
	return names
}

var punctuation = regexp.MustCompile(`[^\pL\pN]`)

// match returns the row of each column by name, or nil unless the names pair off.
func match(heads, labels []string) []int {
	row := map[string]int{}
	for i, label := range labels {
		row[label] = i + 1
	}
	var rows []int
	for _, head := range heads {
		if row[head] == 0 {
			return nil
		}
		rows, row[head] = append(rows, row[head]-1), 0
	}
	return rows
}

// nameStates sets the matrix's names, and returns the state of each column.
func (g *grid) nameStates(m *matrix, labels []string) (columns []int, err error) {
	var heads []string
	if h := g.header; h != nil && (len(h.cells) == m.size || labels != nil && len(h.cells) == m.size+1) {
		heads = h.cells[len(h.cells)-m.size:]
	}
	if columns = match(heads, labels); columns == nil {
		columns = match(stems(heads), stems(labels))
	}
	switch m.names = labels; {
	case heads == nil:
	case columns != nil && !slices.IsSorted(columns):
		g.notes = append(g.notes, "the columns are in another order than the rows, and were matched to them by name")
	case columns != nil:
	case labels == nil || isNumbering(labels):
		m.names, g.notes = heads, append(g.notes, fmt.Sprintf("line %d was read as the names of the states", g.header.line))
	default:
		for k, head := range heads {
			if i := slices.Index(labels, head); i >= 0 && i != k && labels[k] != head {
				return nil, lineError(g.header.line, "%.40q names column %d but row %d, and other names do not match; use the same names for both", head, k+1, i+1)
			}
		}
		g.notes = append(g.notes, "the columns are not named like the rows, and were taken to be in the same order")
	}
	taken := map[string]bool{"": true}
	for i, name := range m.names {
		if taken[name] {
			return nil, lineError(g.rows[i].line, "the state name %.40q is empty or used twice; give each state its own", name)
		}
		taken[name] = true
	}
	for len(columns) < m.size {
		columns = append(columns, len(columns))
	}
	return columns, nil
}
