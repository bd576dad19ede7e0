package markov

import (
	"context"
	"fmt"
	"slices"
	"sync/atomic"

	"relayproof/arith"
	"relayproof/internal/algebra"
	"relayproof/markov/internal/direct"
	"relayproof/task"
)

// Levels is the stationary distribution of a QBD. From level 1 on it is
// matrix-geometric: each level is the one below times a matrix R.
type Levels[T any] struct {
	f                  arith.Field[T]
	zero, first, above []T
	rate               rateSource[T]
	meanLevel          T
	uncertainty        float64
	// next and allAbove multiply a level by R and by R + R² + …. They are nil unless they are quicker than R.
	next, allAbove levelSolver[T]
}

// newLevels normalises the weights of level 0, of level 1 and of all levels above 0, and their mean level.
func newLevels[T any](
	f arith.Field[T],
	zero, first, above []T,
	weighted T,
	rate rateSource[T],
) (*Levels[T], error) {
	total := f.Add(arith.Sum(f, zero), arith.Sum(f, above))
	normalise := func(weight T) T { return f.Quo(weight, total) }
	return &Levels[T]{
		f:         f,
		zero:      arith.Map(zero, normalise),
		first:     arith.Map(first, normalise),
		above:     arith.Map(above, normalise),
		rate:      rate,
		meanLevel: normalise(weighted),
	}, algebra.CheckPositive(f, total)
}

// Level returns the probability of each phase at a level, which is not negative.
// From level 2 on it may have to compute R, and unlike [Levels.UpTo] cannot be stopped.
func (l *Levels[T]) Level(level int) []T {
	if level == 0 {
		return slices.Clone(l.zero)
	}
	probabilities := slices.Clone(l.first)
	for range level - 1 {
		rate, _ := l.rate(context.Background()) // fails only if its context ends
		probabilities = rate.LeftTimes(l.f, probabilities)
	}
	return probabilities
}

// UpTo returns [Levels.Level] for each level from 0 to the last, in one pass.
func (l *Levels[T]) UpTo(ctx context.Context, last int) ([][]T, error) {
	if err := checkLevel(last); err != nil {
		return nil, err
	}
	levels := [][]T{l.Level(0), l.Level(1)}
	for level := 1; level < last; level++ {
		if err := task.Step(ctx, float64(level)/float64(last)); err != nil {
			return nil, err
		}
		next, err := l.after(ctx, levels[level])
		if err != nil {
			return nil, err
		}
		levels = append(levels, next)
	}
	return levels[:last+1], nil
}

func checkLevel(level int) error {
	if level < 0 {
		return fmt.Errorf("there is no level %d; give one from 0", level)
	}
	return nil
}

func (l *Levels[T]) after(ctx context.Context, level []T) ([]T, error) {
	if l.next != nil {
		return l.next(task.Part(ctx, 0, 0), level)
	}
	rate, err := l.rate(ctx)
	if err != nil {
		return nil, err
	}
	return rate.LeftTimes(l.f, level), nil
}

// Split returns [Levels.UpTo], and the probability of all higher levels.
// It subtracts nothing, so a small one keeps its digits.
func (l *Levels[T]) Split(ctx context.Context, last int) (levels [][]T, beyond T, err error) {
	if levels, err = l.UpTo(task.Part(ctx, 0, 0.9), last); err != nil {
		return nil, beyond, err
	}
	if last == 0 {
		return levels, arith.Sum(l.f, l.above), nil
	}
	beyond, err = l.beyond(task.Part(ctx, 0.9, 1), levels[last])
	return levels, beyond, err
}

// beyond sums all that lies above a level other than 0.
func (l *Levels[T]) beyond(ctx context.Context, level []T) (beyond T, err error) {
	if l.allAbove != nil {
		above, err := l.allAbove(ctx, level)
		return arith.Sum(l.f, above), err
	}
	rate, sums, err := l.Rate(ctx)
	if err != nil {
		return beyond, err
	}
	return arith.Dot(l.f, rate.LeftTimes(l.f, level), sums), nil
}

// AboveZero returns the probability of each phase, summed over levels 1, 2, ….
func (l *Levels[T]) AboveZero() []T { return slices.Clone(l.above) }

// MeanLevel returns the expected level.
func (l *Levels[T]) MeanLevel() T { return l.meanLevel }

// Uncertainty is as for [Distribution.Uncertainty].
func (l *Levels[T]) Uncertainty() float64 { return l.uncertainty }

// Transform returns the sum of xᵏ·Level(k) over k = 1, 2, …, for x in [-1, 1].
func (l *Levels[T]) Transform(ctx context.Context, x T) ([]T, error) {
	f := l.f
	if arith.Compare(f, f.Mul(x, x), f.FromInt(1)) == arith.Positive {
		return nil, fmt.Errorf("the transform may diverge at %v; use a point from -1 to 1", x)
	}
	rate, err := l.rate(ctx)
	if err != nil {
		return nil, err
	}
	powers, err := direct.SumOfPowers(ctx, f, rate.Scale(f, x), nil)
	if err != nil {
		return nil, err
	}
	return powers.LeftTimes(f, arith.Map(l.first, func(p T) T { return f.Mul(x, p) })), nil
}

// rateSource returns R, which the caller must not change. Its only error is that of its context.
type rateSource[T any] func(context.Context) (arith.Matrix[T], error)

// rememberRate keeps the first R that is computed to the end. Until then each
// caller computes its own, so that none waits on work that its context cannot stop.
func rememberRate[T any](compute rateSource[T]) rateSource[T] {
	var known atomic.Pointer[arith.Matrix[T]]
	return func(ctx context.Context) (arith.Matrix[T], error) {
		if rate := known.Load(); rate != nil {
			return *rate, nil
		}
		rate, err := compute(ctx)
		if err == nil {
			known.Store(&rate)
		}
		return rate, err
	}
}

// rateFromVisits returns R = Up·visits, where visits is (I - U)⁻¹. It can stop at any row.
func (q *QBD[T]) rateFromVisits(ctx context.Context, visits arith.Matrix[T]) (arith.Matrix[T], error) {
	rate := make(arith.Matrix[T], len(q.b.Up))
	for i, row := range q.b.Up {
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		rate[i] = visits.LeftTimes(q.f, row)
	}
	return rate, nil
}

// Rate returns the matrix R, and the row sums of I + R + R² + ….
func (l *Levels[T]) Rate(ctx context.Context) (rate arith.Matrix[T], sums []T, err error) {
	rate, err = l.rate(ctx)
	if err != nil {
		return nil, nil, err
	}
	powers, err := direct.SumOfPowers(ctx, l.f, rate, nil)
	if err != nil {
		return nil, nil, err
	}
	return rate.Clone(), powers.RowSums(l.f), nil
}
