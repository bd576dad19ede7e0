package markov

// The levels of a [Queue], one by one, in the notation of queue.go.
//
// Let uⱼ = πⱼ·Kept + πⱼ₊₁·Sent be the phases of a queue that holds j packets before the arrivals, with Idle for Kept
// at j = 0. Ramaswami's recursion is then
//
//	πₖ·(I - C₀) = u₀·Hₖ + … + uₖ₋₂·H₂ + πₖ₋₁·Kept·H₁.
//
// The sum of all levels from k on, times W, is the same right side with Hⱼ + Hⱼ₊₁ + … for each Hⱼ.
// No term is negative, so a small probability keeps its digits.

import (
	"context"
	"slices"

	"relayproof/arith"
	"relayproof/internal/algebra"
	"relayproof/markov/internal/direct"
	"relayproof/markov/internal/matrix"
	"relayproof/task"
)

// UpTo returns the probability of each phase at each level from 0 to the last, and that of all higher levels.
// The work grows with the square of the last level. The errors are those of [Queue.Stationary].
func (q Queue[T]) UpTo(ctx context.Context, f arith.Field[T], last int) (levels [][]T, beyond T, err error) {
	if err := checkLevel(last); err != nil {
		return nil, beyond, err
	}
	if err := q.check(ctx, f); err != nil {
		return nil, beyond, err
	}
	solved, err := q.matrixG(task.Part(ctx, 0, 0.5), f)
	if err != nil {
		return nil, beyond, err
	}
	means, err := q.means(task.Part(ctx, 0.5, 0.6), f, solved)
	if err != nil {
		return nil, beyond, err
	}
	// A level keeps its digits only if the distribution is listed well past it.
	terms, rest := q.Law(len(solved.Arrivals.Terms) + last + 2)
	h, sums := climbsUpTo(
		f,
		solved.g,
		matrix.Series[T]{Terms: append(slices.Clone(terms), algebra.Zeros(f, last+3)...), Rest: rest},
		last+2,
	)
	exits := q.Sent.Scale(f, terms[0]).RowSums(f)
	visits, err := direct.SumOfPowers(ctx, f, solved.Serve(f, h[0], h[1]), exits)
	if err != nil {
		return nil, beyond, err
	}
	levels = [][]T{means.Idle}
	// The last of these still lacks what the next level sends down.
	served := [][]T{q.Idle.LeftTimes(f, means.Idle)}
	for level := 1; level <= last; level++ {
		if err := task.Step(ctx, 0.6+0.4*float64(level)/float64(last)); err != nil {
			return nil, beyond, err
		}
		next := visits.LeftTimes(f, convolve(f, served, h))
		levels = append(levels, next)
		arith.AddScaled(f, served[level-1], f.FromInt(1), q.Sent.LeftTimes(f, next))
		served = append(served, q.Kept.LeftTimes(f, next))
	}
	arith.AddScaled(f, exits, f.FromInt(-1), solved.Serve(f, sums[1], sums[2]).RowSums(f))
	allVisits, err := direct.SumOfPowers(ctx, f, solved.Serve(f, sums[0], sums[1]), exits)
	if err != nil {
		return nil, beyond, err
	}
	return levels, arith.Sum(f, allVisits.LeftTimes(f, convolve(f, served, sums))), nil
}

// climbsUpTo returns Hⱼ and Hⱼ + Hⱼ₊₁ + … for j from 0 to the top, which is from 1 and within the distribution's terms.
func climbsUpTo[T any](f arith.Field[T], g arith.Matrix[T], law matrix.Series[T], top int) (h, sums []arith.Matrix[T]) {
	from := func(first int) matrix.Series[T] { return matrix.Series[T]{Terms: law.Terms[first:], Rest: law.Rest} }
	at := matrix.NewPowers(f, g, len(law.Terms)-top)
	h, sums = make([]arith.Matrix[T], top+1), make([]arith.Matrix[T], top+1)
	h[top], sums[top] = at.Enclose(from(top)), at.Enclose(from(top-1).Tails(f))
	for j := top - 1; j >= 0; j-- {
		h[j] = matrix.Product(f, h[j+1], g).Plus(f, arith.Identity(f, len(g)).Scale(f, law.Terms[j]))
		sums[j] = sums[j+1].Plus(f, h[j])
	}
	return h, sums
}

// convolve returns the sum of served[j]·climbs[k - j], where k is the number of levels served.
func convolve[T any](f arith.Field[T], served [][]T, climbs []arith.Matrix[T]) []T {
	flow := algebra.Zeros(f, len(served[0]))
	for j, u := range served {
		arith.AddScaled(f, flow, f.FromInt(1), climbs[len(served)-j].LeftTimes(f, u))
	}
	return flow
}
