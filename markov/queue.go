package markov

// A queue that loses at most one packet in a step, and may gain many: a chain of M/G/1 type.
//
// Let cₖ be the probability of k arrivals, and Hⱼ = Σ cⱼ₊ᵢ·Gⁱ over i ≥ 0, so that H₀ = f(G). With G as in qbd_g.go,
//
//	G = (Sent + Kept·G)·f(G).
//
// A busy queue is next seen at or below j levels higher at just that level, with the probabilities
// Cⱼ = Kept·Hⱼ + Sent·Hⱼ₊₁. For an empty one they are Idle·Hⱼ. So (Ramaswami, Stochastic Models 4, 1988)
//
//	π₀ = π₀·Idle·H₀,    πₖ = π₀·Idle·Hₖ + π₁·Cₖ₋₁ + … + πₖ·C₀.
//
// Adding these up gives, for a = Σ πₖ and m = Σ k·πₖ over k ≥ 1, and with W = I - Σ Cⱼ,
//
//	a·W = π₀·Idle·Σ Hⱼ,    m·W = π₀·Idle·Σ j·Hⱼ + a·Σ j·Cⱼ,    both sums of H from j = 1.

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"relayproof/arith"
	"relayproof/internal/algebra"
	"relayproof/markov/internal/matrix"
	"relayproof/markov/internal/sparse"
	"relayproof/task"
)

// Queue is a chain whose level is the length of a queue with no limit. In each step the phase
// moves and one packet may leave. Then packets arrive, independently of all else.
type Queue[T any] struct {
	// Idle moves the phase while the queue is empty. Otherwise Sent moves it as a packet
	// leaves, and Kept as none does.
	Idle, Kept, Sent arith.Matrix[T]
	// Rate is the mean number of arrivals in a step. It is positive.
	Rate T
	// Law gives the probabilities of 0, 1, 2, … arrivals. It lists the first count of them or more, or all that there
	// are, and bounds the others: rest is at least the sum of 2ᵏ·P(k arrivals) over each k that is left out.
	// That must tend to 0 as count grows, and in an exact field it must be 0.
	Law func(count int) (probabilities []T, rest T)
}

// QueueMeans is the long run of a [Queue].
type QueueMeans[T any] struct {
	// Idle and Busy are the probabilities of each phase with an empty queue, and with any other.
	Idle, Busy []T
	// Length is the mean length of the queue.
	Length T
}

// Stationary solves the queue in fractions or in balls of either kind. Neither the queue nor the distribution is
// truncated: what a list of probabilities leaves out goes into the radii. The errors are those of [QBD.Stationary].
func (q Queue[T]) Stationary(ctx context.Context, f arith.Field[T]) (QueueMeans[T], error) {
	if err := q.check(ctx, f); err != nil {
		return QueueMeans[T]{}, err
	}
	solved, err := q.matrixG(task.Part(ctx, 0, 0.8), f)
	if err != nil {
		return QueueMeans[T]{}, err
	}
	return q.means(task.Part(ctx, 0.8, 1), f, solved)
}

// withoutArrivals is the queue as it drains.
func (q Queue[T]) withoutArrivals(f arith.Field[T]) Blocks[T] {
	none := arith.NewMatrix(f, len(q.Kept), len(q.Kept))
	return Blocks[T]{
		Down: q.Sent, Local: q.Kept, Up: none,
		BoundaryDown: q.Sent, BoundaryLocal: q.Idle, BoundaryUp: none,
	}
}

// check refuses a queue that is malformed or unstable.
func (q Queue[T]) check(ctx context.Context, f arith.Field[T]) error {
	draining, err := NewQBD(f, q.withoutArrivals(f))
	if err != nil {
		return err
	}
	if err := q.checkLaw(f); err != nil {
		return err
	}
	drifts, err := draining.Drifts(ctx)
	if err != nil {
		return err
	}
	return checkDrifts(f, arith.Map(drifts, func(drift T) T { return f.Add(drift, q.Rate) }))
}

// checkLaw refuses a Law that is surely no distribution with the mean Rate.
func (q Queue[T]) checkLaw(f arith.Field[T]) error {
	if sign := f.Sign(q.Rate); sign == arith.Negative || sign == arith.Zero {
		return fmt.Errorf("the arrival rate %v is out of range; give a positive one", q.Rate)
	}
	if q.Law == nil {
		return errors.New("the queue has no distribution for its arrivals; give one")
	}
	probabilities, rest := q.Law(matrix.FewestTerms)
	if len(probabilities) == 0 ||
		slices.ContainsFunc(probabilities, func(c T) bool { return f.Sign(c) == arith.Negative }) {
		return errors.New("the distribution lists no probabilities, or a negative one; give probabilities")
	}
	// What is left out adds at most rest to the sum, and to the mean.
	misses := func(listed, whole T) bool {
		return algebra.IsLess(f, whole, listed) || algebra.IsLess(f, f.Add(listed, rest), whole)
	}
	mean := arith.Sum(f, matrix.Series[T]{Terms: probabilities, Rest: rest}.Tails(f).Terms)
	if sum := arith.Sum(f, probabilities); misses(sum, f.FromInt(1)) || misses(mean, q.Rate) {
		return fmt.Errorf(
			"the arrivals' probabilities have the sum %v and the mean %v; make those 1 and the rate",
			sum,
			mean,
		)
	}
	return nil
}

// means follows the equations at the top of this file.
func (q Queue[T]) means(ctx context.Context, f arith.Field[T], solved queueG[T]) (QueueMeans[T], error) {
	c := solved.Arrivals
	at := matrix.NewPowers(f, solved.g, len(c.Terms))
	h0, h1 := at.Enclose(c), at.Enclose(c.Shifted(f))
	// Σ Hⱼ₊₁ and Σ j·Hⱼ₊₁ from j = 1, and then the same sums of Hⱼ.
	tails := c.Shifted(f).Tails(f)
	sumOfNext, weightedNext := at.Enclose(tails), at.Enclose(tails.Plus(f, tails.Tails(f)))
	sum := h1.Plus(f, sumOfNext)
	weighted := sum.Plus(f, weightedNext)

	base, err := newChain(withoutGoal(f), sparse.FromMatrix(f, matrix.Product(f, q.Idle, h0))).Stationary(ctx)
	if err != nil {
		return QueueMeans[T]{}, err
	}
	stirred := q.Idle.LeftTimes(f, base.weights)
	entering := sum.LeftTimes(f, stirred)
	t := tail[T]{
		f:    f,
		down: sparse.FromMatrix(f, q.Sent.Scale(f, c.Terms[0])),
		u:    sparse.FromMatrix(f, solved.Serve(f, h0, h1)),
		up:   sparse.FromMatrix(f, solved.Serve(f, sum, sumOfNext)),
	}
	solve, err := t.solver(ctx, entering)
	if err != nil {
		return QueueMeans[T]{}, err
	}
	busy, err := solve(ctx, entering)
	if err != nil {
		return QueueMeans[T]{}, err
	}
	climbing := weighted.LeftTimes(f, stirred)
	arith.AddScaled(f, climbing, f.FromInt(1), solved.Serve(f, weighted, weightedNext).LeftTimes(f, busy))
	lengths, err := solve(ctx, climbing)
	if err != nil {
		return QueueMeans[T]{}, err
	}
	total := f.Add(arith.Sum(f, base.weights), arith.Sum(f, busy))
	share := func(weight T) T { return f.Quo(weight, total) }
	means := QueueMeans[T]{arith.Map(base.weights, share), arith.Map(busy, share), share(arith.Sum(f, lengths))}
	return means, algebra.CheckPositive(f, total)
}
