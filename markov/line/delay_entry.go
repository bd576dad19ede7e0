package line

// What a packet finds when it enters the source, and how it waits there if the buffer is infinite.

import (
	"context"
	"slices"

	"relayproof/arith"
	"relayproof/arith/ball"
	"relayproof/arith/ball64"
	"relayproof/markov"
	"relayproof/network"
)

// entry is how the journey of a typical admitted packet begins.
//
// The wait in an infinite source needs only one state for each phase; docs/delay.md has the proof. Let Kept and Sent
// be the phase matrices of a busy source that keeps and loses a packet. The long-run probability that the packet at
// the head arrived a slots ago is, by phase, λ·s·Tᵃ⁻¹. Here T = Kept + R·Sent, and s is the probability that a slot
// leaves the source empty. So a packet leaves in its a-th slot, by a given move, with s·Tᵃ⁻¹ times that move's
// probability. With u = (I - R)⁻¹·1 we have T·u + Sent·1 = u, so scaling each phase by u turns s, T and those moves
// into probabilities.
type entry[T any] struct {
	// probabilities[k] is that of finding k/phases packets ahead in the source, in phase k%phases; or it is s.
	probabilities []T
	// stay and scale are T and u. They are empty if the source is finite, or the packet alone.
	stay  arith.Matrix[T]
	scale []T
}

func (e entry[T]) isInfinite() bool { return len(e.stay) > 0 }

func (m *Model[T]) entry(ctx context.Context, lambda T) (entry[T], error) {
	switch {
	case arith.IsZero(m.f, lambda):
		return m.loneEntry(), nil
	case m.net.SourceBuffer == network.Unlimited:
		return m.infiniteEntry(ctx, lambda)
	}
	return m.finiteEntry(ctx, lambda)
}

// loneEntry finds the network empty, at any clock.
func (m *Model[T]) loneEntry() entry[T] {
	probabilities := m.zeroByPhase()
	for phase, p := range m.phases {
		if p.isEmpty() {
			probabilities[phase] = m.f.Quo(m.f.FromInt(1), m.f.FromInt(int64(max(1, m.net.Spacing))))
		}
	}
	return entry[T]{probabilities: probabilities}
}

// finiteEntry finds what a slot leaves, given that there is room, since arrivals are independent of the past.
func (m *Model[T]) finiteEntry(ctx context.Context, lambda T) (entry[T], error) {
	f := m.f
	states, rows, err := m.Transitions(lambda)
	if err != nil {
		return entry[T]{}, err
	}
	chain, err := markov.NewChain(f, rows)
	if err != nil {
		return entry[T]{}, err
	}
	distribution, err := chain.LongRun(ctx, 0)
	if err != nil {
		return entry[T]{}, err
	}
	width := len(m.phases)
	found := slices.Repeat([]T{f.FromInt(0)}, width*m.net.SourceBuffer)
	for i, p := range distribution.Probabilities() {
		m.serve(states[i], func(level int, mv *move[T]) {
			if level < m.net.SourceBuffer {
				cell := level*width + int(mv.to)
				found[cell] = f.Add(found[cell], f.Mul(p, mv.probability))
			}
		})
	}
	perAdmitted, err := arith.Divide(f, f.FromInt(1), arith.Sum(f, found))
	if err != nil {
		return entry[T]{}, err
	}
	return entry[T]{probabilities: arith.Map(found, func(p T) T { return f.Mul(p, perAdmitted) })}, nil
}

func (m *Model[T]) infiniteEntry(ctx context.Context, lambda T) (entry[T], error) {
	f := m.f
	blocks, err := m.Blocks(lambda)
	if err != nil {
		return entry[T]{}, err
	}
	qbd, err := markov.NewQBD(f, blocks)
	if err != nil {
		return entry[T]{}, err
	}
	levels, err := qbd.Stationary(ctx)
	if err != nil {
		return entry[T]{}, err
	}
	rate, scale, err := levels.Rate(ctx)
	if err != nil {
		return entry[T]{}, err
	}
	// With no arrivals, Local is Kept, Down is Sent, and BoundaryLocal moves the phase of an empty source.
	quiet, err := m.Blocks(f.FromInt(0))
	if err != nil {
		return entry[T]{}, err
	}
	probabilities := quiet.BoundaryLocal.LeftTimes(f, levels.Level(0))
	arith.AddScaled(f, probabilities, f.FromInt(1), quiet.Down.LeftTimes(f, levels.Level(1)))
	stay := quiet.Local.Plus(f, rate.Times(f, quiet.Down))
	return entry[T]{probabilities: probabilities, stay: stay, scale: scale}, nil
}

// sharpEntry is for ball64, whose bound on R is wide enough to cost digits over many slots. It works in longer balls.
func sharpEntry(ctx context.Context, q question) (entry[*ball64.Ball], error) {
	model, lambda, err := modelAndRate(ctx, q, ball.Field(256))
	if err != nil {
		return entry[*ball64.Ball]{}, err
	}
	e, err := model.entry(ctx, lambda)
	shorten := func(b ball.Ball) *ball64.Ball { return new(ball64.FromBig(b)) }
	return entry[*ball64.Ball]{
		probabilities: arith.Map(e.probabilities, shorten),
		stay:          arith.MapMatrix(e.stay, shorten),
		scale:         arith.Map(e.scale, shorten),
	}, err
}
