package approx

// From a rough G to a centre and a radius for a [verified.Queue]: iterative refinement, with residuals in balls.

import (
	"context"
	"slices"

	"relayproof/arith"
	"relayproof/arith/ball"
	"relayproof/arith/ball64"
	"relayproof/internal/algebra"
	"relayproof/markov/internal/dense"
	"relayproof/markov/internal/matrix"
	"relayproof/markov/internal/sparse"
	"relayproof/markov/internal/verified"
	"relayproof/task"
)

// QueueSolver proposes G in the field f, from guesses in a rough one.
type QueueSolver[T, S any] struct {
	f     arith.Enclosing[T]
	rough arith.Field[S]
	// lower gives about the midpoint, and lift a single number.
	lower func(T) S
	lift  func(S) T
	// size gives a single number that is about as large as any in a ball.
	size func(T) T
	// floor is the size below which the rough field loses a number.
	floor S
}

// QueueInBall64 guesses in float64.
func QueueInBall64() QueueSolver[*ball64.Ball, float64] {
	return QueueSolver[*ball64.Ball, float64]{
		f:     ball64.Field{},
		rough: arith.Float64{},
		lower: (*ball64.Ball).Float64,
		lift:  func(x float64) *ball64.Ball { return new(ball64.Ldexp(x, 0)) },
		size:  func(b *ball64.Ball) *ball64.Ball { return new(b.Size()) },
		floor: dense.Underflow,
	}
}

// QuickQueueInBalls guesses in float64.
func QuickQueueInBalls(f arith.Enclosing[ball.Ball]) QueueSolver[ball.Ball, float64] {
	return QueueSolver[ball.Ball, float64]{
		f:     f,
		rough: arith.Float64{},
		lower: ball.Ball.Float64,
		lift:  func(x float64) ball.Ball { return ball.FromFloat64(x, 0) },
		size:  func(b ball.Ball) ball.Ball { return powerOfTwoAbove(f, b) },
		floor: dense.Underflow,
	}
}

// SlowQueueInBalls guesses in f itself, for when float64 lacks the bits or the range.
func SlowQueueInBalls(f arith.Enclosing[ball.Ball]) QueueSolver[ball.Ball, ball.Ball] {
	return QueueSolver[ball.Ball, ball.Ball]{
		f:     f,
		rough: midpoints[ball.Ball]{f},
		lower: f.Midpoint,
		lift:  f.Midpoint,
		size:  func(b ball.Ball) ball.Ball { return powerOfTwoAbove(f, b) },
	}
}

// powerOfTwoAbove is at most 1, since a larger residual gives no bound anyway.
func powerOfTwoAbove(f arith.Field[ball.Ball], b ball.Ball) ball.Ball {
	if arith.IsZero(f, b) {
		return b
	}
	return arith.PowInt(f, ball.FromFloat64(0.5, 0), uint64(max(0, -b.Log2())))
}

// RoughG is a first guess at G, with what it takes to refine it.
type RoughG[T, S any] struct {
	solver QueueSolver[T, S]
	linear queueLinearisation[S]
}

// Start finds G to the precision of the rough field. rate is the mean of the arrivals, and list is
// as for [matrix.SeriesWithin].
func (e QueueSolver[T, S]) Start(
	ctx context.Context,
	kept, sent arith.Matrix[T],
	rate T,
	list func(count int) ([]T, T),
) (RoughG[T, S], error) {
	lowered := func(count int) ([]S, S) {
		terms, rest := list(count)
		return arith.Map(terms, e.lower), e.lower(rest)
	}
	tolerance := e.rough.Mul(e.lower(rate), algebra.Epsilon(e.rough, e.rough.Precision()))
	q := verified.Queue[S]{
		Kept:     arith.MapMatrix(kept, e.lower),
		Sent:     arith.MapMatrix(sent, e.lower),
		Arrivals: matrix.SeriesWithin(e.rough, lowered, tolerance),
	}
	linear, err := roughQueue[S]{q, e.rough, e.floor}.iterate(ctx)
	return RoughG[T, S]{e, linear}, err
}

// Smallest returns about the least positive entry.
func (g RoughG[T, S]) Smallest() T { return g.solver.lift(g.linear.smallest(g.linear.z)) }

// Propose returns a centre and a radius for the same queue, whose arrivals are now listed to full precision.
func (g RoughG[T, S]) Propose(ctx context.Context, q verified.Queue[T]) (centre, radius arith.Matrix[T], err error) {
	e := g.solver
	possible := supportOfG(e.f, q)
	centre, residual, err := e.refine(task.Part(ctx, 0, 0.6), q, g.linear, possible)
	if err != nil {
		return nil, nil, err
	}
	radius, err = e.radius(task.Part(ctx, 0.6, 1), g.linear, centre, residual, possible)
	return centre, radius, err
}

