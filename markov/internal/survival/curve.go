// Package survival gives the probability that an absorbing chain is still running after t steps.
//
// The chain is stepped backward: if h holds each state's probability of lasting t steps, the rows times h give
// that of lasting t+1. Nothing is subtracted, so a probability of 1e-200 is as accurate as one of 0.5.
// A distant t is reached in one of three other ways: by squaring the matrix (powers.go), by leaping over a long
// first stage (leap.go), or by proving that the probability is negligible. In an [arith.Enclosing] field, the result of
// each contains the true value.
package survival

import (
	"context"
	"math/big"
	"math/bits"
	"slices"

	"relayproof/arith"
	"relayproof/arith/ball64"
	"relayproof/internal/algebra"
	"relayproof/task"
)

// NegligibleBits is the size, 2^-794 or just under 1e-239, below which a probability may be only bounded.
const NegligibleBits = 794

// Step is a transition. What a row's steps leave of 1 is absorbed.
type Step[T any] struct {
	// Or is To, unless the step is vague. A state may stand for a set of true states, and a
	// vague step leads some of them to To and the others to Or.
	To, Or      int32
	Probability T
}

func (s Step[T]) isVague() bool { return s.To != s.Or }

// Chain is an absorbing chain. One with a vague step needs an [arith.Enclosing] field.
type Chain[T any] struct {
	// Start holds the probability of starting in each of the first states.
	Start []T
	Rows  [][]Step[T]
	// Wait, if set, describes the first stage.
	Wait *Wait[T]
}

// IsVague reports whether any step is.
func (c Chain[T]) IsVague() bool {
	return slices.ContainsFunc(c.Rows, func(row []Step[T]) bool { return slices.ContainsFunc(row, Step[T].isVague) })
}

// Sharpened returns another chain, in which each step leads to To. Its bounds are as wide as rounding alone makes them.
func (c Chain[T]) Sharpened() Chain[T] {
	sharpen := func(s Step[T]) Step[T] { return Step[T]{s.To, s.To, s.Probability} }
	c.Rows = arith.Map(c.Rows, func(row []Step[T]) []Step[T] { return arith.Map(row, sharpen) })
	return c
}

// scales is 1 for each state, except as [Wait.Scale] says.
func (c Chain[T]) scales(f arith.Field[T]) []T {
	scales := slices.Repeat([]T{f.FromInt(1)}, len(c.Rows))
	if c.Wait != nil {
		copy(scales, slices.Repeat(c.Wait.Scale, c.Wait.Most+1))
	}
	return scales
}

// Options steer the work on a curve. No bound depends on them.
type Options struct {
	// Goal is the relative accuracy, in bits, that a leap must keep.
	Goal uint
	// Horizon is about the largest t that will be asked for. It scales the progress.
	Horizon float64
	// Budget limits the work, in multiplications of ball64. Past it the error is a [*markov.TooLargeError].
	Budget float64
}

// Curve is a chain's probability of survival, as a function of time. It keeps what it has computed.
type Curve[T any] struct {
	f       arith.Field[T]
	chain   Chain[T]
	options Options
	account *account[T]
	// stepWork is the multiplications of one step.
	stepWork float64
	// history is the curve up to now. lasting is each state's probability of lasting until now, times its scale.
	history, lasting, scales []T
	// whole is nil for a vague chain, which has no matrix.
	whole *powers[T]
	// These are nil in a field that cannot hold an error.
	sets   arith.Enclosing[T]
	leaper *leaper[T]
}

// New returns the curve of a chain, which must not change afterwards.
func New[T any](f arith.Field[T], chain Chain[T], options Options) *Curve[T] {
	c := &Curve[T]{
		f:        f,
		chain:    chain,
		options:  options,
		account:  &account[T]{f: f, budget: options.Budget},
		stepWork: float64(len(chain.Start)),
		history:  []T{f.FromInt(1)},
		scales:   chain.scales(f),
	}
	c.lasting = c.scales
	for _, row := range chain.Rows {
		c.stepWork += float64(len(row) + 1)
	}
	if !chain.IsVague() {
		c.whole = newPowers(c.account, len(chain.Rows), c.matrix)
	}
	c.sets, _ = f.(arith.Enclosing[T])
	if c.sets != nil && chain.Wait != nil {
		c.leaper = newLeaper(c.sets, *chain.Wait, c.account)
	}
	return c
}

// At returns the probability that the chain is not absorbed in t ≥ 0 steps.
// One below 2^-NegligibleBits may come as a ball about zero.
func (c *Curve[T]) At(ctx context.Context, t int64) (T, error) {
	for t > c.now() {
		if probability, found, err := c.shortcut(ctx, t); found || err != nil {
			return probability, err
		}
		if err := c.step(ctx); err != nil {
			return c.f.FromInt(0), err
		}
	}
	return c.history[t], nil
}

