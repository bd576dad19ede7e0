package markov

// Bounds on the matrix G of a stable [Queue].
//
// G is the least non-negative solution of G = F(G), with F(X) = (Sent + Kept·X)·f(X), and its rows
// sum to 1. F never falls when an entry of a non-negative X rises. So:
//
//  1. If X ≥ 0 and F(X) ≤ X, then G ≤ X, since G is the limit of F's iterates from 0.
//  2. If Y ≥ 0, F(Y) ≥ Y, and no row of Y sums to over 1, then Y ≤ G. For the iterates from Y rise to a solution
//     whose rows sum to at most 1. It is not below G, whose rows sum to 1, so it is G.
//
// Only these two checks have to be rigorous. X and Y come from rough_queue.go.

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math/big"
	"slices"

	"relayproof/arith"
	"relayproof/arith/ball"
	"relayproof/arith/ball64"
	"relayproof/internal/algebra"
	"relayproof/markov/internal/direct"
	"relayproof/markov/internal/matrix"
	"relayproof/markov/internal/sparse"
	"relayproof/task"
)

// passage returns G, and as much of the law as its precision calls for.
func (q Queue[T]) passage(ctx context.Context, f arith.Field[T]) (g arith.Matrix[T], law matrix.Series[T], err error) {
	var b passageBound[T]
	switch typed := any(q).(type) {
	case Queue[*big.Rat]:
		var exact passageBound[*big.Rat]
		exact, err = exactQueuePassage(ctx, typed)
		b = any(exact).(passageBound[T])
	case Queue[ball.Ball]:
		var bound passageBound[ball.Ball]
		bound, err = certifyQueuePassage(ctx, any(f).(arith.Enclosing[ball.Ball]), typed)
		b = any(bound).(passageBound[T])
	case Queue[*ball64.Ball]:
		var bound passageBound[*ball64.Ball]
		bound, err = ball64Encloser().enclose(ctx, typed)
		b = any(bound).(passageBound[T])
	default:
		err = errors.New("a queue is solved only with bounds or exactly; use fractions or balls")
	}
	return b.g, b.law, err
}

// passageBound is G, with the law that was used to find it.
type passageBound[T any] struct {
	g   arith.Matrix[T]
	law matrix.Series[T]
}

// certifyQueuePassage guesses in float64, or in f itself where float64 lacks the bits or the range.
func certifyQueuePassage(
	ctx context.Context,
	f arith.Enclosing[ball.Ball],
	q Queue[ball.Ball],
) (passageBound[ball.Ball], error) {
	b, err := quickEncloser(f).enclose(ctx, q)
	isVague := func(x ball.Ball) bool { return f.Sign(x) != arith.Zero && x.AccurateBits() < int64(f.Precision()/2) }
	if !errors.Is(err, arith.ErrPrecision) && !slices.ContainsFunc(slices.Concat(b.g...), isVague) {
		return b, err
	}
	return slowEncloser(f).enclose(ctx, q)
}

// exactQueuePassage is [QBD.passage] for a queue in fractions.
func exactQueuePassage(ctx context.Context, q Queue[*big.Rat]) (passageBound[*big.Rat], error) {
	f := arith.Rat{}
	chances, rest := q.Law(fewestChances)
	if rest.Sign() != 0 {
		return passageBound[*big.Rat]{}, fmt.Errorf("%w: the law has infinitely many chances", arith.ErrIrrational)
	}
	law := matrix.Series[*big.Rat]{Terms: chances, Rest: rest}
	// The last step of a passage down has no arrival, so Sent alone decides where it ends.
	if g := direct.RankOneG(f, q.Sent); g != nil {
		return passageBound[*big.Rat]{g, law}, nil
	}
	enclose := func(balls ball.Field) (arith.Matrix[ball.Ball], error) {
		b, err := certifyQueuePassage(ctx, balls, mapQueue(q, balls.FromRat))
		return b.g, err
	}
	image := func(g arith.Matrix[*big.Rat]) arith.Matrix[*big.Rat] { return q.image(f, law, g) }
	g, err := guessPassage(enclose, image)
	return passageBound[*big.Rat]{g, law}, err
}

func mapQueue[S, T any](q Queue[S], convert func(S) T) Queue[T] {
	in := func(m arith.Matrix[S]) arith.Matrix[T] { return arith.MapMatrix(m, convert) }
	law := func(count int) ([]T, T) {
		chances, rest := q.Law(count)
		return arith.Map(chances, convert), convert(rest)
	}
	return Queue[T]{Idle: in(q.Idle), Kept: in(q.Kept), Sent: in(q.Sent), Rate: convert(q.Rate), Law: law}
}

