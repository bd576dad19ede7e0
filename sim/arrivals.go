package sim

import (
	"math"
	"slices"
	"sort"

	"relayproof/network"
)

// batches draws the packets of a slot by inversion. Entry k is the odds of more than k, so the entries never rise.
// They go on until the odds are 0, which is as far as one random word can tell.
type batches []odds

// newBatches is nil for Bernoulli arrivals, which have a quicker way.
func newBatches(arrivals network.Arrivals, lambda float64) batches {
	switch arrivals.Law {
	case network.Poisson:
		return poissonBatches(lambda)
	case network.Geometric:
		return geometricBatches(lambda)
	case network.Batch:
		return slices.Repeat(batches{oddsOf(lambda / float64(arrivals.Size))}, arrivals.Size)
	}
	return nil
}

func geometricBatches(lambda float64) batches {
	another := lambda / (1 + lambda)
	b := batches{oddsOf(another)}
	for b[len(b)-1] > 0 {
		b = append(b, oddsOf(math.Pow(another, float64(len(b)+1))))
	}
	return b
}

func poissonBatches(lambda float64) batches {
	// Past 2λ each probability is under half the one before, so 64 more leave less than one unit of odds.
	b := make(batches, int(2*lambda)+66)
	more := 0.0
	for k := len(b); k > 0; k-- {
		logFactorial, _ := math.Lgamma(float64(k + 1))
		more += math.Exp(float64(k)*math.Log(lambda) - lambda - logFactorial)
		b[k-1] = oddsOf(min(more, 1))
	}
	return b
}

// count turns a random word into a number of packets.
func (b batches) count(word uint64) uint64 {
	if b[0].hit(word) == 0 {
		return 0
	}
	return uint64(sort.Search(len(b), func(k int) bool { return b[k].hit(word) == 0 }))
}
