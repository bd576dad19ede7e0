package numeric

// A cap that stands in for no limit gives a right answer to another question, so the time spent at it is reported.

import (
	"cmp"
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

// DescribeBusiest writes a sentence on the first few caps, with a space before it.
func DescribeBusiest(all []space.Cap, shares []*ball64.Ball) string {
	const most = 3
	caps := timeAtCaps(all, ball64.Field{}, (*ball64.Ball).Big, shares)
	if caps == nil {
		return ""
	}
	return " There " + JoinWords(arith.Map(caps[:min(len(caps), most)], Cap.String)) + "."
}
