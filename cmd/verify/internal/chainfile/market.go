package chainfile

import (
	"errors"
	"slices"
	"strings"

	"relayproof/cmd/verify/internal/chainfile/textfile"
)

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
	for number, line := range textfile.Lines(text) {
		var err error
		switch fields := strings.Fields(line); {
		case r == nil:
			r, err = readBanner(number, strings.Fields(strings.ToLower(line)))
		case isComment(line):
		case r.matrix == nil:
			sizeLine = number
			err = r.readShape(number, fields)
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

// bannerWords has the choices for each word of a banner.
var bannerWords = [][]string{
	{"%%matrixmarket"},
	{"matrix"},
	{"coordinate", "array"},
	{"real", "double", "integer", "unsigned-integer", "rational", "pattern"},
	{"general", "symmetric"},
}

func readBanner(line int, words []string) (*marketReader, error) {
	if !slices.EqualFunc(bannerWords, words, slices.Contains) || words[2] == "array" && words[3] == "pattern" {
		return nil, textfile.LineError(line, "the banner %.80q is not that of a transition matrix; "+
			"use matrix, coordinate or array, real, and general or symmetric", strings.Join(words, " "))
	}
	return &marketReader{
		array:     words[2] == "array",
		pattern:   words[3] == "pattern",
		symmetric: words[4] == "symmetric",
	}, nil
}

func (r *marketReader) readShape(line int, fields []string) error {
	size, err := readSize(line, fields[0])
	switch {
	case err != nil:
		return err
	case r.array && len(fields) != 2 || !r.array && (len(fields) != 3 || !isCount(fields[2])):
		return textfile.LineError(line, "%.40q should give the rows, the columns, and for coordinates the entries",
			strings.Join(fields, " "))
	case fields[1] != fields[0]:
		return textfile.LineError(line, "the matrix is %d×%.20s; a transition matrix is square", size, fields[1])
	case !r.array:
		r.promised = parseCount(fields[2])
	case r.symmetric:
		r.promised = size * (size + 1) / 2
	default:
		r.promised = size * size
	}
	r.matrix = newMatrix(size, 1)
	return nil
}

func (r *marketReader) readEntries(line int, fields []string) error {
	read := r.readCoordinates
	if r.array {
		read = r.readArray
	}
	before := len(r.entries)
	if err := read(line, fields); err != nil {
		return err
	}
	for _, e := range r.entries[before:] {
		if r.symmetric && e.from != e.to {
			e.from, e.to = e.to, e.from
			r.entries = append(r.entries, e)
		}
	}
	return nil
}

func (r *marketReader) readCoordinates(line int, fields []string) error {
	if r.pattern {
		fields = append(fields, "1")
	}
	if len(fields) != 3 {
		return textfile.LineError(line, "%.40q should be a row, a column and a value", strings.Join(fields, " "))
	}
	r.found++
	return r.add(line, fields[0], fields[1], fields[2])
}

// readArray runs down each column, from the diagonal if the array is symmetric.
func (r *marketReader) readArray(line int, values []string) error {
	for _, value := range values {
		if err := r.set(line, r.row, r.column, value); err != nil {
			return err
		}
		r.found++
		r.row++
		if r.row == r.size {
			r.column++
			r.row = 0
			if r.symmetric {
				r.row = r.column
			}
		}
	}
	return nil
}
