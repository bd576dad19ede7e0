package chainfile

// Readers of PRISM's .tra and .sta, Storm's DRN, and MatrixMarket.

import (
	"errors"
	"fmt"
	"io"
	"regexp"
	"slices"
	"strconv"
	"strings"
)

var (
	traType          = regexp.MustCompile(`^#\s*Transitions\s*\((\w+)\)`)
	spreadsheetError = regexp.MustCompile(`^#(DIV/0!|N/A|NAME\?|NULL!|NUM!|REF!|VALUE!)`)
	drnType          = regexp.MustCompile(`(?m)^\s*@type:`)
)

func isCount(text string) bool { return text != "" && strings.Trim(text, "0123456789") == "" }

func isComment(line string) bool {
	line = strings.TrimSpace(line)
	return strings.HasPrefix(line, "#") && !spreadsheetError.MatchString(line) || strings.HasPrefix(line, "%") || strings.HasPrefix(line, "//")
}

// looksLikeTra spots a line of counts and then a longer one that starts with
// two states. No dense matrix starts so, unless its header is the numbers from 0 or 1.
func looksLikeTra(text string) bool {
	var counts []string
	for _, line := range lines(text) {
		fields := strings.Fields(line)
		switch {
		case traType.MatchString(line):
			return true
		case isComment(line):
		case counts != nil:
			return len(fields) > len(counts) && isCount(fields[0]) && isCount(fields[1])
		case len(fields) < 2 || len(fields) > 3 || !isCount(strings.Join(fields, "")) || fields[0] == "0" || fields[0] == "1" && fields[1] == "2":
			return false
		default:
			counts = fields
		}
	}
	return false
}

func otherModel(line int, kind string) error {
	return lineError(line, "the model is of type %.40s; only a DTMC can be solved", kind)
}

func readTra(text string) (*matrix, error) {
	var m *matrix
	promised, countsLine := 0, 0
	for number, line := range lines(text) {
		if kind := traType.FindStringSubmatch(line); kind != nil && !strings.EqualFold(kind[1], "DTMC") {
			return nil, otherModel(number, kind[1])
		}
		var err error
		switch fields := strings.Fields(line); {
		case isComment(line):
		case m == nil && len(fields) >= 3 && fields[0] != "0" && isCount(strings.Join(fields, "")):
			return nil, otherModel(number, "MDP or game, by its counts of choices")
		case m == nil && (len(fields) != 2 || !isCount(fields[1])):
			return nil, lineError(number, "%.40q should be the numbers of states and of transitions; add that line", line)
		case m == nil:
			var size int
			size, err = readSize(number, fields[0])
			m, countsLine = newMatrix(size, 0), number
			m.loopIfSilent = true
			promised, _ = strconv.Atoi(fields[1])
		case len(fields) > 2 && strings.HasPrefix(fields[2], "["):
			return nil, otherModel(number, "interval DTMC")
		case len(fields) < 3 || len(fields) > 4 || len(fields) == 4 && looksNumeric(fields[3]):
			return nil, lineError(number, "%.40q is not a transition of a DTMC; write from, to, probability and at most an action", line)
		default:
			err = m.add(number, fields[0], fields[1], fields[2])
		}
		if err != nil {
			return nil, err
		}
	}
	if m == nil {
		return nil, errors.New("the file has only comments; it should start with the numbers of states and of transitions")
	}
	return m, checkCount(countsLine, promised, len(m.entries))
}

// checkCount catches a file cut short, which could otherwise read as a valid chain.
func checkCount(line, promised, found int) error {
	if promised != found {
		return lineError(line, "the header gives %d entries, but the file has %d; it may be cut short, or the header needs correcting", promised, found)
	}
	return nil
}

// ReadVariables reads a PRISM .sta file: the variables' values in each of the given number of states.
func ReadVariables(r io.Reader, states int) (names string, values []string, err error) {
	text, _, err := ReadText(r, MaxBytes)
	for number, line := range lines(text) {
		switch index, value, isState := strings.Cut(strings.TrimSpace(line), ":"); {
		case isComment(line):
		case !isState && names == "":
			names = index
		case index != strconv.Itoa(len(values)):
			return "", nil, lineError(number, "%.40q should describe state %d", line, len(values))
		default:
			values = append(values, value)
		}
	}
	if err == nil && len(values) != states {
		err = fmt.Errorf("it describes %d states, and the chain has %d", len(values), states)
	}
	return names, values, err
}

