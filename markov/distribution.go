package markov

import (
	"relayproof/arith"
	"relayproof/arith/ball64"
	"relayproof/internal/algebra"
)

// Distribution is a probability for each state. It keeps weights and their
// total apart, since dividing is the dear step with fractions.
type Distribution[T any] struct {
	f           arith.Field[T]
	weights     []T
	total       T
	uncertainty float64
}

func newDistribution[T any](f arith.Field[T], weights []T, uncertainty float64) (*Distribution[T], error) {
	total := arith.Sum(f, weights)
	return &Distribution[T]{f, weights, total, uncertainty}, algebra.CheckPositive(f, total)
}

// Probabilities returns the probability of each state.
func (d *Distribution[T]) Probabilities() []T {
	return arith.Map(d.weights, func(weight T) T { return d.f.Quo(weight, d.total) })
}

// Mean returns the expected value of a function of the state.
func (d *Distribution[T]) Mean(value func(state int) T) T {
	if balls, isBall64 := any(d).(*Distribution[*ball64.Ball]); isBall64 {
		return any(meanInBall64(balls, any(value).(func(int) *ball64.Ball))).(T)
	}
	sum := d.f.FromInt(0)
	for state, weight := range d.weights {
		if x := value(state); !arith.IsZero(d.f, x) {
			sum = d.f.Add(sum, d.f.Mul(weight, x))
		}
	}
	return d.f.Quo(sum, d.total)
}

// meanInBall64 is [Distribution.Mean] without an allocation for each state.
func meanInBall64(d *Distribution[*ball64.Ball], value func(state int) *ball64.Ball) *ball64.Ball {
	var sum ball64.Ball
	for state, weight := range d.weights {
		sum = sum.Add(weight.Mul(*value(state)))
	}
	return new(sum.Quo(*d.total))
}

// Uncertainty bounds the relative error that an iteration in [arith.Float64] left
// in each probability, before its last few roundings. It is 0 after elimination and in
// other fields. For a bound on every error, solve in ball64.Field.
func (d *Distribution[T]) Uncertainty() float64 { return d.uncertainty }
