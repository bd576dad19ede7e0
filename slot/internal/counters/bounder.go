package counters

// Two ways to ever narrower bounds on the means of a stable cover: as a QBD, and in a box.

import (
	"context"
	"errors"
	"slices"

	"relayproof/arith"
	"relayproof/arith/ball"
	"relayproof/markov"
	"relayproof/slot/internal/box"
	"relayproof/slot/internal/cover"
	"relayproof/slot/internal/foster"
	"relayproof/slot/internal/lp"
	"relayproof/slot/internal/lyapunov"
	"relayproof/slot/internal/numeric"
	"relayproof/slot/internal/sizing"
	"relayproof/slot/internal/syntax"
)

// bounder bounds means that are the same from every start in its cover.
type bounder interface {
	// next returns the TailBits that it has reached, or 0 until it has met the aim, which may take several calls.
	next(ctx context.Context, aim sizing.Aim) (means []box.Mean, reached uint, err error)
}

type chainBounder struct{ numeric.Chain }

func (b chainBounder) next(ctx context.Context, aim sizing.Aim) ([]box.Mean, uint, error) {
	const maxBits = 1 << 15
	for bits := aim.SolveBits; ; bits *= 2 {
		means, classes, err := b.Enclose(ctx, bits)
		switch {
		case errors.Is(err, arith.ErrPrecision) && bits < maxBits:
			continue
		case err == nil && classes > 1:
			return nil, 0, box.ErrTrapped
		}
		return arith.Map(means, func(mean ball.Ball) box.Mean { return box.Mean{Ball: &mean} }), aim.TailBits, err
	}
}

type boxBounder struct {
	*sizing.Sizer
	// latest has no means until a box has been solved.
	latest box.Bounds
}

func (b *boxBounder) next(ctx context.Context, aim sizing.Aim) ([]box.Mean, uint, error) {
	bounds, reached, err := b.Next(ctx, aim)
	if err == nil {
		b.latest = bounds
	}
	return bounds.Means(), reached, err
}

// newBoxBounder leaves the records of a higher degree without bounds, if no function is found for them.
func newBoxBounder(ctx context.Context, stable *foster.Stable, mostStates int) (*boxBounder, error) {
	descent := stable.Descent()
	for degree := descent.Cover().HighestDegree(); degree > descent.Degree(); degree /= 2 {
		higher, err := lyapunov.Descent(ctx, stable, degree)
		if err == nil {
			descent = higher
		} else if !isDeadEnd(err) {
			return nil, err
		}
	}
	return &boxBounder{Sizer: sizing.New(descent, mostStates)}, nil
}

func findStable(ctx context.Context, c *cover.Cover, raises []int32) (stable *foster.Stable, _ error) {
	err := refine(ctx, c, raises, func(finer *cover.Cover) (err error) {
		stable, err = lyapunov.Stable(ctx, finer)
		return err
	})
	return stable, err
}

// errUnstableFace reports a face that is known to be unstable.
var errUnstableFace = errors.New("the face is unstable")

// faceBounder fails unless the face is shown to be stable. The limit is on the states of a truncation.
func faceBounder(ctx context.Context, face *cover.Face, mostStates int) (bounder, error) {
	if !face.IsQBD() {
		stable, err := findStable(ctx, face.Cover, raises[:2])
		if err != nil {
			return nil, err
		}
		return newBoxBounder(ctx, stable, mostStates)
	}
	s, err := face.Space()
	if err != nil {
		return nil, err
	}
	chain, err := numeric.NewChain(ctx, s)
	if err == nil && !chain.IsStable() {
		return nil, errUnstableFace
	}
	return chainBounder{chain}, err
}

// isDeadEnd reports an error that only closes one way to an answer.
func isDeadEnd(err error) bool {
	_, isFrozen := errors.AsType[*syntax.Error](err)
	_, isTooLarge := errors.AsType[*markov.TooLargeError](err)
	return isFrozen || isTooLarge || slices.ContainsFunc([]error{
		lyapunov.ErrNotFound, lp.ErrTooLarge, cover.ErrTooLarge, cover.ErrNoFace, box.ErrTooLarge, box.ErrTrapped,
		arith.ErrPrecision, errUnstableFace,
	}, func(known error) bool { return errors.Is(err, known) })
}
