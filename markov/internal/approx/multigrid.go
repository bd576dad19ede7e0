package approx

// A linear multigrid solver on the levels of multilevel.go, with their weights frozen.
//
// Each unknown is measured against its state's weight, and each equation against
// its state's flow. The system then reads z[j] - Σ share·z[i] = source[j], where the
// shares of a state's inflow sum to about 1, and plain float64 holds it however
// small the weights are. A W-cycle over the levels is the preconditioner of BiCGStab
// (van der Vorst, SIAM J. Sci. Stat. Comput. 13, 1992).
//
// The pinned state keeps its unknown, which spares the coarse grids a sharp dip
// around it. Its source is the others' total, negated, so that a solution exists.

import (
	"context"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"relayproof/arith"
	"relayproof/markov/internal/sparse"
	"relayproof/markov/internal/wide"
	"relayproof/task"
)

// grid is a level in that form. It never changes, so several solves can share it.
type grid struct {
	// earlier and later hold the inflows from states before and after each state.
	earlier, later shares
	weights, flows []wide.Float
	pinned         int
	// overPinned is each state's flow over the pinned state's.
	overPinned []float64

	coarser *grid
	group   []int32
	// overGroup is each state's flow over its group's.
	overGroup []float64
	// direct solves the coarsest grid.
	direct *factors
}

type shares struct {
	sparse.Inflows
	share []float64
}

// gather returns the sum of share·z over a state's inflows.
func (s *shares) gather(j int, z []float64) (sum float64) {
	first, end := s.Start[j], s.Start[j+1]
	share := s.share[first:end]
	for k, i := range s.From[first:end] {
		sum += share[k] * z[i]
	}
	return sum
}

// newShares takes the edges from earlier states, or else those from later ones.
func newShares(t *gridLevel, earlier bool) shares {
	n := len(t.weights)
	s := shares{Inflows: sparse.Inflows{Start: make([]int32, n+1)}}
	for j := range n {
		s.Start[j+1] = s.Start[j]
		for _, i := range t.Into(j) {
			if (int(i) < j) == earlier {
				s.Start[j+1]++
			}
		}
	}
	s.From = make([]int32, s.Start[n])
	s.share = make([]float64, s.Start[n])
	sparse.InParallel(n, len(t.From), func(first, end int) {
		for j := first; j < end; j++ {
			perFlow := wide.One.Quo(t.flow(j))
			next := s.Start[j]
			for e := t.Start[j]; e < t.Start[j+1]; e++ {
				if i := t.From[e]; (int(i) < j) == earlier {
					s.From[next] = i
					s.share[next] = wide.Product(t.weights[i], t.rate[e], perFlow)
					next++
				}
			}
		}
	})
	return s
}

// newGrid needs levels that have just been aggregated.
func newGrid(ctx context.Context, t *gridLevel, pinned int) (g *grid, err error) {
	g = &grid{weights: t.weights, flows: make([]wide.Float, len(t.weights)), pinned: pinned}
	for j := range g.flows {
		g.flows[j] = t.flow(j)
	}
	if t.coarser == nil {
		g.direct, err = t.factorise(ctx, pinned)
		return g, err
	}
	g.earlier, g.later = newShares(t, true), newShares(t, false)
	g.overPinned = arith.Map(g.flows, func(flow wide.Float) float64 { return flow.Quo(g.flows[pinned]).Float64() })
	g.group = t.group
	g.overGroup = make([]float64, len(t.weights))
	for j, group := range t.group {
		g.overGroup[j] = g.flows[j].Quo(t.coarser.flow(int(group))).Float64()
	}
	g.coarser, err = newGrid(ctx, t.coarser, int(t.group[pinned]))
	return g, err
}

// solve is a [roughSolver].
func (g *grid) solve(ctx context.Context, source []wide.Float, tolerance float64) ([]wide.Float, error) {
	if g.coarser == nil {
		return g.direct.solve(ctx, source, tolerance)
	}
	w := newWorkspace(g)
	for j, x := range source {
		w.source[j] = x.Quo(g.flows[j]).Float64()
	}
	w.conserve()
	if err := w.converge(ctx, tolerance); err != nil {
		return nil, err
	}
	z := make([]wide.Float, len(source))
	for j, x := range w.solution {
		z[j] = wide.From(x).Mul(g.weights[j])
	}
	return z, nil
}

// workspace is one solve's storage for one grid.
type workspace struct {
	*grid
	// source is what the solution so far has left unbalanced.
	source, solution []float64
	// step is the latest change to the solution, and image what the system makes of it.
	step, image []float64
	coarser     *workspace
}

func newWorkspace(g *grid) *workspace {
	vector := func() []float64 { return make([]float64, len(g.weights)) }
	w := &workspace{grid: g, source: vector(), solution: vector(), step: vector(), image: vector()}
	if g.coarser != nil {
		w.coarser = newWorkspace(g.coarser)
	}
	return w
}

