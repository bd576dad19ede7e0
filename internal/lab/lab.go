// Package lab measures a network by whichever witness suits its size.
package lab

import (
	"context"
	"errors"
	"fmt"
	"hash/fnv"
	"math/big"
	"strconv"
	"sync"

	"relayproof/arith/decimal"
	"relayproof/markov/line"
	"relayproof/network"
	"relayproof/sim"
	"relayproof/task"
)

const (
	// Seed is that of the simulations behind the claims and the figures.
	Seed = 1
	// chainStates is the largest chain that a Lab solves, which takes about 0.1 s.
	chainStates = 10_000
)

var inFloat64 = decimal.Request{Method: decimal.Float64, Digits: 8}

// Lab measures the networks of the paper's Section IV: by the chain where that
// is quick, and by the simulator elsewhere. It remembers its answers, and is
// safe for concurrent use.
type Lab struct {
	options sim.Options
	lock    sync.Mutex
	known   map[string]func() (decimal.Value, error)
}

// New returns a lab whose simulations run for the given slots, or up to 16
// times as many where the simulator finds that too short. Each adds to the seed
// the FNV-1a hash of its network and arrival rate, so runs are independent.
func New(options sim.Options) *Lab {
	return &Lab{options: options, known: map[string]func() (decimal.Value, error){}}
}

// measurement finds one value, with the given options if it simulates.
type measurement func(context.Context, sim.Options) (decimal.Value, error)

// remember makes a measurement of a network once, however many goroutines ask for it.
func (l *Lab) remember(
	ctx context.Context,
	what string,
	n network.Network,
	measure measurement,
) (decimal.Value, error) {
	key := fmt.Sprint(what, n.Hops, n.Protocol, n.Spacing, n.Reach, n.Interference, n.NoReuse,
		n.SourceBuffer, n.RelayBuffer, n.Channel, n.Links)
	hash := fnv.New32a()
	hash.Write([]byte(key))
	options := sim.Options{Slots: l.options.Slots, Seed: l.options.Seed + uint64(hash.Sum32())}

	l.lock.Lock()
	once, known := l.known[key]
	if !known {
		once = sync.OnceValues(func() (decimal.Value, error) { return measure(task.Part(ctx, 0, 0), options) })
		l.known[key] = once
	}
	l.lock.Unlock()
	return once()
}

// Fits reports whether the lab takes the network's delay from its chain.
func (l *Lab) Fits(n network.Network) bool {
	phases, states := line.Size(n)
	return states <= chainStates || n.SourceBuffer == network.Unlimited && phases <= 128
}

// SaturationThroughput measures a network whose source never empties.
func (l *Lab) SaturationThroughput(ctx context.Context, n network.Network) (decimal.Value, error) {
	return l.remember(ctx, "saturation", n, func(ctx context.Context, options sim.Options) (decimal.Value, error) {
		if phases, _ := line.Size(n); phases <= chainStates {
			// The simulator also covers what the chain refuses, such as θ below 0 dB.
			if throughput, method, err := line.SaturationThroughput(ctx, n, inFloat64); err == nil {
				return decimal.ValueOf(throughput, method), nil
			}
		}
		r, err := lengthen(options, 1, func(o sim.Options) (sim.Result, error) { return sim.Saturate(ctx, n, o) })
		return SimulatedValue(r.Throughput), err
	})
}

// Rate cuts an arrival rate to six digits, so that it is the same on every processor.
func Rate(lambda float64) (*big.Rat, float64) {
	exact, _ := new(big.Rat).SetString(strconv.FormatFloat(lambda, 'g', 6, 64))
	if exact == nil {
		// NaN and the infinities become a rate that every solver refuses.
		return big.NewRat(-1, 1), lambda
	}
	rounded, _ := exact.Float64()
	return exact, rounded
}

// Delay measures the mean delay at an arrival rate, taken to six digits.
func (l *Lab) Delay(ctx context.Context, n network.Network, lambda float64) (decimal.Value, error) {
	if !l.Fits(n) {
		return l.SimulatedDelay(ctx, n, lambda)
	}
	exact, _ := Rate(lambda)
	solve := func(ctx context.Context, _ sim.Options) (decimal.Value, error) {
		r, err := line.Solve(ctx, n, network.Traffic{Lambda: exact}, inFloat64)
		return decimal.ValueOf(r.Delay, r.Method), err
	}
	return l.remember(ctx, "solved at "+exact.String(), n, solve)
}

// SimulatedDelay is [Lab.Delay] by the simulator, whatever the network's size.
func (l *Lab) SimulatedDelay(ctx context.Context, n network.Network, lambda float64) (decimal.Value, error) {
	exact, lambda := Rate(lambda)
	simulate := func(ctx context.Context, options sim.Options) (decimal.Value, error) {
		r, err := lengthen(options, 2, func(o sim.Options) (sim.Result, error) { return sim.Run(ctx, n, lambda, o) })
		return SimulatedValue(r.Delay), err
	}
	return l.remember(ctx, "simulated at "+exact.String(), n, simulate)
}

// lengthen repeats a run that was too short at four times the slots, up to the given number of times.
func lengthen(options sim.Options, times int, run func(sim.Options) (sim.Result, error)) (sim.Result, error) {
	for range times {
		r, err := run(options)
		if err != nil || !r.TooShort {
			return r, err
		}
		options.Slots *= 4
	}
	return run(options)
}

// BestSpacing returns the spacing that gives MH the lowest delay, and that delay.
func (l *Lab) BestSpacing(
	ctx context.Context,
	hops int,
	gammaDB int64,
	lambda float64,
) (spacing int, delay decimal.Value, err error) {
	for d := 1; d <= hops; d++ {
		n := Relaxed(hops, network.MultiHop, d, gammaDB)
		if d > 1 && !l.Fits(n) {
			loses, err := l.losesAtAGlance(ctx, n, lambda, delay.Float)
			if err != nil {
				return 0, delay, err
			}
			if loses {
				continue
			}
		}
		own, err := l.Delay(ctx, n, lambda)
		if err != nil {
			return 0, delay, err
		}
		if d == 1 || own.Float < delay.Float {
			spacing, delay = d, own
		}
	}
	return spacing, delay, nil
}

// losesAtAGlance reports whether a short run already shows a delay above the
// one to beat. Such a run starts from empty queues, and so errs low.
func (l *Lab) losesAtAGlance(ctx context.Context, n network.Network, lambda, toBeat float64) (bool, error) {
	glance, err := sim.Run(task.Part(ctx, 0, 0), n, lambda, sim.Options{Slots: 200_000, Seed: l.options.Seed})
	if err != nil {
		return false, err
	}
	return glance.Delay.Mean-MaxStandardErrors*glance.Delay.StandardError > toBeat, nil
}

// Relaxed returns a network as the paper simulates it: without A1 and A2, and
// with buffers of 50. The spacing is 0 unless the protocol is MH.
func Relaxed(hops int, protocol network.Protocol, spacing int, gammaDB int64) network.Network {
	n := network.Paper(hops)
	n.Protocol = protocol
	n.Spacing = spacing
	n.Channel.GammaDB = big.NewRat(gammaDB, 1)
	n.Reach, n.Interference = network.Unlimited, network.Unlimited
	n.SourceBuffer, n.RelayBuffer = 50, 50
	return n
}

// ErrDisagreement reports that two witnesses gave different answers.
var ErrDisagreement = errors.New("the witnesses disagree")
