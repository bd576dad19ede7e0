package line

// The delay's distribution in balls.

import (
	"context"
	"errors"
	"fmt"
	"math"
	"math/big"

	"relayproof/arith"
	"relayproof/arith/ball"
	"relayproof/arith/ball64"
	"relayproof/arith/decimal"
	"relayproof/markov/internal/survival"
	"relayproof/network"
	"relayproof/task"
)

// gauge answers a question in one field of balls, to the goal's bits where rounding allows.
type gauge[T any] struct {
	delayQuestion
	f      arith.Field[T]
	goal   uint
	asBall func(T) ball.Ball
	exact  *exactTail
}

// reading is what one chain of a packet gives.
type reading[T any] struct {
	// quantiles is nil if the bounds leave one of them open.
	quantiles []decimal.Number
	late      []T
	// bits is the least accuracy of a probability that is printed, or that left a quantile open.
	bits int64
}

func (g gauge[T]) measure(ctx context.Context, show func(T) decimal.Number) (DelayResult, error) {
	r, err := g.follow(ctx)
	if err != nil {
		return DelayResult{}, err
	}
	if r.quantiles == nil {
		return DelayResult{}, fmt.Errorf("%w to tell in which slot a quantile lies", arith.ErrPrecision)
	}
	return g.result(r.quantiles, arith.Map(r.late, func(probability T) decimal.Number {
		if g.isOnlyBounded(probability) {
			return decimal.Number{Text: "0", Bound: "1e-239"}
		}
		return show(probability)
	})), nil
}

// isOnlyBounded reports whether a probability is negligible, and has not all its digits.
func (g gauge[T]) isOnlyBounded(probability T) bool {
	b := g.asBall(probability)
	if b.Log2() > -survival.NegligibleBits {
		return false
	}
	_, settled := decimal.Settled(b, g.digits)
	return !settled
}

// follow solves the network, and follows a packet through it.
func (g gauge[T]) follow(ctx context.Context) (reading[T], error) {
	model, lambda, err := modelAndRate(task.Part(ctx, 0, 0.05), g.question, g.f)
	if err != nil {
		return reading[T]{}, err
	}
	e, err := g.entry(task.Part(ctx, 0.05, 0.2), model, lambda)
	if err != nil {
		return reading[T]{}, err
	}
	return g.narrowest(task.Part(ctx, 0.2, 1), func(most int) (survival.Chain[T], error) {
		if !laterPacketsMatter(g.net) {
			most = 0
		}
		return model.journey(ctx, e, lambda, most)
	})
}

func (g gauge[T]) entry(ctx context.Context, model *Model[T], lambda T) (entry[T], error) {
	_, isBall64 := any(g.f).(ball64.Field)
	if isBall64 && g.net.SourceBuffer == network.Unlimited && len(model.phases) <= sharpDelayPhases {
		e, err := sharpEntry(ctx, g.question)
		return any(e).(entry[T]), err
	}
	return model.entry(ctx, lambda)
}

// narrowest counts twice as many later packets, until that no longer limits the accuracy.
func (g gauge[T]) narrowest(
	ctx context.Context,
	chainWith func(most int) (survival.Chain[T], error),
) (reading[T], error) {
	const fewest = 4
	wanted := int64(g.goal)
	for most := fewest; ; most *= 2 {
		chain, err := chainWith(most)
		if err != nil {
			return reading[T]{}, err
		}
		r, err := g.read(ctx, chain)
		if err != nil || !chain.IsVague() {
			return r, err
		}
		if most == fewest && r.bits < wanted {
			sharp, err := g.read(ctx, chain.Sharpened())
			if err != nil {
				return r, err
			}
			// A larger chain rounds a little more.
			wanted = min(wanted, sharp.bits-4)
		}
		if r.bits >= wanted {
			return r, nil
		}
	}
}

func (g gauge[T]) read(ctx context.Context, chain survival.Chain[T]) (reading[T], error) {
	// A leap's error must be too small to pass for that of rounding.
	const leapSpare = 16
	curve := survival.New(g.f, chain, g.options(g.goal+leapSpare))
	r := reading[T]{bits: math.MaxInt32}
	if err := curve.CheckSteps(g.leastSteps()); err != nil {
		return r, err
	}
	quantiles, err := g.quantiles(ctx, g.exact, func(t int64, level *big.Rat) (bool, error) {
		probability, err := curve.At(ctx, t)
		if err != nil {
			return false, err
		}
		if sign := arith.Compare(g.f, probability, g.f.FromRat(level)); sign != arith.Unknown {
			return sign == arith.Positive, nil
		}
		r.bits = min(r.bits, g.asBall(probability).AccurateBits())
		return g.exact.breakTie(ctx, t, level)
	})
	if err != nil && !errors.Is(err, arith.ErrPrecision) {
		return r, err
	}
	r.quantiles = quantiles
	for _, deadline := range g.deadlines {
		probability, err := curve.At(ctx, deadline)
		if err != nil {
			return r, err
		}
		r.late = append(r.late, probability)
		if b := g.asBall(probability); b.Log2() > -survival.NegligibleBits {
			r.bits = min(r.bits, b.AccurateBits())
		}
	}
	return r, nil
}
