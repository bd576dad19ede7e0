package markov

import (
	"context"
	"errors"

	"relayproof/arith"
	"relayproof/arith/ball64"
	"relayproof/markov/internal/sparse"
	"relayproof/markov/internal/verified"
)

// iterationGoal is the relative accuracy, in bits, at which iterate may stop.
const iterationGoal = 44

// iterate solves a float64 chain that is too large for elimination. It returns the
// probabilities, and a bound on their relative error before they were rounded to float64.
func iterate(ctx context.Context, rows sparse.Rows[float64]) ([]float64, float64, error) {
	exact := sparse.Map(rows, func(p float64) *ball64.Ball { return new(ball64.Ldexp(p, 0)) })
	weights, err := newBallChain(exact, iterationGoal).bound(ctx)
	if errors.Is(err, verified.ErrNoBound) {
		return nil, 0, ErrNoConvergence
	}
	if err != nil {
		return nil, 0, err
	}
	total := arith.Sum(ball64.Field{}, weights)
	probabilities := make([]float64, len(weights))
	uncertainty := 0.0
	for j, weight := range weights {
		p := weight.Quo(*total)
		if p.Sign() != arith.Positive {
			return nil, 0, ErrNoConvergence
		}
		probabilities[j] = p.Float64()
		uncertainty = max(uncertainty, p.Sub(p.Midpoint()).Quo(p).Size().Float64())
	}
	return probabilities, uncertainty, nil
}
