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
	"relayproof/task"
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
	infinite := n.SourceBuffer == network.Unlimited
	phases, _ := line.Size(n)
	if traffic.Load != nil || infinite && phases <= 256 {
		s.Saturation, err = l.SaturationThroughput(ctx, n)
		if err != nil {
			return s, err
		}
	}
	s.Lambda, err = arrivalRate(traffic, s.Saturation)
	if err != nil {
		return s, err
	}
	s.Result, err = sim.RunUnder(ctx, n, traffic.Arrivals, arith.Float64{}.FromRat(s.Lambda), l.options)
	if err != nil {
		return s, err
	}
	if !infinite || s.Lambda.Sign() == 0 || !isOverload(traffic, s.Saturation) {
		return s, nil
	}
	if isStable, err := isStableAtSaturation(ctx, n, traffic, s.Saturation); isStable || err != nil {
		return s, err
	}
	s.Unstable = true
	s.TooShort = false
	return s, nil
}

func arrivalRate(traffic network.Traffic, saturation decimal.Value) (*big.Rat, error) {
	if traffic.Load == nil {
		return traffic.Lambda, nil
	}
	if saturation.Float == 0 {
		return nil, errors.New("the saturation throughput is 0, or too small to simulate, " +
			"so a load gives no arrivals; give lambda, or use solve")
	}
	lambda, err := network.Rate(arith.Float64{}, traffic, min(1, saturation.Float))
	if err != nil {
		return nil, err
	}
	rate, _ := Rate(lambda)
	return rate, nil
}

// isStableAtSaturation asks the chain about the one exception, a line that delivers a packet in every slot.
func isStableAtSaturation(
	ctx context.Context,
	n network.Network,
	traffic network.Traffic,
	saturation decimal.Value,
) (bool, error) {
	if n.Links == nil || saturation.Method != decimal.Float64 || saturation.Float+saturation.Error < 1 {
		return false, nil
	}
	r, err := line.Solve(task.Part(ctx, 1, 1), n, traffic, decimal.Request{Method: decimal.Auto, Digits: 3})
	return r.Stable, err
}

// isOverload reports whether the traffic is known to reach saturation. Only the chain's throughput is sure enough.
func isOverload(traffic network.Traffic, saturation decimal.Value) bool {
	if traffic.Load != nil {
		return traffic.Load.Cmp(big.NewRat(1, 1)) >= 0
	}
	lambda := arith.Float64{}.FromRat(traffic.Lambda)
	return saturation.Method == decimal.Float64 && lambda > saturation.Float+saturation.Error
}
