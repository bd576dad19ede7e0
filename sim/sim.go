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
	// timed few packets or batches, so its intervals may be too narrow.
	TooShort bool

	// Totals count whole replications, warm-up included.
	Totals Totals
}

// Totals account for every packet: Offered = Lost + Delivered + Remaining.
type Totals struct{ Offered, Lost, Delivered, Remaining int64 }

func (t *Totals) add(other Totals) {
	t.Offered += other.Offered
	t.Lost += other.Lost
	t.Delivered += other.Delivered
	t.Remaining += other.Remaining
}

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
	return RunUnder(ctx, n, network.Arrivals{}, lambda, options)
}

// RunUnder is [Run] for any distribution of the arrivals, whose mean in a slot is lambda.
func RunUnder(
	ctx context.Context,
	n network.Network,
	arrivals network.Arrivals,
	lambda float64,
	options Options,
) (Result, error) {
	if err := errors.Join(n.Validate(), arrivals.Validate(), options.Validate()); err != nil {
		return Result{}, err
	}
	if most := arrivals.MaxRate(); !(lambda >= 0 && lambda <= float64(most)) {
		return Result{}, fmt.Errorf("lambda = %v is out of range; give a value from 0 to %d", lambda, most)
	}
	shared, sizes := newChannel(n), newBatches(arrivals, lambda)
	indices := make([]int, replications)
	for i := range indices {
		indices[i] = i
	}
	runs, err := task.Map(ctx, indices, func(ctx context.Context, i int) (*replication, error) {
		// Adding i spreads the remainder, so that the shares add up to the total.
		slots := (options.Slots + int64(i)) / replications
		l := newLine(shared, min(lambda, 1), newStream(options.Seed, i))
		l.batches = sizes
		return replicate(ctx, l, slots)
	})
	if err != nil {
		return Result{}, err
	}
	result := summarise(runs, n.SourceBuffer == network.Unlimited)
	// The packets of one batch are hardly more evidence than one packet.
	together := arrivals.Size
	if n.SourceBuffer != network.Unlimited {
		together = min(together, n.SourceBuffer)
	}
	if !result.Unstable && result.Delivered < int64(fewPackets*together) {
		result.TooShort = true
	}
	return result, nil
}

func replicate(ctx context.Context, l *line, slots int64) (*replication, error) {
	r := &replication{}
	source := &l.queues[0]
	var warmLength uint64
	for period := range r.periods {
		if period == 1 { // the warm-up is over
			r.delays = nil
			warmLength = source.length()
		}
		end := slots * int64(period+1) / periods
		t, err := l.runUntil(ctx, end, slots, &r.delays)
		if err != nil {
			return nil, err
		}
		r.periods[period] = t
		r.totals.Lost += int64(t.lost)
		r.totals.Delivered += int64(t.delivered)
	}
	r.growth = float64(source.length()) - float64(warmLength)
	r.totals.Offered = int64(l.offered)
	for node := range l.net.Hops {
		r.totals.Remaining += int64(l.queues[node].length())
	}
	return r, nil
}

// runUntil runs the line up to the slot end, out of a total, and tallies that stretch.
func (l *line) runUntil(ctx context.Context, end, total int64, delays *histogram) (tally, error) {
	const chunksBetweenReports = 1024
	t := tally{slots: float64(end - l.now)}
	offeredBefore, lostBefore := l.offered, l.lost
	l.held = 0
	for chunks := 0; l.now < end; chunks++ {
		if chunks%chunksBetweenReports == 0 {
			if err := task.Step(ctx, float64(l.now)/float64(total)); err != nil {
				return t, err
			}
		}
		l.advance(min(chunk, end-l.now), &t, delays)
	}
	t.offered = float64(l.offered - offeredBefore)
	t.lost = float64(l.lost - lostBefore)
	t.held = l.held
	return t, nil
}

// Saturate simulates a network whose source never empties. The result's
// Throughput is the saturation throughput.
func Saturate(ctx context.Context, n network.Network, options Options) (Result, error) {
	n.SourceBuffer = 1
	return Run(ctx, n, 1, options)
}
