// Package simulate runs a model's slot with random draws, and estimates its means. It builds no chain.
package simulate

import (
	"context"
	"fmt"
	"math"
	"math/rand/v2"

	"relayproof/slot/internal/machine"
	"relayproof/slot/internal/table"
	"relayproof/task"
)

const (
	minSlots = 1000
	maxSlots = 1e13

	replications = 32
	// probes are further runs from other starts. They only test the replications.
	probes = 8
	// periods cut a replication into the warm-up and nine measured parts.
	periods = 10
)

// replication has a tally for each period.
type replication []tally

// tally holds a count of slots, and the sum of each mean over them.
type tally struct {
	slots float64
	sums  []float64
}

// Run shares the slots among independent replications, whose random streams depend only on the seed.
func Run(ctx context.Context, p *machine.Program, slots int64, seed uint64) (summary, error) {
	if slots < minSlots || slots > maxSlots {
		return summary{}, fmt.Errorf("%d slots is out of range; use %d to %g", slots, minSlots, maxSlots)
	}
	indices := make([]int64, replications+probes)
	for i := range indices {
		indices[i] = int64(i)
	}
	runs, err := task.Map(ctx, indices, func(ctx context.Context, i int64) (replication, error) {
		if i >= replications {
			return probe(ctx, p, slots/replications, streamOf(seed, i)), ctx.Err()
		}
		return replicate(ctx, p, p.First, (slots+i)/replications, streamOf(seed, i))
	})
	if err != nil {
		return summary{}, err
	}
	return summarise(ctx, p.Model, runs[:replications], runs[replications:]), nil
}

// streamOf scrambles the seed, since PCG streams from neighbouring states are alike at first.
func streamOf(seed uint64, replication int64) *rand.Rand {
	scrambler := rand.NewPCG(seed, uint64(replication))
	return rand.New(rand.NewPCG(scrambler.Uint64(), scrambler.Uint64()))
}

// probe is nil if it meets a mistake in the model, which no replication may ever meet.
func probe(ctx context.Context, p *machine.Program, slots int64, random *rand.Rand) replication {
	// The straying is short beside the warm-up, so that a queue which it fills has time to drain.
	const leastSteps, slotsForAStep = 3, 300
	sampler, state := p.NewSampler(), p.First
	for range max(leastSteps, slots/slotsForAStep) {
		next, err := sampler.Stray(state, random)
		if err != nil || ctx.Err() != nil {
			return nil
		}
		state = next
	}
	r, _ := replicate(ctx, p, state, slots, random)
	return r
}

func replicate(
	ctx context.Context,
	p *machine.Program,
	state table.Region,
	slots int64,
	random *rand.Rand,
) (replication, error) {
	const slotsBetweenReports = 64
	r, sampler := make(replication, periods), p.NewSampler()
	var now int64
	for period := range r {
		end := slots * int64(period+1) / periods
		r[period].slots = float64(end - now)
		r[period].sums = make([]float64, len(p.Means))
		for ; now < end; now++ {
			if now%slotsBetweenReports == 0 {
				if err := task.Step(ctx, float64(now)/float64(slots)); err != nil {
					return nil, err
				}
			}
			next, err := sampler.Sample(state, random, r[period].sums)
			if err != nil {
				return nil, &table.StateError{Mistake: err, State: p.Describe(state)}
			}
			state = next
		}
	}
	return r, nil
}

// average returns a mean over the periods from first up to end.
func (r replication) average(mean, first, end int) float64 {
	var sum, slots float64
	for _, period := range r[first:end] {
		sum += period.sums[mean]
		slots += period.slots
	}
	return sum / slots
}

func isFinite(x float64) bool { return !math.IsNaN(x) && !math.IsInf(x, 0) }
