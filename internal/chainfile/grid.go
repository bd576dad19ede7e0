package chainfile

// Reading a dense matrix: finding its rows among titles and comments, and its state names.

import (
	"errors"
	"fmt"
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
	if first := g.rows[0]; len(g.rows) > 1 && isName(first.cells[0]) && first.cells[0] != "" && len(first.cells) != width && !holdsProbability(first) {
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
	case width == height+1:
		cause = "a row is missing, or the first column numbers the states; if so, add a header row"
	case width+1 == height:
		cause = "a column is missing, or the first row numbers the states; if so, remove it"
	}
	return nil, lineError(g.rows[0].line, "the matrix that starts here has %d rows of %d numbers; %s", height, width, cause)
}

// nameStates sets the matrix's names, and returns the state of each column.
func (g *grid) nameStates(m *matrix, labels []string) ([]int, error) {
	columns := make([]int, m.size)
	for k := range columns {
		columns[k] = k
	}
	var heads []string
	if h := g.header; h != nil && (len(h.cells) == m.size || labels != nil && len(h.cells) == m.size+1) {
		heads = h.cells[len(h.cells)-m.size:]
	}
	if m.names = labels; heads != nil && !slices.ContainsFunc(labels, isName) && (labels == nil || !slices.Contains(heads, labels[0])) {
		m.names = heads
	}
	if heads != nil && labels == nil {
		g.notes = append(g.notes, fmt.Sprintf("line %d was read as the names of the states", g.header.line))
	}
	state := map[string]int{}
	for i, name := range m.names {
		if _, taken := state[name]; taken || name == "" {
			return nil, lineError(g.rows[i].line, "the state name %.40q is empty or used twice; give each state its own", name)
		}
		state[name] = i
	}
	known := slices.DeleteFunc(slices.Clone(heads), func(head string) bool { _, found := state[head]; return !found })
	if slices.Sort(known); len(slices.Compact(known)) == m.size && !slices.Equal(heads, m.names) {
		g.notes = append(g.notes, "the columns are in another order than the rows, and were matched to them by name")
		return arith.Map(heads, func(head string) int { return state[head] }), nil
	}
	for k, head := range heads {
		if i, found := state[head]; found && i != k {
			return nil, lineError(g.header.line, "%.40q names column %d but row %d, and other names do not match; use the same names for both", head, k+1, i+1)
		}
	}
	return columns, nil
}
