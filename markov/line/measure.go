package line

// From a model in one field to the digits of a [Result].

import (
	"context"
	"errors"
	"fmt"
	"math/big"
	"slices"

	"relayproof/arith"
	"relayproof/arith/decimal"
	"relayproof/internal/ladder"
	"relayproof/markov"
	"relayproof/network"
	"relayproof/task"
)

// meter answers one question from one model. show prints a value.
type meter[T any] struct {
	question
	model      *Model[T]
	show       func(T) decimal.Number
	saturation Saturation[T]
	// lambda is the arrival rate, if the question has traffic.
	lambda T
}

func newMeter[T any](
	ctx context.Context,
	q question,
	f, forSaturation arith.Field[T],
	show func(T) decimal.Number,
) (m meter[T], err error) {
	m.question, m.show = q, show
	if m.model, err = New(ctx, f, q.net); err != nil {
		return m, err
	}
	saturated := *m.model
	saturated.f = forSaturation
	m.saturation, err = saturated.Saturation(task.Part(ctx, 0, 0.1))
	if err != nil || q.traffic == nil {
		return m, err
	}
	m.lambda, err = network.Rate(f, *q.traffic, m.saturation.Throughput)
	return m, err
}

// steady solves the network at a positive arrival rate. It returns nil if the network is unstable.
func (m meter[T]) steady(ctx context.Context) (*Steady[T], error) {
	if m.unstable {
		return nil, nil
	}
	steady, err := m.model.steadyUnder(ctx, m.traffic.Arrivals, m.lambda)
	_, unstable := errors.AsType[*markov.UnstableError](err)
	switch {
	case unstable && m.traffic.Load != nil:
		return nil, fmt.Errorf("%w to tell this load from 1", arith.ErrPrecision)
	case unstable:
		return nil, nil
	}
	return steady, err
}

// measure is the [measurement] of a [Result].
func measure[T any](
	ctx context.Context,
	q question,
	f, forSaturation arith.Field[T],
	show func(T) decimal.Number,
) (Result, error) {
	m, err := newMeter(ctx, q, f, forSaturation, show)
	if err != nil {
		return Result{}, err
	}
	r := Result{Stable: true, SaturationThroughput: show(m.saturation.Throughput), Loss: whole(0)}
	if q.traffic == nil {
		return r, nil
	}
	r.Lambda = m.showRate(m.lambda)
	if arith.IsZero(f, m.lambda) {
		return m.withNoArrivals(ctx, r)
	}
	steady, err := m.steady(task.Part(ctx, 0.1, 1))
	switch {
	case err != nil:
		return r, err
	case steady == nil:
		return m.overloaded(r), nil
	}
	return m.inSteadyState(r, steady)
}

func whole(n int64) decimal.Number { return decimal.Fraction(big.NewRat(n, 1)) }

// showRate prints a given λ as it was given.
func (m meter[T]) showRate(lambda T) decimal.Number {
	if m.traffic.Lambda != nil && m.digits > 0 {
		return decimal.Round(m.traffic.Lambda, m.digits)
	}
	return m.show(lambda)
}

// showDelay takes a division by zero to mean that packets never arrive.
func (m meter[T]) showDelay(delay T, err error) (decimal.Number, error) {
	switch {
	case errors.Is(err, arith.ErrDivisionByZero):
		return decimal.Infinity(), nil
	case err != nil:
		return decimal.Number{}, err
	}
	return m.show(delay), nil
}

func (m meter[T]) hasC() bool { return m.net.Hops == 3 && m.net.IsAnalysed() }

func (m meter[T]) withNoArrivals(ctx context.Context, r Result) (_ Result, err error) {
	r.Throughput = whole(0)
	r.Empty = whole(1)
	r.Queues = slices.Repeat([]decimal.Number{whole(0)}, m.net.Hops)
	if m.hasC() {
		r.C = whole(0)
	}
	if m.traffic.Arrivals.Law == network.Batch {
		return m.withLoneBatch(ctx, r)
	}
	r.Delay, err = m.showDelay(m.model.LoneDelay(ctx))
	return r, err
}

// withLoneBatch gives the limits as λ → 0. The packets of a batch still wait for one another, and may not all fit.
func (m meter[T]) withLoneBatch(ctx context.Context, r Result) (_ Result, err error) {
	size := m.traffic.Arrivals.Size
	kept := size
	if buffer := m.net.SourceBuffer; buffer != network.Unlimited && buffer < size {
		kept = buffer
		r.Loss = m.show(m.model.f.FromRat(big.NewRat(int64(size-kept), int64(size))))
	}
	if err := ladder.CheckLimit(float64(kept*len(m.model.phases)), MaxStates, "states"); err != nil {
		return r, err
	}
	r.Delay, err = m.showDelay(m.model.loneBatchDelay(ctx, kept))
	return r, err
}

func (m meter[T]) overloaded(r Result) Result {
	r.Stable = false
	r.Throughput = r.SaturationThroughput
	r.Delay = decimal.Infinity()
	r.Empty = whole(0)
	r.Queues = append([]decimal.Number{decimal.Infinity()}, arith.Map(m.saturation.Relays, m.show)...)
	return r
}

func (m meter[T]) inSteadyState(r Result, steady *Steady[T]) (_ Result, err error) {
	r.Throughput = r.Lambda
	r.Empty = m.show(steady.Empty)
	r.Queues = arith.Map(steady.Queues, m.show)
	if m.net.SourceBuffer != network.Unlimited {
		r.Throughput = m.show(steady.Throughput)
		r.Loss = m.show(steady.Loss)
	}
	if m.hasC() {
		c, err := steady.C()
		if err != nil {
			return r, err
		}
		r.C = m.show(c)
	}
	r.Delay, err = m.showDelay(steady.Delay())
	return r, err
}
