// Package counters decides the stability of a model with several counters or with resets, and bounds its means.
//
// It runs the searches, and passes on only what packages cover, foster and box have checked.
package counters

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"

	"relayproof/arith"
	"relayproof/arith/decimal"
	"relayproof/slot/internal/cover"
	"relayproof/slot/internal/foster"
	"relayproof/slot/internal/lp"
	"relayproof/slot/internal/lyapunov"
	"relayproof/slot/internal/numeric"
	"relayproof/slot/internal/table"
	"relayproof/task"
)

// ErrUndecided reports a model that was shown to be neither stable nor unstable.
var ErrUndecided = errors.New("could not decide whether the model is stable")

// Solution has the meanings of package slot's Result.
type Solution struct {
	Method    decimal.Method
	Stable    bool
	Drift     decimal.Number
	Values    []decimal.Number
	Classes   int
	Caps      []numeric.Cap
	Growing   []string
	Shortfall string
}

// verdict has one of its fields set, or else isStable alone.
type verdict struct {
	isStable bool
	stable   *foster.Stable
	// escapes are sets of counters that can grow for ever.
	escapes []table.Symbols
	// unbounded are counters whose sum has no finite mean.
	unbounded table.Symbols
}

// Solve gives the long-run means and the outputs, at the parameters' own numbers.
func Solve(ctx context.Context, c *cover.Cover, request decimal.Request) (Solution, error) {
	if request.Method == decimal.Exact {
		return Solution{}, fmt.Errorf("%w: with several counters or a reset, the means are bounded and not exact",
			arith.ErrIrrational)
	}
	v, err := judge(task.Part(ctx, 0, 0.1), c)
	if err != nil {
		return Solution{}, err
	}
	s := Solution{Method: decimal.Certified, Stable: v.isStable}
	if request.Method == decimal.Float64 {
		s.Method = decimal.Float64
	}
	s.Values = make([]decimal.Number, len(c.Means)+len(c.Outputs))
	ctx = task.Part(ctx, 0.1, 1)
	switch {
	case v.stable != nil:
		err = s.measure(ctx, v.stable, request)
	case v.isStable:
		s.Shortfall = "no Lyapunov function was found to bound the truncation, as happens very near instability"
	case v.escapes != nil:
		err = s.measureLimits(ctx, c, v.escapes, request)
	default:
		s.Growing = c.CounterNames(v.unbounded)
	}
	return s, err
}

// judge begins with the search that most often ends it.
func judge(ctx context.Context, c *cover.Cover) (v verdict, err error) {
	if v.stable, err = findStable(ctx, c, 0); !isDeadEnd(err) {
		v.isStable = true
		return v, err
	}
	if v.escapes, err = escapes(ctx, c); err != nil || v.escapes != nil {
		return v, err
	}
	if len(c.Counters) == 2 {
		if v.isStable, err = isStablePair(ctx, c); err != nil && !isDeadEnd(err) {
			return v, err
		}
	}
	if !v.isStable {
		if v.unbounded, err = lyapunov.Unstable(ctx, c); !isDeadEnd(err) {
			return v, err
		}
	}
	v.stable, err = findStable(ctx, c, 2, 6, 14, 30)
	switch {
	case !isDeadEnd(err):
		v.isStable = true
		return v, err
	case v.isStable:
		return v, nil
	}
	return v, undecided(c, err)
}

func undecided(c *cover.Cover, last error) error {
	search := "no quadratic Lyapunov function was found"
	if errors.Is(last, lp.ErrTooLarge) || errors.Is(last, cover.ErrTooLarge) {
		search += " within the limits of the search"
	}
	reason := search + ", and no counter was shown to grow"
	if len(c.Counters) == 2 {
		reason += "; the test for two counters needs drifts that are not 0, one closed class of phases, and no reset"
	}
	return fmt.Errorf("%w: %s", ErrUndecided, reason)
}

func (s *Solution) measure(ctx context.Context, stable *foster.Stable, request decimal.Request) error {
	b, err := newBoxBounder(ctx, stable)
	if err != nil {
		s.Shortfall, err = shortfallOf(err)
		return err
	}
	c := stable.Descent().Cover()
	m := &meter{model: c.Model, request: request}
	s.Values, s.Shortfall, err = m.settle(ctx, b)
	if shares := b.latest.Shares(); shares != nil {
		s.Classes, s.Caps = 1, numeric.BusyCaps(c.Caps(), shares)
	}
	return err
}

// measureLimits gives the limits in any run in which just those counters grow, unless other runs may end otherwise.
func (s *Solution) measureLimits(
	ctx context.Context,
	c *cover.Cover,
	escapes []table.Symbols,
	r decimal.Request,
) error {
	var growing table.Symbols
	for _, escape := range escapes {
		growing |= escape
	}
	s.Growing, s.Classes = c.CounterNames(growing), len(escapes)
	if s.Classes > 1 || c.MayAvoid(growing) {
		return nil
	}
	face, err := c.Face(ctx, growing, c.Corners(growing))
	var b bounder
	if err == nil {
		b, err = faceBounder(ctx, face)
	}
	if isDeadEnd(err) {
		return nil
	}
	if err != nil {
		return err
	}
	m := &meter{model: c.Model, face: face, request: r}
	values, shortfall, err := m.settle(ctx, b)
	if err != nil {
		return err
	}
	s.Values, s.Shortfall = values[:len(s.Values)], shortfall
	s.Drift = slices.MaxFunc(
		values[len(s.Values):],
		func(a, b decimal.Number) int { return cmp.Compare(a.Float, b.Float) },
	)
	return nil
}
