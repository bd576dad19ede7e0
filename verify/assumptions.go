package verify

import (
	"context"
	"errors"
	"fmt"
	"math/big"

	"relayproof/arith/decimal"
	"relayproof/internal/lab"
	"relayproof/markov/line"
	"relayproof/network"
	"relayproof/verify/internal/outward"
)

// Cost is the error that one simplification causes: the value with it over the value without it, minus 1.
type Cost struct {
	// Name is A1, A2, A3, or C for the approximation (34).
	Name              string
	Throughput, Delay decimal.Value
}

// relaxedRelayBuffer is the relay buffer that stands for relaxing A3, as in the paper's simulations.
const relaxedRelayBuffer = 50

// Costs measures what each simplification costs an analysed three-hop network
// with a channel, and returns the arrival rate too. A2 and A3 are each relaxed
// alone; A1 is relaxed with A2 already gone. The throughput is at saturation.
func Costs(
	ctx context.Context,
	n network.Network,
	traffic network.Traffic,
) (lambda decimal.Number, costs []Cost, err error) {
	if n.Links != nil {
		return lambda, nil, errors.New("dropping A1 and A2 needs a channel; drop the link probabilities")
	}
	a, err := Approximate(ctx, n, traffic, certified)
	if err != nil {
		return lambda, nil, err
	}
	if !a.Stable || a.DelayError.Text == "" {
		return lambda, nil, fmt.Errorf("lambda = %s is out of range; "+
			"give a rate above 0 and below the saturation throughput %s", a.Lambda, a.SaturationThroughput)
	}
	costs, err = assumptionCosts(ctx, n, outward.Fraction(a.Lambda))
	if err != nil {
		return lambda, nil, err
	}
	// The saturation throughput does not involve C.
	zero := certifiedValue(decimal.Fraction(new(big.Rat)))
	return a.Lambda, append(costs, Cost{Name: "C", Throughput: zero, Delay: certifiedValue(a.DelayError)}), nil
}

// assumption is a network with one of A1-A3, and without it.
type assumption struct {
	name          string
	with, without network.Network
}

func assumptionsOf(n network.Network) []assumption {
	withoutA2 := n
	withoutA2.Interference = network.Unlimited
	return []assumption{
		{"A1", withoutA2, lab.WithReach(withoutA2, network.Unlimited)},
		{"A2", n, withoutA2},
		{"A3", n, lab.WithRelayBuffer(n, relaxedRelayBuffer)},
	}
}

// assumptionCosts returns the costs of A1, A2 and A3.
func assumptionCosts(ctx context.Context, n network.Network, lambda *big.Rat) (costs []Cost, err error) {
	solve := func(n network.Network) (line.Result, error) {
		return line.Solve(ctx, n, network.Traffic{Lambda: lambda}, decimal.Request{Method: decimal.Auto, Digits: 12})
	}
	for _, a := range assumptionsOf(n) {
		with, err := solve(a.with)
		if err != nil {
			return nil, err
		}
		without, err := solve(a.without)
		if err != nil {
			return nil, err
		}
		costs = append(costs, costOf(a.name, with, without))
	}
	return costs, nil
}

func costOf(name string, with, without line.Result) Cost {
	excess := func(a, b decimal.Number) decimal.Value {
		return lab.Excess(decimal.ValueOf(a, with.Method), decimal.ValueOf(b, without.Method))
	}
	c := Cost{Name: name, Throughput: excess(with.SaturationThroughput, without.SaturationThroughput)}
	// An unstable network's delay is infinite, and its error is left out.
	if with.Stable && without.Stable {
		c.Delay = excess(with.Delay, without.Delay)
	}
	return c
}
