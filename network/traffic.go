package network

import (
	"errors"
	"fmt"
	"math/big"

	"relayproof/arith"
)

// Traffic is what arrives at the source. Exactly one field is set.
type Traffic struct {
	// Lambda is the probability of an arrival in a slot.
	Lambda *big.Rat
	// Load is λ as a share of the saturation throughput.
	Load *big.Rat
}

// Validate returns an error unless the traffic is one arrival probability or one load.
func (t Traffic) Validate() error {
	switch {
	case (t.Lambda == nil) == (t.Load == nil):
		return errors.New("give either lambda or load")
	case t.Lambda != nil:
		return checkRange("lambda", t.Lambda, 0, 1)
	}
	return checkRange("load", t.Load, 0, 1000)
}

// Rate returns the arrival probability of valid traffic, given the saturation throughput.
func Rate[T any](f arith.Field[T], t Traffic, saturation T) (T, error) {
	if t.Lambda != nil {
		return f.FromRat(t.Lambda), nil
	}
	lambda := f.Mul(f.FromRat(t.Load), saturation)
	switch {
	case arith.IsZero(f, saturation):
		return lambda, errors.New("the saturation throughput is 0, as no packet gets through, so a load has no meaning; give lambda")
	case arith.Compare(f, lambda, f.FromInt(1)) == arith.Positive:
		return lambda, fmt.Errorf("load %.40s means over one arrival in a slot; give a smaller load", arith.FormatRat(t.Load))
	}
	return lambda, nil
}
