package verify

import (
	"context"
	"errors"
	"math/big"

	"relayproof/arith"
	"relayproof/network"
	"relayproof/sim"
)

// Simulation is a run of the simulator at some traffic.
type Simulation struct {
	sim.Result
	// Lambda is the arrival rate that was simulated.
	Lambda *big.Rat
	// Saturation is the saturation throughput, if the traffic was a load.
	Saturation Value
}

// Simulate runs the simulator once, with the lab's own slots and seed. A load
// becomes an arrival rate of six digits, by [Lab.SaturationThroughput]. That is
// all the run takes from the chain.
func (l *Lab) Simulate(ctx context.Context, n network.Network, traffic network.Traffic) (s Simulation, err error) {
	if err := errors.Join(n.Validate(), traffic.Validate(), l.options.Validate()); err != nil {
		return s, err
	}
	f := arith.Float64{}
	if s.Lambda = traffic.Lambda; traffic.Load != nil {
		if s.Saturation, err = l.SaturationThroughput(ctx, n); err != nil {
			return s, err
		}
		lambda, err := network.Rate(f, traffic, min(1, s.Saturation.Float))
		if err != nil {
			return s, err
		}
		s.Lambda, _ = rate(lambda)
	}
	s.Result, err = sim.Run(ctx, n, f.FromRat(s.Lambda), l.options)
	if n.SourceBuffer == network.Unlimited && traffic.Load != nil && traffic.Load.Cmp(big.NewRat(1, 1)) >= 0 {
		s.Unstable, s.TooShort = true, false
	}
	return s, err
}
