package direct

import (
	"math/bits"
	"slices"

	"relayproof/markov/internal/sparse"
)

// Horizon is the part of a chain that a walk can reach in a number of steps.
// Its states are numbered by their distance from the start, which is 0.
type Horizon[T any] struct {
	steps  int64
	States []int // the chain's own numbers
	// rows is empty for a state that only the last step can reach.
	rows sparse.Rows[T]
	// ends[k] counts the states within k steps, for as long as that grows.
	ends []int
	// steppingCost counts the multiplications of taking one step at a time.
	steppingCost float64
}

// NewHorizon finds the states within a number of steps of the start.
func NewHorizon[T any](rows sparse.Rows[T], start int, steps int64) Horizon[T] {
	const unseen = -1
	h := Horizon[T]{steps: steps, States: []int{start}, ends: []int{1}}
	place := slices.Repeat([]int{unseen}, len(rows))
	place[start] = 0
	transitions, left := 0.0, steps
	for ; left > 0 && len(h.rows) < len(h.States); left-- {
		for _, state := range h.States[len(h.rows):] {
			row := slices.Clone(rows[state])
			for k, t := range row {
				if place[t.To] == unseen {
					place[t.To] = len(h.States)
					h.States = append(h.States, t.To)
				}
				row[k].To = place[t.To]
			}
			h.rows = append(h.rows, row)
			transitions += float64(len(row))
		}
		h.ends = append(h.ends, len(h.States))
		h.steppingCost += transitions
	}
	h.steppingCost += float64(left) * transitions
	h.rows = append(h.rows, make(sparse.Rows[T], len(h.States)-len(h.rows))...)
	return h
}

// within counts the states that lie within a number of steps.
func (h Horizon[T]) within(steps int64) int { return h.ends[min(steps, int64(len(h.ends)-1))] }

// Cost counts the multiplications of the cheaper way.
func (h Horizon[T]) Cost() float64 { return min(h.steppingCost, h.squaringCost()) }

// squaringCost is that of stepping if a row is missing, since squaring needs them all.
func (h Horizon[T]) squaringCost() float64 {
	if len(h.rows[len(h.rows)-1]) == 0 {
		return h.steppingCost
	}
	n := float64(len(h.States))
	return (h.squarings() + 1) * n * n * n
}

func (h Horizon[T]) squarings() float64 { return float64(bits.Len64(uint64(h.steps)) - 1) }
