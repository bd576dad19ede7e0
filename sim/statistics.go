package sim

import (
	"math"
	"math/bits"
	"sync"

	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/gonum/stat/distuv"
)

// Estimate is a simulated mean.
type Estimate struct{ Mean, StandardError float64 }

var studentFactor = sync.OnceValue(func() float64 {
	return distuv.StudentsT{Sigma: 1, Nu: replications - 1}.Quantile(0.975)
})

// Margin is half the width of the 95 % interval, by Student's t over the replications.
func (e Estimate) Margin() float64 { return studentFactor() * e.StandardError }

// ratio estimates Σtop/Σbottom over the measured periods. Its error comes from
// the spread between replications, which are independent, as delays are not.
// It also returns the correlation between successive periods.
func ratio(runs []*replication, parts func(tally) (top, bottom float64)) (e Estimate, correlation float64) {
	var tops, bottoms float64
	for _, r := range runs {
		for _, t := range r.periods[1:] {
			top, bottom := parts(t)
			tops, bottoms = tops+top, bottoms+bottom
		}
	}
	if bottoms == 0 {
		return e, 0
	}
	e.Mean = tops / bottoms
	var spread, squares, products float64
	for _, r := range runs {
		sum, previous := 0.0, 0.0
		for _, t := range r.periods[1:] {
			top, bottom := parts(t)
			residual := top - e.Mean*bottom
			sum, squares, products, previous = sum+residual, squares+residual*residual, products+residual*previous, residual
		}
		spread += sum * sum
	}
	e.StandardError = math.Sqrt(spread*replications/(replications-1)) / bottoms
	return e, products / max(squares, math.SmallestNonzeroFloat64)
}

// What makes a run too short or unstable.
const (
	fewPackets = 1000
	// With no memory from one period to the next, the correlation is 0 ± 0.056.
	longMemory = 0.2
	// In standard errors. A queue exactly at saturation grows by about 5 of them.
	someGrowth, steadyGrowth = 4, 12
	// In packets: less than this may be a queue that is still filling.
	largeGrowth = 20
)

func summarise(runs []*replication, infiniteSource bool) (result Result) {
	var memory, occupancyMemory float64
	result.Throughput, _ = ratio(runs, func(t tally) (float64, float64) { return t.delivered, t.slots })
	result.Delay, memory = ratio(runs, func(t tally) (float64, float64) { return t.waited, t.delivered })
	result.Loss, _ = ratio(runs, func(t tally) (float64, float64) { return t.lost, t.offered })
	result.Packets, occupancyMemory = ratio(runs, func(t tally) (float64, float64) { return t.held, t.slots })

	var delays histogram
	var growths []float64
	for _, r := range runs {
		delays.merge(r.delays)
		growths = append(growths, r.growth)
		sum := &result.Totals
		*sum = Totals{sum.Offered + r.totals.Offered, sum.Lost + r.totals.Lost, sum.Delivered + r.totals.Delivered, sum.Remaining + r.totals.Remaining}
	}
	for _, count := range delays {
		result.Delivered += count
	}
	quantile := func(percent int64) int64 { return delays.ranked((result.Delivered*percent + 99) / 100) }
	result.DelayP50, result.DelayP95, result.DelayP99 = quantile(50), quantile(95), quantile(99)

	growth, deviation := stat.MeanStdDev(growths, nil)
	growthError := stat.StdErr(deviation, replications)
	if infiniteSource {
		result.Unstable = result.Totals.Lost > 0 || growth > largeGrowth && growth > steadyGrowth*growthError
		result.Loss = Estimate{}
	}
	result.TooShort = !result.Unstable &&
		(result.Delivered < fewPackets || max(memory, occupancyMemory) > longMemory || growth > someGrowth*growthError)
	return result
}

// histogram counts delays by their leading exactBits bits, so its size is
// logarithmic in the longest delay.
type histogram []int64

const exactBits = 12

func (h *histogram) add(delay int64) {
	dropped := max(0, bits.Len64(uint64(delay))-exactBits)
	bucket := dropped<<(exactBits-1) + int(delay>>dropped)
	h.extend(bucket + 1)
	(*h)[bucket]++
}

func (h *histogram) extend(size int) {
	if size > len(*h) {
		*h = append(*h, make(histogram, size-len(*h))...)
	}
}

func (h *histogram) merge(other histogram) {
	h.extend(len(other))
	for bucket, count := range other {
		(*h)[bucket] += count
	}
}

// ranked returns the delay with the given rank from 1, or 0 if there is none.
func (h *histogram) ranked(rank int64) int64 {
	for bucket, count := range *h {
		if rank -= count; rank <= 0 {
			dropped := max(0, bucket>>(exactBits-1)-1)
			return int64(bucket-dropped<<(exactBits-1)) << dropped
		}
	}
	return 0
}
