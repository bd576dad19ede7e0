package taylor

// How long a search will take to find its first bound. No bound depends on this.
//
// A search halves every box that has no bound before any other. Those boxes form a tree that owes nothing to the
// order of the search, so its size can be estimated from a sample of each depth.

import (
	"context"
	"math/rand/v2"
	"slices"
)

// sampleSize is the most boxes of one depth that a forecast follows.
const sampleSize = 128

// Forecast estimates how many boxes [Search.Range] evaluates before both ends have a bound.
// It reports false if that is over MaxBoxes, or if no number will do.
func (s Search) Forecast(ctx context.Context) (boxes int, isWithin bool, err error) {
	seen, err := s.survey()
	if err != nil {
		return 0, false, err
	}
	source := rand.New(rand.NewPCG(1, 1))
	// Each box of the sample stands for weight boxes of its depth.
	sample, weight, total := []box{unitCube()}, 1.0, 0.0
	for len(sample) > 0 {
		total += weight * float64(len(sample))
		if err := ctx.Err(); err != nil || total > float64(s.MaxBoxes) {
			return 0, false, err
		}
		var halves []box
		for _, b := range sample {
			sight := seen.look(b)
			if sight.outside || sight.bounded {
				continue
			}
			if b.isNarrow(sight.side) {
				return 0, false, nil
			}
			lower, upper := b.halves(sight.side)
			halves = append(halves, lower, upper)
		}
		sample = thin(halves, source)
		weight *= max(1, float64(len(halves))/sampleSize)
	}
	return int(total), true, nil
}

// thin draws one box from each of sampleSize equal runs. A fixed stride would keep only lower halves.
// The runs follow the variables after the first, so the estimate is best where the work varies with those.
func thin(boxes []box, source *rand.Rand) []box {
	if len(boxes) <= sampleSize {
		return boxes
	}
	slices.SortStableFunc(boxes, func(a, b box) int { return slices.Compare(a.low[1:], b.low[1:]) })
	sample := make([]box, sampleSize)
	for run := range sample {
		sample[run] = boxes[(run*len(boxes)+source.IntN(len(boxes)))/sampleSize]
	}
	return sample
}
