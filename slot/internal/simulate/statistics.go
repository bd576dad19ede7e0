package simulate

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/gonum/stat/distuv"

	"relayproof/arith"
	"relayproof/arith/ball"
	"relayproof/slot/internal/numeric"
	"relayproof/slot/internal/table"
	"relayproof/slot/internal/term"
)

// What makes a run too short, or a mean trending.
const (
	// With no memory from one period to the next, the correlation is 0 ± 0.06.
	longMemory = 0.25
	// In standard errors of the change from the first measured third to the last.
	someTrend, steadyTrend = 4.5, 12
)

// summary has the meanings of package slot's Simulation.
type summary struct {
	Values   []Estimate
	Trending []string
	TooShort bool
	Claims   []Agreement
}

// Estimate is a simulated value. Its 95 % interval is Mean ± Margin.
type Estimate struct {
	Mean, StandardError, Margin float64
	Exists                      bool
}

func summarise(ctx context.Context, m *table.Model, runs, probes []replication) (s summary) {
	all := averages{}
	for mean, name := range m.Means {
		own := arith.Map(runs, func(r replication) float64 { return r.average(mean, 1, periods) })
		trend := trendOf(runs, mean)
		switch {
		case trend > steadyTrend:
			s.Trending = append(s.Trending, name)
			own = arith.Map(own, func(float64) float64 { return math.NaN() })
		case trend > someTrend, memoryOf(runs, mean, stat.Mean(own, nil)) > longMemory, standsApart(probes, mean, own):
			s.TooShort = true
		}
		all[name] = own
		centre, deviation := stat.MeanStdDev(own, nil)
		s.Values = append(s.Values, newEstimate(centre, stat.StdErr(deviation, replications)))
	}
	means := s.Values
	for _, output := range m.Outputs {
		// Each replication that is left out would take the same branch, so the jackknife would not see a jump.
		var e Estimate
		if !output.Term.HasCondition || !mayJump(ctx, m, output, means) {
			e = all.jackknife(func(means map[string]float64) float64 { return valueAt(output.Term, means) })
		}
		s.Values = append(s.Values, e)
	}
	s.Claims = arith.Map(m.Claims, witness{s, all, runs[0][0].slots * periods * replications}.judge)
	return s
}

// mayJump reports an output that turns on a condition which the estimates do not settle.
func mayJump(ctx context.Context, m *table.Model, output table.Output, means []Estimate) bool {
	r, err := numeric.OutputRange(ctx, ball.Field(64), m, output, true, arith.Map(means, rangeOf))
	return err != nil || r.IsOpen
}

// rangeOf is twice an estimate's interval.
func rangeOf(e Estimate) numeric.Range {
	if !e.Exists {
		return numeric.Range{}
	}
	return numeric.Range{Bounds: new(ball.FromFloat64(e.Mean, 2*e.Margin))}
}

func newEstimate(mean, standardError float64) Estimate {
	if !isFinite(mean) || !isFinite(standardError) {
		return Estimate{}
	}
	// An error this small is the rounding of the sums, in a value that does not vary.
	if standardError < 1e-11*math.Abs(mean) {
		standardError = 0
	}
	student := distuv.StudentsT{Sigma: 1, Nu: replications - 1}.Quantile(0.975)
	return Estimate{mean, standardError, student * standardError, true}
}

// standsApart reports whether a run from another start has a mean far outside those of the replications.
func standsApart(probes []replication, mean int, averages []float64) bool {
	const deviations, events = 8, 4
	centre, deviation := stat.MeanStdDev(averages, nil)
	return slices.ContainsFunc(probes, func(r replication) bool {
		if r == nil {
			return false
		}
		// A value that never varied may differ by a few rare events, or by where a cycle is cut.
		floor := events/r[0].slots/(periods-1) + 1e-3*math.Abs(centre)
		return math.Abs(r.average(mean, 1, periods)-centre) > deviations*deviation+floor
	})
}

// trendOf measures how a mean changes over a replication, in standard errors.
func trendOf(runs []replication, mean int) float64 {
	const third = (periods - 1) / 3
	early := arith.Map(runs, func(r replication) float64 { return r.average(mean, 1, 1+third) })
	late := arith.Map(runs, func(r replication) float64 { return r.average(mean, periods-third, periods) })
	change, deviation := stat.MeanStdDev(floats.SubTo(make([]float64, len(runs)), late, early), nil)
	// A clock is the same in every replication, and changes a little with where the periods are cut.
	floor := 1e-3 * math.Abs(stat.Mean(late, nil))
	return math.Abs(change) / max(stat.StdErr(deviation, replications), floor, math.SmallestNonzeroFloat64)
}

// memoryOf returns the correlation between successive periods.
func memoryOf(runs []replication, mean int, centre float64) float64 {
	var squares, products float64
	for _, r := range runs {
		previous := 0.0
		for period := 1; period < periods; period++ {
			residual := r.average(mean, period, period+1) - centre
			squares += residual * residual
			products += residual * previous
			previous = residual
		}
	}
	// The floor keeps rounding from passing for memory.
	return products / max(squares, 1e-12*centre*centre, math.SmallestNonzeroFloat64)
}

// averages has, for each mean by its name, the average in each replication.
type averages map[string][]float64

const keepAll = -1

// without pools all replications but one.
func (all averages) without(left int) map[string]float64 {
	means := map[string]float64{}
	for name, own := range all {
		sum, count := 0.0, 0.0
		for i, average := range own {
			if i != left {
				sum += average
				count++
			}
		}
		means[name] = sum / count
	}
	return means
}

// jackknife evaluates a function at the pooled means. Its error comes from leaving out each replication in turn.
func (all averages) jackknife(f func(means map[string]float64) float64) Estimate {
	partial := make([]float64, replications)
	for i := range partial {
		partial[i] = f(all.without(i))
	}
	return newEstimate(f(all.without(keepAll)), math.Sqrt((replications-1)*stat.PopVariance(partial, nil)))
}

// valueAt is NaN for a term that has no value.
func valueAt(x *term.Term, means map[string]float64) float64 {
	terms := term.NewEvaluator(arith.Float64{})
	terms.Means = means
	value, err := terms.Value(x)
	if err != nil {
		return math.NaN()
	}
	return value
}
