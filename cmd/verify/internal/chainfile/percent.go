package chainfile

// Speaking of percentages where a table holds them.

import (
	"math/big"
	"regexp"
	"slices"
	"strings"

	"relayproof/cmd/verify/internal/chainfile/textfile"
)

var percentWord = regexp.MustCompile(`(?i)%|per ?cent|\bpct\b`)

const correctPercentages = "correct the percentages, or if they are rounded or are counts, use --normalize"

func (m *matrix) hasPercentSigns() bool {
	return slices.ContainsFunc(m.entries, func(e entry) bool { return e.isPercent })
}

// show writes a sum or an entry as the file does.
func (m *matrix) show(x *big.Rat) string {
	if m.hasPercentSigns() {
		return short(exact.Mul(x, hundred)) + "%"
	}
	return short(x)
}

// showTotal writes what each row should sum to, which is 1 or 100.
func (m *matrix) showTotal(total *big.Rat) string {
	if total == hundred && !m.hasPercentSigns() {
		return "100 percent"
	}
	return m.show(total)
}

// likelyTotal is 1 or 100, whichever more sums are near. In a tie the first sum decides, with the header's help.
func (m *matrix) likelyTotal(sums []*big.Rat) *big.Rat {
	lead := 0
	for _, sum := range sums {
		if isNear(sum, one, coarseMiss) {
			lead--
		} else if isNear(sum, hundred, coarseMiss) {
			lead++
		}
	}
	if lead > 0 {
		return hundred
	}
	if lead < 0 || len(sums) == 0 {
		return one
	}
	if isNear(sums[0], hundred, big.NewRat(1, 2)) || m.headedPercent && sums[0].Cmp(big.NewRat(2, 1)) > 0 {
		return hundred
	}
	return one
}

// missingSign blames an entry such as the 40 in "60%, 40", or is nil. It looks only in the rows that are suspect.
func (m *matrix) missingSign(isSuspect func(row int) bool) error {
	if !m.hasPercentSigns() {
		return nil
	}
	withSigns := slices.Repeat([]*big.Rat{new(big.Rat)}, m.size)
	for _, e := range m.entries {
		value := e.value
		if !e.isPercent {
			value = exact.Quo(value, hundred)
		}
		withSigns[e.from] = exact.Add(withSigns[e.from], value)
	}
	for _, e := range m.entries {
		if !e.isPercent && e.value.Sign() != 0 && isSuspect(e.from) &&
			(new(big.Rat).Abs(e.value).Cmp(one) > 0 || isNear(withSigns[e.from], one, roundingMiss)) {
			return textfile.LineError(e.line, "the entry %s has no %% sign and others have one, so it counts as %s; "+
				"give every percentage its sign, or none", short(e.value), m.show(e.value))
		}
	}
	return nil
}

// checkSignsAgree stops 60% and 40 from being divided by their sum, as counts are.
func (m *matrix) checkSignsAgree(sums []*big.Rat) error {
	signed := make([]bool, m.size)
	for _, e := range m.entries {
		signed[e.from] = signed[e.from] || e.isPercent
	}
	return m.missingSign(func(row int) bool { return signed[row] && !isNear(sums[row], one, coarseMiss) })
}

// notePercentagesOfAStep warns of rates that look like probabilities.
func (m *matrix) notePercentagesOfAStep(sums []*big.Rat) {
	total := hundred
	if m.hasPercentSigns() {
		total = one
	}
	if allWithin(present(sums, m.hasRow), total, roughMiss) {
		m.notes = append(m.notes, "warning: the entries were read as rates, though they sum to about 100% for each "+
			"state; if they are the percentages of a step, drop --continuous")
	}
}

func isPercentage(text string) bool { return strings.HasSuffix(strings.TrimSpace(text), "%") }
