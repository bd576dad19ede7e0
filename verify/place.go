package verify

import (
	"context"
	"errors"
	"fmt"

	"relayproof/arith"
	"relayproof/arith/decimal"
	"relayproof/internal/lab"
	"relayproof/markov/line"
	"relayproof/network"
	"relayproof/task"
	"relayproof/verify/internal/outward"
	"relayproof/verify/internal/placing"
)

// Placement is the best relay positions that a search found.
type Placement struct {
	// Positions are the relays' distances from the source, the destination being at 1.
	Positions []decimal.Number
	// Pinned means that the throughput has a sharp peak there, and that an error
	// estimate supports the digits of Positions. Otherwise the peak is flat or
	// has relays touching, and Positions are just one good choice.
	Pinned bool
	// SaturationThroughput is that at Positions as printed, and EvenThroughput with even spacing.
	SaturationThroughput, EvenThroughput decimal.Number
	// Gain is their ratio minus 1.
	Gain   decimal.Number
	Method decimal.Method
}

// Place searches for the relay positions that maximise the saturation
// throughput, by BFGS in float64 from several starts. It finds local peaks, and
// does not prove that the best of them is the highest.
func Place(ctx context.Context, n network.Network, request decimal.Request) (p Placement, err error) {
	switch {
	case n.Links != nil || n.Channel.Positions != nil:
		return p, errors.New("placing relays needs a channel and no positions; " +
			"drop the link probabilities or positions")
	case n.Hops == 1:
		return p, errors.New("1 hop has no relay to place; use 2 hops or more")
	}
	p.EvenThroughput, _, err = line.SaturationThroughput(task.Part(ctx, 0, 0), n, request)
	if err != nil {
		return p, err
	}
	best, err := placing.HighestPeak(ctx, n, placing.RoughThroughput)
	if err != nil {
		return p, err
	}
	quiet := task.Part(ctx, 1, 1)
	p.Positions, p.Pinned, err = placing.Pin(quiet, n, best.Positions)
	if err != nil {
		return p, err
	}
	for _, position := range p.Positions {
		exact := outward.Fraction(position)
		n.Channel.Positions = append(n.Channel.Positions, exact)
	}
	p.SaturationThroughput, p.Method, err = line.SaturationThroughput(quiet, n, request)
	if err != nil {
		return p, err
	}
	p.Gain, err = gainOverEven(quiet, n, request)
	return p, err
}

// gainOverEven compares the saturation throughput with that of even spacing.
func gainOverEven(ctx context.Context, placed network.Network, request decimal.Request) (decimal.Number, error) {
	even := placed
	even.Channel.Positions = nil
	finer := decimal.Request{Method: request.Method, Digits: 12}
	throughputOf := func(n network.Network) (decimal.Value, error) {
		throughput, method, err := line.SaturationThroughput(ctx, n, finer)
		return decimal.ValueOf(throughput, method), err
	}
	ours, err := throughputOf(placed)
	if err != nil {
		return decimal.Number{}, err
	}
	theirs, err := throughputOf(even)
	if err != nil {
		return decimal.Number{}, err
	}
	ratio, radius := lab.Ratio(ours, theirs)
	gain, bounded := decimal.Around(ratio-1, radius, min(request.Digits, placing.PositionDigits))
	if !bounded {
		return gain, fmt.Errorf("%w to bound the gain over even spacing; use the certified method", arith.ErrPrecision)
	}
	return gain, nil
}
