package approx

// The y and v of a [verified.Proposal] come from iterative refinement, with a rough solver in
// float64 and residuals in ball64.

import (
	"context"
	"math"
	"slices"

	"golang.org/x/sync/errgroup"

	"relayproof/arith"
	"relayproof/arith/ball64"
	"relayproof/markov/internal/verified"
	"relayproof/markov/internal/wide"
	"relayproof/task"
)

// roughSolver returns about a z whose outflow is the source, at every state but the
// pinned one, where z need not be 0. It may stop once no state's residual exceeds
// the given share of the flow through it.
type roughSolver func(ctx context.Context, source []wide.Float, tolerance float64) ([]wide.Float, error)

// refiner improves a guess.
type refiner struct {
	balance *verified.Balance
	pinned  int
	solve   roughSolver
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

// newRefiner starts from a positive guess.
func newRefiner(b *verified.Balance, pinned int, guess []wide.Float, solve roughSolver) refiner {
	r := refiner{b, pinned, solve, make([]wide.Float, len(guess)), arith.Map(guess, wide.Float.Ball)}
	for j, weight := range guess {
		r.flows[j] = weight.Mul(wide.Midpoint(b.Leaving(j)))
	}
	return r
}

// propose aims at a relative error of 2^-goal, or with a goal of 0 at the least possible.
func (r refiner) propose(ctx context.Context, goal uint) (verified.Proposal, error) {
	wanted := finestError
	if goal > 0 {
		wanted = math.Ldexp(1, -int(goal))
	}
	times, err := r.begin(task.Part(ctx, 0, 0.5))
	if err != nil {
		return verified.Proposal{}, err
	}
	magnification := largestRatio(r.unpin(times), r.weights())
	residual, err := r.refine(task.Part(ctx, 0.5, 0.9), max(finestResidual, wanted/magnification))
	if err != nil {
		return verified.Proposal{}, err
	}
	p := verified.Proposal{Pinned: r.pinned, Weights: r.y, Shapes: [][]ball64.Ball{r.shape(times)}}
	sizes := arith.Map(residual, func(b ball64.Ball) wide.Float { return wide.Midpoint(b.Size()) })
	if largestRatio(sizes, r.flows)*magnification > 4*wanted {
		if second, err := r.cover(task.Part(ctx, 0.9, 1), sizes); err == nil {
			p.Shapes = append(p.Shapes, r.shape(second))
		}
	}
	return p, ctx.Err()
}

func (r refiner) shape(v []wide.Float) []ball64.Ball { return arith.Map(r.unpin(v), wide.Float.Ball) }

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
	both.Go(func() error { return r.correct(ctx, r.balance.Outflow(r.y, r.pinned), 0) })
	err = both.Wait()
	return times, err
}

// refine corrects y until its residual is within the tolerance, or stops
// shrinking. It returns the residual of y as it then is.
func (r refiner) refine(ctx context.Context, tolerance float64) ([]ball64.Ball, error) {
	previous := math.Inf(1)
	for round := 0; ; round++ {
		residual := r.balance.Outflow(r.y, r.pinned)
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

// cover finds a second v, shaped after the sizes of the residual, which it uses up.
// That pays where the rates of a few rare states are far less accurate than the others.
func (r refiner) cover(ctx context.Context, sizes []wide.Float) ([]wide.Float, error) {
	// The floor keeps every entry of v·M clear of the rounding of v.
	floor := 1e-7 * largestRatio(sizes, r.flows)
	for j := range sizes {
		sizes[j].AddProduct(r.flows[j], wide.From(floor))
	}
	return r.solve(ctx, sizes, floor/3)
}

// largestRatio returns the largest |top/bottom|, or NaN if there is one.
func largestRatio(top, bottom []wide.Float) float64 {
	largest := 0.0
	for j, x := range top {
		largest = max(largest, math.Abs(x.Quo(bottom[j]).Float64()))
	}
	return largest
}
