package chainfile

// Choosing the names among a table's columns of text, and reading it without the rest.

import (
	"errors"
	"fmt"
	"math/big"
	"slices"
	"strconv"
	"strings"

	"relayproof/arith"
	"relayproof/markov"
)

func (s *sheet) read(options Options) (Chain, error) {
	if s.isEdgeList() {
		return s.readWith(s.edgeEnds(), options)
	}
	if err := s.checkEntries(); err != nil {
		return Chain{}, err
	}
	names, matchesHeader, err := s.namesColumn()
	switch {
	case err != nil:
		return Chain{}, err
	case names == nil || matchesHeader:
		return s.readWith(names, options)
	}
	// The text may be remarks all the same, beside states that are numbered.
	named, namedErr := s.readWith(names, options)
	unnamed, unnamedErr := s.readWith(nil, options)
	switch {
	case errors.Is(unnamedErr, errMatrixOrEdges):
		return Chain{}, errMatrixOrEdges
	case namedErr != nil && unnamedErr == nil:
		return unnamed, nil
	case namedErr == nil && unnamedErr == nil && !slices.EqualFunc(named.Rows, unnamed.Rows, areSameSteps):
		return Chain{}, fmt.Errorf("the file can be read in two ways, since column %d may hold names or remarks; "+
			"move it to the front if they are names, and otherwise remove it", names[0]+1)
	}
	return named, namedErr
}

// checkEntries refuses a word among the numbers, whose row would be taken for a header or a footnote.
// The first of those columns may still turn out to name the rows.
func (s *sheet) checkEntries() error {
	for _, r := range s.body {
		for k := s.first; k < min(s.end, len(r.cells)); k++ {
			switch cell := r.cells[k]; {
			case !isWord(cell) || k == s.first && isProse(cell):
			case s.delimiter == ' ' && isProse(cell):
				const remedy = "if it is part of a text, separate the cells with commas or tabs"
				return fmt.Errorf("%w; %s", cellError(r, k), remedy)
			default:
				return cellError(r, k)
			}
		}
	}
	return nil
}

func areSameSteps(a, b []markov.Transition[*big.Rat]) bool {
	return slices.EqualFunc(a, b, func(x, y markov.Transition[*big.Rat]) bool {
		return x.To == y.To && x.Probability.Cmp(y.Probability) == 0
	})
}

// edgeEnds are the only two columns before the number, or else the only two of those that share a name, or nil.
func (s *sheet) edgeEnds() (ends []int) {
	if s.first == 2 {
		return []int{0, 1}
	}
	for to := range s.first {
		for from := range to {
			if s.shares(from, s.column(to)) > 0 {
				ends = append(ends, from, to)
			}
		}
	}
	if len(ends) != 2 {
		return nil
	}
	return ends
}

// namesColumn is a list of the one column that names the rows, or nil.
func (s *sheet) namesColumn() (names []int, matchesHeader bool, err error) {
	heads := s.header.cells[s.first:s.end]
	var matching, distinct []int
	for _, k := range s.text {
		column, shared := s.column(k), s.shares(k, heads)
		isRemark := remarkWord.MatchString(s.header.cells[k])
		switch {
		case shared == len(heads) || shared > 0 && !isRemark:
			matching = append(matching, k)
		case !isRemark && isText(column) && !slices.Contains(column, "") && areDistinct(column):
			distinct = append(distinct, k)
		}
	}
	names, matchesHeader = matching, matching != nil
	// Names that the header lacks can only be matched by position, in a square.
	if !matchesHeader && len(heads) == len(s.body) {
		names = distinct
	}
	if len(names) == 0 {
		return nil, false, nil
	}
	k := names[0]
	switch {
	case matchesHeader && len(names) > 1 && k > 0 && !slices.Equal(s.column(k), s.column(names[1])):
		return nil, false, fmt.Errorf("the file can be read in two ways, since column %d or column %d "+
			"may name the rows; move the names to the front", k+1, names[1]+1)
	case s.delimiter == ' ' && s.hasTextBeside(k) && s.shares(k, heads) < max(len(s.body), len(heads)):
		return nil, false, errors.New("a row has several words, and it is unclear which of them name its state; " +
			"separate the cells with commas or tabs")
	}
	return names[:1], matchesHeader, nil
}

func (s *sheet) hasTextBeside(k int) bool {
	return slices.Contains(s.text, k-1) || slices.Contains(s.text, k+1)
}

// readWith puts the given columns of text before the numbers, and leaves out the others.
func (s *sheet) readWith(front []int, options Options) (Chain, error) {
	all := slices.Clone(s.titles)
	if s.header.line > 0 {
		all = append(all, s.rearrange(s.header, front))
	}
	for _, r := range s.lines {
		if len(r.cells) > 1 {
			r = s.rearrange(r, front)
		}
		if len(r.cells) > 0 {
			all = append(all, r)
		}
	}
	c, err := readRecords(all, findEdges(all, options.Continuous), s.delimiter, options)
	notes := s.notes(front)
	if err != nil {
		return Chain{}, fmt.Errorf("%w. Here %s", err, strings.Join(notes, "; "))
	}
	c.Notes = append(notes, c.Notes...)
	return c, nil
}

func (s *sheet) rearrange(r record, front []int) record {
	cells := arith.Map(front, r.cell)
	for k := s.first; k < min(s.end, len(r.cells)+r.blanks); k++ {
		cells = append(cells, r.cell(k))
	}
	// What lies beyond the body's columns stays, so that it is not lost in silence.
	cells = append(cells, r.cells[min(s.width(), len(r.cells)):]...)
	rearranged := newRecord(r.line, cells)
	rearranged.comment = r.comment
	rearranged.moved = s.first - len(front)
	return rearranged
}

func (s *sheet) notes(front []int) (notes []string) {
	var dropped []string
	for _, k := range s.text {
		if !slices.Contains(front, k) {
			dropped = append(dropped, s.describeColumn(k))
		}
	}
	if len(front) == 1 && front[0] > 0 {
		notes = append(notes, "the names of the rows were taken from column "+s.describeColumn(front[0]))
	}
	if dropped != nil {
		notes = append(notes, "the text in column "+strings.Join(dropped, " and column ")+" was left out")
	}
	return notes
}

func (s *sheet) describeColumn(k int) string {
	if s.header.cells[k] == "" {
		return strconv.Itoa(k + 1)
	}
	return fmt.Sprintf("%d (%.40q)", k+1, s.header.cells[k])
}
