package network

import (
	"errors"
	"fmt"
	"math/big"

	"relayproof/arith"
)

// Traffic is what arrives at the source. Exactly one of Lambda and Load is set.
type Traffic struct {
	// Lambda is the mean number of arrivals in a slot.
	Lambda *big.Rat
	// Load is λ as a share of the saturation throughput.
	Load *big.Rat
	// Arrivals is the distribution of that number.
	Arrivals Arrivals
}

// Validate returns an error unless the traffic is one arrival rate or one load, under a known distribution.
func (t Traffic) Validate() error {
	if err := t.Arrivals.Validate(); err != nil {
		return err
	}
	switch {
	case (t.Lambda == nil) == (t.Load == nil):
		return errors.New("give either lambda or load")
	case t.Lambda != nil:
		return checkRange("lambda", t.Lambda, 0, int64(t.Arrivals.MaxRate()))
	}
	return checkRange("load", t.Load, 0, 1000)
}

// Rate returns the arrival rate of valid traffic, given the saturation throughput.
func Rate[T any](f arith.Field[T], t Traffic, saturation T) (T, error) {
	if t.Lambda != nil {
		return f.FromRat(t.Lambda), nil
	}
	lambda := f.Mul(f.FromRat(t.Load), saturation)
	switch {
	case arith.IsZero(f, saturation):
		return lambda, errors.New("the saturation throughput is 0, as no packet gets through, " +
			"so a load has no meaning; give lambda")
	case arith.Compare(f, lambda, f.FromInt(int64(t.Arrivals.MaxRate()))) == arith.Positive:
		return lambda, fmt.Errorf("load %.40s means over %s in a slot; give a smaller load",
			arith.FormatRat(t.Load), countOfArrivals(t.Arrivals.MaxRate()))
	}
	return lambda, nil
}

func countOfArrivals(count int) string {
	if count == 1 {
		return "one arrival"
	}
	return fmt.Sprint(count, " arrivals")
}
