package markov

import (
	"context"
	"errors"

	"relayproof/arith"
	"relayproof/arith/ball"
	"relayproof/arith/ball64"
	"relayproof/markov/internal/direct"
	"relayproof/markov/internal/sparse"
	"relayproof/markov/internal/verified"
)

// Limits of elimination: its multiplications, and the entries that it stores.
const (
	maxSteps   = 6e9
	maxEntries = 4e7
)

// solveIrreducible returns the stationary distribution of a chain that is one closed class.
func solveIrreducible[T any](ctx context.Context, f arith.Field[T], rows sparse.Rows[T]) (*Distribution[T], error) {
	if bounding, isBall64 := any(f).(ball64.Field); isBall64 {
		distribution, err := solveInBall64(ctx, bounding, any(rows).(verified.Rows))
		return any(distribution).(*Distribution[T]), err
	}
	o := sparse.ChooseOrder(rows)
	if balls, isBall := any(f).(ball.Field); isBall && isRefiningQuicker(balls, o, sparse.Edges(rows)) {
		weights, err := refineInBalls(ctx, balls, any(rows).(sparse.Rows[ball.Ball]))
		if err == nil {
			return newDistribution(f, any(weights).([]T), 0)
		}
		if !errors.Is(err, arith.ErrPrecision) {
			return nil, err
		}
	}
	if tooLarge := checkSize(o); tooLarge != nil {
		floats, isFloat64 := any(rows).(sparse.Rows[float64])
		if !isFloat64 {
			return nil, tooLarge
		}
		weights, uncertainty, err := iterate(ctx, floats)
		if err != nil {
			return nil, err
		}
		return newDistribution(f, any(weights).([]T), uncertainty)
	}
	weights, err := direct.Stationary(ctx, f, rows, o)
	if err != nil {
		return nil, err
	}
	return newDistribution(f, weights, 0)
}

func solveInBall64(ctx context.Context, f ball64.Field, rows verified.Rows) (*Distribution[*ball64.Ball], error) {
	weights, err := newBallChain(rows, f.Goal).bound(ctx)
	if err != nil {
		return nil, err
	}
	return newDistribution(f, weights, 0)
}

// checkSize refuses an elimination past the limits.
func checkSize(o sparse.Order) error {
	switch {
	case o.Steps > maxSteps:
		return &TooLargeError{o.Steps, maxSteps, "steps of elimination"}
	case o.Entries > maxEntries:
		return &TooLargeError{o.Entries, maxEntries, "stored entries"}
	}
	return nil
}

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