// image returns F(x). No row of x may sum to over 2 in size.
func (q Queue[T]) image(f arith.Field[T], law matrix.Series[T], x arith.Matrix[T]) arith.Matrix[T] {
	return matrix.Product(f, q.Sent.Plus(f, matrix.Product(f, q.Kept, x)), matrix.NewPowers(f, x, len(law.Terms)).Enclose(law))
}

// passagePattern returns the entries of G that may be positive, by iterating its equation on sets.
func (q Queue[T]) passagePattern(f arith.Field[T], law matrix.Series[T]) []sparse.Set {
	kept, sent := sparse.SupportOf(f, q.Kept), sparse.SupportOf(f, q.Sent)
	g := sparse.EmptySupport(len(kept))
	for grown := true; grown; {
		served := sparse.Compose(kept, g)
		sparse.IncludeAll(served, sent)
		grown = sparse.IncludeAll(g, sparse.Compose(served, law.Support(f, g)))
	}
	return g
}

// enclose guesses X and Y, and checks them.
func (e encloser[T, S]) enclose(ctx context.Context, q Queue[T]) (passageBound[T], error) {
	f := e.f
	r := newRoughQueue(e.rough, mapQueue(q, e.lower), e.floor)
	linear, err := r.passage(task.Part(ctx, 0, 0.4))
	if err != nil {
		return passageBound[T]{}, err
	}
	// Even the smallest entries of G and of the flows out of level 0 keep their digits.
	smallest := f.Mul(q.Rate, e.lift(r.smallest(linear.z)))
	law := q.lawWithin(f, f.Mul(smallest, algebra.Epsilon(f, f.Precision())))
	possible := q.passagePattern(f, law)
	image := func(x arith.Matrix[T]) arith.Matrix[T] { return q.image(f, law, x) }
	z, residual, err := e.refine(task.Part(ctx, 0.4, 0.7), image, linear, possible)
	if err != nil {
		return passageBound[T]{}, err
	}
	margin, err := e.margin(task.Part(ctx, 0.7, 0.9), linear, z, residual, possible)
	if err != nil {
		return passageBound[T]{}, err
	}
	lower := algebra.Combine(z, margin, func(z, margin T) T { return algebra.PositivePart(f, f.Midpoint(f.Sub(z, margin))) })
	upper := algebra.Combine(z, margin, func(z, margin T) T { return f.Midpoint(f.Add(z, margin)) })
	g, err := q.passageBetween(f, law, lower, upper)
	return passageBound[T]{g, law}, cmp.Or(ctx.Err(), err)
}

// passageBetween returns the balls that reach from lower to upper, if both pass their checks.
func (q Queue[T]) passageBetween(
	f arith.Enclosing[T],
	law matrix.Series[T],
	lower, upper arith.Matrix[T],
) (arith.Matrix[T], error) {
	if !q.isBelowPassage(f, law, lower) || !q.isAbovePassage(f, law, upper) {
		return nil, errNoBound
	}
	between := func(low, high T) T {
		if arith.IsZero(f, high) {
			return high
		}
		middle := f.Quo(f.Add(low, high), f.FromInt(2))
		return f.Hull(f.Hull(middle, low), high)
	}
	return algebra.Combine(lower, upper, between), nil
}

// isAbovePassage is the first check.
func (q Queue[T]) isAbovePassage(f arith.Field[T], law matrix.Series[T], x arith.Matrix[T]) bool {
	return hasRowsWithin(f, x, 2) && isAtMost(f, q.image(f, law, x), x)
}

// isBelowPassage is the second check.
func (q Queue[T]) isBelowPassage(f arith.Field[T], law matrix.Series[T], y arith.Matrix[T]) bool {
	if !hasRowsWithin(f, y, 1) {
		return false
	}
	// F(y) is never negative, though its balls may reach below 0.
	image := algebra.Combine(y, q.image(f, law, y), func(y, image T) T {
		if arith.IsZero(f, y) {
			return y
		}
		return image
	})
	return isAtMost(f, y, image)
}

// hasRowsWithin reports whether no entry is negative, and no row sums to over the limit.
func hasRowsWithin[T any](f arith.Field[T], m arith.Matrix[T], limit int64) bool {
	limits := slices.Repeat([]T{f.FromInt(limit)}, len(m))
	return isAtMost(f, arith.NewMatrix(f, len(m), len(m)), m) && isAtMost(f, [][]T{m.RowSums(f)}, [][]T{limits})
}

// isAtMost reports whether a ≤ b is certain in every entry.
func isAtMost[T any](f arith.Field[T], a, b [][]T) bool {
	for i, row := range a {
		for j, x := range row {
			if sign := arith.Compare(f, x, b[i][j]); sign != arith.Negative && sign != arith.Zero {
				return false
			}
		}
	}
	return true
}