// CheckSteps fails at once if the budget allows neither that many steps nor a square of the matrix.
func (c *Curve[T]) CheckSteps(steps float64) error {
	work := steps * c.stepWork
	if c.whole != nil {
		work = min(work, c.whole.size*c.whole.size*c.whole.size)
	}
	if work > c.account.budget {
		return c.account.overdrawn(work)
	}
	return nil
}

func (c *Curve[T]) now() int64 { return int64(len(c.history) - 1) }

// shortcut tries to reach t without stepping there.
func (c *Curve[T]) shortcut(ctx context.Context, t int64) (probability T, found bool, err error) {
	now := c.now()
	// The tests for a leap and for a negligible probability each cost a few steps, so they are made rarely.
	isCheckpoint := now >= 16 && bits.OnesCount64(uint64(now)) == 1
	stepping := float64(t-now) * c.stepWork
	if c.whole != nil && c.whole.areWorthwhile(t, stepping) {
		start := algebra.Zeros(c.f, len(c.chain.Rows))
		copy(start, c.chain.Start)
		end, err := c.whole.advance(ctx, start, t)
		return arith.Dot(c.f, end, c.scales), true, err
	}
	if c.leaper != nil && c.leaper.stays.areWorthwhile(t, stepping) {
		if isCheckpoint && !c.leaper.isReady() {
			if err := c.leaper.prepare(ctx, now, c.lasting, c.options.Goal); err != nil {
				return probability, false, err
			}
		}
		if c.leaper.isReady() {
			probability, err = c.leaper.at(ctx, c.chain.Start, t)
			return probability, true, err
		}
	}
	if c.sets == nil || !isCheckpoint {
		return probability, false, nil
	}
	// The chain must last the first stretch of now steps, and then each further one from wherever it stands.
	// A scale only raises this bound.
	further := arith.PowInt(c.f, ceiling(c.sets, c.lasting), uint64(t/now-1))
	probability = ceiling(c.sets, []T{c.f.Mul(c.history[now], further)})
	// The spare bits let a caller see that it is negligible from its exponent alone.
	return probability, isBelow(c.f, probability, NegligibleBits+2), nil
}

func (c *Curve[T]) step(ctx context.Context) error {
	if err := task.Step(ctx, min(1, float64(c.now())/max(1, c.options.Horizon))); err != nil {
		return err
	}
	if err := c.account.spend(c.stepWork, c.history[c.now()]); err != nil {
		return err
	}
	c.lasting = c.before(c.lasting)
	c.history = append(c.history, arith.Dot(c.f, c.chain.Start, c.lasting))
	return nil
}

// before returns each state's mean of the values one step later.
func (c *Curve[T]) before(values []T) []T {
	if rows, isBall64 := any(c.chain.Rows).([][]Step[*ball64.Ball]); isBall64 {
		return any(beforeInBall64(rows, any(values).([]*ball64.Ball))).([]T)
	}
	return arith.Map(c.chain.Rows, func(row []Step[T]) T {
		sum := c.f.FromInt(0)
		for _, s := range row {
			value := values[s.To]
			if s.isVague() {
				value = c.sets.Hull(value, values[s.Or])
			}
			sum = c.f.Add(sum, c.f.Mul(s.Probability, value))
		}
		return sum
	})
}

// beforeInBall64 is [Curve.before] without an allocation for each step.
func beforeInBall64(rows [][]Step[*ball64.Ball], values []*ball64.Ball) []*ball64.Ball {
	sums, means := make([]ball64.Ball, len(rows)), make([]*ball64.Ball, len(rows))
	for i, row := range rows {
		for _, s := range row {
			value := values[s.To]
			if s.isVague() {
				value = ball64.Field{}.Hull(value, values[s.Or])
			}
			sums[i] = sums[i].Add(s.Probability.Mul(*value))
		}
		means[i] = &sums[i]
	}
	return means
}

// matrix returns the rows of a chain with no vague step.
func (c *Curve[T]) matrix() arith.Matrix[T] {
	m := arith.NewMatrix(c.f, len(c.chain.Rows), len(c.chain.Rows))
	for i, row := range c.chain.Rows {
		for _, s := range row {
			m[i][s.To] = c.f.Add(m[i][s.To], s.Probability)
		}
	}
	return m
}

// ceiling returns a ball about zero that contains all the values.
func ceiling[T any](f arith.Enclosing[T], values []T) T {
	all := f.FromInt(0)
	for _, x := range values {
		all = f.Hull(all, x)
	}
	return all
}

// isBelow reports whether x is surely less than 2^-power.
func isBelow[T any](f arith.Field[T], x T, power uint) bool {
	return arith.Compare(f, x, arith.PowInt(f, f.FromRat(big.NewRat(1, 2)), uint64(power))) == arith.Negative
}
