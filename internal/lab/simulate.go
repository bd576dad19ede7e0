package lab

import (
	"context"
	"errors"
	"math/big"

	"relayproof/arith"
	"relayproof/arith/decimal"
	"relayproof/markov/line"
	"relayproof/network"
	"relayproof/sim"
)

// Simulation is a run of the simulator at some traffic.
type Simulation struct {
	sim.Result
	// Lambda is the arrival rate that was simulated.
	Lambda *big.Rat
	// Saturation is the saturation throughput, if it was needed or is quick to find.
	Saturation decimal.Value
}

// Simulate runs the simulator once, with the lab's own slots and seed. A load
// becomes an arrival rate of six digits, by [Lab.SaturationThroughput], which
// also shows up an overload too slight for the run to see. No measured value
// comes from the chain.
func (l *Lab) Simulate(ctx context.Context, n network.Network, traffic network.Traffic) (s Simulation, err error) {
	if err := errors.Join(n.Validate(), traffic.Validate(), l.options.Validate()); err != nil {
		return s, err
	}
	f, infinite := arith.Float64{}, n.SourceBuffer == network.Unlimited
	if phases, _ := line.Size(n); traffic.Load != nil || infinite && phases <= 256 {
		if s.Saturation, err = l.SaturationThroughput(ctx, n); err != nil {
			return s, err
		}
	}
	if s.Lambda = traffic.Lambda; traffic.Load != nil {
		if s.Saturation.Float == 0 {
			return s, errors.New("the saturation throughput is 0, or too small to simulate, so a load gives no arrivals; give lambda, or use solve")
		}
		lambda, err := network.Rate(f, traffic, min(1, s.Saturation.Float))
		if err != nil {
			return s, err
		}
		s.Lambda, _ = Rate(lambda)
	}
	s.Result, err = sim.Run(ctx, n, f.FromRat(s.Lambda), l.options)
	overloaded := s.Saturation.Method == decimal.Float64 && f.FromRat(s.Lambda) > s.Saturation.Float+s.Saturation.Error
	if traffic.Load != nil {
		overloaded = traffic.Load.Cmp(big.NewRat(1, 1)) >= 0
	}
	if infinite && overloaded && s.Lambda.Sign() > 0 {
		s.Unstable, s.TooShort = true, false
	}
	return s, err
}
