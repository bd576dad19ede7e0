package chainfile

// Cutting the lines of a dense matrix into cells.

import (
	"cmp"
	"encoding/csv"
	"regexp"
	"slices"
	"strings"

	"relayproof/arith"
	"relayproof/cmd/verify/internal/chainfile/textfile"
)

// record is the cells of one line.
type record struct {
	line  int
	cells []string
	// blanks counts the empty cells that were cut from its end.
	blanks int
	// moved is how far its numbers stand to the left of their place in the file.
	moved int
	// isData means that every cell is a number or empty, but for a name in the first.
	isData  bool
	comment bool
}

var (
	spacedPercent = regexp.MustCompile(`(\d) +%`)
	// printedIndex is how R prints the number of a row or column.
	printedIndex = regexp.MustCompile(`\[(\d+),\]|\[,(\d+)\]`)
)

func newRecord(line int, cells []string) record {
	r := record{line: line, cells: arith.Map(cells, strings.TrimSpace)}
	for len(r.cells) > 0 && r.cells[len(r.cells)-1] == "" {
		r.cells = r.cells[:len(r.cells)-1]
		r.blanks++
	}
	r.isData = len(r.cells) == 1 && looksNumeric(r.cells[0]) || numbersAfterFirst(r.cells)
	return r
}

func cut(number int, line string, delimiter rune) record {
	bare := withoutBrackets(line)
	r := newRecord(number, split(bare, delimiter))
	if _, dropped, _ := strings.Cut(line, bare); delimiter != ' ' {
		r.blanks += strings.Count(dropped, string(delimiter))
	}
	r.comment = isComment(line)
	return r
}

func isWord(cell string) bool { return cell != "" && isName(cell) }

func numbersAfterFirst(cells []string) bool {
	return len(cells) > 1 && !slices.ContainsFunc(cells[1:], isWord)
}

func zeroIfBlank(cell string) string { return cmp.Or(cell, "0") }

// withoutBrackets drops the brackets, and the closing semicolon, of a row as R or NumPy prints it.
func withoutBrackets(line string) string {
	if strings.Contains(line, "]") {
		line = printedIndex.ReplaceAllString(line, "$1$2")
	}
	bare := strings.TrimRight(strings.TrimLeft(line, " ["), " ],;")
	if bare != "" && isDigitOrPoint(bare[0]) && isDigitOrPoint(bare[len(bare)-1]) {
		return bare
	}
	return line
}

func isDigitOrPoint(c byte) bool { return c == '.' || '0' <= c && c <= '9' }

// split cuts at each delimiter outside quotes. A run of spaces is one delimiter.
func split(line string, delimiter rune) []string {
	if delimiter == ' ' {
		line = spacedPercent.ReplaceAllString(strings.Join(strings.Fields(line), " "), "$1%")
	}
	if strings.Contains(line, `"`) {
		reader := csv.NewReader(strings.NewReader(strings.TrimRight(line, " ")))
		reader.Comma = delimiter
		reader.LazyQuotes = true
		reader.TrimLeadingSpace = delimiter != '\t'
		if cells, err := reader.Read(); err == nil {
			return cells
		}
	}
	return strings.Split(line, string(delimiter))
}

// delimiters are in order of preference. A semicolon or tab goes before a comma, which may be a decimal mark.
var delimiters = []rune{'\t', ';', ',', ' '}

// chooseDelimiter takes the one that makes the most rows of numbers among the first lines, and then the most numbers.
func chooseDelimiter(text string) rune {
	best := ','
	var most delimiterScore
	for _, delimiter := range delimiters {
		if score := scoreDelimiter(text, delimiter); score.beats(most) {
			best, most = delimiter, score
		}
	}
	return best
}

// delimiterScore counts the lines that are rows of numbers, and the others that hold a number.
type delimiterScore struct{ rows, others int }

func (s delimiterScore) beats(other delimiterScore) bool {
	return s.rows > other.rows || s.rows == other.rows && s.others > other.others
}

// sampleLines are enough to judge a delimiter by.
const sampleLines = 60

func scoreDelimiter(text string, delimiter rune) (score delimiterScore) {
	seen := 0
	for number, line := range textfile.Lines(text) {
		if isComment(line) {
			continue
		}
		r := cut(number, line, delimiter)
		switch {
		case len(r.cells) < 2 || isMiscut(r, delimiter):
		// A first cell such as "0.5,0.5" is not a name; it shows a wrong delimiter.
		case r.isData && (looksNumeric(r.cells[0]) || !severalCells.MatchString(r.cells[0])):
			score.rows++
		case hasThreeCells(r) && isWord(r.cells[1]) && looksNumeric(r.cells[2]): // a line of an edge list
			score.rows++
		case slices.ContainsFunc(r.cells, looksNumeric):
			score.others++
		}
		seen++
		if seen == sampleLines {
			break
		}
	}
	return score
}

var severalCells = regexp.MustCompile(`^[\d.]+([;,\s]+[\d.]+)+$|[;\t].*[;\t]\d+$`)

// openQuote matches a line that ends inside a quoted cell.
var openQuote = regexp.MustCompile(`(^|[,;\t])"([^"]|"")*$`)

// continues spots a line whose last cell goes on in the next. The limit keeps a stray quote from joining them all.
func continues(line string) bool {
	return len(line) < 1<<12 && strings.Count(line, `"`)%2 == 1 && !isComment(line) && openQuote.MatchString(line)
}

// records cuts the text, and drops lines with no cells and a margin of empty columns.
func records(text string, delimiter rune) (all []record) {
	unfinished := ""
	for number, line := range textfile.Lines(text) {
		line = unfinished + line
		if continues(line) {
			unfinished = line + " "
			continue
		}
		unfinished = ""
		if r := cut(number, line, delimiter); len(r.cells) > 0 {
			all = append(all, r)
		}
	}
	for len(all) > 0 && !slices.ContainsFunc(all, func(r record) bool { return r.cells[0] != "" }) {
		for i, r := range all {
			all[i].cells = r.cells[1:]
			all[i].isData = r.isData || numbersAfterFirst(all[i].cells)
		}
	}
	return all
}
