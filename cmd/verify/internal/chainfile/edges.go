package chainfile

// An edge list: a line for each transition, with its two states and its probability.

import (
	"regexp"
	"slices"
	"strconv"

	"relayproof/arith"
	"relayproof/cmd/verify/internal/chainfile/textfile"
)

// The words of a header for a state: before a step, at either end of it, and after it.
var stateWords = [3]*regexp.Regexp{
	headerWord(`from|source|src|origin|prev|previous|last|old|before|var1`),
	regexp.MustCompile(`(?i)^(state|current([ _.]?state)?)$`),
	headerWord(`to|target|dst|dest|destination|next|new|after|var2`),
}

func headerWord(words string) *regexp.Regexp {
	const noun = `(state|node|id|page|status)`
	return regexp.MustCompile(`(?i)^(` + noun + `[ _.]?)?(` + words + `)([ _.]?` + noun + `)?$`)
}

// The words of a header for its number.
var (
	probabilityWord = regexp.MustCompile(`(?i)^pr?$|prob`)
	rateWord        = regexp.MustCompile(`(?i)rate`)
	countWord       = regexp.MustCompile(`(?i)^(n|weight|count|value)$|freq`)
)

// edgeList is the records of a file that may be one.
type edgeList struct {
	edges []record
	// certain is false where the same lines could be the rows of a matrix.
	certain bool
	// columns names the three, if a header does, and others are the rest of its names.
	columns, others []string
}

// findEdges is nil unless a header names the columns of an edge list, or the lines have the shape of one.
func findEdges(all []record, continuous bool) *edgeList {
	all = slices.DeleteFunc(slices.Clone(all), func(r record) bool { return r.comment })
	const mostTitles = 10
	for i, r := range all[:min(len(all), mostTitles)] {
		if l := underHeader(r.cells, all[i+1:], continuous); l != nil {
			return l
		}
	}
	isEdge := func(r record) bool { return hasThreeCells(r) && looksNumeric(r.cells[2]) }
	first := slices.IndexFunc(all, isEdge)
	if first < 0 || first > 0 && all[first-1].cells[0] == "" {
		return nil
	}
	// A faulty line at the top is no header, and must not be passed over.
	states := firstCells(all[first:])
	for first > 0 && couldBeEdge(all[first-1].cells, states) {
		first--
	}
	edges := all[first:]
	lacksWords := func(r record) bool { return len(r.cells) < 2 || !isWord(r.cells[0]) || !isWord(r.cells[1]) }
	switch {
	case !slices.ContainsFunc(edges, lacksWords):
		return &edgeList{edges: edges, certain: true}
	case !slices.ContainsFunc(edges, func(r record) bool { return !hasThreeCells(r) }) && numbersStates(edges):
		return &edgeList{edges: edges}
	}
	return nil
}

// couldBeEdge spots a line that ends in one of the states, or that starts in one and has a number in third place.
func couldBeEdge(cells, states []string) bool {
	isState := func(name string) bool { return slices.Contains(states, name) }
	return len(cells) > 1 && isState(cells[1]) || len(cells) > 3 && isState(cells[0]) && looksNumeric(cells[2])
}

func hasThreeCells(r record) bool { return len(r.cells) == 3 && !slices.Contains(r.cells, "") }

// edgeColumns finds the two states and the number in a header. It is nil unless all are there.
func edgeColumns(header []string, continuous bool) []int {
	found := func(words ...*regexp.Regexp) (columns []int) {
		for _, word := range words {
			if k := slices.IndexFunc(header, word.MatchString); k >= 0 {
				columns = append(columns, k)
			}
		}
		return columns
	}
	states := found(stateWords[:]...)
	if len(states) < 2 {
		return nil
	}
	from, to := states[0], states[len(states)-1]
	values := found(probabilityWord, countWord, rateWord)
	if continuous {
		values = found(rateWord, probabilityWord, countWord)
	}
	switch {
	case values != nil:
		return []int{from, to, values[0]}
	case len(header) == 3:
		return []int{from, to, 3 - from - to} // the one that is left
	}
	return nil
}

