package survival

// A leap over a first stage that outlasts the rest.
//
// Let W be the length of the first stage, D the time of absorption, g(n) = P(W > n) and t = n + r. Then
//
//	P(D > t) = P(W > n, D > t) + P(W ≤ n, D > t).
//
// The first term is the first stage's distribution at n, times each state's probability of lasting r steps.
// For the second, let no later state last r steps with a probability above ε, and every state of the first stage
// stay in it for r steps with a probability of at least δ. If n - jr < W ≤ n - (j-1)r, the rest must last jr steps,
// and g(n - jr) ≤ g(n)/δʲ. So with q = ε/δ the second term is at most g(n)·(q + q² + …).
// If q ≤ 1/2, that is at most 2q·g(n).

import (
	"context"
	"math/bits"
	"slices"

	"relayproof/arith"
)

// Wait is a first stage, which the chain starts in and never returns to. Its phase moves by Stay. Apart from that,
// a count rises from 0 to at most Most, with the probability Rise in each step.
// The pair is state count·len(Stay) + phase.
type Wait[T any] struct {
	Stay arith.Matrix[T]
	Rise T
	Most int
	// Scale has a number of at least 1 for each phase. Stay, and the chain's start and rows, hold each probability
	// times the scale of the state that it leaves, over that of the state that it enters. A caller who has
	// them in that form need not divide, which would add the scales' error to every step.
	Scale []T
}

type leaper[T any] struct {
	f arith.Enclosing[T]
	Wait[T]
	stays *powers[T]
	// Once it is ready: r, each state's scaled probability of lasting r steps, and a ball that contains 0 to 2q.
	stretch int64
	lasting []T
	slack   T
}

func newLeaper[T any](f arith.Enclosing[T], w Wait[T], a *account[T]) *leaper[T] {
	return &leaper[T]{f: f, Wait: w, stays: newPowers(a, len(w.Stay), func() arith.Matrix[T] { return w.Stay })}
}

func (l *leaper[T]) isReady() bool { return l.stretch > 0 }

// prepare takes now, a power of two, as r, if that leaves the goal's bits.
func (l *leaper[T]) prepare(ctx context.Context, now int64, lasting []T, goal uint) error {
	f := l.f
	stay, err := l.stays.square(ctx, bits.TrailingZeros64(uint64(now)))
	if err != nil {
		return err
	}
	staying := make([]T, len(stay))
	for phase, row := range stay {
		staying[phase] = f.Quo(arith.Dot(f, row, l.Scale), l.Scale[phase])
	}
	if slices.ContainsFunc(staying, func(p T) bool { return f.Sign(p) != arith.Positive }) {
		return nil
	}
	overDelta := ceiling(f, arith.Map(staying, func(p T) T { return f.Quo(f.FromInt(1), p) }))
	epsilon := ceiling(f, lasting[(l.Most+1)*len(l.Stay):])
	slack := f.Mul(f.FromInt(2), f.Mul(epsilon, overDelta))
	// The probability is at least δ·g(n), so this bounds the relative error. It also shows that q < 1/2.
	if isBelow(f, f.Mul(slack, overDelta), goal) {
		l.stretch, l.lasting, l.slack = now, lasting, slack
	}
	return nil
}

// at returns the probability of lasting t ≥ r steps.
func (l *leaper[T]) at(ctx context.Context, start []T, t int64) (T, error) {
	f, n := l.f, t-l.stretch
	waiting, err := l.stays.advance(ctx, start, n)
	if err != nil {
		return f.FromInt(0), err
	}
	probability := f.Mul(l.slack, arith.Dot(f, waiting, l.Scale))
	for count, weight := range l.counts(n) {
		probability = f.Add(probability, f.Mul(weight, arith.Dot(f, waiting, l.lasting[count*len(l.Stay):])))
	}
	return probability, nil
}

// counts returns the distribution of the count after n steps: binomial, with all from Most up taken together.
func (l *leaper[T]) counts(n int64) []T {
	f := l.f
	weights := slices.Repeat([]T{f.FromInt(0)}, l.Most+1)
	level := arith.Complement(f, l.Rise)
	rises := f.FromInt(1) // C(n, k)·Rise^k
	for k := range min(int64(l.Most), n+1) {
		weights[k] = f.Mul(rises, arith.PowInt(f, level, uint64(n-k)))
		rises = f.Quo(f.Mul(rises, f.Mul(l.Rise, f.FromInt(n-k))), f.FromInt(k+1))
	}
	weights[l.Most] = arith.Complement(f, arith.Sum(f, weights))
	return weights
}
