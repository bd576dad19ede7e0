package markov

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"relayproof/arith"
	"relayproof/internal/dense"
)

// Blocks are the transitions of a quasi-birth-death chain, whose states are
// pairs of a level 0, 1, 2, … and a phase, and whose level moves by at most one.
//
//	level 0:   BoundaryLocal  BoundaryUp
//	level 1:   BoundaryDown   Local       Up
//	level 2:                  Down        Local  Up
//
// Level 0 may have its own number of phases.
type Blocks[T any] struct {
	Down, Local, Up                         arith.Matrix[T]
	BoundaryDown, BoundaryLocal, BoundaryUp arith.Matrix[T]
}

// MapBlocks applies convert to each entry, as when moving to another field.
func MapBlocks[S, T any](b Blocks[S], convert func(S) T) Blocks[T] {
	in := func(m arith.Matrix[S]) arith.Matrix[T] { return arith.MapMatrix(m, convert) }
	return Blocks[T]{in(b.Down), in(b.Local), in(b.Up), in(b.BoundaryDown), in(b.BoundaryLocal), in(b.BoundaryUp)}
}

// QBD is a quasi-birth-death chain. It never changes, and is never truncated.
type QBD[T any] struct {
	f arith.Field[T]
	b Blocks[T]
}

// NewQBD checks the blocks and keeps them; they must not change afterwards.
func NewQBD[T any](f arith.Field[T], b Blocks[T]) (*QBD[T], error) {
	phases, boundary := len(b.Local), len(b.BoundaryLocal)
	if phases == 0 || boundary == 0 {
		return nil, errors.New("a level has no phases; give the local and boundary local blocks at least one row")
	}
	for _, block := range []struct {
		name          string
		m             arith.Matrix[T]
		rows, columns int
	}{
		{"local", b.Local, phases, phases}, {"down", b.Down, phases, phases}, {"up", b.Up, phases, phases},
		{"boundary local", b.BoundaryLocal, boundary, boundary},
		{"boundary down", b.BoundaryDown, phases, boundary}, {"boundary up", b.BoundaryUp, boundary, phases},
	} {
		if len(block.m) != block.rows || slices.ContainsFunc(block.m, func(row []T) bool { return len(row) != block.columns }) {
			return nil, fmt.Errorf("the %s block has the wrong shape; it must be %d×%d", block.name, block.rows, block.columns)
		}
	}
	check := newRowCheck(f)
	for level, blocks := range [][]arith.Matrix[T]{{b.BoundaryLocal, b.BoundaryUp}, {b.BoundaryDown, b.Local, b.Up}, {b.Down, b.Local, b.Up}} {
		for phase := range blocks[0] {
			for _, m := range blocks {
				for _, p := range m[phase] {
					check.add(p)
				}
			}
			if err := check.finish(); err != nil {
				return nil, fmt.Errorf("level %d, phase %d: %w", level, phase, err)
			}
		}
	}
	return &QBD[T]{f, b}, nil
}

// Drifts returns the mean step of the level far above 0, for each closed class
// of phases. The chain is stable when all of them are negative.
func (q *QBD[T]) Drifts(ctx context.Context) ([]T, error) {
	f := q.f
	phases := newChain(f, Sparse(f, q.b.Local.Plus(f, q.b.Down).Plus(f, q.b.Up)))
	within, err := phases.WithinClasses(ctx)
	if err != nil {
		return nil, err
	}
	drifts := make([]T, len(within))
	for i, class := range phases.Classes() {
		drifts[i] = within[i].Mean(func(k int) T {
			return f.Sub(arith.Sum(f, q.b.Up[class.States[k]]), arith.Sum(f, q.b.Down[class.States[k]]))
		})
	}
	return drifts, nil
}

func (q *QBD[T]) checkStable(ctx context.Context) error {
	drifts, err := q.Drifts(ctx)
	switch signs := arith.Map(drifts, q.f.Sign); {
	case slices.Contains(signs, arith.Positive) || slices.Contains(signs, arith.Zero):
		return &UnstableError{Transient: slices.Contains(signs, arith.Positive)}
	case slices.Contains(signs, arith.Unknown) && q.f.Precision() > 0:
		return fmt.Errorf("%w to tell the sign of the drift", arith.ErrPrecision)
	}
	return err
}

