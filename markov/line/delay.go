package line

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"math/big"
	"slices"

	"relayproof/arith"
	"relayproof/arith/ball"
	"relayproof/arith/ball64"
	"relayproof/arith/decimal"
	"relayproof/internal/ladder"
	"relayproof/markov/internal/survival"
	"relayproof/network"
	"relayproof/task"
)

const (
	// MaxDeadline is the latest deadline of [Delays], and the largest quantile, in slots.
	MaxDeadline = 1_000_000_000_000

	// maxDelayPhases applies to an infinite source buffer, whose matrix R is needed in full.
	maxDelayPhases = 512
	// sharpDelayPhases is the largest chain whose R is quick to find in long balls.
	sharpDelayPhases = 16
)

// DelayResult is the distribution of an admitted packet's delay, as digits that its method vouches for.
type DelayResult struct {
	// Result is the network's means, as [Solve] gives them by the same method.
	Result
	// P50, P95 and P99 are the least numbers of slots within which that percentage of packets
	// is delivered. Each is a whole number, never rounded, or infinite.
	P50, P95, P99 decimal.Number
	// Late is the probability of a delay above each deadline. One below 1e-239 may be 0 with a Bound.
	Late []decimal.Number
}

// Delays answers for one network with Bernoulli arrivals, and any deadlines in slots.
// At λ = 0 the packet is alone. In an unstable or blocked network every packet is late.
func Delays(
	ctx context.Context,
	n network.Network,
	traffic network.Traffic,
	deadlines []int64,
	request decimal.Request,
) (DelayResult, error) {
	if err := errors.Join(n.Validate(), traffic.Validate(), request.Validate(), checkDeadlines(deadlines)); err != nil {
		return DelayResult{}, err
	}
	if err := errors.Join(traffic.Arrivals.RequireBernoulli(), checkDelaySize(n)); err != nil {
		return DelayResult{}, err
	}
	q := question{net: n, traffic: &traffic, digits: request.Digits}
	result, method, err := decimal.Choose(request, isQuickToFollow(n, deadlines), q.work() <= maxWork,
		func(method decimal.Method) (DelayResult, error) { return q.delaysBy(ctx, method, deadlines) })
	result.Method = method
	return result, err
}

// isQuickToFollow reports whether certified digits take a fraction of a second.
func isQuickToFollow(n network.Network, deadlines []int64) bool {
	phases, _ := Size(n)
	return phases <= 8 && n.SourceBuffer <= 8 && len(deadlines) <= 250 && !laterPacketsMatter(n)
}

func checkDeadlines(deadlines []int64) error {
	for _, deadline := range deadlines {
		if deadline < 0 || deadline > MaxDeadline {
			return fmt.Errorf("deadline %d is out of range; give 0 to %g slots", deadline, float64(MaxDeadline))
		}
	}
	return nil
}

func checkDelaySize(n network.Network) error {
	if n.SourceBuffer != network.Unlimited {
		return checkSize(n)
	}
	phases, _ := Size(n)
	return ladder.CheckLimit(phases, maxDelayPhases, "phases to follow a packet")
}

// delayQuestion is a settled question with its deadlines.
type delayQuestion struct {
	question
	deadlines []int64
	means     Result
}

func (q question) delaysBy(ctx context.Context, method decimal.Method, deadlines []int64) (DelayResult, error) {
	means, err := ofResult.problem(ctx, q).SolveBy(task.Part(ctx, 0, 0.1), method, q.digits)
	if err != nil {
		return DelayResult{}, err
	}
	if !means.Stable || means.Delay == decimal.Infinity() && means.Lambda != whole(0) {
		never := decimal.Infinity()
		late := slices.Repeat([]decimal.Number{whole(1)}, len(deadlines))
		return DelayResult{Result: means, P50: never, P95: never, P99: never, Late: late}, nil
	}
	settled, err := q.settleTraffic(ctx)
	if err != nil {
		return DelayResult{}, err
	}
	return delayQuestion{settled, deadlines, means}.problem().SolveBy(task.Part(ctx, 0.1, 1), method, q.digits)
}

// problem has no limit on work of its own, since the means have been solved and the tail has a budget.
func (q delayQuestion) problem() ladder.Problem[DelayResult] {
	exact := &exactTail{question: q.question}
	// Beyond those of the digits, these bits leave few values too near a rounding boundary to settle.
	const spareGoal = 12
	goal := uint(math.Ceil(float64(q.digits)*math.Log2(10))) + spareGoal
	firstPrecision := uint(0)
	type showBall64 = func(*ball64.Ball) decimal.Number
	return ladder.Problem[DelayResult]{
		Exact: func(ctx context.Context, _ arith.Rat, _ func(*big.Rat) decimal.Number) (DelayResult, error) {
			return q.exactly(ctx, exact)
		},
		Certified: func(ctx context.Context, f ball.Field, show func(ball.Ball) decimal.Number) (DelayResult, error) {
			firstPrecision = cmp.Or(firstPrecision, f.Precision())
			// The goal rises by as much as the precision has.
			raised := goal + f.Precision() - firstPrecision
			return gauge[ball.Ball]{q, f, raised, func(b ball.Ball) ball.Ball { return b }, exact}.measure(ctx, show)
		},
		Float64: func(ctx context.Context, _ ball64.Field, show showBall64) (DelayResult, error) {
			// Each slot multiplies in the error of the steady state again, so no solver may stop early.
			f := ball64.Field{}
			return gauge[*ball64.Ball]{q, f, min(goal, f.Precision()), (*ball64.Ball).Big, exact}.measure(ctx, show)
		},
	}
}

// delayBudget is about half a minute's work on one chain.
const delayBudget = 6e8

// options foresees the work: few packets take over five times the mean.
func (q delayQuestion) options(goal uint) survival.Options {
	horizon := min(5*q.means.Delay.Float, MaxDeadline)
	for _, deadline := range q.deadlines {
		horizon = max(horizon, float64(deadline))
	}
	return survival.Options{Goal: goal, Horizon: horizon, Budget: delayBudget}
}

// leastSteps is the mean delay, less any wait in an infinite source, which can be leapt over.
func (q delayQuestion) leastSteps() float64 {
	if q.net.SourceBuffer != network.Unlimited || q.means.Throughput.Float == 0 {
		return q.means.Delay.Float
	}
	inRelays := 0.0
	for _, queue := range q.means.Queues[1:] {
		inRelays += queue.Float
	}
	return inRelays / q.means.Throughput.Float
}

func (q delayQuestion) result(quantiles, late []decimal.Number) DelayResult {
	return DelayResult{Result: q.means, P50: quantiles[0], P95: quantiles[1], P99: quantiles[2], Late: late}
}

func modelAndRate[T any](ctx context.Context, q question, f arith.Field[T]) (model *Model[T], lambda T, err error) {
	model, err = New(ctx, f, q.net)
	if err != nil {
		return nil, lambda, err
	}
	var saturation Saturation[T]
	if q.traffic.Load != nil {
		saturation, err = model.Saturation(ctx)
		if err != nil {
			return nil, lambda, err
		}
	}
	lambda, err = network.Rate(f, *q.traffic, saturation.Throughput)
	return model, lambda, err
}
