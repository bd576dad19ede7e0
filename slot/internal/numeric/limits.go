package numeric

// The values of an unstable model are their limits as the counter grows.

import (
	"context"
	"math"

	"relayproof/arith"
	"relayproof/arith/decimal"
	"relayproof/internal/algebra"
)

// limit is a number or an infinity. The zero limit is neither, like ∞ - ∞.
type limit[T any] struct {
	isFinite bool
	value    T
	// infinity is 1 or -1, if the limit is infinite.
	infinity arith.Sign
	// isTied means that it turns on a condition that bounds, or the limits of its sides, could not decide.
	isTied bool
}

func (l limit[T]) exists() bool { return l.isFinite || l.infinity != 0 }

func finite[T any](value T) limit[T] { return limit[T]{isFinite: true, value: value} }

// infinite returns the zero limit unless the sign is known and not zero.
func infinite[T any](sign arith.Sign) limit[T] {
	if sign != arith.Positive && sign != arith.Negative {
		return limit[T]{}
	}
	return limit[T]{infinity: sign}
}

func (m meter[T]) showLimit(l limit[T]) decimal.Number {
	switch {
	case l.isTied && m.f.Precision() > negligibleBits:
		// The two sides of the condition are most likely equal, which no precision would show.
	case l.isFinite:
		return m.show(l.value)
	}
	return infinityOf(l.infinity)
}

// infinityOf gives the zero Number for the sign 0.
func infinityOf(sign arith.Sign) decimal.Number {
	switch sign {
	case arith.Positive:
		return decimal.Infinity()
	case arith.Negative:
		return decimal.Number{Text: "-inf", Float: math.Inf(-1)}
	}
	return decimal.Number{}
}

func (m meter[T]) saturatedValues(ctx context.Context) (solution, error) {
	chain, err := saturatedChain(m.saturated, m.f, m.terms)
	if err != nil {
		return solution{}, err
	}
	result := solution{Classes: len(chain.Classes())}
	if m.space.HasTrap() {
		// The model may end where the counter stays small, and the limits would say nothing of that.
		result.Classes++
	}
	if result.Classes > 1 {
		result.Values = make([]decimal.Number, len(m.space.Means)+len(m.space.Outputs))
		return result, nil
	}
	shares, err := chain.Stationary(ctx)
	if err != nil {
		return solution{}, err
	}
	means, err := m.saturatedMeans(shares.Probabilities())
	if err != nil {
		return solution{}, err
	}
	result.Caps = busy(timeAtCaps(m.caps, m.f, m.enclose, m.saturatedShares(shares.Probabilities())))
	result.Values, err = m.withOutputs(ctx, means)
	return result, err
}

// saturatedMeans takes each mean as a polynomial in the counter, whose highest power decides.
func (m meter[T]) saturatedMeans(shares []T) ([]limit[T], error) {
	f := m.f
	powers := make([]uint8, len(m.space.Means))
	leading := algebra.Zeros(f, len(powers))
	for phase, rewards := range m.saturated.Rewards {
		for _, reward := range rewards {
			weight, err := m.terms.Value(reward.Weight)
			if err != nil {
				return nil, err
			}
			part := f.Mul(shares[phase], weight)
			switch {
			case arith.IsZero(f, part) || reward.Powers[0] < powers[reward.Mean]:
			case reward.Powers[0] > powers[reward.Mean]:
				powers[reward.Mean], leading[reward.Mean] = reward.Powers[0], part
			default:
				leading[reward.Mean] = f.Add(leading[reward.Mean], part)
			}
		}
	}
	means := arith.Map(leading, finite)
	for i, power := range powers {
		if power > 0 {
			means[i] = infinite[T](f.Sign(leading[i]))
		}
	}
	return means, nil
}
