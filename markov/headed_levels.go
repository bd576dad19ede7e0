package markov

// The long run of a headed chain with levels.
//
// With U = Local + Up·G, and e the flow from the head into level 0, the levels satisfy
//
//	π₀ = e + π₀·U,    πₖ = πₖ₋₁·Up + πₖ·U.
//
// Multiply the k-th by kʲ, expand kʲ about k - 1, and add them up. For mⱼ = Σ kʲ·πₖ
// and W = I - U - Up, that gives
//
//	m₀·W = e,    mⱼ·W = Σ C(j, i)·mᵢ·Up over i < j.
//
// No term on the right is negative, so a bound loses nothing to cancellation.

import (
	"context"
	"slices"

	"relayproof/arith"
	"relayproof/arith/ball64"
	"relayproof/internal/algebra"
	"relayproof/markov/internal/direct"
	"relayproof/markov/internal/matrix"
	"relayproof/markov/internal/sparse"
	"relayproof/task"
)

// tail is what the repeating blocks contribute.
type tail[T any] struct {
	// f is the field for the finite steps.
	f arith.Field[T]
	// returns are the rows of U.
	returns sparse.Rows[T]
	// solver returns a function that solves x·W = source, on the phases that a flow into level 0 leads to.
	solver func(entering []T) levelSolver[T]
}

type levelSolver[T any] = func(ctx context.Context, source []T) ([]T, error)

func newTail[T any](ctx context.Context, q *QBD[T]) (tail[T], error) {
	if bounded, isBall64 := any(q).(*QBD[*ball64.Ball]); isBall64 {
		t, err := boundTail(ctx, bounded)
		return any(t).(tail[T]), err
	}
	f := q.f
	visits, rate, err := q.sojourn(ctx)
	if err != nil {
		return tail[T]{}, err
	}
	powers, err := direct.SumOfPowers(ctx, f, rate, nil)
	if err != nil {
		return tail[T]{}, err
	}
	// W = (I - R)·(I - U), and visits is the inverse of I - U.
	solve := func(ctx context.Context, source []T) ([]T, error) {
		return powers.LeftTimes(f, visits.LeftTimes(f, source)), ctx.Err()
	}
	// Up·G = R·Down.
	returns := sparse.FromMatrix(f, q.b.Local.Plus(f, matrix.Product(f, rate, q.b.Down)))
	return tail[T]{f, returns, func([]T) levelSolver[T] { return solve }}, nil
}

func (h *Headed[T]) longRunOfLevels(ctx context.Context, start, highestPower int) (*Moments[T], error) {
	if err := h.levels.checkStable(ctx); err != nil {
		return nil, err
	}
	t, err := newTail(task.Part(ctx, 0, 0.6), h.levels)
	if err != nil {
		return nil, err
	}
	chain := newChain(t.f, h.lowest(t.returns))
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
	solve := t.solver(slices.Clone(source))
	var moments, climbing [][]T
	for power := range highestPower + 1 {
		if power > 0 {
			source = algebra.Zeros(f, phases)
		}
		for i, flow := range climbing {
			arith.AddScaled(f, source, algebra.Binomial(f, power, i), flow)
		}
		moment, err := solve(ctx, source)
		if err != nil {
			return nil, err
		}
		moments = append(moments, moment)
		climbing = append(climbing, h.levels.b.Up.LeftTimes(f, moment))
	}
	return moments, nil
}
