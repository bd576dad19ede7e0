package markov

import (
	"context"
	"fmt"
	"slices"

	"relayproof/arith"
	"relayproof/internal/algebra"
)

// ContinuousQBD is a quasi-birth-death chain in continuous time. It never changes.
type ContinuousQBD[T any] struct {
	// ticks is the chain as seen at the ticks of a Poisson clock, which has the same long run. Its
	// level 0 holds levels 0 and 1, since level 1 may fall at other rates than the levels above.
	ticks *QBD[T]
	// pace is the rate of the clock.
	pace T
	// boundary counts the phases of level 0.
	boundary int
}

// NewContinuousQBD takes blocks of rates. The diagonals of Local and
// BoundaryLocal are ignored, so those of a generator may stay.
func NewContinuousQBD[T any](f arith.Field[T], rates Blocks[T]) (*ContinuousQBD[T], error) {
	if err := rates.checkShapes(); err != nil {
		return nil, err
	}
	rates.Local = withoutDiagonal(f, rates.Local)
	rates.BoundaryLocal = withoutDiagonal(f, rates.BoundaryLocal)
	if err := rates.checkRates(f); err != nil {
		return nil, err
	}
	b := rates.withLevelOneInBoundary(f)
	lowest := algebra.SideBySide(b.BoundaryLocal, b.BoundaryUp).RowSums(f)
	higher := algebra.SideBySide(b.Down, b.Local, b.Up).RowSums(f)
	pace := paceAbove(f, slices.Concat(lowest, higher))
	b = MapBlocks(b, func(rate T) T { return f.Quo(rate, pace) })
	for i, leaving := range lowest {
		b.BoundaryLocal[i][i] = arith.Complement(f, f.Quo(leaving, pace))
	}
	for i, leaving := range higher {
		b.Local[i][i] = arith.Complement(f, f.Quo(leaving, pace))
	}
	ticks, err := NewQBD(f, b)
	if err != nil {
		return nil, err
	}
	return &ContinuousQBD[T]{ticks, pace, len(rates.BoundaryLocal)}, nil
}

func withoutDiagonal[T any](f arith.Field[T], m arith.Matrix[T]) arith.Matrix[T] {
	m = m.Clone()
	for i, row := range m {
		row[i] = f.FromInt(0)
	}
	return m
}

func (b Blocks[T]) checkRates(f arith.Field[T]) error {
	byLevel := []arith.Matrix[T]{
		algebra.SideBySide(b.BoundaryLocal, b.BoundaryUp),
		algebra.SideBySide(b.BoundaryDown, b.Local, b.Up),
		b.Down,
	}
	for level, rows := range byLevel {
		for phase, row := range rows {
			for _, rate := range row {
				if err := checkRateSign(f, rate); err != nil {
					return fmt.Errorf("level %d, phase %d: %w", level, phase, err)
				}
			}
		}
	}
	return nil
}

func (b Blocks[T]) withLevelOneInBoundary(f arith.Field[T]) Blocks[T] {
	boundary, phases := len(b.BoundaryLocal), len(b.Local)
	return Blocks[T]{
		Down:         b.Down,
		Local:        b.Local,
		Up:           b.Up,
		BoundaryDown: algebra.SideBySide(arith.NewMatrix(f, phases, boundary), b.Down),
		BoundaryLocal: slices.Concat(
			algebra.SideBySide(b.BoundaryLocal, b.BoundaryUp),
			algebra.SideBySide(b.BoundaryDown, b.Local),
		),
		BoundaryUp: slices.Concat(arith.NewMatrix(f, boundary, phases), b.Up),
	}
}

// paceAbove returns at least twice every rate, so that the probability of staying put is not lost to cancellation.
func paceAbove[T any](f arith.Field[T], rates []T) T {
	largest := f.FromInt(0)
	for _, rate := range rates {
		if sign := arith.Compare(f, rate, largest); sign == arith.Positive || sign == arith.Unknown {
			// The sum is above both, even where the field cannot tell which is larger.
			largest = f.Add(largest, rate)
		}
	}
	if arith.IsZero(f, largest) {
		return f.FromInt(1)
	}
	return f.Add(largest, largest)
}

// Drifts is as [QBD.Drifts], in levels for each unit of time.
func (q *ContinuousQBD[T]) Drifts(ctx context.Context) ([]T, error) {
	drifts, err := q.ticks.Drifts(ctx)
	if err != nil {
		return nil, err
	}
	return arith.Map(drifts, func(drift T) T { return q.ticks.f.Mul(drift, q.pace) }), nil
}

// Stationary is as [QBD.Stationary].
func (q *ContinuousQBD[T]) Stationary(ctx context.Context) (*Levels[T], error) {
	levels, err := q.ticks.Stationary(ctx)
	if err != nil {
		return nil, err
	}
	// Level 1 leaves the boundary again. It too leads to the next by R, and all above it move up by one.
	f := levels.f
	levels.first = levels.zero[q.boundary:]
	levels.zero = levels.zero[:q.boundary]
	arith.AddScaled(f, levels.above, f.FromInt(1), levels.first)
	levels.meanLevel = f.Add(levels.meanLevel, arith.Sum(f, levels.above))
	return levels, nil
}
