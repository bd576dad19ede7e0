package line

import (
	"context"
	"errors"
	"fmt"
	"math"
	"math/big"

	"relayproof/arith"
	"relayproof/arith/ball"
	"relayproof/arith/decimal"
	"relayproof/markov"
	"relayproof/network"
	"relayproof/task"
)

// Result is a solved network, as digits that its method vouches for.
// The fields are as in [Steady].
type Result struct {
	Method decimal.Method
	// Stable is false when an infinite source queue grows without end. The
	// delay and that queue are then infinite, and the rest is as at saturation.
	Stable                                   bool
	Lambda, SaturationThroughput, Throughput decimal.Number
	// Delay at λ = 0 is that of a packet alone in the network.
	Delay, Empty, Loss decimal.Number
	Queues             []decimal.Number
	// C is set for the analysed three-hop network, when it is stable.
	C decimal.Number
}

// Solve answers for one network and traffic.
func Solve(ctx context.Context, n network.Network, traffic network.Traffic, request decimal.Request) (Result, error) {
	if err := errors.Join(n.Validate(), traffic.Validate(), request.Validate()); err != nil {
		return Result{}, err
	}
	if err := checkSize(n); err != nil {
		return Result{}, err
	}
	return question{net: n, traffic: &traffic}.answer(ctx, request)
}

// SaturationThroughput returns the throughput of a network whose source never
// empties, and the method behind it. It reaches larger networks than [Solve].
func SaturationThroughput(ctx context.Context, n network.Network, request decimal.Request) (decimal.Number, decimal.Method, error) {
	if err := errors.Join(n.Validate(), request.Validate()); err != nil {
		return decimal.Number{}, "", err
	}
	result, err := question{net: n}.answer(ctx, request)
	return result.SaturationThroughput, result.Method, err
}

type question struct {
	net     network.Network
	traffic *network.Traffic // nil asks only for the saturation throughput
	digits  int
	// unstable is set where instability is known without rounding.
	unstable bool
}

// Multiplications of balls or fractions, at some seven million a second.
const (
	quickWork = 4e6
	maxWork   = 5e8
)

// work estimates the multiplications of one solve in a general field.
func (q question) work() float64 {
	phases, states := Size(q.net)
	band := phases
	if q.net.RelayBuffer > 2 && q.net.Hops > 1 {
		band = 3 * phases / float64(capacity(q.net, 1)+1)
	}
	switch {
	case q.traffic == nil:
		return phases * band * band / 3
	case math.IsInf(states, 1):
		return 100 * phases * phases * phases
	}
	return states * (phases*phases + 20)
}

func (q question) answer(ctx context.Context, request decimal.Request) (Result, error) {
	q.digits = request.Digits
	result, method, err := decimal.Choose(request, q.work() <= quickWork, q.work() <= maxWork, func(method decimal.Method) (Result, error) {
		return q.by(ctx, method)
	})
	result.Method = method
	return result, err
}

func (q question) by(ctx context.Context, method decimal.Method) (result Result, err error) {
	if method != decimal.Float64 {
		err = checkLimit(q.work(), maxWork, fmt.Sprintf("multiplications by the %s method", method))
	}
	if err == nil {
		q, err = q.settleTraffic(ctx)
	}
	if err != nil {
		return result, err
	}
	switch method {
	case decimal.Exact:
		return q.exactly(ctx)
	case decimal.Certified:
		return decimal.Certify(ctx, q.digits, func(f ball.Field, number func(ball.Ball) decimal.Number) (Result, error) {
			m, err := New(ctx, f, q.net)
			if err != nil {
				return Result{}, err
			}
			return measure(ctx, m, q, f.FromInt(1), func(x ball.Ball, _ float64) decimal.Number { return number(x) })
		})
	}
	return decimal.Estimate(ctx, q.digits, q.inFloat64)
}

// settleTraffic decides what can be decided without rounding: a load of 1 is
// unstable, and rational links have a rational saturation throughput.
func (q question) settleTraffic(ctx context.Context) (question, error) {
	if q.traffic == nil {
		return q, nil
	}
	infinite, load := q.net.SourceBuffer == network.Unlimited, q.traffic.Load
	q.unstable = infinite && load != nil && load.Cmp(big.NewRat(1, 1)) >= 0
	if phases, _ := Size(q.net); q.net.Links == nil || phases > 256 || !infinite && load == nil {
		return q, nil
	}
	m, err := New(ctx, arith.Rat{}, q.net)
	if err != nil {
		return q, err
	}
	saturation, err := m.Saturation(ctx)
	if err != nil {
		return q, err
	}
	lambda, err := network.Rate(arith.Rat{}, *q.traffic, saturation.Throughput)
	if err != nil {
		return q, err
	}
	q.traffic, q.unstable = &network.Traffic{Lambda: lambda}, infinite && lambda.Sign() > 0 && lambda.Cmp(saturation.Throughput) >= 0
	return q, nil
}

// maxExactWork bounds the multiplications of machine words in an exact solve: about a minute.
const maxExactWork = 1e12

