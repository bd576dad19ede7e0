package markov

import "relayproof/arith"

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
	return &Distribution[T]{f, weights, total, uncertainty}, checkPositive(f, total)
}

// checkPositive is for a value that is positive in truth, which rounding may have hidden.
func checkPositive[T any](f arith.Field[T], x T) error {
	if sign := f.Sign(x); sign == arith.Positive || sign == arith.Unknown && f.Precision() == 0 {
		return nil
	}
	return arith.ErrPrecision
}

// Probabilities returns the probability of each state.
func (d *Distribution[T]) Probabilities() []T {
	return arith.Map(d.weights, func(weight T) T { return d.f.Quo(weight, d.total) })
}

// Mean returns the expected value of a function of the state.
func (d *Distribution[T]) Mean(value func(state int) T) T {
	sum := d.f.FromInt(0)
	for state, weight := range d.weights {
		if x := value(state); !arith.IsZero(d.f, x) {
			sum = d.f.Add(sum, d.f.Mul(weight, x))
		}
	}
	return d.f.Quo(sum, d.total)
}

// Uncertainty estimates the relative error that a float64 iteration left in
// each probability above 1e-250. It is 0 after elimination, and never counts rounding.
func (d *Distribution[T]) Uncertainty() float64 { return d.uncertainty }
