package markov

import (
	"context"

	"relayproof/arith"
	"relayproof/arith/ball64"
	"relayproof/internal/algebra"
	"relayproof/markov/internal/approx"
	"relayproof/markov/internal/direct"
	"relayproof/markov/internal/matrix"
	"relayproof/markov/internal/sparse"
	"relayproof/markov/internal/verified"
	"relayproof/task"
)

// Sums over all the repeating levels, for a QBD, a chain with boundary levels, or a queue.
//
// Let s be the first of those levels, and e the flow into it from below. Then
//
//	πₛ = e + πₛ·U,    πₖ = πₖ₋₁·Up + πₖ·U.
//
// Multiply the k-th by kʲ, expand kʲ about k - 1, and add them up. For mⱼ = Σ kʲ·πₖ
// and W = I - U - Up, that gives
//
//	mⱼ·W = sʲ·e + Σ C(j, i)·mᵢ·Up over i < j.
//
// No term on the right is negative, so a bound loses nothing to cancellation.

// tail is what the repeating levels contribute. The rows of down and u together sum to 1.
type tail[T any] struct {
	// f is the field for the finite steps.
	f           arith.Field[T]
	down, u, up sparse.Rows[T]
}

// newTail finds U for a stable chain.
func newTail[T any](ctx context.Context, q *QBD[T]) (tail[T], error) {
	f := withoutGoal(q.f)
	t := tail[T]{f: f, down: sparse.FromMatrix(f, q.b.Down), up: sparse.FromMatrix(f, q.b.Up)}
	if b, isBall64 := any(q.b).(Blocks[*ball64.Ball]); isBall64 {
		u, err := encloseU(ctx, b, any(t.down).(verified.Rows), any(t.up).(verified.Rows))
		t.u = any(u).(sparse.Rows[T])
		return t, err
	}
	_, rate, err := q.sojourn(ctx)
	if err != nil {
		return t, err
	}
	// Up·G = R·Down.
	t.u = sparse.FromMatrix(f, q.b.Local.Plus(f, matrix.Product(f, rate, q.b.Down)))
	return t, nil
}

// withoutGoal stops a solve in ball64 from ending early, since its error is multiplied by the later ones.
func withoutGoal[T any](f arith.Field[T]) arith.Field[T] {
	if full, isBall64 := any(ball64.Field{}).(arith.Field[T]); isBall64 {
		return full
	}
	return f
}

// levelSolver solves x·W = source.
type levelSolver[T any] = func(ctx context.Context, source []T) ([]T, error)

// solver takes sources on the phases that a flow entering the levels leads to.
func (t tail[T]) solver(ctx context.Context, entering []T) (levelSolver[T], error) {
	if balls, isBall64 := any(t).(tail[*ball64.Ball]); isBall64 {
		return any(boundedSolver(balls, any(entering).([]*ball64.Ball))).(levelSolver[T]), nil
	}
	f, up := t.f, sparse.ToMatrix(t.f, t.up)
	exits := sparse.ToMatrix(f, t.down).RowSums(f)
	arith.AddScaled(f, exits, f.FromInt(-1), up.RowSums(f))
	inverse, err := direct.SumOfPowers(ctx, f, sparse.ToMatrix(f, t.u).Plus(f, up), exits)
	solve := func(ctx context.Context, source []T) ([]T, error) { return inverse.LeftTimes(f, source), ctx.Err() }
	return solve, err
}

func boundedSolver(t tail[*ball64.Ball], entering []*ball64.Ball) levelSolver[*ball64.Ball] {
	w := verified.NewLevelSums(t.down, t.u, t.up, entering)
	solver := approx.NewLevelSums(w)
	return func(ctx context.Context, source []*ball64.Ball) ([]*ball64.Ball, error) {
		system := w.System(source)
		proposal, err := solver.Propose(ctx, system)
		if err != nil {
			return nil, err
		}
		return system.Enclose(proposal)
	}
}

// moments returns m₀ and those after it, for a flow that enters at the first level.
func (t tail[T]) moments(ctx context.Context, entering []T, first int64, highestPower int) ([][]T, error) {
	solve, err := t.solver(ctx, entering)
	if err != nil {
		return nil, err
	}
	var moments, climbing [][]T
	for power := range highestPower + 1 {
		source := algebra.Zeros(t.f, len(entering))
		arith.AddScaled(t.f, source, arith.PowInt(t.f, t.f.FromInt(first), uint64(power)), entering)
		for i, flow := range climbing {
			arith.AddScaled(t.f, source, algebra.Binomial(t.f, power, i), flow)
		}
		share := task.Part(ctx, float64(power)/float64(highestPower+1), float64(power+1)/float64(highestPower+1))
		moment, err := solve(share, source)
		if err != nil {
			return nil, err
		}
		moments = append(moments, moment)
		climbing = append(climbing, direct.Advance(t.f, moment, t.up, len(t.up)))
	}
	return moments, nil
}
