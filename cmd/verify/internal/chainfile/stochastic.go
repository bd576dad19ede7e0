package chainfile

// From a matrix as read to a chain, or to the reason why it is none.

import (
	"cmp"
	"errors"
	"fmt"
	"math/big"
	"slices"
	"strconv"

	"relayproof/arith"
	"relayproof/arith/decimal"
	"relayproof/cmd/verify/internal/chainfile/textfile"
	"relayproof/markov"
)

// roundingMiss is how far, as a share, a row may miss its sum and still be taken as rounded.
var roundingMiss = big.NewRat(1, 1000)

// coarseMiss is how far a sum may miss and still show what the file means.
var coarseMiss = big.NewRat(1, 20)

// roughMiss is how far whole percentages miss their sum by rounding.
var roughMiss = big.NewRat(1, 50)

const correctIt = "correct it, or if the entries are counts or coarsely rounded, use --normalize"

func (m *matrix) chain(options Options) (Chain, error) {
	// Without these options, the sums show a misread comma.
	if m.grouped != nil && (options.Normalize || options.Continuous) {
		return Chain{}, textfile.LineError(m.grouped.line, "%q can be read in two ways, as thousands or as a decimal; "+
			"remove the comma, or write a point", m.grouped.cells[0])
	}
	warning := m.caseWarning()
	if options.Transpose {
		m.transpose()
	}
	absorbing := m.unlisted()
	var err error
	if options.Continuous {
		err = m.keepRates(options.Transpose)
	} else {
		err = m.makeStochastic(absorbing, options)
	}
	switch {
	case err != nil && warning != "":
		return Chain{}, fmt.Errorf("%w. Also, %s", err, warning)
	case err != nil:
		return Chain{}, err
	case warning != "":
		m.notes = append(m.notes, "warning: "+warning)
	}
	m.noteStates("no row, and so taken as absorbing", absorbing)
	m.noteStates("no column, and so never entered", arith.Map(m.hasColumn, func(has bool) bool { return !has }))
	c := Chain{
		Rows:       make([][]markov.Transition[*big.Rat], m.size),
		Names:      m.names,
		FirstIndex: m.firstIndex,
		Notes:      m.notes,
	}
	for _, e := range m.entries {
		c.Rows[e.from] = append(c.Rows[e.from], markov.Transition[*big.Rat]{To: e.to, Probability: e.value})
	}
	return c, nil
}

func (m *matrix) transpose() {
	for i, e := range m.entries {
		m.entries[i].from, m.entries[i].to = e.to, e.from
	}
	m.hasRow, m.hasColumn = m.hasColumn, m.hasRow
	m.rowLines = nil
}

// unlisted marks the states that the file gives no row, where its form allows that.
func (m *matrix) unlisted() []bool {
	if m.hasRow != nil {
		return arith.Map(m.hasRow, func(has bool) bool { return !has })
	}
	silent := slices.Repeat([]bool{m.loopIfSilent}, m.size)
	for _, e := range m.entries {
		silent[e.from] = false
	}
	return silent
}

func (m *matrix) name(state int) string {
	if m.names != nil {
		return m.names[state]
	}
	return strconv.Itoa(state + m.firstIndex)
}

func (m *matrix) noteStates(what string, marked []bool) {
	var names []string
	for state, isMarked := range marked {
		if isMarked {
			names = append(names, m.name(state))
		}
	}
	if names != nil {
		m.notes = append(m.notes, "states with "+what+": "+listStates(names))
	}
}

