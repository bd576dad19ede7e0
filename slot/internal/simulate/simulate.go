// Package simulate runs a model's slot with random draws, and estimates its means. It builds no chain.
package simulate

import (
	"context"
	"fmt"
	"math"
	"math/rand/v2"

	"relayproof/slot/internal/machine"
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
	// Walkers are passed on, so that each run gains from the paths of those before it.
	walkers := make(chan *walker, len(indices))
	runs, err := task.Map(ctx, indices, func(ctx context.Context, i int64) (replication, error) {
		var w *walker
		select {
		case w = <-walkers:
		default:
			w = newWalker(p)
		}
		defer func() { walkers <- w }()
		w.restart(streamOf(seed, i))
		if i >= replications {
			return w.probe(ctx, slots/replications), ctx.Err()
		}
		return w.replicate(ctx, (slots+i)/replications)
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
func (w *walker) probe(ctx context.Context, slots int64) replication {
	// The straying is short beside the warm-up, so that a queue which it fills has time to drain.
	const leastSteps, slotsForAStep = 3, 300
	for range max(leastSteps, slots/slotsForAStep) {
		if w.stray() != nil || ctx.Err() != nil {
			return nil
		}
	}
	r, _ := w.replicate(ctx, slots)
	return r
}

func (w *walker) replicate(ctx context.Context, slots int64) (replication, error) {
	r := make(replication, periods)
	for period := range int64(periods) {
		count := slots*(period+1)/periods - slots*period/periods
		r[period] = tally{float64(count), make([]float64, len(w.model.Means))}
		part := task.Part(ctx, float64(period)/periods, float64(period+1)/periods)
		if err := w.walk(part, count, r[period].sums); err != nil {
			return nil, err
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