// underHeader picks the three columns that a header names. It is nil for a matrix whose states have such names.
func underHeader(header []string, lines []record, continuous bool) *edgeList {
	columns := edgeColumns(header, continuous)
	if columns == nil || len(lines) == 0 || isStochastic(lines) {
		return nil
	}
	// A printed data frame numbers its lines, in a column with no name.
	if len(lines[0].cells) == len(header)+1 && countsUp(firstCells(lines)) {
		header = append([]string{""}, header...)
		columns = arith.Map(columns, func(k int) int { return k + 1 })
	}
	pick := func(r record) record {
		picked := record{line: r.line}
		for _, k := range columns {
			if k < len(r.cells) && len(r.cells) <= len(header) {
				picked.cells = append(picked.cells, r.cells[k])
			}
		}
		return picked
	}
	l := &edgeList{edges: arith.Map(lines, pick), certain: true, columns: pick(record{cells: header}).cells}
	for k, name := range header {
		if name != "" && !slices.Contains(columns, k) {
			l.others = append(l.others, name)
		}
	}
	return l
}

// isStochastic reports that the lines end in a square of numbers whose rows sum to 1.
func isStochastic(rows []record) bool {
	missesOne := func(r record) bool {
		labels := len(r.cells) - len(rows)
		if labels != 0 && labels != 1 {
			return true
		}
		values, areNumbers := readLines([][]string{r.cells[labels:]})
		return !areNumbers || !isNear(arith.Sum(exact, values[0]), one, coarseMiss)
	}
	return len(rows) > 2 && !slices.ContainsFunc(rows, missesOne)
}

// numbersStates reports that the first two columns are distinct pairs of all the numbers from 0 or 1 up to some last,
// and that the third has no zero, as the rows of a matrix mostly would.
func numbersStates(edges []record) bool {
	states, pairs := map[string]bool{}, map[[2]string]bool{}
	for _, r := range edges {
		pair := [2]string{stateKey(r.cells[0]), stateKey(r.cells[1])}
		if pairs[pair] || stateKey(r.cells[2]) == "0" {
			return false
		}
		pairs[pair] = true
		states[pair[0]], states[pair[1]] = true, true
	}
	first := 1
	if states["0"] {
		first = 0
	}
	for k := range len(states) {
		if !states[strconv.Itoa(first+k)] {
			return false
		}
	}
	return true
}

// matrix lists the states as they first start a transition, and then those that only end one.
func (l *edgeList) matrix(options Options) (*matrix, error) {
	for _, r := range l.edges {
		if !hasThreeCells(r) {
			return nil, textfile.LineError(
				r.line,
				"each line of an edge list has two states and a number; correct this one",
			)
		}
	}
	column := func(k int) []string { return arith.Map(l.edges, func(r record) string { return r.cells[k] }) }
	starts, ends := column(0), column(1)
	m, from, to := joinStates(starts, ends, arith.Map(starts, options.key), arith.Map(ends, options.key))
	if options.IgnoreCase {
		if err := checkEdgesStayApart(l.edges, from, to); err != nil {
			return nil, err
		}
	}
	m.notes = []string{"the file was read as a list of transitions: from, to, and a number"}
	if l.columns != nil {
		m.notes[0] += ", in the columns " + listStates(l.columns)
		m.headedPercent = percentWord.MatchString(l.columns[2])
	}
	if l.others != nil {
		m.notes = append(m.notes, "the other columns were left out: "+listStates(l.others))
	}
	return m, m.setEdges(l.edges, from, to)
}

// setEdges enters the number of edge i as the step between the states from[i] and to[i].
func (m *matrix) setEdges(edges []record, from, to []int) error {
	if m.size > MaxStates {
		return textfile.LineError(edges[0].line, "%d states are over the limit of %d", m.size, MaxStates)
	}
	for i, r := range edges {
		if err := m.set(r.line, from[i], to[i], r.cells[2]); err != nil {
			return err
		}
	}
	return nil
}
