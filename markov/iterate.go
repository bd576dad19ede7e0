package markov

import (
	"context"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"relayproof/task"
)

const (
	maxCycles = 1000
	// The iteration ends when a cycle changes no weight by this share of itself.
	finalChange = 2e-13
	// Weights below this are too near the floor to converge.
	negligible = 1e-250
)

// iterate runs multilevel cycles until they change nothing.
//
// A small change does not bound the error. So it keeps the weights from the
// time when the change was a hundred times larger, and reports how far they
// have moved since. That is about their error then, and so an overestimate of
// the error now.
func iterate(ctx context.Context, rows [][]Transition[float64]) (weights []float64, uncertainty float64, err error) {
	t := newTier(rows)
	var earlier []float64
	var accelerator *anderson
	for cycle := range maxCycles {
		if accelerator == nil && cycle&(cycle-1) == 0 {
			t.regroup()
		}
		before := slices.Clone(t.weights)
		t.cycle(1)
		change := largestChange(before, t.weights)
		switch {
		case math.IsNaN(change):
			return nil, 0, fmt.Errorf("%w: the probabilities span too wide a range", ErrNoConvergence)
		case change < finalChange && earlier != nil:
			return t.weights, largestChange(earlier, t.weights), nil
		case change < 100*finalChange && earlier == nil:
			earlier = before
		}
		if err := task.Step(ctx, min(1, max(0, math.Log(change)/math.Log(finalChange)))); err != nil {
			return nil, 0, err
		}
		switch {
		case change > 0.5:
			accelerator = nil
		case accelerator == nil:
			accelerator = &anderson{}
			t.regroup()
		default:
			accelerator.extrapolate(before, t.weights)
		}
	}
	return nil, 0, fmt.Errorf("%w in %d cycles", ErrNoConvergence, maxCycles)
}

func largestChange(before, after []float64) float64 {
	ratio := 1.0
	for i, x := range after {
		if !(max(x, before[i]) < negligible) {
			ratio = max(ratio, x/before[i], before[i]/x)
		}
	}
	return math.Log(ratio)
}

// anderson speeds up a fixed-point iteration: it mixes the last few results so
// that their changes cancel (Walker and Ni, SIAM J. Numer. Anal. 49, 2011). It
// works on logarithms, which keeps the weights positive.
type anderson struct {
	lastResult, lastChange   []float64
	resultSteps, changeSteps [][]float64
	products                 [][]float64 // products[i][j] = changeSteps[i]·changeSteps[j] for j ≤ i
}

func (a *anderson) extrapolate(before, after []float64) {
	const memory = 12
	change, previous := logRatios(after, before), *a
	a.lastResult, a.lastChange = slices.Clone(after), change
	if previous.lastResult == nil {
		return
	}
	if len(a.products) == memory {
		a.resultSteps, a.changeSteps, a.products = slices.Delete(a.resultSteps, 0, 1), slices.Delete(a.changeSteps, 0, 1), a.products[1:]
		for i := range a.products {
			a.products[i] = a.products[i][1:]
		}
	}
	step := floats.SubTo(previous.lastChange, change, previous.lastChange)
	a.resultSteps, a.changeSteps = append(a.resultSteps, logRatios(after, previous.lastResult)), append(a.changeSteps, step)
	n := len(a.changeSteps)
	newest, target, gram := make([]float64, n), mat.NewVecDense(n, nil), mat.NewSymDense(n, nil)
	a.products = append(a.products, newest)
	for i, other := range a.changeSteps {
		newest[i] = floats.Dot(step, other)
		target.SetVec(i, floats.Dot(change, other))
	}
	for i, row := range a.products {
		for j, product := range row {
			gram.SetSym(i, j, product)
		}
		gram.SetSym(i, i, row[i]*(1+1e-10))
	}
	var factor mat.Cholesky
	var mix mat.VecDense
	if !factor.Factorize(gram) {
		*a = anderson{}
		return
	}
	// The steps differ widely in size, which gonum reports as ill-conditioning; the solution still serves.
	_ = factor.SolveVecTo(&mix, target)
	correction := make([]float64, len(after))
	for i, resultStep := range a.resultSteps {
		floats.AddScaled(correction, -mix.AtVec(i), resultStep)
	}
	for i, x := range correction {
		after[i] *= math.Exp(max(-1, min(1, x)))
	}
}

func logRatios(top, bottom []float64) []float64 {
	logs := make([]float64, len(top))
	for i, x := range top {
		if x > negligible {
			logs[i] = math.Log(x / bottom[i])
		}
	}
	return logs
}