// supportOfG returns the entries of G that may be positive, by iterating its equation on sets.
func supportOfG[T any](f arith.Field[T], q verified.Queue[T]) []sparse.Set {
	kept, sent := sparse.SupportOf(f, q.Kept), sparse.SupportOf(f, q.Sent)
	g := sparse.EmptySupport(len(kept))
	for grown := true; grown; {
		served := sparse.Compose(kept, g)
		sparse.IncludeAll(served, sent)
		grown = sparse.IncludeAll(g, sparse.Compose(served, q.Arrivals.Support(f, g)))
	}
	return g
}

// refine corrects the rough G until its residual is lost in rounding, or stops shrinking. It returns both.
func (e QueueSolver[T, S]) refine(
	ctx context.Context,
	q verified.Queue[T],
	linear queueLinearisation[S],
	possible []sparse.Set,
) (z, residual arith.Matrix[T], err error) {
	f := e.f
	z = arith.MapMatrix(linear.z, e.lift)
	previous := f.FromInt(16)
	// Each round gains these bits.
	gain := algebra.Epsilon(e.rough, 24)
	for round := uint(0); ; round++ {
		residual = algebra.Combine(q.Image(f, z), z, f.Sub)
		source, unit := e.inUnits(residual)
		isKnown := func(x T) bool { return f.Sign(x) == arith.Positive || f.Sign(x) == arith.Negative }
		hasHalved := algebra.IsLess(f, f.Add(unit, unit), previous)
		if !hasHalved || !slices.ContainsFunc(slices.Concat(residual...), isKnown) {
			return z, residual, nil
		}
		previous = unit
		if err := task.Step(ctx, min(1, float64(24*round)/float64(f.Precision()))); err != nil {
			return nil, nil, err
		}
		step, err := linear.solve(ctx, source, linear.z.Scale(e.rough, e.rough.Mul(gain, linear.relativeSize(source))))
		if err != nil {
			return nil, nil, err
		}
		z = algebra.Combine(z, e.fromUnits(step, unit, possible), func(z, step T) T {
			return algebra.PositivePart(f, f.Midpoint(f.Add(z, step)))
		})
	}
}

// radius returns about the E that F′ falls short of by four times the residual.
// The check needs three times: once for the residual, and twice for the rounding of the increase.
func (e QueueSolver[T, S]) radius(
	ctx context.Context,
	linear queueLinearisation[S],
	z, residual arith.Matrix[T],
	possible []sparse.Set,
) (arith.Matrix[T], error) {
	f := e.f
	// These cover the rounding of z ± E, and the entries that the rough field has lost.
	rounding := algebra.Epsilon(f, f.Precision()-4)
	lost := f.Mul(f.Mul(e.lift(e.floor), rounding), arith.PowInt(f, f.FromInt(2), 120))
	source, unit := e.inUnits(restricted(f, possible, algebra.Combine(z, residual, func(z, residual T) T {
		return f.Add(f.Mul(f.FromInt(4), e.size(residual)), f.Add(f.Mul(z, rounding), lost))
	})))
	radius, err := linear.solve(ctx, source, source.Scale(e.rough, algebra.Epsilon(e.rough, 3)))
	if err != nil {
		return nil, err
	}
	return arith.MapMatrix(e.fromUnits(radius, unit, possible), f.Midpoint), nil
}

// inUnits lowers a matrix in units of its largest entry, which may be far below the rough field's range.
func (e QueueSolver[T, S]) inUnits(m arith.Matrix[T]) (lowered arith.Matrix[S], unit T) {
	f := e.f
	unit = algebra.Epsilon(f, 2*f.Precision())
	for _, row := range m {
		for _, x := range row {
			if size := e.size(x); algebra.IsLess(f, unit, size) {
				unit = size
			}
		}
	}
	return arith.MapMatrix(m, func(x T) S { return e.lower(f.Quo(x, unit)) }), unit
}

func (e QueueSolver[T, S]) fromUnits(m arith.Matrix[S], unit T, possible []sparse.Set) arith.Matrix[T] {
	return restricted(e.f, possible, arith.MapMatrix(m, func(x S) T { return e.f.Mul(e.lift(x), unit) }))
}

// restricted clears the entries of m that are not in the pattern, and returns it.
func restricted[T any](f arith.Field[T], pattern []sparse.Set, m arith.Matrix[T]) arith.Matrix[T] {
	for i, row := range m {
		for j := range row {
			if !pattern[i].Has(j) {
				row[j] = f.FromInt(0)
			}
		}
	}
	return m
}
