package chainfile

// Cutting the lines of a dense matrix into cells.

import (
	"encoding/csv"
	"regexp"
	"slices"
	"strings"

	"relayproof/arith"
)

var numberLike = regexp.MustCompile(`^[-+−]?(\d+([.,]\d*)?|\.\d+)([eE][-+−]?\d+)?(\s*/\s*[\d.]+)?\s*%?$`)

func looksNumeric(cell string) bool { return isCount(cell) || numberLike.MatchString(cell) }

// record is the cells of one line.
type record struct {
	line  int
	cells []string
	// isData means that every cell is a number, but for a name in the first.
	isData  bool
	comment bool
}

var (
	spacedPercent = regexp.MustCompile(`(\d) +%`)
	// printedIndex is how R prints the number of a row or column.
	printedIndex = regexp.MustCompile(`\[(\d+),\]|\[,(\d+)\]`)
)

func cut(number int, line string, delimiter rune) record {
	r := record{line: number, comment: isComment(line)}
	if strings.Contains(line, "]") {
		line = printedIndex.ReplaceAllString(line, "$1$2")
	}
	// Brackets and a closing semicolon come from matrices pasted out of Python or MATLAB.
	if bare := strings.TrimRight(strings.TrimLeft(line, " ["), " ],;"); bare != "" && strings.Trim(bare[:1]+bare[len(bare)-1:], ".0123456789") == "" {
		line = bare
	}
	if delimiter == ' ' {
		line = spacedPercent.ReplaceAllString(strings.Join(strings.Fields(line), " "), "$1%")
	}
	if r.cells = strings.Split(line, string(delimiter)); strings.Contains(line, `"`) {
		reader := csv.NewReader(strings.NewReader(strings.TrimRight(line, " ")))
		reader.Comma, reader.LazyQuotes, reader.TrimLeadingSpace = delimiter, true, delimiter != '\t'
		if cells, err := reader.Read(); err == nil {
			r.cells = cells
		}
	}
	r.cells = arith.Map(r.cells, strings.TrimSpace)
	for len(r.cells) > 0 && r.cells[len(r.cells)-1] == "" {
		r.cells = r.cells[:len(r.cells)-1]
	}
	r.isData = len(r.cells) > 1 && !slices.ContainsFunc(r.cells[1:], isName) || len(r.cells) == 1 && looksNumeric(r.cells[0])
	return r
}

func isName(cell string) bool { return !looksNumeric(cell) }

// chooseDelimiter takes the one that makes the most rows of numbers among the
// first lines, and then the most numbers. A semicolon or tab goes before a comma,
// which may be a decimal mark.
func chooseDelimiter(text string) (best rune) {
	const sample = 60
	var most [2]int
	best = ','
	for _, delimiter := range "\t;, " {
		var score [2]int
		seen := 0
		for number, line := range lines(text) {
			if isComment(line) {
				continue
			}
			if r := cut(number, line, delimiter); len(r.cells) > 1 {
				// A first cell such as "0.5,0.5" is not a name; it shows a wrong delimiter.
				if r.isData && (looksNumeric(r.cells[0]) || !numbersOnly.MatchString(r.cells[0])) {
					score[0]++
				} else if slices.ContainsFunc(r.cells, looksNumeric) {
					score[1]++
				}
			}
			if seen++; seen == sample {
				break
			}
		}
		if slices.Compare(score[:], most[:]) > 0 {
			best, most = delimiter, score
		}
	}
	return best
}

var numbersOnly = regexp.MustCompile(`^[\d.]+([;,\s]+[\d.]+)+$`)

// openQuote matches a line that ends inside a quoted cell.
var openQuote = regexp.MustCompile(`(^|[,;\t])"([^"]|"")*$`)

// records cuts the text, and drops lines with no cells and a margin of empty columns.
func records(text string) (all []record, delimiter rune) {
	delimiter = chooseDelimiter(text)
	unfinished := ""
	for number, line := range lines(text) {
		line, unfinished = unfinished+line, ""
		if len(line) < 1<<12 && strings.Count(line, `"`)%2 == 1 && !isComment(line) && openQuote.MatchString(line) {
			unfinished = line + " "
		} else if r := cut(number, line, delimiter); len(r.cells) > 0 {
			all = append(all, r)
		}
	}
	for len(all) > 0 && !slices.ContainsFunc(all, func(r record) bool { return r.cells[0] != "" }) {
		for i, r := range all {
			all[i].cells = r.cells[1:]
			all[i].isData = len(r.cells) > 2 && !slices.ContainsFunc(r.cells[2:], isName) || r.isData
		}
	}
	return all, delimiter
}
