package markov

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
	"relayproof/markov/internal/approx"
	"relayproof/markov/internal/direct"
	"relayproof/markov/internal/matrix"
	"relayproof/markov/internal/verified"
	"relayproof/task"
)

// queueG is the matrix G of a stable [Queue], with as many terms of the arrivals as its precision calls for.
type queueG[T any] struct {
	verified.Queue[T]
	g arith.Matrix[T]
}

// matrixG finds G by the routine that suits the field.
func (q Queue[T]) matrixG(ctx context.Context, f arith.Field[T]) (queueG[T], error) {
	switch typed := any(q).(type) {
	case Queue[*big.Rat]:
		exact, err := exactQueueG(ctx, typed)
		return any(exact).(queueG[T]), err
	case Queue[ball.Ball]:
		bound, err := certifyQueueG(ctx, any(f).(arith.Enclosing[ball.Ball]), typed)
		return any(bound).(queueG[T]), err
	case Queue[*ball64.Ball]:
		bound, err := encloseQueueG(ctx, ball64.Field{}, typed, approx.QueueInBall64())
		return any(bound).(queueG[T]), err
	}
	return queueG[T]{}, errors.New("a queue is solved only with bounds or exactly; use fractions or balls")
}

// certifyQueueG guesses in float64, or in f itself where float64 lacks the bits or the range.
func certifyQueueG(ctx context.Context, f arith.Enclosing[ball.Ball], q Queue[ball.Ball]) (queueG[ball.Ball], error) {
	bound, err := encloseQueueG(ctx, f, q, approx.QuickQueueInBalls(f))
	isVague := func(x ball.Ball) bool { return f.Sign(x) != arith.Zero && x.AccurateBits() < int64(f.Precision()/2) }
	if !errors.Is(err, arith.ErrPrecision) && !slices.ContainsFunc(slices.Concat(bound.g...), isVague) {
		return bound, err
	}
	return encloseQueueG(ctx, f, q, approx.SlowQueueInBalls(f))
}

// encloseQueueG has a solver's proposal checked.
func encloseQueueG[T, S any](
	ctx context.Context,
	f arith.Enclosing[T],
	q Queue[T],
	solver approx.QueueSolver[T, S],
) (queueG[T], error) {
	rough, err := solver.Start(task.Part(ctx, 0, 0.4), q.Kept, q.Sent, q.Rate, q.Law)
	if err != nil {
		return queueG[T]{}, err
	}
	// Even the smallest entries of G and of the flows out of level 0 keep their digits.
	tolerance := f.Mul(f.Mul(q.Rate, rough.Smallest()), algebra.Epsilon(f, f.Precision()))
	equation := verified.Queue[T]{Kept: q.Kept, Sent: q.Sent, Arrivals: matrix.SeriesWithin(f, q.Law, tolerance)}
	centre, radius, err := rough.Propose(task.Part(ctx, 0.4, 0.9), equation)
	if err != nil {
		return queueG[T]{}, err
	}
	g, err := equation.Enclose(f, centre, radius)
	return queueG[T]{equation, g}, cmp.Or(ctx.Err(), err)
}

func exactQueueG(ctx context.Context, q Queue[*big.Rat]) (queueG[*big.Rat], error) {
	f := arith.Rat{}
	terms, rest := q.Law(matrix.FewestTerms)
	if rest.Sign() != 0 {
		return queueG[*big.Rat]{}, fmt.Errorf("%w: the arrivals take infinitely many values", arith.ErrIrrational)
	}
	arrivals := matrix.Series[*big.Rat]{Terms: terms, Rest: rest}
	equation := verified.Queue[*big.Rat]{Kept: q.Kept, Sent: q.Sent, Arrivals: arrivals}
	// The last step on the way down has no arrival, so Sent alone decides where it ends.
	if g := direct.RankOneG(f, q.Sent); g != nil {
		return queueG[*big.Rat]{equation, g}, nil
	}
	enclose := func(balls ball.Field) (arith.Matrix[ball.Ball], error) {
		bound, err := certifyQueueG(ctx, balls, mapQueue(q, balls.FromRat))
		return bound.g, err
	}
	image := func(g arith.Matrix[*big.Rat]) arith.Matrix[*big.Rat] { return equation.Image(f, g) }
	g, err := rationalG(len(q.Sent), enclose, image)
	return queueG[*big.Rat]{equation, g}, err
}

func mapQueue[S, T any](q Queue[S], convert func(S) T) Queue[T] {
	in := func(m arith.Matrix[S]) arith.Matrix[T] { return arith.MapMatrix(m, convert) }
	list := func(count int) ([]T, T) {
		terms, rest := q.Law(count)
		return arith.Map(terms, convert), convert(rest)
	}
	return Queue[T]{Idle: in(q.Idle), Kept: in(q.Kept), Sent: in(q.Sent), Rate: convert(q.Rate), Law: list}
}
