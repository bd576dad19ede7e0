package chainfile

import (
	"errors"
	"fmt"
	"math/big"
	"slices"
	"strconv"

	"relayproof/arith"
	"relayproof/arith/decimal"
	"relayproof/markov"
)

var (
	exact = arith.Rat{}
	// roundingMiss is how far from 1 a row may sum and still be taken as rounded.
	roundingMiss = big.NewRat(1, 1000)
)

type entry struct {
	from, to, line int
	value          *big.Rat
}

// matrix is a square matrix as read, not yet known to be stochastic.
type matrix struct {
	size    int
	entries []entry
	names   []string
	// rowLines has the line of each row, where rows have lines of their own.
	rowLines []int
	// firstIndex is what the file calls its first state.
	firstIndex int
	// loopIfSilent gives a state with no entries a self-loop, as PRISM does.
	loopIfSilent bool
	notes        []string
	numbers      numbers
}

func newMatrix(size, firstIndex int) *matrix {
	return &matrix{size: size, firstIndex: firstIndex, numbers: numbers{}}
}

// add reads an entry whose states are given as text.
func (m *matrix) add(line int, from, to, value string) error {
	var states [2]int
	for k, text := range [...]string{from, to} {
		state, err := strconv.Atoi(text)
		if states[k] = state - m.firstIndex; err != nil || state < m.firstIndex || states[k] >= m.size {
			return lineError(line, "there is no state %.30q; the states are %d to %d", text, m.firstIndex, m.size-1+m.firstIndex)
		}
	}
	return m.set(line, states[0], states[1], value)
}

func (m *matrix) set(line, from, to int, value string) error {
	x, err := m.numbers.read(value)
	if err != nil {
		return lineError(line, "%w", err)
	}
	if x.Sign() != 0 || m.loopIfSilent {
		m.entries = append(m.entries, entry{from, to, line, x})
	}
	return nil
}

func (m *matrix) sums(index func(entry) int) []*big.Rat {
	sums := slices.Repeat([]*big.Rat{new(big.Rat)}, m.size)
	for _, e := range m.entries {
		sums[index(e)] = exact.Add(sums[index(e)], e.value)
	}
	return sums
}

func miss(sum *big.Rat, target int64) *big.Rat {
	gap := exact.Sub(sum, exact.FromInt(target))
	return gap.Abs(gap)
}

func allNear(sums []*big.Rat, target int64) bool {
	allowed := exact.Mul(roundingMiss, exact.FromInt(max(1, target)))
	return !slices.ContainsFunc(sums, func(sum *big.Rat) bool { return miss(sum, target).Cmp(allowed) > 0 })
}

func short(x *big.Rat) string { return decimal.Round(x, 6).Text }

func (m *matrix) chain(transpose bool) (Chain, error) {
	if transpose {
		for i, e := range m.entries {
			m.entries[i].from, m.entries[i].to = e.to, e.from
		}
	}
	if m.loopIfSilent {
		m.addLoops()
	}
	rowSums := m.sums(func(e entry) int { return e.from })
	if err := m.diagnose(rowSums, transpose); err != nil {
		return Chain{}, err
	}
	c := Chain{Rows: make([][]markov.Transition[*big.Rat], m.size), Names: m.names, Notes: append(m.notes, rescalingNote(rowSums)...)}
	for _, e := range m.entries {
		if !rowSums[e.from].IsInt() {
			e.value = exact.Quo(e.value, rowSums[e.from])
		}
		c.Rows[e.from] = append(c.Rows[e.from], markov.Transition[*big.Rat]{To: e.to, Probability: e.value})
	}
	return c, nil
}

func (m *matrix) addLoops() {
	listed, before := make([]bool, m.size), len(m.entries)
	for _, e := range m.entries {
		listed[e.from] = true
	}
	one := exact.FromInt(1)
	for state, isListed := range listed {
		if !isListed {
			m.entries = append(m.entries, entry{from: state, to: state, value: one})
		}
	}
	if added := m.entries[before:]; len(added) > 0 {
		m.notes = append(m.notes, fmt.Sprintf("%d states have no line and were given a self-loop; the first is state %d", len(added), added[0].from))
	}
}

func rescalingNote(sums []*big.Rat) []string {
	count, largest := 0, new(big.Rat)
	for _, sum := range sums {
		if !sum.IsInt() {
			if count++; miss(sum, 1).Cmp(largest) > 0 {
				largest = miss(sum, 1)
			}
		}
	}
	if count == 0 {
		return nil
	}
	return []string{fmt.Sprintf("%d rows did not sum to exactly 1 and were rescaled; the largest miss was %s", count, short(largest))}
}

// diagnose says what the matrix is, if it is not stochastic.
func (m *matrix) diagnose(rowSums []*big.Rat, transposed bool) error {
	columnSums := func() []*big.Rat { return m.sums(func(e entry) int { return e.to }) }
	if i := slices.IndexFunc(m.entries, func(e entry) bool { return e.value.Sign() < 0 }); i >= 0 {
		e := m.entries[i]
		offDiagonal := slices.ContainsFunc(m.entries, func(e entry) bool { return e.value.Sign() < 0 && e.from != e.to })
		if !offDiagonal && (allNear(rowSums, 0) || allNear(columnSums(), 0)) {
			return lineError(e.line, "the diagonal is negative and the sums are 0, so this is a rate matrix Q of a continuous-time chain; "+
				"give I + Q/r, with r at least the largest rate, which has the same stationary distribution")
		}
		return lineError(e.line, "the entry %s is negative; probabilities lie in [0, 1]", short(e.value))
	}
	row := slices.IndexFunc(rowSums, func(sum *big.Rat) bool { return !allNear([]*big.Rat{sum}, 1) })
	if row < 0 {
		return nil
	}
	what, name, remedy := "row", strconv.Itoa(row+m.firstIndex), "correct it, since only a miss of up to 0.001 is rescaled"
	if m.names != nil {
		name = fmt.Sprintf("%.40q", m.names[row])
	}
	switch {
	case transposed && allNear(columnSums(), 1):
		remedy = "the rows sum to 1, so drop --transpose"
	case allNear(columnSums(), 1):
		remedy = "the columns sum to 1 and the rows do not, so use --transpose"
	case allNear(rowSums, 100):
		remedy = "if these are percentages, write each with %"
	case rowSums[row].Sign() == 0:
		remedy = "a state that is never left needs a 1 on the diagonal"
	case m.loopIfSilent:
		remedy += "; if these are the rates of a CTMC, only a DTMC can be solved"
	}
	if transposed {
		what = "column"
	}
	message := fmt.Sprintf("%s %s sums to %s, not 1; %s", what, name, short(rowSums[row]), remedy)
	if m.rowLines != nil && !transposed {
		return lineError(m.rowLines[row], "%s", message)
	} else if i := slices.IndexFunc(m.entries, func(e entry) bool { return e.from == row }); i >= 0 {
		return lineError(m.entries[i].line, "%s", message)
	}
	return errors.New(message)
}
