package markov

import (
	"context"
	"errors"
	"slices"

	"relayproof/arith"
	"relayproof/internal/algebra"
	"relayproof/markov/internal/direct"
	"relayproof/markov/internal/sparse"
	"relayproof/task"
)

// FirstPassage says, for each start, whether and when a chain first stands in a set of targets.
// A walk that starts in a target is there at once.
type FirstPassage[T any] struct {
	reach, time []T
	fates       []fate
}

// Reach returns the probability of ever reaching a target. Where that is 0 or 1, it is exactly so in every field.
func (p *FirstPassage[T]) Reach(start int) T { return p.reach[start] }

// MeanTime returns the mean number of steps to a target, or for a [ContinuousChain] the mean time.
// Unless a target is certain to be reached, the mean is infinite, and the result is 0 and false.
func (p *FirstPassage[T]) MeanTime(start int) (mean T, finite bool) {
	return p.time[start], p.fates[start].isCertain()
}

// fate is what the graph alone says about reaching a target.
type fate uint8

const (
	neverArrives fate = iota
	mayArrive
	mustArrive
	hasArrived
)

func (f fate) isCertain() bool { return f == mustArrive || f == hasArrived }

// FirstPassage returns the probability of reaching any of the targets, and the mean time to do so, from every state.
func (c *Chain[T]) FirstPassage(ctx context.Context, targets []int) (*FirstPassage[T], error) {
	if err := c.checkTargets(targets); err != nil {
		return nil, err
	}
	f, n := c.f, len(c.rows)
	p := &FirstPassage[T]{reach: algebra.Zeros(f, n), time: algebra.Zeros(f, n), fates: fatesOf(c.rows, targets)}
	one := f.FromInt(1)
	for state, fate := range p.fates {
		if fate.isCertain() {
			p.reach[state] = one
		}
	}
	// A walk is paid 1 for its step to certainty, and so in the mean its probability of taking one.
	toCertainty := func(state int) T {
		sum := f.FromInt(0)
		for _, t := range c.rows[state] {
			if p.fates[t.To].isCertain() {
				sum = f.Add(sum, t.Probability)
			}
		}
		return sum
	}
	if err := c.fillTotals(task.Part(ctx, 0, 0.5), p.reach, statesWith(p.fates, mayArrive), toCertainty); err != nil {
		return nil, err
	}
	eachStep := func(int) T { return one }
	if err := c.fillTotals(task.Part(ctx, 0.5, 1), p.time, statesWith(p.fates, mustArrive), eachStep); err != nil {
		return nil, err
	}
	return p, nil
}

// FirstPassageCost is as [Chain.Cost], for [Chain.FirstPassage]. It is 0 for targets that the latter refuses.
func (c *Chain[T]) FirstPassageCost(targets []int) (steps float64) {
	if c.checkTargets(targets) != nil {
		return 0
	}
	fates := fatesOf(c.rows, targets)
	for _, unknown := range []fate{mayArrive, mustArrive} {
		steps += direct.TabooOf(c.rows, statesWith(fates, unknown)).Order().Steps
	}
	return steps
}

func (c *Chain[T]) checkTargets(targets []int) error {
	if len(targets) == 0 {
		return errors.New("there are no targets; give at least one state")
	}
	for _, target := range targets {
		if err := c.checkState(target); err != nil {
			return err
		}
	}
	return nil
}

// fillTotals sets, for each of the states, the mean gain of a walk from there until it leaves them.
func (c *Chain[T]) fillTotals(ctx context.Context, totals []T, states []int, gain func(state int) T) error {
	if len(states) == 0 {
		return nil
	}
	solved, err := solveTaboo(ctx, c.f, direct.TabooOf(c.rows, states), arith.Map(states, gain))
	for k, total := range solved {
		totals[states[k]] = total
	}
	return err
}

// fatesOf searches backwards twice. A finite chain can miss the targets only by
// coming, before any of them, to a state that has no path to one.
func fatesOf[T any](rows sparse.Rows[T], targets []int) []fate {
	into := sparse.InflowsOf(rows)
	fates := make([]fate, len(rows))
	spread := func(sources []int, from, to fate) {
		for queue := slices.Clone(sources); len(queue) > 0; queue = queue[1:] {
			for _, state := range into.Into(queue[0]) {
				if fates[state] == from {
					fates[state] = to
					queue = append(queue, int(state))
				}
			}
		}
	}
	for _, target := range targets {
		fates[target] = hasArrived
	}
	spread(statesWith(fates, hasArrived), neverArrives, mustArrive)
	spread(statesWith(fates, neverArrives), mustArrive, mayArrive)
	return fates
}

func statesWith(fates []fate, wanted fate) (states []int) {
	for state, fate := range fates {
		if fate == wanted {
			states = append(states, state)
		}
	}
	return states
}