// conserve sets the pinned state's source. Summing it from a finer grid would cancel every digit.
func (w *workspace) conserve() {
	w.source[w.pinned] = 0
	w.source[w.pinned] = -floats.Dot(w.source, w.overPinned)
}

// advance moves the solution by a multiple of the step, which has the given image.
func (w *workspace) advance(multiple float64, image []float64) {
	floats.AddScaled(w.solution, multiple, w.step)
	floats.AddScaled(w.source, -multiple, image)
}

const maxIterations = 150

// converge runs BiCGStab until no entry of the source exceeds the tolerance.
func (w *workspace) converge(ctx context.Context, tolerance float64) error {
	shadow, direction := slices.Clone(w.source), slices.Clone(w.source)
	directionImage := make([]float64, len(w.source))
	first := largestSize(w.source)
	rho := floats.Dot(shadow, w.source)
	for range maxIterations {
		size := largestSize(w.source)
		if size <= tolerance {
			return nil
		}
		if math.IsNaN(size) {
			return fmt.Errorf("%w: the probabilities span too wide a range", ErrNoConvergence)
		}
		if err := task.Step(ctx, max(0, math.Log(size/first)/math.Log(tolerance/first))); err != nil {
			return err
		}
		w.precondition(direction, directionImage)
		alpha := rho / floats.Dot(shadow, directionImage)
		w.advance(alpha, directionImage)
		if largestSize(w.source) <= tolerance {
			return nil
		}
		w.precondition(w.source, w.image)
		omega := stabiliser(w.source, w.image)
		w.advance(omega, w.image)

		previous := rho
		rho = floats.Dot(shadow, w.source)
		beta := rho / previous * alpha / omega
		for j, r := range w.source {
			direction[j] = r + beta*(direction[j]-omega*directionImage[j])
		}
	}
	return fmt.Errorf("%w in %d steps", ErrNoConvergence, maxIterations)
}

// stabiliser returns the multiple of image that is nearest to source, but never one so
// small that the iteration stalls (Sleijpen and van der Vorst, Numerical Algorithms 10, 1995).
func stabiliser(source, image []float64) float64 {
	const leastCosine = 0.7
	sourceLength, imageLength := math.Sqrt(floats.Dot(source, source)), math.Sqrt(floats.Dot(image, image))
	cosine := floats.Dot(source, image) / sourceLength / imageLength
	return math.Copysign(max(math.Abs(cosine), leastCosine), cosine) * sourceLength / imageLength
}

// largestSize returns the largest absolute value, or NaN if there is one.
func largestSize(xs []float64) (largest float64) {
	for _, x := range xs {
		largest = max(largest, math.Abs(x))
	}
	return largest
}

// precondition sets the step to a rough solution for the source, and image to what the system makes of it.
func (w *workspace) precondition(source, image []float64) {
	z, c := w.step, w.coarser
	for j, r := range source {
		z[j] = r + w.earlier.gather(j, z)
	}
	// That sweep from zero has left unbalanced only the inflows from later states.
	sparse.InParallel(len(z), len(w.later.From), func(first, end int) {
		for j := first; j < end; j++ {
			image[j] = w.later.gather(j, z)
		}
	})
	clear(c.source)
	for j, g := range w.group {
		c.source[g] += w.overGroup[j] * image[j]
	}
	c.solveRoughly()
	for j, g := range w.group {
		z[j] += c.solution[g]
	}
	// The sweep back reaches a state before the earlier ones, so their inflows can be taken beforehand.
	sparse.InParallel(len(z), len(w.earlier.From), func(first, end int) {
		for j := first; j < end; j++ {
			image[j] = source[j] + w.earlier.gather(j, z)
		}
	})
	for j := len(z) - 1; j >= 0; j-- {
		z[j] = image[j] + w.later.gather(j, z)
	}
	sparse.InParallel(len(z), len(w.earlier.From), func(first, end int) {
		for j := first; j < end; j++ {
			image[j] -= w.earlier.gather(j, z)
		}
	})
}

// overshoot lengthens each coarse step, since values that are constant on groups fall short of a smooth error.
const overshoot = 1.3

func (w *workspace) solveRoughly() {
	if w.coarser == nil {
		w.solveDirectly()
		return
	}
	clear(w.solution)
	for range coarseVisits {
		w.conserve()
		w.precondition(w.source, w.image)
		w.advance(overshoot, w.image)
	}
}

func (w *workspace) solveDirectly() {
	source := make([]wide.Float, len(w.source))
	for j, r := range w.source {
		source[j] = wide.From(r).Mul(w.flows[j])
	}
	for j, z := range w.direct.respond(source) {
		w.solution[j] = z.Quo(w.weights[j]).Float64()
	}
}
