package line

// The stationary distribution, state by state.

import (
	"context"
	"errors"
	"math/big"
	"slices"

	"relayproof/arith"
	"relayproof/arith/ball"
	"relayproof/arith/ball64"
	"relayproof/arith/decimal"
	"relayproof/internal/ladder"
	"relayproof/markov"
	"relayproof/network"
	"relayproof/task"
)

// Distribution is a network's stationary distribution up to some level, as digits that its method vouches for.
type Distribution struct {
	Method decimal.Method
	// Stable is as in a [Result]. An unstable network has no states, and a Beyond of 1.
	Stable                       bool
	Lambda, SaturationThroughput decimal.Number
	// States are in the order of their queue lengths, and have these Probabilities.
	States        []Snapshot
	Probabilities []decimal.Number
	// Levels has the probability of each length of the source's queue, and Beyond that of all greater lengths.
	Levels []decimal.Number
	Beyond decimal.Number
	// R carries each level from 1 on to the next, with the phases in the order of States. It is set for an infinite
	// source if it has at most [MaxListed] entries, except where Poisson arrivals or batches leave none.
	R [][]decimal.Number
}

// maxQueueRows takes the place of [MaxListed] for an infinite source under Poisson arrivals and batches,
// where the work grows with the square of the rows.
const maxQueueRows = 8000

// Stationary lists the distribution behind [Solve], from an empty source to one with the last level. Nothing is
// truncated in solving. A list that would be too long, as over [MaxListed] states are, is a [*markov.TooLargeError].
func Stationary(
	ctx context.Context,
	n network.Network,
	traffic network.Traffic,
	last int,
	request decimal.Request,
) (Distribution, error) {
	if err := errors.Join(n.Validate(), traffic.Validate(), request.Validate(), checkLevel(last)); err != nil {
		return Distribution{}, err
	}
	if err := checkListing(n, traffic.Arrivals, last); err != nil {
		return Distribution{}, err
	}
	in := measurements[Distribution]{
		measureDistribution[*big.Rat](last),
		measureDistribution[ball.Ball](last),
		measureDistribution[*ball64.Ball](last),
	}
	d, method, err := in.answer(ctx, question{net: n, traffic: &traffic}, request)
	d.Method = method
	return d, err
}

func checkListing(n network.Network, arrivals network.Arrivals, last int) error {
	if err := checkSizeUnder(n, arrivals); err != nil {
		return err
	}
	limit := float64(MaxListed)
	switch {
	case n.SourceBuffer != network.Unlimited:
		last = min(last, n.SourceBuffer)
	case isQueue(arrivals):
		limit = maxQueueRows
	}
	phases, _ := Size(n)
	return ladder.CheckLimit(phases*(float64(last)+1), limit, "listed states")
}

// listing is a [Distribution] in one field, with the phases in the model's order.
type listing[T any] struct {
	states        []State
	probabilities []T
	beyond        T
	// rate is R, or nil.
	rate arith.Matrix[T]
}

func listingOf[T any](levels [][]T, beyond T) listing[T] {
	l := listing[T]{probabilities: slices.Concat(levels...), beyond: beyond}
	for level, phases := range levels {
		for phase := range phases {
			l.states = append(l.states, State{level, phase})
		}
	}
	return l
}

func listLevels[T any](ctx context.Context, levels *markov.Levels[T], last int) (listing[T], error) {
	listed, beyond, err := levels.Split(ctx, last)
	if err != nil {
		return listing[T]{}, err
	}
	l := listingOf(listed, beyond)
	if phases := len(listed[0]); phases*phases <= MaxListed {
		l.rate, _, err = levels.Rate(ctx)
	}
	return l, err
}

// listFinite takes states in the order of their levels.
func listFinite[T any](f arith.Field[T], states []State, probabilities []T, last int) listing[T] {
	end := slices.IndexFunc(states, func(s State) bool { return s.Level > last })
	if end < 0 {
		end = len(states)
	}
	return listing[T]{
		states:        states[:end],
		probabilities: probabilities[:end],
		beyond:        arith.Sum(f, probabilities[end:]),
	}
}

func measureDistribution[T any](last int) measurement[T, Distribution] {
	return func(
		ctx context.Context,
		q question,
		f, forSaturation arith.Field[T],
		show func(T) decimal.Number,
	) (Distribution, error) {
		m, err := newMeter(ctx, q, f, forSaturation, show)
		if err != nil {
			return Distribution{}, err
		}
		d := Distribution{Lambda: m.showRate(m.lambda), SaturationThroughput: show(m.saturation.Throughput)}
		steady, err := m.steadyAtAnyRate(task.Part(ctx, 0.1, 0.6))
		if steady == nil || err != nil {
			d.Beyond = whole(1)
			return d, err
		}
		l, err := steady.upTo(task.Part(ctx, 0.6, 1), last)
		if err != nil {
			return d, err
		}
		if q.net.SourceBuffer == network.Unlimited && steady.model.net.SourceBuffer != network.Unlimited {
			// A finite chain stood in, because the source never holds a second packet.
			l = l.withEveryPhase(f, len(m.model.phases), last)
		}
		return m.withListing(d, l), nil
	}
}

// steadyAtAnyRate is [meter.steady].
// With no arrivals the network stays empty, whatever the buffer and their distribution.
func (m meter[T]) steadyAtAnyRate(ctx context.Context) (*Steady[T], error) {
	if !arith.IsZero(m.model.f, m.lambda) {
		return m.steady(ctx)
	}
	small := *m.model
	small.net.SourceBuffer = 1
	return small.Steady(ctx, m.lambda)
}

// withEveryPhase gives a finite chain's listing the shape of an infinite one's, with an R of zero.
func (l listing[T]) withEveryPhase(f arith.Field[T], phases, last int) listing[T] {
	levels := arith.NewMatrix(f, last+1, phases)
	for i, s := range l.states {
		levels[s.Level][s.Phase] = l.probabilities[i]
	}
	padded := listingOf(levels, l.beyond)
	if phases*phases <= MaxListed {
		padded.rate = arith.NewMatrix(f, phases, phases)
	}
	return padded
}

func (m meter[T]) withListing(d Distribution, l listing[T]) Distribution {
	f := m.model.f
	d.Stable, d.Beyond = true, m.show(l.beyond)
	snapshots := arith.Map(l.states, m.model.snapshot)
	totals := slices.Repeat([]T{f.FromInt(0)}, l.states[len(l.states)-1].Level+1)
	order := orderOf(snapshots)
	for _, i := range order {
		d.States = append(d.States, snapshots[i])
		d.Probabilities = append(d.Probabilities, m.show(l.probabilities[i]))
		totals[l.states[i].Level] = f.Add(totals[l.states[i].Level], l.probabilities[i])
	}
	d.Levels = arith.Map(totals, m.show)
	// Where there is an R, the first states are the phases of level 0.
	phases := order[:len(l.rate)]
	for _, from := range phases {
		d.R = append(d.R, arith.Map(phases, func(to int) decimal.Number { return m.show(l.rate[from][to]) }))
	}
	return d
}

// orderOf returns the indices that sort the states.
func orderOf(states []Snapshot) []int {
	order := make([]int, len(states))
	for i := range order {
		order[i] = i
	}
	slices.SortFunc(order, func(a, b int) int { return compareSnapshots(states[a], states[b]) })
	return order
}
