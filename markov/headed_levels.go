package markov

// The long run of a [Headed] chain with levels: a finite chain up to level 0, and then the sums of level_sums.go.

import (
	"context"

	"relayproof/arith"
	"relayproof/internal/algebra"
	"relayproof/task"
)

func (h *Headed[T]) longRunOfLevels(ctx context.Context, start, highestPower int) (*Moments[T], error) {
	if err := h.levels.checkStable(ctx); err != nil {
		return nil, err
	}
	t, err := newTail(task.Part(ctx, 0, 0.6), h.levels)
	if err != nil {
		return nil, err
	}
	chain := newChain(t.f, h.lowest(t.u))
	lowest, err := chain.LongRun(task.Part(ctx, 0.6, 0.9), start)
	if err != nil {
		return nil, err
	}
	weights, classes := lowest.weights[:len(h.head)], chain.classesFrom(start)
	if len(classes) > 1 {
		if weights, err = h.reweigh(ctx, t, lowest.weights, classes); err != nil {
			return nil, err
		}
	}
	levels, err := h.moments(task.Part(ctx, 0.9, 1), t, weights, highestPower)
	if err != nil {
		return nil, err
	}
	f := t.f
	total := f.Add(arith.Sum(f, weights), arith.Sum(f, levels[0]))
	if err := algebra.CheckPositive(f, total); err != nil {
		return nil, err
	}
	normalise := func(weight T) T { return f.Quo(weight, total) }
	return &Moments[T]{arith.Map(weights, normalise), arith.MapMatrix(levels, normalise), len(classes)}, nil
}

// reweigh returns the head's weights when there are several classes. Each class has the
// chance of ending in it, but so far only on the head and level 0, and must share that with the higher levels.
func (h *Headed[T]) reweigh(ctx context.Context, t tail[T], lowest []T, classes []Class) ([]T, error) {
	f, size := t.f, len(h.head)
	weights := algebra.Zeros(f, size)
	for _, class := range classes {
		own, chance := algebra.Zeros(f, size), f.FromInt(0)
		for _, state := range class.States {
			chance = f.Add(chance, lowest[state])
			if state < size {
				own[state] = lowest[state]
			}
		}
		levels, err := h.moments(ctx, t, own, 0)
		if err != nil {
			return nil, err
		}
		share, err := arith.Divide(f, chance, f.Add(arith.Sum(f, own), arith.Sum(f, levels[0])))
		if err != nil {
			return nil, err
		}
		arith.AddScaled(f, weights, share, own)
	}
	return weights, nil
}

// moments returns m₀ and those after it, on the scale of the head's weights.
func (h *Headed[T]) moments(ctx context.Context, t tail[T], weights []T, highestPower int) ([][]T, error) {
	f, phases := t.f, len(h.firstDown)
	source := algebra.Zeros(f, phases)
	for state, row := range h.head {
		for _, step := range row {
			if phase := step.To - len(h.head); phase >= 0 {
				source[phase] = f.Add(source[phase], f.Mul(weights[state], step.Probability))
			}
		}
	}
	return t.moments(ctx, source, 0, highestPower)
}
