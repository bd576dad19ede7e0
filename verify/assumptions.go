package verify

import (
	"context"
	"errors"
	"fmt"
	"math"
	"math/big"
	"strings"

	"relayproof/arith/decimal"
	"relayproof/internal/lab"
	"relayproof/markov/line"
	"relayproof/network"
)

// Cost is the error that one simplification causes: the value with it over the value without it, minus 1.
type Cost struct {
	// Name is A1, A2, A3, or C for the approximation (34).
	Name              string
	Throughput, Delay decimal.Value
}

// liftedRelayBuffer is the relay buffer that stands for lifting A3, as in the paper's simulations.
const liftedRelayBuffer = 50

// Costs measures what each simplification costs an analysed three-hop network
// with a channel, and returns the arrival rate too. A2 and A3 are each lifted
// alone; A1 is lifted with A2 already gone. The throughput is at saturation.
func Costs(ctx context.Context, n network.Network, traffic network.Traffic) (lambda decimal.Number, costs []Cost, err error) {
	if n.Links != nil {
		return lambda, nil, errors.New("lifting A1 and A2 needs a channel; drop the link probabilities")
	}
	a, err := Approximate(ctx, n, traffic, certified)
	if err != nil {
		return lambda, nil, err
	}
	if !a.Stable || a.DelayError.Text == "" {
		return lambda, nil, fmt.Errorf("lambda = %s is out of range; give a rate above 0 and below the saturation throughput %s", a.Lambda, a.SaturationThroughput)
	}
	if a.Lambda.Float < 1e-25 {
		return lambda, nil, fmt.Errorf("lambda = %s is too small for the float64 chain that lifts A3; use a higher SNR or load", a.Lambda)
	}
	rate, _ := new(big.Rat).SetString(a.Lambda.Text)
	withoutA2 := n
	withoutA2.Interference = network.Unlimited
	withoutA1 := withoutA2
	withoutA1.Reach = network.Unlimited
	var results []line.Result
	for _, variant := range []network.Network{n, withoutA2, withoutA1, withRelayBuffer(n, liftedRelayBuffer)} {
		r, err := line.Solve(ctx, variant, network.Traffic{Lambda: rate}, decimal.Request{Method: decimal.Auto, Digits: 12})
		if err != nil {
			return lambda, nil, err
		}
		results = append(results, r)
	}
	cost := func(name string, with, without line.Result) Cost {
		c := Cost{Name: name, Throughput: lab.Excess(decimal.ValueOf(with.SaturationThroughput, with.Method), decimal.ValueOf(without.SaturationThroughput, without.Method))}
		// An unstable network's delay is infinite, and its error is left out.
		if with.Stable && without.Stable {
			c.Delay = lab.Excess(decimal.ValueOf(with.Delay, with.Method), decimal.ValueOf(without.Delay, without.Method))
		}
		return c
	}
	return a.Lambda, []Cost{
		cost("A1", results[1], results[2]), cost("A2", results[0], results[1]), cost("A3", results[0], results[3]),
		{"C", certifiedValue(decimal.Fraction(new(big.Rat))), certifiedValue(a.DelayError)},
	}, nil
}

func checkAssumptions(ctx context.Context, _ *trial) (Finding, error) {
	var costs []Cost
	var curves [4]curve
	for _, load := range loads {
		exact, _ := lab.Rate(load)
		var err error
		if _, costs, err = Costs(ctx, network.Paper(3), network.Traffic{Load: exact}); err != nil {
			return Finding{}, err
		}
		for i, c := range costs {
			curves[i] = curve{c.Name, loads, append(curves[i].errors, c.Delay)}
		}
	}
	f := Finding{Verdict: Supported, Command: "verify assumptions"}
	var parts []string
	largest, heaviest := 0, len(loads)-1
	for i, c := range costs {
		f.Verdict, f.Values = both(f.Verdict, within(c.Throughput, -alike, alike)), append(f.Values, NamedValue{c.Name + ", throughput", c.Throughput})
		parts = append(parts, fmt.Sprintf("%s, %s and %s", c.Name, lab.Percent(c.Throughput), curves[i].judge(&f, alike)))
		if math.Abs(c.Delay.Float) > math.Abs(costs[largest].Delay.Float) {
			largest = i
		}
	}
	f.Evidence = "For three hops, the error in saturation throughput and the largest in delay: " + strings.Join(parts, "; ") +
		". C stands for the approximation (34), and A1 is measured with A2 lifted." + tolerated(alike)
	f.Headline = fmt.Sprintf("assumption %s shifts the delay by %s at load %v", costs[largest].Name, lab.Percent(costs[largest].Delay), loads[heaviest])
	return f, nil
}
