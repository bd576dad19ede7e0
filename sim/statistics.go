package sim

import (
	"math"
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
			tops += top
			bottoms += bottom
		}
	}
	if bottoms == 0 {
		return e, 0
	}
	e.Mean = tops / bottoms
	var spread, squares, products float64
	for _, r := range runs {
		var sum, previous float64
		for _, t := range r.periods[1:] {
			top, bottom := parts(t)
			residual := top - e.Mean*bottom
			sum += residual
			squares += residual * residual
			products += residual * previous
			previous = residual
		}
		spread += sum * sum
	}
	// To first order the ratio's error is Σresidual/Σbottom. The replications'
	// sums are independent, and fitting the mean costs one degree of freedom.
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
		result.Totals.add(r.totals)
	}
	for _, count := range delays {
		result.Delivered += count
	}
	// The rank is rounded up.
	quantile := func(percent int64) int64 { return delays.ranked((result.Delivered*percent + 99) / 100) }
	result.DelayP50, result.DelayP95, result.DelayP99 = quantile(50), quantile(95), quantile(99)

	growth, deviation := stat.MeanStdDev(growths, nil)
	growthError := stat.StdErr(deviation, replications)
	if infiniteSource {
		// Such a source loses packets only at backlogCap.
		overflowed := result.Totals.Lost > 0
		result.Unstable = overflowed || (growth > largeGrowth && growth > steadyGrowth*growthError)
		result.Loss = Estimate{}
	}
	remembers := max(memory, occupancyMemory) > longMemory
	stillGrowing := growth > someGrowth*growthError
	result.TooShort = !result.Unstable && (result.Delivered < fewPackets || remembers || stillGrowing)
	return result
}
