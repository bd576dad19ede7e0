// Package chainfile reads and writes Markov chains in other tools' formats.
package chainfile

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"iter"
	"math/big"
	"path/filepath"
	"regexp"
	"strconv"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/transform"

	"relayproof/arith"
	"relayproof/markov"
)

// Limits on a file.
const (
	MaxBytes  = 256 << 20
	MaxStates = 2_000_000
	MaxPhases = 200
)

// Chain is what a file holds: Rows for a finite chain, or else QBD. Its rows sum to exactly 1.
type Chain struct {
	Rows [][]markov.Transition[*big.Rat]
	// Names are those of the states, or nil.
	Names []string
	QBD   *markov.Blocks[*big.Rat]
	// Notes say what was changed or assumed in reading.
	Notes []string
}

// Read recognises the format from the content, helped by the extension of name.
// With transpose, columns are the states that steps start from.
func Read(r io.Reader, name string, transpose bool) (Chain, error) {
	text, guessed, err := ReadText(r, MaxBytes)
	if err != nil {
		return Chain{}, err
	}
	var m *matrix
	isJSON := strings.EqualFold(filepath.Ext(name), ".json") || strings.HasPrefix(strings.TrimSpace(text), "{")
	switch start := strings.TrimSpace(text); {
	case start == "":
		return Chain{}, errors.New("the file is empty; it should hold a transition matrix")
	case isJSON && transpose:
		return Chain{}, errors.New("a QBD cannot be transposed; drop --transpose")
	case isJSON:
		return readQBD(text)
	case strings.HasPrefix(strings.ToLower(start[:min(len(start), 20)]), "%%matrixmarket"):
		m, err = readMatrixMarket(text)
	case drnType.MatchString(start[:min(len(start), 4096)]):
		m, err = readDRN(text)
	case strings.EqualFold(filepath.Ext(name), ".tra") || looksLikeTra(text):
		m, err = readTra(text)
	default:
		m, err = readGrid(text)
	}
	if err != nil {
		return Chain{}, err
	}
	if guessed && m.names != nil {
		m.notes = append(m.notes, "the file is not UTF-8 and was read as Windows-1252; if state names look wrong, save it as UTF-8")
	}
	return m.chain(transpose)
}

// ReadText gives UTF-8 with plain line ends, from UTF-8 or UTF-16. Other text is
// guessed to be Windows-1252.
func ReadText(r io.Reader, maxBytes int) (text string, guessed bool, err error) {
	data, err := io.ReadAll(io.LimitReader(r, int64(maxBytes)+1))
	if err != nil {
		return "", false, err
	} else if len(data) > maxBytes {
		return "", false, fmt.Errorf("the file is over the limit of %g MB; give a smaller one", float64(maxBytes)/(1<<20))
	}
	unmarked := unicode.UTF8
	switch {
	case len(data) > 1 && data[0] != 0 && data[1] == 0:
		unmarked = unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM)
	case len(data) > 1 && data[0] == 0 && data[1] != 0:
		unmarked = unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM)
	case !utf8.Valid(data):
		unmarked, guessed = charmap.Windows1252, data[0] < 0xfe // or else a UTF-16 mark
	}
	if data, _, err = transform.Bytes(unicode.BOMOverride(unmarked.NewDecoder()), data); err != nil || bytes.IndexByte(data, 0) >= 0 {
		return "", false, errors.New("the file is not text; save it as plain text or CSV")
	}
	return strings.NewReplacer("\r\n", "\n", "\r", "\n", "\u00a0", " ", "\u202f", " ", "\ufeff", "", "\u200b", "", "\x1a", "").Replace(string(data)), guessed, nil
}

// lines yields each line that is not blank, with its number from 1.
func lines(text string) iter.Seq2[int, string] {
	return func(yield func(int, string) bool) {
		number := 0
		for line := range strings.SplitSeq(text, "\n") {
			if number++; strings.TrimSpace(line) != "" && !yield(number, line) {
				return
			}
		}
	}
}

func lineError(line int, format string, arguments ...any) error {
	return fmt.Errorf("line %d: %w", line, fmt.Errorf(format, arguments...))
}

var decimalComma = regexp.MustCompile(`^[^.,]*\d,\d[^.,]*$`)

// numbers reads entries, each distinct text once.
type numbers map[string]*big.Rat

// read also takes a percentage or a decimal comma.
func (known numbers) read(text string) (*big.Rat, error) {
	if x, seen := known[text]; seen {
		return x, nil
	}
	plain, isPercent := strings.CutSuffix(strings.TrimSpace(text), "%")
	if strings.Contains(plain, ",") && decimalComma.MatchString(plain) {
		plain = strings.Replace(plain, ",", ".", 1)
	}
	x, err := arith.ParseRat(plain)
	if err != nil {
		return nil, err
	}
	if isPercent {
		x.Quo(x, big.NewRat(100, 1))
	}
	if len(known) < 1<<16 {
		known[text] = x
	}
	return x, nil
}

// readSize reads a header's number of states, and refuses too many before any memory is taken.
func readSize(line int, text string) (int, error) {
	n, err := strconv.Atoi(text)
	if errors.Is(err, strconv.ErrRange) || n > MaxStates {
		return 0, lineError(line, "%.30s states are over the limit of %d", text, MaxStates)
	} else if err != nil || n < 1 {
		return 0, lineError(line, "%.30q is not a number of states; give a whole number from 1", text)
	}
	return n, nil
}
