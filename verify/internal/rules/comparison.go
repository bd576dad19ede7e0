package rules

// The comparison of a slot model's chain with that of package line, entry by entry.

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"relayproof/arith"
	"relayproof/internal/lab"
	"relayproof/markov"
	"relayproof/markov/line"
	"relayproof/slot"
)

type comparison[T any] struct {
	f       arith.Field[T]
	built   *line.Model[T]
	symbols map[string]T
	// vanishes tests the difference between two entries.
	vanishes func(T) bool
}

func (c comparison[T]) compare(ctx context.Context, source []byte, on Case) (entries int, err error) {
	model, err := on.load(source)
	if err != nil {
		return 0, err
	}
	chain, err := slot.NewChain(ctx, c.f, model, c.symbols)
	if err != nil {
		return 0, err
	}
	want, err := c.built.Blocks(c.symbols["lam"])
	if err != nil {
		return 0, err
	}
	got, err := c.blocksOf(chain)
	if err == nil {
		entries, err = c.compareBlocks(got, want)
	}
	if err != nil {
		return 0, fmt.Errorf("%w: with %v, %w", lab.ErrDisagreement, on, err)
	}
	return entries, nil
}

// blocksOf puts the model's chain in the order of line's phases. The model must have each of
// them with an empty source, in its boundary, and each with a busy one, at its first level.
func (c comparison[T]) blocksOf(chain *slot.Chain[T]) (b markov.Blocks[T], err error) {
	phases, boundary := c.built.Phases(), len(chain.Blocks.Head)
	if chain.Width != 1 || boundary != len(phases) || len(chain.States) != 2*boundary {
		return b, errors.New("the model has other states, or its rules do not repeat from one packet on")
	}
	phaseOf := make([]int, len(chain.States))
	for i, state := range chain.States {
		relays := arith.Map(state[1:], func(queue int64) int { return int(queue) })
		phaseOf[i] = slices.IndexFunc(phases, func(p line.Phase) bool { return slices.Equal(p.Relays, relays) })
		if phaseOf[i] < 0 || state[0] != int64(i/boundary) {
			return b, fmt.Errorf("the model has the queues %v, out of place", state)
		}
	}
	blank := func() arith.Matrix[T] { return arith.NewMatrix(c.f, boundary, boundary) }
	reordered := func(m arith.Matrix[T]) arith.Matrix[T] {
		ordered := blank()
		for i, row := range m {
			for j, p := range row {
				ordered[phaseOf[boundary+i]][phaseOf[boundary+j]] = p
			}
		}
		return ordered
	}
	b = markov.Blocks[T]{
		Down: reordered(chain.Blocks.Down), Local: reordered(chain.Blocks.Local), Up: reordered(chain.Blocks.Up),
		BoundaryDown: blank(), BoundaryLocal: blank(), BoundaryUp: blank(),
	}
	for from, row := range slices.Concat(chain.Blocks.Head, chain.Blocks.FirstDown) {
		for _, t := range row {
			block := b.BoundaryLocal
			if from >= boundary {
				block = b.BoundaryDown
			} else if t.To >= boundary {
				block = b.BoundaryUp
			}
			block[phaseOf[from]][phaseOf[t.To]] = t.Probability
		}
	}
	return b, nil
}

// compareBlocks compares every entry, and counts those that are not zero.
func (c comparison[T]) compareBlocks(got, want markov.Blocks[T]) (entries int, err error) {
	all := func(b markov.Blocks[T]) []arith.Matrix[T] {
		return []arith.Matrix[T]{b.BoundaryLocal, b.BoundaryUp, b.BoundaryDown, b.Down, b.Local, b.Up}
	}
	sourceSteps := []string{"0 to 0", "0 to 1", "1 to 0", "k to k - 1", "k to k", "k to k + 1"}
	phases := c.built.Phases()
	for k, block := range all(want) {
		for i, row := range block {
			for j, p := range row {
				if !c.vanishes(c.f.Sub(all(got)[k][i][j], p)) {
					return 0, fmt.Errorf(
						"the probability differs that the source goes from %s, and the relays from %v to %v",
						sourceSteps[k],
						phases[i].Relays,
						phases[j].Relays,
					)
				}
				if !arith.IsZero(c.f, p) {
					entries++
				}
			}
		}
	}
	return entries, nil
}
