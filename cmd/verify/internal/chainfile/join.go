package chainfile

// Giving each row and column of a dense matrix its state.

import (
	"fmt"
	"slices"
	"strings"

	"relayproof/arith"
	"relayproof/cmd/verify/internal/chainfile/textfile"
)

// nameStates returns an empty matrix, and the state of each row and column. Rows and columns that are both named are
// joined by name. Position decides only where they share no name.
func (g *grid) nameStates(labels []string, delimiter rune) (m *matrix, rows, columns []int, err error) {
	heads := g.heads(labels != nil)
	labels, heads = g.dropMargins(labels, g.dropBlankRemarks(labels, heads))
	if err := g.checkDistinct(labels, heads); err != nil {
		return nil, nil, nil, err
	}
	if labels == nil || heads == nil {
		return g.byPosition(labels, heads, delimiter)
	}
	rowKeys, columnKeys := keysOf(labels, heads, g.options)
	m, rows, columns = joinStates(labels, heads, rowKeys, columnKeys)
	if m.size == len(rows)+len(columns) {
		return g.byPosition(labels, heads, delimiter)
	}
	if m.size == len(rows) && m.size == len(columns) && !slices.IsSorted(columns) {
		g.note("the columns are in another order than the rows, and were matched to them by name")
	}
	return m, rows, columns, g.checkOneReading(labels, heads, columns)
}

// heads are the names of the columns of numbers, or nil.
func (g *grid) heads(labelled bool) []string {
	width := len(g.rows[0].cells)
	if h := g.header; h != nil && (len(h.cells) == width || labelled && len(h.cells) == width+1) {
		return h.cells[len(h.cells)-width:]
	}
	return nil
}

func (g *grid) byPosition(labels, heads []string, delimiter rune) (m *matrix, rows, columns []int, err error) {
	if width := len(g.rows[0].cells); width != len(g.rows) {
		return nil, nil, nil, g.blameSymbol(g.notSquare(width, delimiter))
	}
	m = newMatrix(len(g.rows), 0)
	m.names = labels
	switch {
	case heads == nil:
	case labels == nil || isNumbering(labels):
		m.names = heads
		g.note(fmt.Sprintf("line %d was read as the names of the states", g.header.line))
	default:
		g.note("the columns are not named like the rows, and were taken to be in the same order")
	}
	for state := range m.size {
		rows = append(rows, state)
	}
	return m, rows, rows, nil
}

// checkOneReading refuses a square table whose names differ only as one set of states could be named twice.
func (g *grid) checkOneReading(labels, heads []string, columns []int) error {
	extra := slices.IndexFunc(columns, func(state int) bool { return state >= len(labels) })
	if len(labels) != len(heads) || extra < 0 {
		return nil
	}
	misspelt := true
	for k, state := range columns {
		misspelt = misspelt && (state == k || state >= len(labels) && areSimilar(heads[k], labels[k]))
	}
	renumbered := countsUp(labels) && countsUp(heads)
	if !misspelt && !renumbered {
		return nil
	}
	return textfile.LineError(
		g.header.line,
		"the table can be read in two ways: by position, so that column %.40q is row "+
			"%.40q, or by name, so that it is a state of its own with no row; for the first give the rows and columns "+
			"the same names, and for the second add that row, with 1 in its own column",
		heads[extra],
		labels[extra],
	)
}

func (g *grid) checkDistinct(labels, heads []string) error {
	for side, names := range [][]string{labels, heads} {
		taken := map[string]string{}
		for i, name := range names {
			key := g.options.key(name)
			if name != "" && taken[key] == "" {
				taken[key] = name
				continue
			}
			line := g.rows[min(i, len(g.rows)-1)].line
			if side == 1 {
				line = g.header.line
			}
			if stateKey(taken[key]) != stateKey(name) {
				return caseCollision(line, [2]string{"rows", "columns"}[side], listStates([]string{taken[key], name}))
			}
			return textfile.LineError(
				line,
				"the state name %.40q is empty or used twice; give each state its own",
				name,
			)
		}
	}
	return nil
}

// listStates names the first few of some states.
func listStates(names []string) string {
	const most = 5
	quoted := arith.Map(names[:min(len(names), most)], func(name string) string { return fmt.Sprintf("%.40q", name) })
	if len(names) > most {
		return fmt.Sprintf("%s and %d more", strings.Join(quoted, ", "), len(names)-most)
	}
	return strings.Join(quoted, ", ")
}
