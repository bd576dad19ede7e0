package numeric

// Whether a condition holds at one point.

import (
	"math"
	"slices"

	"relayproof/arith"
	"relayproof/internal/signs"
	"relayproof/slot/internal/term"
)

// Truth is what is known of a condition at a point.
type Truth struct {
	// Holds takes two sides as equal where bounds cannot tell them apart. isCertain says that nothing rests on that.
	Holds, IsCertain bool
	// GapBits bounds the differences that were taken as 0.
	GapBits int64
	// Because has the first few comparisons that decided. It is empty if constants did.
	Because []Comparison
}

// TruthAt evaluates a condition at the point of a comparer.
func TruthAt(condition *term.Term, compare Comparer) (Truth, error) {
	return truths{compare, map[*term.Term]Truth{}}.of(condition)
}

// truths works out each part of a condition once, and like Python only the parts that it needs.
type truths struct {
	compare Comparer
	known   map[*term.Term]Truth
}

func (ts truths) of(x *term.Term) (found Truth, err error) {
	if found, isKnown := ts.known[x]; isKnown {
		return found, nil
	}
	switch x.Operator {
	case term.Compare:
		found, err = ts.ofComparison(x)
	case term.Choose:
		found, err = ts.ofChoice(x)
	default:
		found = Truth{Holds: x.Value.Sign() != 0, IsCertain: true, GapBits: math.MinInt64}
	}
	if err == nil {
		ts.known[x] = found
	}
	return found, err
}

func (ts truths) ofComparison(x *term.Term) (Truth, error) {
	own, err := ts.compare(x)
	switch {
	case err != nil:
		return Truth{}, err
	case own.Sign == arith.Unknown:
		return Truth{x.Signs.Meets(signs.Zero), false, own.gapBits(), []Comparison{own}}, nil
	}
	return Truth{x.Signs.Meets(signs.Of(own.Sign)), true, math.MinInt64, []Comparison{own}}, nil
}

func (ts truths) ofChoice(x *term.Term) (Truth, error) {
	const mostReasons = 4
	condition, err := ts.of(x.If)
	if err != nil {
		return Truth{}, err
	}
	found, err := ts.of(x.Branch(condition.Holds))
	if err != nil {
		return Truth{}, err
	}
	// The condition is no reason if the other branch would give the same, as where "a and b" fails by b.
	other := x.Branch(!condition.Holds)
	if other.Operator == term.Constant || !condition.IsCertain {
		if same, err := ts.of(other); err == nil && same.IsCertain && same.Holds == found.Holds {
			found.Because = slices.Concat(found.Because, same.Because)
			return found, nil
		}
	}
	because := slices.Concat(condition.Because, found.Because)
	found.Because = because[:min(len(because), mostReasons)]
	found.IsCertain = found.IsCertain && condition.IsCertain
	found.GapBits = max(found.GapBits, condition.GapBits)
	return found, nil
}
