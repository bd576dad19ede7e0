package counters

import (
	"context"
	"errors"
	"fmt"

	"relayproof/slot/internal/cover"
	"relayproof/slot/internal/foster"
	"relayproof/slot/internal/lp"
	"relayproof/slot/internal/lyapunov"
	"relayproof/slot/internal/table"
)

// ErrUndecided reports a model that was shown to be neither stable nor unstable.
var ErrUndecided = errors.New("could not decide whether the model is stable")

// raises are added to the thresholds in turn. Finer cells hold fewer states that are never reached, and let a function
// follow the model more closely near the boundary.
var raises = []int32{0, 2, 6, 14, 30}

// refine tries ever finer covers, as long as the error is [lyapunov.ErrNotFound].
func refine(ctx context.Context, c *cover.Cover, raises []int32, try func(*cover.Cover) error) error {
	// A search on more cells than this would take over some seconds.
	const mostCells = 5000
	for _, raise := range raises {
		finer, err := c.Finer(ctx, raise)
		if err == nil && raise > 0 && len(finer.Cells) > max(mostCells, 3*len(c.Cells)) {
			err = cover.ErrTooLarge
		}
		if err == nil {
			err = try(finer)
		}
		if !errors.Is(err, lyapunov.ErrNotFound) {
			return err
		}
	}
	return lyapunov.ErrNotFound
}

// verdict is what has been shown so far.
type verdict struct {
	isStable bool
	// stable may be nil although the model isStable.
	stable *foster.Stable
	// escapes hold counters that can grow for ever.
	escapes []*cover.Face
	// unbounded are counters whose sum has no finite mean.
	unbounded table.Symbols
}

func judge(ctx context.Context, c *cover.Cover, raises []int32, mostStates int) (v verdict, _ error) {
	err := refine(ctx, c, raises, func(finer *cover.Cover) error { return v.extend(ctx, finer, mostStates) })
	switch {
	case !isDeadEnd(err):
		return v, err
	case v.isStable:
		return v, nil
	}
	return v, undecided(c, err)
}

// extend returns nil once no more is needed. It begins with the search that most often ends it.
func (v *verdict) extend(ctx context.Context, c *cover.Cover, mostStates int) (err error) {
	var notFound error
	if v.stable, notFound = lyapunov.Stable(ctx, c); !isDeadEnd(notFound) || v.isStable {
		v.isStable = v.isStable || notFound == nil
		return notFound
	}
	if v.escapes, err = escapes(ctx, c, mostStates); err != nil || v.escapes != nil {
		return err
	}
	if len(c.Counters) == 2 {
		if v.isStable, err = isStablePair(ctx, c); err != nil && !isDeadEnd(err) {
			return err
		}
	}
	if !v.isStable {
		if v.unbounded, err = lyapunov.Unstable(ctx, c); !isDeadEnd(err) {
			return err
		}
	}
	return notFound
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
