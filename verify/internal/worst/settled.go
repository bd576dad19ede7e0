package worst

// When a search may stop. These decide only how tight a bound is, never whether it holds.

import (
	"math/big"

	"relayproof/arith"
	"relayproof/arith/ball64"
	"relayproof/verify/internal/taylor"
)

// Tight asks each bound to be within own times a value that is reached, or larger times the larger such value.
func Tight(own, larger float64) taylor.Settled {
	return func(r taylor.Range) (low, high bool) {
		floor := r.Low.Reached.Max(r.High.Reached).Mul(ball64.Ldexp(larger, 0))
		isTight := func(end taylor.End) bool {
			allowed := end.Reached.Mul(ball64.Ldexp(own, 0)).Max(floor)
			gap := end.Bound.Sub(end.Reached).Size()
			return end.HasBound && end.HasPoint && gap.Sub(allowed).Sign() != arith.Positive
		}
		return isTight(r.Low), isTight(r.High)
	}
}

// Limits are claimed of an error. A nil one is not examined.
type Limits struct{ Low, High *big.Rat }

// Settled stops at an end once its limit is shown to hold, or to fail.
func (l Limits) Settled(r taylor.Range) (low, high bool) {
	lowHolds, lowFails := judge(r.Low, l.Low, arith.Negative)
	highHolds, highFails := judge(r.High, l.High, arith.Positive)
	return lowHolds || lowFails || highFails, highHolds || highFails || lowFails
}

// Judge reports whether the range shows that both limits hold, or that one fails at the point given.
// It is rigorous, and may say neither.
func (l Limits) Judge(r taylor.Range) (hold bool, failure *taylor.Point) {
	lowHolds, lowFails := judge(r.Low, l.Low, arith.Negative)
	highHolds, highFails := judge(r.High, l.High, arith.Positive)
	switch {
	case lowFails:
		return false, &r.Low.At
	case highFails:
		return false, &r.High.At
	}
	return lowHolds && highHolds, nil
}

// judge takes the sign that a value minus the limit has where the limit fails.
func judge(end taylor.End, limit *big.Rat, beyond arith.Sign) (holds, fails bool) {
	if limit == nil {
		return true, false
	}
	enclosed := *ball64.Field{}.FromRat(limit)
	holds = end.HasBound && enclosed.Sub(end.Bound).Sign() == beyond
	fails = end.HasPoint && end.Reached.Sub(enclosed).Sign() == beyond
	return holds, fails
}
