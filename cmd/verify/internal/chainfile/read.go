// Package chainfile reads Markov chains from other tools' formats, and from tables as people save them.
package chainfile

import (
	"errors"
	"io"
	"math/big"
	"path/filepath"
	"strconv"
	"strings"

	"relayproof/cmd/verify/internal/chainfile/textfile"
	"relayproof/markov"
)

// Limits on a file.
const (
	MaxStates = 2_000_000
	MaxPhases = 200
)

// Chain is what a file holds: Rows for a finite chain, or else QBD. Its rows sum to exactly 1.
// With [Options.Continuous] they hold rates instead, and none from a state to itself.
type Chain struct {
	Rows [][]markov.Transition[*big.Rat]
	// Names are those of the states, or nil.
	Names []string
	// FirstIndex is what the file calls its first state, if it has no names. Our output counts from 0 all the same.
	FirstIndex int
	QBD        *markov.Blocks[*big.Rat]
	// Notes say what was changed or assumed in reading.
	Notes []string
}

// Options say what a file's entries are.
type Options struct {
	// Transpose makes the columns the states that steps start from.
	Transpose bool
	Normalize bool // each row is divided by its sum
	// Continuous takes the entries as rates.
	Continuous bool
	// IgnoreCase makes names that differ only in letter case one state.
	IgnoreCase bool
}

// Read recognises the format from the content, helped by the extension of name.
func Read(r io.Reader, name string, options Options) (Chain, error) {
	if options.Normalize && options.Continuous {
		return Chain{}, errors.New("--normalize conflicts with --continuous, since rates need not sum to 1; give one")
	}
	text, guessed, err := textfile.Read(r)
	if err != nil {
		return Chain{}, err
	}
	extension := strings.ToLower(filepath.Ext(textfile.UnpackedName(name)))
	c, err := readWithFortran(text, func(text string) (Chain, error) { return readChain(text, extension, options) })
	if guessed && c.Names != nil {
		c.Notes = append(c.Notes, "the file is not UTF-8 and was read as Windows-1252; "+
			"if state names look wrong, save it as UTF-8")
	}
	return c, err
}

func readChain(text, extension string, options Options) (Chain, error) {
	var m *matrix
	var err error
	start := strings.TrimSpace(text)
	switch {
	case start == "":
		return Chain{}, errors.New("the file is empty; it should hold a transition matrix")
	case start[0] == '{' && blockKey.MatchString(text):
		return readQBD(textfile.WithoutCommentLines(text), options)
	case extension == ".pexp":
		return Chain{}, errCombinedExport
	case strings.HasPrefix(strings.ToLower(start[:min(len(start), 20)]), "%%matrixmarket"):
		m, err = readMatrixMarket(text)
	case drnType.MatchString(start[:min(len(start), 4096)]):
		m, err = readDRN(text, options)
	case extension == ".tra" || looksLikeTra(text):
		m, err = readTra(text, options)
	case hasRMatrix(text):
		m, err = readRMatrix(text, options)
	default:
		return readTableOrQBD(text, options)
	}
	if err != nil {
		return Chain{}, err
	}
	return m.chain(options)
}

// readTableOrQBD looks for a QBD among comments or prose only if they hold no chain of their own.
func readTableOrQBD(text string, options Options) (Chain, error) {
	c, err := readTable(text, options)
	if err == nil || !strings.Contains(text, `"boundary_`) || !blockKey.MatchString(text) {
		return c, err
	}
	code := textfile.WithoutCommentLines(textfile.FencedCode(text, blockKey.MatchString))
	if !strings.HasPrefix(strings.TrimSpace(code), "{") {
		return Chain{}, errors.New("the file has the blocks of a QBD, and other text before them; " +
			"make that text a comment, or put the JSON in a code fence")
	}
	return readQBD(code, options)
}

// readTable reads a dense matrix, an edge list or a dict of dicts.
func readTable(text string, options Options) (Chain, error) {
	text = withoutOutputMarks(text)
	all, err := pastedRecords(text)
	if err != nil {
		return Chain{}, err
	}
	if all == nil && hasDict(text) {
		return readDict(text, options)
	}
	delimiter := '\t'
	isPasted := all != nil
	if !isPasted {
		delimiter = chooseDelimiter(text)
		all = records(text, delimiter)
	}
	edges := findEdges(all, options.Continuous)
	c, err := readRecords(all, edges, delimiter, options)
	if err == nil && isPasted && hasDict(text) {
		c.Notes = append(c.Notes, dictWarning(text))
	}
	if err == nil || edges != nil && edges.columns != nil {
		return c, err
	}
	sheet := findTextColumns(all, delimiter)
	if !isPasted {
		sheet = cutForTextColumns(text, delimiter, sheet)
	}
	if sheet == nil {
		return c, err
	}
	return sheet.read(options)
}

var errMatrixOrEdges = errors.New("the file can be read in two ways, as a matrix or as an edge list; " +
	`add a header row: the states' names for the first, or "from,to,probability" for the second`)

// readRecords takes the edge list that the records may be, or nil.
func readRecords(all []record, edges *edgeList, delimiter rune, options Options) (Chain, error) {
	finish := func(m *matrix, err error) (Chain, error) {
		if err != nil {
			return Chain{}, err
		}
		return m.chain(options)
	}
	if edges == nil {
		return finish(readGrid(all, delimiter, options))
	}
	asEdges, edgesErr := finish(edges.matrix(options))
	if edges.certain {
		return asEdges, edgesErr
	}
	asGrid, gridErr := finish(readGrid(all, delimiter, options))
	switch {
	case edgesErr == nil && gridErr == nil:
		return Chain{}, errMatrixOrEdges
	case gridErr == nil || edgesErr != nil && len(edges.edges) == 3:
		return asGrid, gridErr
	}
	return asEdges, edgesErr
}

// readSize reads a header's number of states, and refuses too many before any memory is taken.
func readSize(line int, text string) (int, error) {
	n, err := strconv.Atoi(text)
	if errors.Is(err, strconv.ErrRange) || n > MaxStates {
		return 0, textfile.LineError(line, "%.30s states are over the limit of %d", text, MaxStates)
	}
	if err != nil || n < 1 {
		return 0, textfile.LineError(line, "%.30q is not a number of states; give a whole number from 1", text)
	}
	return n, nil
}
