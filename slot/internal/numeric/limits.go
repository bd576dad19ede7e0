package numeric

// The values of an unstable model are their limits as the counter grows.

import (
	"cmp"
	"context"
	"math"

	"relayproof/arith"
	"relayproof/arith/ball"
	"relayproof/arith/decimal"
	"relayproof/internal/algebra"
	"relayproof/internal/signs"
	"relayproof/slot/internal/space"
	"relayproof/slot/internal/table"
	"relayproof/slot/internal/term"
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
	case l.infinity == arith.Positive:
		return decimal.Infinity()
	case l.infinity == arith.Negative:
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

// limiter works out outputs from means that may be infinite.
type limiter[T any] struct {
	meter[T]
	means map[string]limit[T]
	known map[*term.Term]limit[T]
}

// settle takes a term whose operands are known.
func (l limiter[T]) settle(ctx context.Context, x *term.Term) error {
	value, err := l.compute(x)
	if IsUndefined(err) {
		value, err = limit[T]{}, nil
	}
	l.known[x] = value
	return cmp.Or(err, checkLength(value.value), ctx.Err())
}

func (l limiter[T]) compute(x *term.Term) (limit[T], error) {
	switch {
	case x.Operator == term.Mean:
		return l.means[x.Name], nil
	case !x.HasMean:
		value, err := l.terms.Value(x)
		return finite(value), err
	}
	left, right := l.known[x.Left], l.known[cmp.Or(x.Right, x.Left)]
	switch x.Operator {
	case term.Choose:
		return l.choose(l.known[x.If], left, right)
	case term.Compare:
		return l.compare(x.Signs, left, right)
	}
	return l.combine(x.Operator, left, right)
}

func (l limiter[T]) combine(operator term.Operator, left, right limit[T]) (limit[T], error) {
	switch {
	case left.isFinite && right.isFinite:
		value, err := term.Combine(l.f, operator, left.value, right.value)
		return limit[T]{isFinite: true, value: value, isTied: left.isTied || right.isTied}, err
	case !left.exists() || !right.exists():
		return limit[T]{}, nil
	}
	return l.withInfinity(operator, left, right), nil
}

func (l limiter[T]) compare(allowed signs.Set, left, right limit[T]) (limit[T], error) {
	difference, err := l.combine(term.Subtract, left, right)
	if err != nil || !difference.exists() {
		return limit[T]{}, err
	}
	sign := l.sign(difference)
	// Two sides with one limit may be in any order on the way there.
	if sign == arith.Zero && !l.isStable {
		return limit[T]{isTied: true}, nil
	}
	truth, err := term.Truth(l.f, allowed, sign)
	return limit[T]{isFinite: true, value: truth, isTied: sign == arith.Unknown}, err
}

func (l limiter[T]) choose(condition, then, otherwise limit[T]) (limit[T], error) {
	switch sign := l.sign(condition); {
	case !condition.exists() && condition.isTied:
		return l.common(then, otherwise), nil
	case !condition.exists():
		return limit[T]{}, nil
	case sign == arith.Zero:
		return otherwise, nil
	case sign != arith.Unknown:
		return then, nil
	case !then.isFinite || !otherwise.isFinite:
		return limit[T]{}, nil
	}
	gap := arith.Compare(l.f, then.value, otherwise.value)
	differ := gap == arith.Positive || gap == arith.Negative
	value, err := term.Either(l.f, then.value, otherwise.value)
	return limit[T]{isFinite: true, value: value, isTied: differ || then.isTied || otherwise.isTied}, err
}

// common is the limit of two branches, if they surely have the same.
func (l limiter[T]) common(a, b limit[T]) limit[T] {
	if a.isFinite && b.isFinite && arith.Compare(l.f, a.value, b.value) == arith.Zero {
		return a
	}
	return limit[T]{}
}

// withInfinity takes two limits, at least one of them infinite.
func (l limiter[T]) withInfinity(operator term.Operator, left, right limit[T]) limit[T] {
	switch operator {
	case term.SquareRoot:
		return infinite[T](max(0, left.infinity))
	case term.Add:
		return infinite[T](max(-1, min(1, left.infinity+right.infinity)))
	case term.Subtract:
		return infinite[T](max(-1, min(1, left.infinity-right.infinity)))
	case term.Divide:
		if left.isFinite {
			return finite(l.f.FromInt(0))
		}
		if !right.isFinite {
			return limit[T]{}
		}
	}
	// An unknown sign is 2, which keeps the product from being 1 or -1.
	return infinite[T](l.sign(left) * l.sign(right))
}

func (l limiter[T]) sign(x limit[T]) arith.Sign {
	if x.isFinite {
		return l.f.Sign(x.value)
	}
	return x.infinity
}

// MayJump reports an output that turns on a condition which ranges for the means do not settle.
// A mean that has no value has the range nil.
func MayJump(ctx context.Context, m *table.Model, output table.Output, ranges []*ball.Ball) bool {
	alone := *m
	alone.Outputs = []table.Output{output}
	means := arith.Map(ranges, func(b *ball.Ball) limit[ball.Ball] {
		if b == nil {
			return limit[ball.Ball]{}
		}
		return finite(*b)
	})
	q := &question{space: &space.Space{Table: &table.Table{Model: &alone}}, stability: stability{isStable: true}}
	values, err := newMeter(q, ball.Field(64), nil, AsItIs).outputs(ctx, means)
	return err != nil || values[0].isTied
}
