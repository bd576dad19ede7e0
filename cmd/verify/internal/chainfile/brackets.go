package chainfile

// One scanner for the bracketed matrices of Python, NumPy, JSON, MATLAB, Julia and Mathematica.

import (
	"regexp"
	"slices"
	"strings"

	"relayproof/cmd/verify/internal/chainfile/textfile"
)

// A token is a comment, a quoted text, a continued line, a mark, or a word. A word may have spaces around a slash.
var token = regexp.MustCompile(
	`#[^\n]*|(?m:^|[ \t;])%[ \t%]*\pL[^\n]*|"[^"\n]*"|'[^'\n]*'|\.\.\.[ \t]*\n|[\[\]{};\n]|` +
		`[^\s\[\]{},;"'#/]+(?:[ \t]*/[ \t]*[^\s\[\]{},;"'#/]+)*`)

// group is what stands between an outermost pair of brackets.
type group struct {
	rows   []record
	nested bool
	// start and end are its place in the text.
	start, end int
}

func (g group) isMatrix() bool {
	hasNumber := func(r record) bool { return slices.ContainsFunc(r.cells, looksNumeric) }
	return (g.nested || len(g.rows) > 1) && (len(g.rows) > 1 || slices.ContainsFunc(g.rows, hasNumber))
}

// scanner collects groups. A row ends at a semicolon, an inner bracket, or a line's end outside inner brackets.
type scanner struct {
	opening, closing string
	depth, line      int
	row              record
	current          group
	groups           []group
}

func (s *scanner) endRow() {
	if r := newRecord(s.row.line, s.row.cells); len(r.cells) > 0 {
		s.current.rows = append(s.current.rows, r)
	}
	s.row = record{}
}

func (s *scanner) take(word string, at int) {
	switch {
	case word == s.opening:
		if s.depth == 0 {
			s.current.start = at
		}
		s.depth++
		s.current.nested = s.current.nested || s.depth > 1
		if s.depth > 2 {
			s.addCell("[0") // which is then named as an interval
		}
	case s.depth == 0 || isComment(strings.TrimPrefix(word, ";")) && !strings.HasPrefix(word, ";"):
	case word == s.closing:
		s.close(at + 1)
	case strings.HasPrefix(word, ";") || word == "\n" && s.depth == 1:
		s.endRow()
	case !strings.HasSuffix(word, "\n"):
		s.addCell(strings.Trim(word, `"'`))
	}
	if strings.HasSuffix(word, "\n") {
		s.line++
	}
}

func (s *scanner) addCell(cell string) {
	if s.row.cells == nil {
		s.row.line = s.line
	}
	s.row.cells = append(s.row.cells, cell)
}

func (s *scanner) close(end int) {
	s.endRow()
	s.depth--
	if s.depth == 0 {
		s.current.end = end
		s.groups = append(s.groups, s.current)
		s.current = group{}
	}
}

var (
	quotedMatrix   = regexp.MustCompile(`\b(mat|matrix)\(\s*['"]([^'"\[\n]*;[^'"\n]*)['"]`)
	nestedBraces   = regexp.MustCompile(`\{\s*\{`)
	pythonFraction = regexp.MustCompile(`(?:Fraction|Rational)\((-?\d+), *(\d+)\)`)
)

// bracketedRecords is nil unless some brackets hold a matrix. A list of names beside it becomes its header.
func bracketedRecords(text string) ([]record, error) {
	if strings.Contains(text, "mat(") || strings.Contains(text, "matrix(") {
		text = quotedMatrix.ReplaceAllString(text, "$1([$2]")
	}
	s := scanner{opening: "[", closing: "]", line: 1}
	if strings.Contains(text, "{") && nestedBraces.MatchString(text) {
		s.opening, s.closing = "{", "}"
	}
	if !strings.Contains(text, s.opening) {
		return nil, nil
	}
	text = pythonFraction.ReplaceAllString(text, "$1/$2")
	for _, at := range token.FindAllStringIndex(text, -1) {
		s.take(text[at[0]:at[1]], at[0])
	}
	matrices := slices.DeleteFunc(slices.Clone(s.groups), func(g group) bool { return !g.isMatrix() })
	switch {
	case len(matrices) == 0:
		return nil, nil
	case len(matrices) > 1:
		return nil, secondMatrix(matrices[1].rows[0].line)
	}
	if err := checkAlone(text[:matrices[0].start], text[matrices[0].end:]); err != nil {
		return nil, err
	}
	return withNames(matrices[0].rows, s.groups)
}

// withNames checks that the rows hold only numbers, and puts any list that names the states above them.
func withNames(rows []record, groups []group) ([]record, error) {
	for _, r := range rows {
		if k := slices.IndexFunc(r.cells, isName); k >= 0 {
			return nil, cellError(r, k)
		}
	}
	var header []record
	for _, g := range groups {
		if g.isMatrix() || len(g.rows) != 1 || !namesStates(g.rows[0].cells, len(rows)) {
			continue
		}
		if header != nil && !slices.Equal(header[0].cells, g.rows[0].cells) {
			return nil, textfile.LineError(g.rows[0].line, "this list and an earlier one could both name the states; "+
				"keep one, or save the table as CSV with its names")
		}
		header = []record{{line: g.rows[0].line, cells: g.rows[0].cells}}
	}
	return append(header, rows...), nil
}

// namesStates tells a list of names from a vector of probabilities, whose entries are fractions or repeat.
func namesStates(cells []string, states int) bool {
	couldBeStart := states == 2 && slices.Equal(sorted(cells), []string{"0", "1"})
	return len(cells) == states && areDistinct(cells) && !slices.ContainsFunc(cells, isFraction) && !couldBeStart
}
