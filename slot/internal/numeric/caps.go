package numeric

// A cap that stands in for no limit gives a right answer to another question, so the time spent at it is reported.

import (
	"cmp"
	"context"
	"fmt"
	"slices"

	"relayproof/arith"
	"relayproof/arith/ball"
	"relayproof/arith/ball64"
	"relayproof/arith/decimal"
	"relayproof/internal/ladder"
	"relayproof/markov"
	"relayproof/slot/internal/space"
)

// Cap is the long-run share of the slots that start with a variable at its cap, to two digits.
type Cap struct {
	Name        string
	Value       int64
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
func timeAtCaps[T any](all []space.Cap, f arith.Field[T], enclose func(T) ball.Ball, shares []T) (caps []Cap) {
	const digits = 2
	for _, c := range all {
		sum := f.FromInt(0)
		for _, state := range slices.Backward(c.States) {
			sum = f.Add(sum, shares[state])
		}
		probability, _ := ladder.Settled(InFull(displayField, enclose(sum)), digits)
		if probability.Text != "0" {
			caps = append(caps, Cap{c.Name, c.Value, probability})
		}
	}
	slices.SortStableFunc(caps, func(a, b Cap) int { return cmp.Compare(b.Probability.Float, a.Probability.Float) })
	return caps
}

// BusyCaps takes the probability of each state that the caps count in.
func BusyCaps(all []space.Cap, shares []*ball64.Ball) []Cap {
	return busy(timeAtCaps(all, ball64.Field{}, (*ball64.Ball).Big, shares))
}

func busy(caps []Cap) []Cap {
	const least = 0.01
	return slices.DeleteFunc(caps, func(c Cap) bool { return c.Probability.Float < least })
}

// DescribeCaps follows a counterexample at a stable point. However seldom
// a cap is reached, it can refute a formula that is exact without it.
func (s *Family) DescribeCaps(ctx context.Context, at Point) string {
	const most = 3
	if s.caps() == nil {
		return ""
	}
	f := ball64.Field{}
	_, moments, err := SolveAt(ctx, s, f, at)
	if err != nil {
		return ""
	}
	caps := timeAtCaps(s.caps(), f, (*ball64.Ball).Big, sharesOf(moments))
	var clauses []string
	for _, c := range caps[:min(len(caps), most)] {
		clauses = append(clauses, c.String())
	}
	if clauses == nil {
		return ""
	}
	return " There " + JoinWords(clauses) + "."
}
