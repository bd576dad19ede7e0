package chainfile

// The rates of a continuous-time chain.

import (
	"fmt"
	"math/big"
	"slices"

	"relayproof/cmd/verify/internal/chainfile/textfile"
)

// keepRates drops the diagonal. Where that is negative, it must be minus the rest of its row.
func (m *matrix) keepRates(transposed bool) error {
	if i := slices.IndexFunc(m.entries, entry.isNegativeOffDiagonal); i >= 0 {
		e := m.entries[i]
		return textfile.LineError(e.line, "the rate %s is negative; only the diagonal may be", m.show(e.value))
	}
	sums := m.rowSums()
	if row := m.firstUnbalanced(sums); row >= 0 && slices.ContainsFunc(m.entries, entry.isNegative) {
		remedy := "correct it, or put 0 on all of the diagonal"
		if m.hasPercentSigns() {
			remedy = "make each percentage on the diagonal minus the sum of the others in its row, " +
				"or put 0 on all of it"
		}
		if m.isBalanced(m.columnSums()) {
			remedy = otherWay(transposed, m.show(new(big.Rat)))
		} else if err := m.missingSign(func(suspect int) bool { return suspect == row }); err != nil {
			return err
		}
		return m.rowError(row, transposed, fmt.Sprintf("sums to %s, not 0; %s", m.show(sums[row]), remedy))
	}
	m.notePercentagesOfAStep(sums)
	if slices.ContainsFunc(m.entries, func(e entry) bool { return e.isLoop() && e.value.Sign() > 0 }) {
		m.notes = append(m.notes, "positive entries on the diagonal were ignored, since such a rate changes no state")
	}
	m.entries = slices.DeleteFunc(m.entries, entry.isLoop)
	return nil
}

// firstUnbalanced is the first state whose sum is not 0, within rounding of its diagonal entry, or -1.
func (m *matrix) firstUnbalanced(sums []*big.Rat) int {
	diagonal := slices.Repeat([]*big.Rat{new(big.Rat)}, m.size)
	for _, e := range m.entries {
		if e.from == e.to {
			diagonal[e.from] = exact.Add(diagonal[e.from], e.value)
		}
	}
	for state, sum := range sums {
		if !balances(sum, diagonal[state]) {
			return state
		}
	}
	return -1
}

func (m *matrix) isBalanced(sums []*big.Rat) bool {
	return m.firstUnbalanced(sums) < 0 && !slices.ContainsFunc(m.entries, entry.isNegativeOffDiagonal)
}

// balances reports that the rest of a row is about minus its diagonal entry, given the sum of both.
func balances(sum, diagonal *big.Rat) bool {
	return isNear(exact.Sub(sum, diagonal), new(big.Rat).Neg(diagonal), roundingMiss)
}
