package line

import (
	"context"
	"errors"
	"math"
	"math/big"
	"sync"

	"relayproof/arith"
	"relayproof/arith/ball"
	"relayproof/arith/ball64"
	"relayproof/arith/decimal"
	"relayproof/internal/ladder"
	"relayproof/network"
)

// Result is a solved network, as digits that its method vouches for.
// The fields are as in [Steady].
type Result struct {
	Method decimal.Method
	// Stable is false when an infinite source queue grows without end. The
	// delay and that queue are then infinite, and the rest is as at saturation.
	Stable                                   bool
	Lambda, SaturationThroughput, Throughput decimal.Number
	// Delay at λ = 0 is that of a packet, or of a batch, alone in the network.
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
	if err := checkSizeUnder(n, traffic.Arrivals); err != nil {
		return Result{}, err
	}
	return question{net: n, traffic: &traffic}.solve(ctx, request)
}

// SaturationThroughput returns the throughput of a network whose source never
// empties, and the method behind it. It reaches larger networks than [Solve].
func SaturationThroughput(
	ctx context.Context,
	n network.Network,
	request decimal.Request,
) (decimal.Number, decimal.Method, error) {
	if err := errors.Join(n.Validate(), request.Validate()); err != nil {
		return decimal.Number{}, "", err
	}
	result, err := question{net: n}.solve(ctx, request)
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
	case math.IsInf(states, 1) && isQueue(q.traffic.Arrivals):
		// Products of matrices, and then sums of them with a term for each size of batch.
		return (300*phases + 10*float64(q.traffic.Arrivals.Size)) * phases * phases
	case math.IsInf(states, 1):
		return 100 * phases * phases * phases
	case isQueue(q.traffic.Arrivals):
		// Each level that a slot can climb widens the band.
		return states * (phases*phases + 20) * float64(largest(q.traffic.Arrivals, q.net.SourceBuffer))
	}
	return states * (phases*phases + 20)
}

// measurement answers a question in f, and solves its saturated form in forSaturation. show prints a value.
type measurement[T, R any] func(
	ctx context.Context,
	q question,
	f, forSaturation arith.Field[T],
	show func(T) decimal.Number,
) (R, error)

// measurements are one measurement in the field of each method.
type measurements[R any] struct {
	exact     measurement[*big.Rat, R]
	certified measurement[ball.Ball, R]
	bounded   measurement[*ball64.Ball, R]
}

var ofResult = measurements[Result]{measure[*big.Rat], measure[ball.Ball], measure[*ball64.Ball]}

func (q question) solve(ctx context.Context, request decimal.Request) (Result, error) {
	result, method, err := ofResult.answer(ctx, q, request)
	result.Method = method
	return result, err
}

func (in measurements[R]) answer(ctx context.Context, q question, request decimal.Request) (R, decimal.Method, error) {
	q.digits = request.Digits
	return in.problem(ctx, q).Solve(ctx, request)
}

func (in measurements[R]) problem(ctx context.Context, q question) ladder.Problem[R] {
	settled := sync.OnceValues(func() (question, error) { return q.settleTraffic(ctx) })
	return ladder.Problem[R]{
		Work: q.work(), QuickWork: quickWork, MaxWork: maxWork,
		Exact: func(ctx context.Context, f arith.Rat, show func(*big.Rat) decimal.Number) (none R, err error) {
			q, err := settled()
			if err != nil {
				return none, err
			}
			if err := q.checkExactWork(); err != nil {
				return none, err
			}
			q.digits = 0
			return in.exact(ctx, q, f, f, show)
		},
		Certified: func(ctx context.Context, f ball.Field, show func(ball.Ball) decimal.Number) (none R, err error) {
			q, err := settled()
			if err != nil {
				return none, err
			}
			return in.certified(ctx, q, f, f, show)
		},
		Float64: func(ctx context.Context, f ball64.Field, show func(*ball64.Ball) decimal.Number) (none R, err error) {
			q, err := settled()
			if err != nil {
				return none, err
			}
			return in.bounded(ctx, q, f, q.forSaturation(f), show)
		},
	}
}

// forSaturation asks for more bits if the arrival rate is a share of the saturation throughput,
// since the rate's error is multiplied by the chain's own sensitivity.
func (q question) forSaturation(f ball64.Field) ball64.Field {
	if q.traffic != nil && q.traffic.Load != nil {
		f.Goal += 32
	}
	return f
}

// maxSettledPhases is the largest chain whose saturation throughput is quick to find as a fraction.
const maxSettledPhases = 256

// settleTraffic decides what can be decided without rounding: a load of 1 is unstable
// if anything is left to chance, and rational links have a rational saturation throughput.
func (q question) settleTraffic(ctx context.Context) (question, error) {
	if q.traffic == nil {
		return q, nil
	}
	infinite := q.net.SourceBuffer == network.Unlimited
	load := q.traffic.Load
	q.unstable = infinite && load != nil && load.Cmp(big.NewRat(1, 1)) >= 0
	phases, _ := Size(q.net)
	needsSaturation := infinite || load != nil
	if !needsSaturation || q.net.Links == nil || phases > maxSettledPhases {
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
	q.traffic = &network.Traffic{Lambda: lambda, Arrivals: q.traffic.Arrivals}
	q.unstable = infinite && lambda.Sign() > 0 && lambda.Cmp(saturation.Throughput) >= 0
	if q.unstable && isClockwork(q.traffic.Arrivals, saturation.Throughput) {
		// The source never holds a second packet, so a finite buffer gives the same chain.
		q.net.SourceBuffer = 2
		q.unstable = false
	}
	return q, nil
}

// isClockwork reports that at most one packet arrives in a slot, and that each is delivered in the next. That takes
// a perfect link from the source to the destination. It is the one case in which λ may reach saturation.
func isClockwork(arrivals network.Arrivals, saturation *big.Rat) bool {
	return arrivals.MaxRate() == 1 && saturation.Cmp(big.NewRat(1, 1)) == 0
}

// maxExactWork bounds the multiplications of machine words in an exact solve: about a minute.
const maxExactWork = 1e12

// checkExactWork refuses a finite chain whose fractions would grow too long.
func (q question) checkExactWork() error {
	_, states := Size(q.net)
	if q.traffic == nil || q.net.Links == nil || math.IsInf(states, 1) {
		return nil
	}
	// Each state lengthens the fractions by about one common denominator.
	bits := 0
	for _, p := range append(q.net.Links.All(), q.traffic.Lambda, q.traffic.Load) {
		if p != nil {
			bits += p.Denom().BitLen()
		}
	}
	words := states * float64(bits) / 128
	return ladder.CheckLimit(math.Ceil(q.work()*words*words), maxExactWork, "word multiplications by the exact method")
}