func readDRN(text string) (*matrix, error) {
	var m *matrix
	section, state := "", ""
	for number, line := range lines(text) {
		var err error
		line = strings.TrimSpace(line)
		key, value, hasColon := strings.Cut(line, ":")
		switch fields := strings.Fields(line); {
		case isComment(line):
		case key == "@type" && !strings.EqualFold(strings.TrimSpace(value), "DTMC"):
			err = otherModel(number, strings.TrimSpace(value))
		case line[0] == '@':
			section = key
		case section == "@nr_states":
			var size int
			size, err = readSize(number, line)
			m = newMatrix(size, 0)
		case section != "@model" || fields[0] == "action":
		case fields[0] == "state" && len(fields) > 1:
			state = fields[1]
		case m == nil || !hasColon:
			err = lineError(number, "%.40q is out of place; a DRN file has @nr_states, then states with lines \"target : probability\"", line)
		default:
			err = m.add(number, state, strings.TrimSpace(key), value)
		}
		if err != nil {
			return nil, err
		}
	}
	if m == nil {
		return nil, errors.New("the DRN file has no @nr_states; it may be cut short")
	}
	return m, nil
}

// marketReader holds the state of reading a MatrixMarket file.
type marketReader struct {
	*matrix
	array, symmetric, pattern bool
	promised, found           int
	row, column               int // of an array's next entry
}

func readMatrixMarket(text string) (*matrix, error) {
	var r *marketReader
	sizeLine := 0
	for number, line := range lines(text) {
		var err error
		switch fields := strings.Fields(line); {
		case r == nil:
			r, err = readBanner(number, strings.Fields(strings.ToLower(line)))
		case isComment(line):
		case r.matrix == nil:
			sizeLine, err = number, r.readShape(number, fields)
		default:
			err = r.readEntries(number, fields)
		}
		if err != nil {
			return nil, err
		}
	}
	if r.matrix == nil {
		return nil, errors.New("the MatrixMarket file has no size line; it may be cut short")
	}
	return r.matrix, checkCount(sizeLine, r.promised, r.found)
}

func readBanner(line int, words []string) (*marketReader, error) {
	allowed := [][]string{{"%%matrixmarket"}, {"matrix"}, {"coordinate", "array"}, {"real", "double", "integer", "rational", "pattern"}, {"general", "symmetric"}}
	if !slices.EqualFunc(allowed, words, slices.Contains) || words[2] == "array" && words[3] == "pattern" {
		return nil, lineError(line, "the banner %.80q is not that of a transition matrix; use matrix, coordinate or array, real, and general or symmetric", strings.Join(words, " "))
	}
	return &marketReader{array: words[2] == "array", pattern: words[3] == "pattern", symmetric: words[4] == "symmetric"}, nil
}

func (r *marketReader) readShape(line int, fields []string) error {
	size, err := readSize(line, fields[0])
	switch {
	case err != nil:
		return err
	case r.array && len(fields) != 2 || !r.array && (len(fields) != 3 || !isCount(fields[2])):
		return lineError(line, "%.40q should give the rows, the columns, and for coordinates the entries", strings.Join(fields, " "))
	case fields[1] != fields[0]:
		return lineError(line, "the matrix is %d×%.20s; a transition matrix is square", size, fields[1])
	case !r.array:
		r.promised, _ = strconv.Atoi(fields[2])
	case r.symmetric:
		r.promised = size * (size + 1) / 2
	default:
		r.promised = size * size
	}
	r.matrix = newMatrix(size, 1)
	return nil
}

func (r *marketReader) readEntries(line int, fields []string) (err error) {
	before := len(r.entries)
	if r.pattern {
		fields = append(fields, "1")
	}
	switch {
	case r.array:
		// An array runs down each column, from the diagonal if it is symmetric.
		for ; len(fields) > 0 && err == nil; fields, r.found = fields[1:], r.found+1 {
			err = r.set(line, r.row, r.column, fields[0])
			if r.row++; r.row == r.size {
				if r.row, r.column = 0, r.column+1; r.symmetric {
					r.row = r.column
				}
			}
		}
	case len(fields) != 3:
		err = lineError(line, "%.40q should be a row, a column and a value", strings.Join(fields, " "))
	default:
		err, r.found = r.add(line, fields[0], fields[1], fields[2]), r.found+1
	}
	for _, e := range r.entries[before:] {
		if r.symmetric && e.from != e.to {
			r.entries = append(r.entries, entry{e.to, e.from, line, e.value})
		}
	}
	return err
}
