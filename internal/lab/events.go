package lab

// The probabilities of events within a slot, from the chain.

import (
	"context"
	"fmt"
	"math/big"
	"slices"

	"relayproof/arith"
	"relayproof/arith/ball64"
	"relayproof/arith/decimal"
	"relayproof/markov"
	"relayproof/markov/line"
	"relayproof/network"
	"relayproof/task"
)

type (
	// printer gives a ball its digits.
	printer = func(*ball64.Ball) decimal.Number
	model   = line.Model[*ball64.Ball]
)

func bounded(n decimal.Number) decimal.Value { return decimal.ValueOf(n, decimal.Float64) }

// SourceMove returns the probability that a busy source's packet leaves in a slot that takes
// the relays' queues from the given lengths to any that the filter accepts.
func SourceMove(
	ctx context.Context,
	n network.Network,
	from []int,
	accepts func(relays []int) bool,
) (decimal.Value, error) {
	return decimal.Bound(inFloat64.Digits, func(f ball64.Field, number printer) (decimal.Value, error) {
		m, err := line.New(ctx, f, n)
		if err != nil {
			return decimal.Value{}, err
		}
		// With no arrivals, the level falls just when the source's packet leaves.
		blocks, err := m.Blocks(f.FromInt(0))
		if err != nil {
			return decimal.Value{}, err
		}
		start := slices.IndexFunc(m.Phases(), func(p line.Phase) bool { return slices.Equal(p.Relays, from) })
		if start < 0 {
			return decimal.Value{}, fmt.Errorf("the relays never hold %v packets", from)
		}
		probability := f.FromInt(0)
		for to, phase := range m.Phases() {
			if accepts(phase.Relays) {
				probability = f.Add(probability, blocks.Down[start][to])
			}
		}
		return bounded(number(probability)), nil
	})
}

// Crowding is about the slots that start with packets at three nodes in a row, the source included.
type Crowding struct {
	// Slots is their share of all slots.
	Slots decimal.Value
	// RoomUsed is their share of the slots in which a relay that has a packet takes another.
	RoomUsed decimal.Value
}

// MeasureCrowding solves a network that has a finite source, and relays that can come to hold two packets.
func MeasureCrowding(ctx context.Context, n network.Network, lambda *big.Rat) (Crowding, error) {
	return decimal.Bound(inFloat64.Digits, func(f ball64.Field, number printer) (Crowding, error) {
		m, err := line.New(ctx, f, n)
		if err != nil {
			return Crowding{}, err
		}
		states, rows, err := m.Transitions(f.FromRat(lambda))
		if err != nil {
			return Crowding{}, err
		}
		chain, err := markov.NewChain(f, rows)
		if err != nil {
			return Crowding{}, err
		}
		longRun, err := chain.LongRun(task.Part(ctx, 0, 0), 0)
		if err != nil {
			return Crowding{}, err
		}
		zero, one := f.FromInt(0), f.FromInt(1)
		ifCrowded := func(state int, value *ball64.Ball) *ball64.Ball {
			if isCrowded(m, states[state]) {
				return value
			}
			return zero
		}
		uses := roomUses(f, m, states, rows)
		usedWhenCrowded := longRun.Mean(func(i int) *ball64.Ball { return ifCrowded(i, uses[i]) })
		roomUsed, err := arith.Divide(f, usedWhenCrowded, longRun.Mean(func(i int) *ball64.Ball { return uses[i] }))
		if err != nil {
			return Crowding{}, fmt.Errorf("no relay was found to take a second packet: %w", err)
		}
		slots := longRun.Mean(func(i int) *ball64.Ball { return ifCrowded(i, one) })
		return Crowding{Slots: bounded(number(slots)), RoomUsed: bounded(number(roomUsed))}, nil
	})
}

func isCrowded(m *model, s line.State) bool {
	queues := append([]int{s.Level}, m.Phases()[s.Phase].Relays...)
	for last := 2; last < len(queues); last++ {
		if !slices.Contains(queues[last-2:last+1], 0) {
			return true
		}
	}
	return false
}

// roomUses returns each state's probability that a relay which has a packet takes another.
func roomUses(f ball64.Field, m *model, states []line.State, rows [][]markov.Transition[*ball64.Ball]) []*ball64.Ball {
	relays := func(state int) []int { return m.Phases()[states[state].Phase].Relays }
	uses := slices.Repeat([]*ball64.Ball{f.FromInt(0)}, len(states))
	for from, row := range rows {
		for _, t := range row {
			if usesRoom(relays(from), relays(t.To)) {
				uses[from] = f.Add(uses[from], t.Probability)
			}
		}
	}
	return uses
}

func usesRoom(before, after []int) bool {
	for k, length := range before {
		if length > 0 && after[k] > length {
			return true
		}
	}
	return false
}
