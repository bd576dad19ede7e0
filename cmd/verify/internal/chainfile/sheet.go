package chainfile

// Finding the columns of text in a table that cannot be read as it stands.

import (
	"regexp"
	"slices"
	"strings"

	"relayproof/arith"
)

// sheet is a table whose numbers have columns of text before or after them.
type sheet struct {
	delimiter rune
	// titles stand above the header, and lines below it. The body is those lines that have the numbers.
	titles, lines, body []record
	// header has a cell for each column. Its line is 0 if the file has none.
	header record
	// The columns from first up to end hold the numbers, and the others are text.
	first, end int
	text       []int
}

var (
	remarkWord = regexp.MustCompile(`(?i)^(notes?|remarks?|comments?|desc(r|ription)?|meaning|explanation|details?)$`)
	// damagedNumber is a number with more after it, as a unit or another delimiter leaves.
	damagedNumber = regexp.MustCompile(`^[-+]?(\d*[.,]\d|\d[\d.]*%?[,;])`)
)

// cutForTextColumns tries each delimiter, since numbers inside the text may have decided for the chosen one.
func cutForTextColumns(text string, chosen rune, withChosen *sheet) *sheet {
	for _, delimiter := range delimiters {
		var s *sheet
		if delimiter == chosen {
			s = withChosen
		} else if strings.ContainsRune(text, delimiter) {
			s = findTextColumns(records(text, delimiter), delimiter)
		}
		if s != nil {
			return s
		}
	}
	return nil
}

// findTextColumns is nil unless a table has text beyond its first column, or an edge list beyond its first two.
func findTextColumns(all []record, delimiter rune) *sheet {
	hasText := func(r record) bool { return !r.isData && !r.comment && slices.ContainsFunc(r.cells, looksNumeric) }
	if !slices.ContainsFunc(all, hasText) {
		return nil
	}
	s := &sheet{delimiter: delimiter}
	isRow := shapeOfRows(all)
	top := slices.IndexFunc(all, isRow)
	s.titles, s.lines = all[:top], all[top:]
	s.body = slices.DeleteFunc(slices.Clone(s.lines), func(r record) bool { return !isRow(r) })
	if len(s.body) > 1 && isNumericHeader(s.body[0]) {
		s.titles, s.lines, s.body = all[:top+1], all[top+1:], s.body[1:]
	}
	if s.isMiscut() || !s.sortColumns() || !s.takeHeader() || !s.hasExtraText() {
		return nil
	}
	s.takeIndex()
	return s
}

func (s *sheet) isMiscut() bool {
	sample := s.body[:min(len(s.body), sampleLines)]
	return slices.ContainsFunc(sample, func(r record) bool { return isMiscut(r, s.delimiter) })
}

// isNumericHeader spots a header such as ",1,2,note", which has the shape of a row.
func isNumericHeader(r record) bool {
	numbers := slices.DeleteFunc(slices.Clone(r.cells), isName)
	return slices.ContainsFunc(r.cells, remarkWord.MatchString) && len(numbers) > 1 && countsUp(numbers) &&
		(r.cells[0] == "" || isNumbering(numbers))
}

// shapeOfRows tells the lines that have entries where the fullest line has its numbers. Faulty entries count, so that
// their row is not taken for a header.
func shapeOfRows(all []record) func(record) bool {
	var fullest []int
	width := 0
	for _, r := range all {
		var places []int
		for k, cell := range r.cells {
			if !r.comment && looksNumeric(cell) {
				places = append(places, k)
			}
		}
		if len(places) > len(fullest) || len(places) == len(fullest) && len(r.cells) >= width {
			fullest, width = places, len(r.cells)
		}
	}
	return func(r record) bool {
		if r.comment || len(r.cells)+r.blanks <= fullest[0] {
			return false
		}
		entries := arith.Map(fullest[:min(len(fullest), len(r.cells))], r.cell)
		hasEntry := slices.ContainsFunc(r.cells, looksNumeric) || slices.ContainsFunc(entries, isWord)
		return slices.ContainsFunc(entries, isFraction) || hasEntry && !slices.ContainsFunc(entries, isProse)
	}
}

// cell is "" beyond the end of the line.
func (r record) cell(k int) string {
	if k < len(r.cells) {
		return r.cells[k]
	}
	return ""
}

func (s *sheet) column(k int) []string {
	return arith.Map(s.body, func(r record) string { return r.cell(k) })
}

