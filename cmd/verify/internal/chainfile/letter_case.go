package chainfile

// Names that differ only in letter case.

import (
	"fmt"
	"slices"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/cases"
	"golang.org/x/text/unicode/norm"
)

// Spelling is the form in which a name is compared with others.
func (o Options) Spelling(name string) string {
	if o.IgnoreCase {
		return caseless(name)
	}
	return norm.NFC.String(name)
}

// key is the same for all the names of one state.
func (o Options) key(name string) string { return o.Spelling(stateKey(name)) }

func caseless(name string) string {
	if utf8.RuneCountInString(name) == len(name) { // ASCII needs no tables
		return strings.ToLower(name)
	}
	return norm.NFC.String(cases.Fold().String(norm.NFD.String(name)))
}

// caseWarning names the first two states that may be one, or is "". A table that gives both a row and a column,
// as one of the genotypes AA, Aa and aa does, means them to differ.
func (m *matrix) caseWarning() string {
	isDeliberate := func(state int) bool {
		return m.rowLines != nil && (m.hasRow == nil || m.hasRow[state] && m.hasColumn[state])
	}
	first := make(map[string]int, len(m.names))
	for state, name := range m.names {
		key := caseless(name)
		twin, hasTwin := first[key]
		switch {
		case !hasTwin:
			first[key] = state
		case !isDeliberate(twin) || !isDeliberate(state):
			return fmt.Sprintf("%.40q and %.40q differ only in letter case, and were read as two states; "+
				"if they are one, spell them alike or use --ignore-case", m.names[twin], name)
		}
	}
	return ""
}

func caseCollision(line int, what, both string) error {
	return lineError(line, "--ignore-case would make one of two %s: %s; "+
		"if their states differ drop --ignore-case, and otherwise combine the two", what, both)
}

// checkEdgesStayApart refuses two edges that join the same states, from[i] and to[i], only because case is ignored.
func checkEdgesStayApart(edges []record, from, to []int) error {
	first := map[[2]int]record{}
	for i, edge := range edges {
		states := [2]int{from[i], to[i]}
		earlier, isRepeated := first[states]
		switch {
		case !isRepeated:
			first[states] = edge
		case !slices.Equal(exactKeys(earlier.cells[:2]), exactKeys(edge.cells[:2])):
			return caseCollision(edge.line, "edges", fmt.Sprintf("%.40q to %.40q on line %d, and %.40q to %.40q",
				earlier.cells[0], earlier.cells[1], earlier.line, edge.cells[0], edge.cells[1]))
		}
	}
	return nil
}
