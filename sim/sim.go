// Package sim simulates a line network packet by packet. With a channel it
// draws the fades and tests the SINR; with link probabilities it draws the
// links. It takes nothing from the Markov chain or the paper's formulas.
//
// A run is 32 independent replications, each from an empty network, whose first
// tenth is warm-up. Their random streams depend only on the seed, so the number
// of cores never changes a result.
package sim

import (
	"context"
	"errors"
	"fmt"
	"math"

	"relayproof/network"
	"relayproof/task"
)

// Limits on the slots of a run.
const (
	MinSlots = 1000
	MaxSlots = 1e13
)

// Options say how long to run.
type Options struct {
	// Slots is the total over all replications, warm-up included.
	Slots int64
	Seed  uint64
}

// Validate returns an error if the slots are out of range.
func (o Options) Validate() error {
	if o.Slots < MinSlots || o.Slots > MaxSlots {
		return fmt.Errorf("%d slots is out of range; use %d to %g", o.Slots, MinSlots, MaxSlots)
	}
	return nil
}

// Result is what a run measured after its warm-up.
type Result struct {
	// Throughput is in packets delivered per slot.
	Throughput Estimate
	// Delay is the mean slots from arrival to delivery; it is meaningless if Delivered is 0.
	Delay Estimate
	// DelayP50, DelayP95 and DelayP99 are quantiles of the delay: exact below
	// 4096 slots, and to 1 part in 2048 above.
	DelayP50, DelayP95, DelayP99 int64
	// Loss is the share of arrivals that found the source full.
	Loss Estimate
	// Packets is the mean number in the network at the start of a slot.
	Packets Estimate
	// Delivered counts the packets behind Delay.
	Delivered int64

	// Unstable means that an infinite source queue grew throughout the run.
	// Then only Throughput has a limit.
	Unstable bool
	// TooShort means that the run has not shown that it forgot its start, or has
	// timed few packets, so its intervals may be too narrow.
	TooShort bool

	// Totals count whole replications, warm-up included.
	Totals Totals
}

// Totals account for every packet: Offered = Lost + Delivered + Remaining.
type Totals struct{ Offered, Lost, Delivered, Remaining int64 }

const (
	replications = 32
	// periods cut a replication into the warm-up and nine measured parts.
	periods = 10
)

// tally is what was counted in a stretch of slots.
type tally struct{ slots, offered, lost, delivered, waited, held float64 }

type replication struct {
	periods [periods]tally
	delays  histogram
	growth  float64 // of the source queue after the warm-up
	totals  Totals
}

// Run simulates a network with the given arrival probability.
func Run(ctx context.Context, n network.Network, lambda float64, options Options) (Result, error) {
	if err := errors.Join(n.Validate(), options.Validate()); err != nil {
		return Result{}, err
	}
	if !(lambda >= 0 && lambda <= 1) {
		return Result{}, fmt.Errorf("lambda = %v is out of range; give a value from 0 to 1", lambda)
	}
	shared, indices := newChannel(n), make([]int, replications)
	for i := range indices {
		indices[i] = i
	}
	runs, err := task.Map(ctx, indices, func(ctx context.Context, i int) (*replication, error) {
		return replicate(ctx, newLine(shared, lambda, newStream(options.Seed, i)), (options.Slots+int64(i))/replications)
	})
	if err != nil {
		return Result{}, err
	}
	return summarise(runs, n.SourceBuffer == network.Unlimited), nil
}

func replicate(ctx context.Context, l *line, slots int64) (*replication, error) {
	r, source := &replication{}, &l.queues[0]
	for period := range r.periods {
		t, offered, lost := &r.periods[period], l.offered, l.lost
		if period == 1 {
			r.delays, r.growth = nil, -float64(source.length())
		}
		end := slots * int64(period+1) / periods
		t.slots, l.held = float64(end-l.now), 0
		for chunks := 0; l.now < end; chunks++ {
			if chunks%1024 == 0 {
				if err := task.Step(ctx, float64(l.now)/float64(slots)); err != nil {
					return nil, err
				}
			}
			l.advance(min(chunk, end-l.now), t, &r.delays)
		}
		t.offered, t.lost, t.held = float64(l.offered-offered), float64(l.lost-lost), l.held
		r.totals.Lost += int64(t.lost)
		r.totals.Delivered += int64(t.delivered)
	}
	r.growth, r.totals.Offered = r.growth+float64(source.length()), int64(l.offered)
	for node := range l.net.Hops {
		r.totals.Remaining += int64(l.queues[node].length())
	}
	return r, nil
}

// Saturate simulates a network whose source never empties. The result's
// Throughput is the saturation throughput.
func Saturate(ctx context.Context, n network.Network, options Options) (Result, error) {
	n.SourceBuffer = 1
	return Run(ctx, n, 1, options)
}

// Links estimates p10, p20 and p11 for each node of a network with a channel,
// from the SINR of drawn fades in each of the given slots.
func Links(n network.Network, options Options) (links network.Links[Estimate], err error) {
	if err := errors.Join(n.Validate(), options.Validate()); err != nil {
		return links, err
	}
	if n.Links != nil {
		return links, errors.New("the network has link probabilities and no channel to measure; describe a channel")
	}
	r, random := newRadio(newChannel(n)), newStream(options.Seed, 0)
	measure := func(sender, receiver int, interferers ...int) Estimate {
		decoded, trials := 0.0, 0.0
		for ; trials < float64(options.Slots); trials += maxBatch {
			clear(r.target[sender][:])
			random = r.compete(random, receiver, append([]int{sender}, interferers...), 0, 1, maxBatch)
			for _, target := range r.target[sender] {
				decoded += float64(min(target, 1))
			}
		}
		share := decoded / trials
		return Estimate{share, math.Sqrt(share * (1 - share) / trials)}
	}
	for node := range n.Hops {
		links.P10 = append(links.P10, measure(node, node+1))
		if node < n.Hops-1 {
			links.P20 = append(links.P20, measure(node, node+2))
		}
		if node < n.Hops-2 {
			links.P11 = append(links.P11, measure(node, node+1, node+2))
		}
	}
	return links, nil
}
