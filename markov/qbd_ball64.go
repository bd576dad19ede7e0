package markov

import (
	"context"
	"errors"
	"math"
	"slices"
	"sync"

	"relayproof/arith"
	"relayproof/arith/ball64"
	"relayproof/markov/internal/direct"
	"relayproof/markov/internal/sparse"
	"relayproof/markov/internal/verified"
	"relayproof/task"
)

// A stable QBD in ball64. Once G is enclosed, levels 0 and 1 are a finite chain, since
//
//	π₁ = π₀·BoundaryUp + π₁·U.
//
// The sums over all levels are those of level_sums.go.

func boundLevels(ctx context.Context, q *QBD[*ball64.Ball]) (*Levels[*ball64.Ball], error) {
	t, err := newTail(task.Part(ctx, 0, 0.8), q)
	if err != nil {
		return nil, err
	}
	f, boundary := t.f, len(q.b.BoundaryLocal)
	lowest, err := newChain(f, lowestLevels(q, t.u)).Stationary(task.Part(ctx, 0.8, 0.9))
	if err != nil {
		return nil, err
	}
	zero, first := lowest.weights[:boundary], lowest.weights[boundary:]
	moments, err := t.moments(task.Part(ctx, 0.9, 1), q.b.BoundaryUp.LeftTimes(f, zero), 1, 1)
	if err != nil {
		return nil, err
	}
	rate := rememberRate(func(ctx context.Context) (arith.Matrix[*ball64.Ball], error) {
		return slowRate(ctx, q, t.u)
	})
	levels, err := newLevels(q.f, zero, first, moments[0], arith.Sum(f, moments[1]), rate)
	if len(first) > quickRatePhases {
		level := t
		level.up = make(verified.Rows, len(t.up))
		levels.next = climber(q.b.Up, level)
		levels.allAbove = climber(q.b.Up, t)
	}
	return levels, err
}

// quickRatePhases is the size up to which R takes a fraction of a second.
const quickRatePhases = 64

// climber solves x·W = level·Up, so that x is the sum of all higher levels. In a tail with no steps up, x is the
// next level alone. The system depends on which phases the source has, so it is set up again when those change.
func climber(up arith.Matrix[*ball64.Ball], t tail[*ball64.Ball]) levelSolver[*ball64.Ball] {
	var lock sync.Mutex
	var solve levelSolver[*ball64.Ball]
	var entered []bool
	return func(ctx context.Context, level []*ball64.Ball) ([]*ball64.Ball, error) {
		lock.Lock()
		defer lock.Unlock()
		source := up.LeftTimes(t.f, level)
		entering := arith.Map(source, func(p *ball64.Ball) bool { return p.Sign() != arith.Zero })
		if !slices.Equal(entering, entered) {
			solve, entered = boundedSolver(t, source), entering
		}
		return solve(ctx, source)
	}
}

// lowestLevels is the chain as seen on levels 0 and 1, in that order.
func lowestLevels(q *QBD[*ball64.Ball], u verified.Rows) verified.Rows {
	toZero := slices.Concat(sparse.FromMatrix(q.f, q.b.BoundaryLocal), sparse.FromMatrix(q.f, q.b.BoundaryDown))
	toFirst := slices.Concat(sparse.FromMatrix(q.f, q.b.BoundaryUp), u)
	for i, row := range toFirst {
		toZero[i] = slices.Grow(toZero[i], len(row))
		for _, t := range row {
			t.To += len(q.b.BoundaryLocal)
			toZero[i] = append(toZero[i], t)
		}
	}
	return toZero
}

// slowRate returns R = Up·(I - U)⁻¹, which only [Levels] needs.
// If the bounds are too wide for that, every entry is the whole line.
func slowRate(ctx context.Context, q *QBD[*ball64.Ball], rows verified.Rows) (arith.Matrix[*ball64.Ball], error) {
	u := sparse.ToMatrix(q.f, rows)
	visits, err := direct.SumOfPowers(ctx, q.f, u, q.b.Down.RowSums(q.f))
	if errors.Is(err, arith.ErrPrecision) {
		return arith.MapMatrix(u, func(*ball64.Ball) *ball64.Ball { return new(ball64.Ldexp(math.NaN(), 0)) }), nil
	}
	if err != nil {
		return nil, err
	}
	return q.rateFromVisits(ctx, visits)
}