func (q question) exactly(ctx context.Context) (Result, error) {
	m, err := New(ctx, arith.Rat{}, q.net)
	if err != nil {
		return Result{}, err
	}
	if _, states := Size(q.net); q.traffic != nil && !math.IsInf(states, 1) {
		// Each state lengthens the fractions by about one common denominator.
		bits := 0
		for _, p := range append(q.net.Links.All(), q.traffic.Lambda, q.traffic.Load) {
			if p != nil {
				bits += p.Denom().BitLen()
			}
		}
		words := states * float64(bits) / 128
		if err := checkLimit(math.Ceil(q.work()*words*words), maxExactWork, "word multiplications by the exact method"); err != nil {
			return Result{}, err
		}
	}
	q.digits = 0
	return measure(ctx, m, q, big.NewRat(1, 1), func(x *big.Rat, _ float64) decimal.Number { return decimal.Fraction(x) })
}

// weakestLink is where float64 stops: products of a few such links near underflow.
const weakestLink = 1e-30

// inFloat64 nudges every link down and the arrival rate up.
func (q question) inFloat64(ctx context.Context, nudge float64, number func(value, admitted float64) decimal.Number) (Result, error) {
	f := arith.Float64{}
	decode, err := decoderOf(f, q.net)
	if err != nil {
		return Result{}, err
	}
	tiny := func(r *big.Rat) bool { return r != nil && r.Sign() > 0 && f.FromRat(r) < weakestLink }
	weak := q.traffic != nil && (tiny(q.traffic.Lambda) || tiny(q.traffic.Load))
	if q.net.Links != nil {
		for _, p := range q.net.Links.All() {
			weak = weak || tiny(p) || tiny(arith.Complement(arith.Rat{}, p))
		}
	}
	m, err := build(ctx, f, q.net, func(sender, receiver int, senders nodes) float64 {
		chance := decode(sender, receiver, senders)
		weak = weak || q.net.Links == nil && receiver == sender+1 && chance < weakestLink
		return chance * (1 - nudge)
	})
	if err != nil {
		return Result{}, err
	}
	if weak {
		return Result{}, fmt.Errorf("%w: a probability is below %g, too small for float64; use the certified method, or less extreme inputs",
			arith.ErrPrecision, weakestLink)
	}
	return measure(ctx, m, q, 1+nudge, number)
}

// measure solves the model and prints each value with number. The arrival rate is scaled by stretch.
func measure[T any](ctx context.Context, m *Model[T], q question, stretch T, number func(value T, uncertainty float64) decimal.Number) (Result, error) {
	f, zero := m.f, decimal.Fraction(new(big.Rat))
	saturation, err := m.Saturation(task.Part(ctx, 0, 0.1))
	if err != nil {
		return Result{}, err
	}
	uncertainty := saturation.Uncertainty
	show := func(x T) decimal.Number { return number(x, uncertainty) }
	r := Result{Stable: true, SaturationThroughput: show(saturation.Throughput), Loss: zero}
	if q.traffic == nil {
		return r, nil
	}
	lambda, err := network.Rate(f, *q.traffic, saturation.Throughput)
	if err != nil {
		return r, err
	}
	if stretched := f.Mul(lambda, stretch); arith.Compare(f, stretched, f.FromInt(1)) == arith.Negative {
		lambda = stretched
	}
	if q.traffic.Lambda != nil && q.digits > 0 {
		r.Lambda = decimal.Round(q.traffic.Lambda, q.digits)
	} else {
		r.Lambda = show(lambda)
	}
	delay := func(value T, err error) error {
		if r.Delay = decimal.Infinity(); err == nil {
			r.Delay = show(value)
		} else if !errors.Is(err, arith.ErrDivisionByZero) {
			return err
		}
		return nil
	}
	hasC := q.net.Hops == 3 && q.net.IsAnalysed()
	if arith.IsZero(f, lambda) {
		r.Throughput, r.Empty, r.Queues = zero, decimal.Fraction(big.NewRat(1, 1)), make([]decimal.Number, q.net.Hops)
		for k := range r.Queues {
			r.Queues[k] = zero
		}
		if hasC {
			r.C = zero
		}
		err := delay(m.LoneDelay(ctx))
		return r, err
	}
	var steady *Steady[T]
	if !q.unstable {
		steady, err = m.Steady(task.Part(ctx, 0.1, 1), lambda)
	}
	if _, unstable := errors.AsType[*markov.UnstableError](err); unstable || q.unstable {
		if !q.unstable && q.traffic.Load != nil {
			return r, fmt.Errorf("%w to tell this load from 1; use the certified method", arith.ErrPrecision)
		}
		r.Stable, r.Throughput, r.Delay, r.Empty = false, r.SaturationThroughput, decimal.Infinity(), zero
		r.Queues = append([]decimal.Number{decimal.Infinity()}, arith.Map(saturation.Relays, show)...)
		return r, nil
	} else if err != nil {
		return r, err
	}
	uncertainty += steady.Uncertainty
	r.Throughput, r.Empty, r.Queues = r.Lambda, show(steady.Empty), arith.Map(steady.Queues, show)
	if q.net.SourceBuffer != network.Unlimited {
		r.Throughput, r.Loss = show(steady.Throughput), show(steady.Loss)
	}
	if hasC {
		c, err := steady.C()
		if err != nil {
			return r, err
		}
		r.C = show(c)
	}
	err = delay(steady.Delay())
	return r, err
}