// Levels is the stationary distribution of a QBD. From level 1 on it is
// matrix-geometric: each level is the one below times a matrix R.
type Levels[T any] struct {
	f                  arith.Field[T]
	zero, first, above []T
	rate               arith.Matrix[T]
	meanLevel          T
	uncertainty        float64
}

// Stationary returns the stationary distribution. Its errors include
// [*UnstableError], [*ReducibleError], and in an exact field [arith.ErrIrrational].
func (q *QBD[T]) Stationary(ctx context.Context) (*Levels[T], error) {
	if err := q.checkStable(ctx); err != nil {
		return nil, err
	}
	f := q.f
	visits, rate, err := q.sojourn(ctx)
	if err != nil {
		return nil, err
	}
	// Watched only at level 0, the chain is finite.
	excursions := times(f, q.b.BoundaryUp, visits)
	base, err := newChain(f, Sparse(f, q.b.BoundaryLocal.Plus(f, times(f, excursions, q.b.BoundaryDown)))).Stationary(ctx)
	if err != nil {
		return nil, err
	}
	powers, err := sumOfPowers(ctx, f, rate, nil)
	if err != nil {
		return nil, err
	}
	first := excursions.LeftTimes(f, base.weights)
	above := powers.LeftTimes(f, first)
	total := f.Add(base.total, arith.Sum(f, above))
	normalise := func(weight T) T { return f.Quo(weight, total) }
	return &Levels[T]{
		f: f, rate: rate, uncertainty: base.uncertainty,
		zero: arith.Map(base.weights, normalise), first: arith.Map(first, normalise), above: arith.Map(above, normalise),
		meanLevel: normalise(arith.Sum(f, powers.LeftTimes(f, above))),
	}, checkPositive(f, total)
}

// Level returns the probability of each phase at a level, which is not negative.
func (l *Levels[T]) Level(level int) []T {
	if level == 0 {
		return slices.Clone(l.zero)
	}
	probabilities := slices.Clone(l.first)
	for range level - 1 {
		probabilities = l.rate.LeftTimes(l.f, probabilities)
	}
	return probabilities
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
	powers, err := sumOfPowers(ctx, f, l.rate.Scale(f, x), nil)
	if err != nil {
		return nil, err
	}
	return powers.LeftTimes(f, arith.Map(l.first, func(p T) T { return f.Mul(x, p) })), nil
}

func times[T any](f arith.Field[T], a, b arith.Matrix[T]) arith.Matrix[T] {
	if left, isFloat64 := any(a).(arith.Matrix[float64]); isFloat64 {
		return any(dense.From(left).Times(dense.From(any(b).(arith.Matrix[float64]))).Rows()).([][]T)
	}
	return a.Times(f, b)
}

// sumOfPowers returns I + m + m² + … = (I - m)⁻¹. exits[i] is 1 minus the sum of
// row i; a caller that knows it without subtracting passes it, and then for a
// substochastic m nothing here subtracts either.
func sumOfPowers[T any](ctx context.Context, f arith.Field[T], m arith.Matrix[T], exits []T) (arith.Matrix[T], error) {
	if exits == nil {
		exits = arith.Map(m.RowSums(f), func(sum T) T { return arith.Complement(f, sum) })
	}
	if floats, isFloat64 := any(m).(arith.Matrix[float64]); isFloat64 {
		inverse, err := sumOfPowersInFloat64(dense.From(floats), any(exits).([]float64))
		return any(inverse.Rows()).([][]T), err
	}
	// Gauss-Jordan on the rows [m | exit | I], ignoring the diagonal of m.
	n := len(m)
	rows := arith.Identity(f, n)
	for i := range rows {
		rows[i] = slices.Concat(m[i], exits[i:i+1], rows[i])
	}
	for k := range rows {
		pivot, rest := arith.Sum(f, rows[k][k+1:n+1]), rows[k][k+1:]
		if err := errors.Join(ctx.Err(), checkPositive(f, pivot)); err != nil {
			return nil, err
		}
		for j, x := range rest {
			if !arith.IsZero(f, x) {
				rest[j] = f.Quo(x, pivot)
			}
		}
		for i, row := range rows {
			if i != k {
				arith.AddScaled(f, row[k+1:], row[k], rest)
			}
		}
	}
	return arith.Map(rows, func(row []T) []T { return row[n+1:] }), nil
}
