package chainfile

import (
	"math/big"
	"strconv"
	"strings"

	"relayproof/arith"
	"relayproof/cmd/verify/internal/chainfile/textfile"
)

var exact = arith.Rat{}

type entry struct {
	from, to, line int
	value          *big.Rat
	isPercent      bool // the file gives it a % sign
}

// matrix is a square matrix as read, not yet known to be stochastic.
type matrix struct {
	size    int
	entries []entry
	names   []string
	// hasRow and hasColumn are set where rows and columns were joined by name.
	hasRow, hasColumn []bool
	// rowLines has the line of each row, where rows have lines of their own.
	rowLines []int
	// firstIndex is what the file calls its first state.
	firstIndex int
	// loopIfSilent gives a state with no entries a self-loop, as PRISM does.
	loopIfSilent bool
	// headedPercent means that a header calls the entries percentages.
	headedPercent bool
	// grouped is the first entry such as 1,200, whose comma may be a decimal mark or may group thousands.
	grouped *record
	notes   []string
	numbers numbers
}

func newMatrix(size, firstIndex int) *matrix {
	return &matrix{size: size, firstIndex: firstIndex, numbers: numbers{}}
}

// add reads an entry whose states are given as text.
func (m *matrix) add(line int, from, to, value string) error {
	row, err := m.state(line, from)
	if err != nil {
		return err
	}
	column, err := m.state(line, to)
	if err != nil {
		return err
	}
	return m.set(line, row, column, value)
}

// state turns the file's number for a state into ours, which is from 0.
func (m *matrix) state(line int, text string) (int, error) {
	first, last := m.firstIndex, m.firstIndex+m.size-1
	number, err := strconv.Atoi(text)
	if err != nil || number < first || number > last {
		return 0, textfile.LineError(line, "there is no state %.30q; the states are %d to %d", text, first, last)
	}
	return number - first, nil
}

func (m *matrix) set(line, from, to int, value string) error {
	x, err := m.numbers.read(value)
	if err != nil {
		return textfile.LineError(line, "%w", err)
	}
	if m.grouped == nil && strings.Contains(value, ",") && thousands.MatchString(value) {
		m.grouped = &record{line: line, cells: []string{value}}
	}
	if x.Sign() != 0 || m.loopIfSilent {
		m.entries = append(m.entries, entry{from, to, line, x, isPercentage(value)})
	}
	return nil
}
