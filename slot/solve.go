package slot

import (
	"context"

	"relayproof/arith/decimal"
	"relayproof/slot/internal/numeric"
	"relayproof/task"
)

// Result is a solved model, as digits that its method vouches for.
type Result struct {
	Method decimal.Method
	// Stable is false if the counter's drift is not negative. The values are then
	// those with the counter held large, and one that grows with it is infinite.
	Stable bool
	// Drift is the counter's mean step when it is large, the highest if there are several.
	// It has up to six digits. It does not apply where the counter stays bounded.
	Drift decimal.Number
	// Values go with [Model.Names]. One that has no value, such as 0/0, is the zero Number.
	Values []decimal.Number
	// Classes counts the closed classes that the model can end in. With several, each value of a
	// stable model is the average over where it ends, and an unstable model has no values.
	Classes int
	// Caps are those at which a variable spends at least 1 % of the time, the busiest first.
	Caps []Cap
}

// Cap is the highest value of a variable that climbs to it and is then held there.
type Cap struct {
	// Name may also be that of an item, as in "q[0]", or of a length, as in "len(q)".
	Name  string
	Value int64
	// Probability is the long-run share of the slots that start at the cap, to two digits.
	Probability decimal.Number
}

func (c Cap) String() string { return numeric.Cap(c).String() }

// Solve gives the long-run means and the outputs. A mistake in the model is an [*Error].
// Other errors include [*markov.TooLargeError], and for the exact method [arith.ErrIrrational].
func (m *Model) Solve(ctx context.Context, request decimal.Request) (Result, error) {
	if err := request.Validate(); err != nil {
		return Result{}, err
	}
	s, err := m.explore(task.Part(ctx, 0, 0.3), isZeroHere)
	if err != nil {
		return Result{}, err
	}
	solved, err := numeric.Solve(task.Part(ctx, 0.3, 1), s, request)
	if err != nil {
		return Result{}, located(err)
	}
	r := Result{
		Method:  solved.Method,
		Stable:  solved.Stable,
		Drift:   solved.Drift,
		Values:  solved.Values,
		Classes: solved.Classes,
	}
	for _, c := range solved.Caps {
		r.Caps = append(r.Caps, Cap(c))
	}
	return r, nil
}