func (s *sheet) width() int { return len(s.text) + s.end - s.first }

// isProse is false of a faulty entry, which must be reported and not left out.
func isProse(cell string) bool {
	return isWord(cell) && !placeholder.MatchString(cell) && !complement.MatchString(cell) &&
		!spreadsheetError.MatchString(cell) && !damagedNumber.MatchString(cell) && !isFortranWithoutPoint(cell)
}

func isText(column []string) bool {
	return slices.ContainsFunc(column, isProse) && !slices.ContainsFunc(column, looksNumeric)
}

// sortColumns reports that the columns of numbers are side by side. A first one that numbers the rows may stand apart.
func (s *sheet) sortColumns() bool {
	const mostText = 40
	width := len(slices.MaxFunc(s.body, func(a, b record) int { return len(a.cells) - len(b.cells) }).cells)
	var others []int
	for k := range width {
		if isText(s.column(k)) || k == 0 && width > 3 && countsUp(s.column(0)) && isText(s.column(1)) {
			s.text = append(s.text, k)
		} else {
			others = append(others, k)
		}
		// Ragged lines are no table, and would make this loop slow.
		if len(s.text) > mostText || len(others) > len(s.body)+mostText {
			return false
		}
	}
	if others == nil {
		return false
	}
	s.first, s.end = others[0], others[len(others)-1]+1
	return s.end-s.first == len(others)
}

func (s *sheet) isEdgeList() bool { return s.end-s.first == 1 }

func (s *sheet) hasExtraText() bool {
	if s.isEdgeList() {
		return len(s.text) > 2 && s.edgeEnds() != nil
	}
	// A column that is headed by a state holds that state's entries, however faulty.
	for _, names := range s.text {
		others := slices.DeleteFunc(slices.Clone(s.text), func(k int) bool { return k == names })
		if s.shares(names, arith.Map(others, s.header.cell)) > 0 {
			return false
		}
	}
	return len(s.text) > 0 && !slices.Equal(s.text, []int{0})
}

// shares counts the heads that name a row, if the rows are named by column k.
func (s *sheet) shares(k int, heads []string) (count int) {
	names := map[string]bool{}
	for _, key := range looseKeys(s.column(k)) {
		names[key] = key != ""
	}
	for _, key := range looseKeys(heads) {
		if names[key] {
			count++
		}
	}
	return count
}

// takeHeader lines up the last line above the numbers with the columns. A short one may lack the cell of any column of
// text, so the names that it shares with the rows decide. It fails if they leave a doubt.
func (s *sheet) takeHeader() bool {
	s.header = record{cells: make([]string, s.width())}
	place := s.headerPlace()
	if place < 0 {
		return true
	}
	line := s.titles[place]
	if line.comment {
		line.cells = slices.Concat([]string{strings.TrimLeft(line.cells[0], commentMarks)}, line.cells[1:])
	}
	s.lines = slices.Concat(s.titles[place+1:], s.lines)
	s.titles = s.titles[:place]
	most, ties := -1, 0
	for shift := max(0, s.end-len(line.cells)); shift <= min(s.first, max(0, s.width()-len(line.cells))); shift++ {
		cells := slices.Concat(make([]string, shift), line.cells, make([]string, s.width()))
		shared := 0
		for _, k := range s.text {
			shared = max(shared, s.shares(k, cells[s.first:s.end]))
		}
		if shared > most {
			most, ties = shared, 0
			s.header = record{line: line.line, cells: cells[:max(s.width(), len(line.cells))]}
		} else if shared == most {
			ties++
		}
	}
	return most <= 0 || ties == 0
}

// headerPlace finds the last title that is wide enough to name the numbers, or else such a comment. It may be -1.
func (s *sheet) headerPlace() int {
	place := -1
	for k, r := range s.titles {
		filled := slices.DeleteFunc(slices.Clone(r.cells), func(cell string) bool { return cell == "" })
		fits := len(filled) > 1 && len(r.cells) >= s.end-s.first
		mayBeComment := s.delimiter != ' ' && (place < 0 || s.titles[place].comment)
		if fits && (!r.comment || mayBeComment) {
			place = k
		}
	}
	return place
}

// takeIndex counts as text a first column that numbers the rows, and has no name in the header.
func (s *sheet) takeIndex() {
	if s.first == 0 && s.header.line > 0 && s.header.cells[0] == "" && countsUp(s.column(0)) {
		s.first = 1
		s.text = slices.Insert(s.text, 0, 0)
	}
}
