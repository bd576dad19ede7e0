package markov

// How the y and v of bound.go are found: by iterative refinement, with a rough
// solver in float64 and residuals in ball64. Nothing here has to be rigorous.

import (
	"context"
	"math"
	"slices"

	"golang.org/x/sync/errgroup"

	"relayproof/arith"
	"relayproof/arith/ball64"
	"relayproof/markov/internal/wide"
	"relayproof/task"
)

// roughSolver returns about a z whose outflow is the source, at every state but the
// pinned one, where z need not be 0. It may stop once no state's residual exceeds
// the given share of the flow through it.
type roughSolver func(ctx context.Context, source []wide.Float, tolerance float64) ([]wide.Float, error)

// refiner improves a guess, and bounds what error is left.
type refiner struct {
	*balance
	solve roughSolver
	// flows are the guess's flows through each state, against which residuals are measured.
	flows []wide.Float
	// y is the solution so far. Its balls are single numbers.
	y []ball64.Ball
}

const (
	// finestResidual is where the rounding of a ball64 begins, and finestError what that commonly leads to.
	finestResidual = 1e-29
	finestError    = 1e-24
	// solveGain is as much as one float64 solve is asked to shrink a residual.
	solveGain      = 1e-10
	maxRefinements = 8
)

// enclose returns balls that contain the solution whose pinned weight is 1, given a positive guess.
// It aims at a relative error of 2^-goal, or with a goal of 0 at the least possible.
func (b *balance) enclose(
	ctx context.Context,
	guess []wide.Float,
	solve roughSolver,
	goal uint,
) ([]*ball64.Ball, error) {
	r := refiner{b, solve, make([]wide.Float, len(guess)), arith.Map(guess, wide.Float.Ball)}
	for j, weight := range guess {
		r.flows[j] = weight.Mul(wide.Midpoint(b.leaving[j]))
	}
	wanted := finestError
	if goal > 0 {
		wanted = math.Ldexp(1, -int(goal))
	}
	times, err := r.begin(task.Part(ctx, 0, 0.5))
	if err != nil {
		return nil, err
	}
	tolerance := max(finestResidual, wanted/largestRatio(r.unpin(times), r.weights()))
	residual, err := r.refine(task.Part(ctx, 0.5, 0.9), tolerance)
	if err != nil {
		return nil, err
	}
	bounds, found := b.errorBounds(residual, r.unpin(times))
	if !found {
		return nil, errNoBound
	}
	if largestRatio(arith.Map(bounds, wide.Midpoint), r.weights()) > 4*wanted {
		r.sharpen(task.Part(ctx, 0.9, 1), bounds, residual)
	}
	if err := ctx.Err(); err != nil {
		return nil, err
	}
	return b.perPinnedWeight(r.y, bounds)
}

func (r refiner) weights() []wide.Float { return arith.Map(r.y, wide.Midpoint) }

// begin makes the first correction, and meanwhile solves v·M = flows. Over a state's
// weight, that v is the mean number of steps since the chain left the pinned state,
// and so the factor by which residuals become errors.
func (r refiner) begin(ctx context.Context) (times []wide.Float, err error) {
	both, ctx := errgroup.WithContext(ctx)
	both.Go(func() (err error) {
		times, err = r.solve(task.WithProgress(ctx, func(float64) {}), r.flows, 0.3)
		return err
	})
	both.Go(func() error { return r.correct(ctx, r.outflow(r.y), 0) })
	err = both.Wait()
	return times, err
}

// refine corrects y until its residual is within the tolerance, or stops
// shrinking. It returns the residual of y as it then is.
func (r refiner) refine(ctx context.Context, tolerance float64) ([]ball64.Ball, error) {
	previous := math.Inf(1)
	for round := 0; ; round++ {
		residual := r.outflow(r.y)
		size := largestRatio(arith.Map(residual, wide.Midpoint), r.flows)
		stalled := !(size < previous/2) || round == maxRefinements
		if size <= tolerance || stalled || !slices.ContainsFunc(residual, isSigned) {
			return residual, nil
		}
		previous = size
		part := task.Part(ctx, float64(round)/float64(round+1), float64(round+1)/float64(round+2))
		if err := r.correct(part, residual, tolerance/2); err != nil {
			return nil, err
		}
	}
}

// isSigned is false for a residual that is lost in its radius, which no correction can shrink.
func isSigned(b ball64.Ball) bool { return b.Sign() == arith.Positive || b.Sign() == arith.Negative }

// correct subtracts from y the rough solution for its outflow.
func (r refiner) correct(ctx context.Context, outflow []ball64.Ball, tolerance float64) error {
	source := arith.Map(outflow, wide.Midpoint)
	excess, err := r.solve(ctx, source, max(tolerance, solveGain*largestRatio(source, r.flows)))
	for j, x := range excess {
		r.y[j] = r.y[j].Sub(x.Ball()).Midpoint()
	}
	return err
}

// unpin subtracts from z the multiple of y that makes it zero at the pinned state. That keeps its outflow.
func (r refiner) unpin(z []wide.Float) []wide.Float {
	multiple := z[r.pinned].Quo(wide.Midpoint(r.y[r.pinned].Neg()))
	z = slices.Clone(z)
	for j, weight := range r.y {
		z[j].AddProduct(multiple, wide.Midpoint(weight))
	}
	return z
}

// sharpen tries a second v, shaped after the residual, and keeps the smaller bounds.
// That pays where the rates of a few rare states are far less accurate than the others.
func (r refiner) sharpen(ctx context.Context, bounds, residual []ball64.Ball) {
	cover := arith.Map(residual, func(b ball64.Ball) wide.Float { return wide.Midpoint(b.Size()) })
	// The floor keeps every entry of v·M clear of the rounding of v.
	floor := 1e-7 * largestRatio(cover, r.flows)
	for j := range cover {
		cover[j].AddProduct(r.flows[j], wide.From(floor))
	}
	shaped, err := r.solve(ctx, cover, floor/3)
	if err != nil {
		return
	}
	sharper, found := r.errorBounds(residual, r.unpin(shaped))
	if !found {
		return
	}
	for j, bound := range sharper {
		if bound.Sub(bounds[j]).Sign() == arith.Negative {
			bounds[j] = bound
		}
	}
}

// largestRatio returns the largest |top/bottom|, or NaN if there is one.
func largestRatio(top, bottom []wide.Float) float64 {
	largest := 0.0
	for j, x := range top {
		largest = max(largest, math.Abs(x.Quo(bottom[j]).Float64()))
	}
	return largest
}