// makeStochastic divides each row by its sum, if that is allowed, and gives the absorbing states their loops.
// If rows are to be normalised, it adds to those any state whose row is zero.
func (m *matrix) makeStochastic(absorbing []bool, options Options) error {
	sums := m.rowSums()
	if i := slices.IndexFunc(m.entries, entry.isNegative); i >= 0 {
		return m.negativeError(m.entries[i], sums)
	}
	var listed []*big.Rat
	for state, sum := range sums {
		absorbing[state] = absorbing[state] || options.Normalize && sum.Sign() == 0
		if !absorbing[state] {
			listed = append(listed, sum)
		}
	}
	var err error
	if options.Normalize {
		err = cmp.Or(m.checkSignsAgree(sums), m.checkNoTotals(sums, len(listed)))
	} else {
		err = m.checkSums(sums, listed, absorbing, options.Transpose)
	}
	if err != nil {
		return err
	}
	for i, e := range m.entries {
		if sum := sums[e.from]; !absorbing[e.from] && sum.Cmp(one) != 0 {
			m.entries[i].value = exact.Quo(e.value, sum)
		}
	}
	for state, isAbsorbing := range absorbing {
		if isAbsorbing {
			m.entries = append(m.entries, entry{from: state, to: state, value: one})
		}
	}
	return nil
}

// checkNoTotals refuses a column that has half of each listed row's sum, as one of totals would.
func (m *matrix) checkNoTotals(sums []*big.Rat, listed int) error {
	halves := map[int]int{}
	for _, e := range m.entries {
		if exact.Add(e.value, e.value).Cmp(sums[e.from]) == 0 {
			halves[e.to]++
		}
	}
	for state := range m.size {
		if halves[state] == listed && listed > 1 && m.size > 2 && !allNear(sums, one) {
			return fmt.Errorf("%.40q can be read in two ways, as a state or as totals, since in every row it is the "+
				"sum of the others; remove the totals, or if it is a state give probabilities", m.name(state))
		}
	}
	return nil
}

var one, hundred = big.NewRat(1, 1), big.NewRat(100, 1)

// checkSums takes the sums of all rows, and of those that are listed. The listed must all be near 1, or all near 100.
func (m *matrix) checkSums(sums, listed []*big.Rat, absorbing []bool, transposed bool) error {
	target := m.likelyTotal(listed)
	for row, sum := range sums {
		if !absorbing[row] && !isNear(sum, target, roundingMiss) {
			return m.sumError(row, sums, target, transposed)
		}
	}
	if target == hundred {
		m.notes = append(m.notes, "the rows sum to 100, and were read as percentages")
	}
	m.notes = append(m.notes, rescalingNote(listed, target)...)
	return nil
}

func (m *matrix) sums(index func(entry) int) []*big.Rat {
	sums := slices.Repeat([]*big.Rat{new(big.Rat)}, m.size)
	for _, e := range m.entries {
		sums[index(e)] = exact.Add(sums[index(e)], e.value)
	}
	return sums
}

func (m *matrix) rowSums() []*big.Rat    { return m.sums(func(e entry) int { return e.from }) }
func (m *matrix) columnSums() []*big.Rat { return m.sums(func(e entry) int { return e.to }) }

func miss(sum, target *big.Rat) *big.Rat {
	gap := exact.Sub(sum, target)
	return gap.Abs(gap)
}

// isNear allows a share of the target, which is not negative.
func isNear(sum, target, share *big.Rat) bool {
	return sum.Cmp(target) == 0 || miss(sum, target).Cmp(exact.Mul(share, target)) <= 0
}

func allNear(sums []*big.Rat, target *big.Rat) bool { return allWithin(sums, target, roundingMiss) }

func allWithin(sums []*big.Rat, target, share *big.Rat) bool {
	return !slices.ContainsFunc(sums, func(sum *big.Rat) bool { return !isNear(sum, target, share) })
}

// present keeps the sums of the states that have a row, or a column. With no marks, all have one.
func present(sums []*big.Rat, has []bool) (kept []*big.Rat) {
	for state, sum := range sums {
		if has == nil || has[state] {
			kept = append(kept, sum)
		}
	}
	return kept
}

func short(x *big.Rat) string { return decimal.Round(x, 6).Text }

