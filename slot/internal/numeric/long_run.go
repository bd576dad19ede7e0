// Package numeric gives a model's means and its stability at one point of the parameters, with bounds or exactly.
package numeric

// The long run of a model's chain in any field, and the means that follow from it.

import (
	"context"
	"slices"

	"relayproof/arith"
	"relayproof/arith/ball64"
	"relayproof/internal/algebra"
	"relayproof/markov"
	"relayproof/slot/internal/space"
	"relayproof/slot/internal/term"
)

func headed[T any](s *space.Space, f arith.Field[T], terms *term.Evaluator[T]) (*markov.Headed[T], error) {
	blocks, err := space.Blocks(s, f, terms)
	if err != nil {
		return nil, err
	}
	return markov.NewHeaded(f, blocks)
}

// listingWork estimates, in multiplications, what it takes to evaluate the transitions.
func listingWork(s *space.Space) float64 {
	const workForATransition = 15
	return workForATransition * float64(s.Transitions())
}

// solveWork estimates the multiplications of [solveLongRun].
func solveWork(s *space.Space, terms *term.Evaluator[*ball64.Ball]) (float64, error) {
	chain, err := headed(s, ball64.Field{}, terms)
	if err != nil {
		return 0, err
	}
	return listingWork(s) + chain.Cost(), nil
}

// solveLongRun takes a stable chain.
func solveLongRun[T any](
	ctx context.Context,
	s *space.Space,
	f arith.Field[T],
	terms *term.Evaluator[T],
) (moments *markov.Moments[T], means []T, err error) {
	chain, err := headed(s, f, terms)
	if err != nil {
		return nil, nil, err
	}
	moments, err = chain.LongRun(ctx, 0, HighestPower(s))
	if err != nil {
		return nil, nil, err
	}
	means, err = Means(s, f, terms, moments, func(int32) bool { return true })
	return moments, means, err
}

// HighestPower is that of the counter, in the records of the levels that repeat.
func HighestPower(s *space.Space) (highest int) {
	for state := s.Boundary; state < len(s.States); state++ {
		for _, reward := range s.Rewards(state) {
			highest = max(highest, int(reward.Powers[0]))
		}
	}
	return highest
}

// Means returns the wanted means, and leaves the others at 0.
func Means[T any](
	s *space.Space,
	f arith.Field[T],
	terms *term.Evaluator[T],
	moments *markov.Moments[T],
	isWanted func(mean int32) bool,
) ([]T, error) {
	means := algebra.Zeros(f, len(s.Means))
	// From the top down, each partial sum is a tail, whose formula is short.
	for state := range slices.Backward(s.States) {
		for _, reward := range s.Rewards(state) {
			if !isWanted(reward.Mean) {
				continue
			}
			weight, err := terms.Value(reward.Weight)
			if err != nil {
				return nil, err
			}
			moment := counterMoment(s, f, moments, state, reward.Powers[0])
			means[reward.Mean] = f.Add(means[reward.Mean], f.Mul(weight, moment))
		}
	}
	return means, nil
}

// counterMoment sums counter^power times the probability, over a state and its copies.
func counterMoment[T any](s *space.Space, f arith.Field[T], moments *markov.Moments[T], state int, power uint8) T {
	level := s.States[state].Level
	if state < s.Boundary {
		return TimesPower(f, moments.Head[state], level, power)
	}
	// In the k-th copy the counter is level + width·k, whose power the binomial theorem expands.
	sum := f.FromInt(0)
	for j := range power + 1 {
		part := f.Mul(algebra.Binomial(f, int(power), int(j)), moments.Levels[j][state-s.Boundary])
		sum = f.Add(sum, TimesPower(f, TimesPower(f, part, s.Width, j), level, power-j))
	}
	return sum
}

// TimesPower returns x·base^power.
func TimesPower[T any](f arith.Field[T], x T, base int64, power uint8) T {
	if power == 0 {
		return x
	}
	return f.Mul(x, arith.PowInt(f, f.FromInt(base), uint64(power)))
}
