package slot

// Whether a condition holds at one point.

import (
	"math"
	"slices"

	"relayproof/arith"
	"relayproof/internal/signs"
	"relayproof/slot/internal/term"
)

// truth is what is known of a condition at a point.
type truth struct {
	// holds takes two sides as equal where bounds cannot tell them apart. isCertain says that nothing rests on that.
	holds, isCertain bool
	// gapBits bounds the differences that were taken as 0.
	gapBits int64
	// because has the first few comparisons that decided. It is empty if constants did.
	because []comparison
}

func truthAt(condition *term.Term, compare comparer) (truth, error) {
	return truths{compare, map[*term.Term]truth{}}.of(condition)
}

// truths works out each part of a condition once, and like Python only the parts that it needs.
type truths struct {
	compare comparer
	known   map[*term.Term]truth
}

func (ts truths) of(x *term.Term) (found truth, err error) {
	if found, isKnown := ts.known[x]; isKnown {
		return found, nil
	}
	switch x.Operator {
	case term.Compare:
		found, err = ts.ofComparison(x)
	case term.Choose:
		found, err = ts.ofChoice(x)
	default:
		found = truth{holds: x.Value.Sign() != 0, isCertain: true, gapBits: math.MinInt64}
	}
	if err == nil {
		ts.known[x] = found
	}
	return found, err
}

func (ts truths) ofComparison(x *term.Term) (truth, error) {
	own, err := ts.compare(x)
	switch {
	case err != nil:
		return truth{}, err
	case own.sign == arith.Unknown:
		return truth{x.Signs.Meets(signs.Zero), false, own.gapBits(), []comparison{own}}, nil
	}
	return truth{x.Signs.Meets(signs.Of(own.sign)), true, math.MinInt64, []comparison{own}}, nil
}

func (ts truths) ofChoice(x *term.Term) (truth, error) {
	const mostReasons = 4
	condition, err := ts.of(x.If)
	if err != nil {
		return truth{}, err
	}
	found, err := ts.of(x.Branch(condition.holds))
	if err != nil {
		return truth{}, err
	}
	// The condition is no reason if the other branch would give the same, as where "a and b" fails by b.
	other := x.Branch(!condition.holds)
	if other.Operator == term.Constant || !condition.isCertain {
		if same, err := ts.of(other); err == nil && same.isCertain && same.holds == found.holds {
			found.because = slices.Concat(found.because, same.because)
			return found, nil
		}
	}
	because := slices.Concat(condition.because, found.because)
	found.because = because[:min(len(because), mostReasons)]
	found.isCertain = found.isCertain && condition.isCertain
	found.gapBits = max(found.gapBits, condition.gapBits)
	return found, nil
}
