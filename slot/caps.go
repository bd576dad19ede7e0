package slot

// A cap that stands in for no limit gives a right answer to another question, so the time spent at it is reported.

import (
	"cmp"
	"context"
	"fmt"
	"slices"

	"relayproof/arith/ball64"
	"relayproof/arith/decimal"
	"relayproof/markov"
)

// Cap is the highest value of a variable that climbs to it and is then held there.
type Cap struct {
	// Name may also be that of an item, as in "q[0]", or of a length, as in "len(q)".
	Name  string
	Value int64
	// Probability is the long-run share of the slots that start at the cap, to two digits.
	Probability decimal.Number
}

func (c Cap) String() string {
	if c.Probability.Text == "" {
		return fmt.Sprintf("%s can reach its cap of %d", c.Name, c.Value)
	}
	return fmt.Sprintf("%s is at its cap of %d with probability %s", c.Name, c.Value, c.Probability)
}

// sharesOf gives each state's probability, with that of its copies.
func sharesOf[T any](moments *markov.Moments[T]) []T {
	if len(moments.Levels) == 0 {
		return moments.Head
	}
	return slices.Concat(moments.Head, moments.Levels[0])
}

// saturatedShares puts each phase's probability on one of its states.
func (m meter[T]) saturatedShares(ofPhases []T) []T {
	shares := slices.Repeat([]T{m.f.FromInt(0)}, len(m.space.States))
	for phase, state := range m.saturated.States {
		shares[state] = ofPhases[phase]
	}
	return shares
}

// timeAtCaps lists the caps, the busiest first. A probability is left out if bounds do not settle it.
func (m meter[T]) timeAtCaps(shares []T) (caps []Cap) {
	const digits = 2
	for _, c := range m.caps {
		sum := m.f.FromInt(0)
		for _, state := range slices.Backward(c.States) {
			sum = m.f.Add(sum, shares[state])
		}
		probability, _ := settled(inFull(displayField, m.enclose(sum)), digits)
		if probability.Text != "0" {
			caps = append(caps, Cap{c.Name, c.Value, probability})
		}
	}
	slices.SortStableFunc(caps, func(a, b Cap) int { return cmp.Compare(b.Probability.Float, a.Probability.Float) })
	return caps
}

func busy(caps []Cap) []Cap {
	const least = 0.01
	return slices.DeleteFunc(caps, func(c Cap) bool { return c.Probability.Float < least })
}

// describeCaps follows a counterexample at a stable point. However seldom
// a cap is reached, it can refute a formula that is exact without it.
func (s *study) describeCaps(ctx context.Context, at point) string {
	const most = 3
	if s.caps == nil {
		return ""
	}
	f := ball64.Field{}
	_, moments, err := solveAt(ctx, s, f, at)
	if err != nil {
		return ""
	}
	caps := meter[*ball64.Ball]{question: &s.question, f: f, enclose: (*ball64.Ball).Big}.timeAtCaps(sharesOf(moments))
	var clauses []string
	for _, c := range caps[:min(len(caps), most)] {
		clauses = append(clauses, c.String())
	}
	if clauses == nil {
		return ""
	}
	return " There " + joinWords(clauses) + "."
}