func rescalingNote(sums []*big.Rat, target *big.Rat) []string {
	count := 0
	largest := new(big.Rat)
	for _, sum := range sums {
		if sum.Cmp(target) == 0 {
			continue
		}
		count++
		if gap := miss(sum, target); gap.Cmp(largest) > 0 {
			largest = gap
		}
	}
	if count == 0 {
		return nil
	}
	note := fmt.Sprintf("rows that did not sum to exactly %s were rescaled (%d of %d); the largest miss was %s",
		short(target), count, len(sums), short(largest))
	return []string{note}
}

func (e entry) isNegative() bool { return e.value.Sign() < 0 }

func (e entry) isLoop() bool { return e.from == e.to }

func (e entry) isNegativeOffDiagonal() bool { return e.isNegative() && !e.isLoop() }

func (m *matrix) negativeError(first entry, rowSums []*big.Rat) error {
	if !slices.ContainsFunc(m.entries, entry.isNegativeOffDiagonal) && rowSums[first.from].Cmp(big.NewRat(1, 2)) < 0 ||
		m.isBalanced(m.columnSums()) {
		return textfile.LineError(
			first.line,
			"the diagonal is negative, as in the rate matrix of a continuous-time chain; "+
				"use --continuous",
		)
	}
	bounds := "probabilities lie in [0, 1]"
	if m.hasPercentSigns() || m.likelyTotal(rowSums) == hundred {
		bounds = "percentages lie between 0 and 100"
	}
	return textfile.LineError(first.line, "the entry %s is negative; %s", m.show(first.value), bounds)
}

// rowError puts the row's line and name before the rest of a sentence.
func (m *matrix) rowError(row int, transposed bool, rest string) error {
	what, name := "row", m.name(row)
	if transposed {
		what = "column"
	}
	if m.names != nil {
		name = fmt.Sprintf("%.40q", name)
	}
	message := what + " " + name + " " + rest
	if row < len(m.rowLines) {
		return textfile.LineError(m.rowLines[row], "%s", message)
	}
	if i := slices.IndexFunc(m.entries, func(e entry) bool { return e.from == row }); i >= 0 {
		return textfile.LineError(m.entries[i].line, "%s", message)
	}
	return errors.New(message)
}

func (m *matrix) sumError(row int, sums []*big.Rat, target *big.Rat, transposed bool) error {
	columns := present(m.columnSums(), m.hasColumn)
	total := m.likelyTotal(columns)
	columnsFit := len(columns) > 0 && allNear(columns, total)
	err := m.missingSign(func(row int) bool { return !isNear(sums[row], one, coarseMiss) })
	if err != nil && !columnsFit {
		return err
	}
	remedy := correctIt
	if target == hundred || m.hasPercentSigns() {
		remedy = correctPercentages
	}
	switch {
	case columnsFit:
		target = total
		remedy = otherWay(transposed, m.showTotal(total))
	case sums[row].Sign() == 0 && remedy == correctPercentages:
		remedy = "a state that is never left needs 100% on the diagonal, or --normalize"
	case sums[row].Sign() == 0:
		remedy = "a state that is never left needs a 1 on the diagonal, or --normalize"
	case allWithin(columns, total, roughMiss) && !allWithin(present(sums, m.hasRow), target, coarseMiss):
		target = total
		remedy = otherWay(transposed, "about "+m.showTotal(total)) + ", and add --normalize for the rounding"
	case remedy == correctIt && (m.loopIfSilent || !slices.ContainsFunc(m.entries, entry.isLoop)):
		remedy += "; if they are the rates of a CTMC, use --continuous"
	}
	fault := fmt.Sprintf("sums to %s, not %s", m.show(sums[row]), m.showTotal(target))
	return m.rowError(row, transposed, fault+"; "+remedy)
}

func otherWay(transposed bool, sum string) string {
	if transposed {
		return "the rows sum to " + sum + ", so drop --transpose"
	}
	return "the columns sum to " + sum + " and the rows do not, so use --transpose"
}
