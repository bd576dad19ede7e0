package markov

import (
	"context"
	"fmt"

	"relayproof/internal/algebra"
	"relayproof/markov/internal/direct"
)

// ErrTooManySteps reports that [Chain.AfterSteps] would take too long, or leave the range of its numbers.
var ErrTooManySteps = direct.ErrTooManySteps

// maxWalkWork bounds the multiplications of [Chain.AfterSteps].
const maxWalkWork = 2e9

// AfterSteps returns the distribution after a number of steps from the start. It takes them one at a time,
// or squares the matrix if that is cheaper, so a small chain can take 1e18. Past its limits, which are
// far lower for fractions, the error is an [ErrTooManySteps].
func (c *Chain[T]) AfterSteps(ctx context.Context, start int, steps int64) (*Distribution[T], error) {
	if err := c.checkState(start); err != nil {
		return nil, err
	}
	if steps < 0 {
		return nil, fmt.Errorf("%d steps is negative; give a whole number from 0", steps)
	}
	h := direct.NewHorizon(c.rows, start, steps)
	if h.Cost() > maxWalkWork {
		return nil, fmt.Errorf("%w: %w", ErrTooManySteps, &TooLargeError{h.Cost(), maxWalkWork, "multiplications"})
	}
	within, total, err := h.Weights(ctx, c.f)
	if err != nil {
		return nil, err
	}
	weights := algebra.Zeros(c.f, len(c.rows))
	for k, state := range h.States {
		weights[state] = within[k]
	}
	return &Distribution[T]{f: c.f, weights: weights, total: total}, nil
}

// AfterStepsCost is as [Chain.Cost], for [Chain.AfterSteps]. It is 0 for a start or count that does not exist.
func (c *Chain[T]) AfterStepsCost(start int, steps int64) float64 {
	if c.checkState(start) != nil || steps < 0 {
		return 0
	}
	return direct.NewHorizon(c.rows, start, steps).Cost()
}
