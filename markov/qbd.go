package markov

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"relayproof/arith"
	"relayproof/arith/ball64"
	"relayproof/markov/internal/direct"
	"relayproof/markov/internal/matrix"
	"relayproof/markov/internal/sparse"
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
	if err := b.checkShapes(); err != nil {
		return nil, err
	}
	if err := b.checkRows(f); err != nil {
		return nil, err
	}
	return &QBD[T]{f, b}, nil
}

func (b Blocks[T]) checkShapes() error {
	phases, boundary := len(b.Local), len(b.BoundaryLocal)
	if phases == 0 || boundary == 0 {
		return errors.New("a level has no phases; give the local and boundary local blocks at least one row")
	}
	shapes := []struct {
		name          string
		m             arith.Matrix[T]
		rows, columns int
	}{
		{"local", b.Local, phases, phases},
		{"down", b.Down, phases, phases},
		{"up", b.Up, phases, phases},
		{"boundary local", b.BoundaryLocal, boundary, boundary},
		{"boundary down", b.BoundaryDown, phases, boundary},
		{"boundary up", b.BoundaryUp, boundary, phases},
	}
	for _, s := range shapes {
		hasWrongLength := func(row []T) bool { return len(row) != s.columns }
		if len(s.m) != s.rows || slices.ContainsFunc(s.m, hasWrongLength) {
			return fmt.Errorf("the %s block has the wrong shape; it must be %d×%d", s.name, s.rows, s.columns)
		}
	}
	return nil
}

// checkRows tests the rows of levels 0, 1 and 2. Those of higher levels repeat the last.
func (b Blocks[T]) checkRows(f arith.Field[T]) error {
	byLevel := [][]arith.Matrix[T]{
		{b.BoundaryLocal, b.BoundaryUp},
		{b.BoundaryDown, b.Local, b.Up},
		{b.Down, b.Local, b.Up},
	}
	check := newRowCheck(f)
	for level, blocks := range byLevel {
		for phase := range blocks[0] {
			for _, m := range blocks {
				check.addAll(m[phase])
			}
			if err := check.finish(); err != nil {
				return fmt.Errorf("level %d, phase %d: %w", level, phase, err)
			}
		}
	}
	return nil
}

// Drifts returns the mean step of the level far above 0, for each closed class
// of phases. The chain is stable when all of them are negative.
func (q *QBD[T]) Drifts(ctx context.Context) ([]T, error) {
	f := q.f
	phases := newChain(f, sparse.FromMatrix(f, q.b.Local.Plus(f, q.b.Down).Plus(f, q.b.Up)))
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
	if err != nil {
		return err
	}
	return checkDrifts(q.f, drifts)
}

func checkDrifts[T any](f arith.Field[T], drifts []T) error {
	signs := arith.Map(drifts, f.Sign)
	switch {
	case slices.Contains(signs, arith.Positive):
		return &UnstableError{Transient: true}
	case slices.Contains(signs, arith.Zero):
		return &UnstableError{Transient: false}
	case slices.Contains(signs, arith.Unknown) && f.Precision() > 0:
		return fmt.Errorf("%w to tell the sign of the drift", arith.ErrPrecision)
	}
	return nil
}

// Stationary returns the stationary distribution. Its errors include
// [*UnstableError], [*ReducibleError], and in an exact field [arith.ErrIrrational].
func (q *QBD[T]) Stationary(ctx context.Context) (*Levels[T], error) {
	if err := q.checkStable(ctx); err != nil {
		return nil, err
	}
	if bounded, isBall64 := any(q).(*QBD[*ball64.Ball]); isBall64 {
		levels, err := boundLevels(ctx, bounded)
		return any(levels).(*Levels[T]), err
	}
	return q.geometricLevels(ctx)
}

// geometricLevels solves a stable chain through its matrix R.
func (q *QBD[T]) geometricLevels(ctx context.Context) (*Levels[T], error) {
	f := q.f
	visits, rate, err := q.sojourn(ctx)
	if err != nil {
		return nil, err
	}
	// Watched only at level 0, the chain is finite.
	excursions := matrix.Product(f, q.b.BoundaryUp, visits)
	atZero := q.b.BoundaryLocal.Plus(f, matrix.Product(f, excursions, q.b.BoundaryDown))
	base, err := newChain(f, sparse.FromMatrix(f, atZero)).Stationary(ctx)
	if err != nil {
		return nil, err
	}
	powers, err := direct.SumOfPowers(ctx, f, rate, nil)
	if err != nil {
		return nil, err
	}
	// Level k is first·Rᵏ⁻¹. So Σ level k = first·(I - R)⁻¹, and Σ k·level k = first·(I - R)⁻².
	first := excursions.LeftTimes(f, base.weights)
	above := powers.LeftTimes(f, first)
	weighted := arith.Sum(f, powers.LeftTimes(f, above))
	known := func(context.Context) (arith.Matrix[T], error) { return rate, nil }
	levels, err := newLevels(f, base.weights, first, above, weighted, known)
	levels.uncertainty = base.uncertainty
	return levels, err
}
