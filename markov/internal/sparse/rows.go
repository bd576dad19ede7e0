// Package sparse holds a chain as lists of transitions, and answers what its graph alone decides: closed classes,
// reachability, orders of elimination and the entries of a matrix that are not zero. It does no arithmetic.
package sparse

import (
	"slices"

	"relayproof/arith"
)

// Transition is a step to another state, or the same one.
type Transition[T any] struct {
	To          int
	Probability T
}

// Rows lists the transitions from each state. Entries for the same target add up.
type Rows[T any] = [][]Transition[T]

// Map applies convert to each probability.
func Map[S, T any](rows Rows[S], convert func(S) T) Rows[T] {
	convertStep := func(t Transition[S]) Transition[T] { return Transition[T]{t.To, convert(t.Probability)} }
	return arith.Map(rows, func(row []Transition[S]) []Transition[T] { return arith.Map(row, convertStep) })
}

// FromMatrix lists the entries of m that are not zero.
func FromMatrix[T any](f arith.Field[T], m arith.Matrix[T]) Rows[T] {
	scratch := make([]Transition[T], 0, len(m))
	return arith.Map(m, func(entries []T) []Transition[T] {
		row := scratch
		for to, p := range entries {
			if !arith.IsZero(f, p) {
				row = append(row, Transition[T]{to, p})
			}
		}
		return slices.Clone(row)
	})
}

// StatesUpTo lists 0 to n - 1.
func StatesUpTo(n int) []int {
	states := make([]int, n)
	for i := range states {
		states[i] = i
	}
	return states
}

// Restrict returns the chain on a closed set of states, given in ascending order.
func Restrict[T any](rows Rows[T], states []int) Rows[T] {
	if len(states) == len(rows) {
		return rows
	}
	return arith.Map(states, func(state int) []Transition[T] {
		return arith.Map(rows[state], func(t Transition[T]) Transition[T] {
			to, _ := slices.BinarySearch(states, t.To)
			return Transition[T]{to, t.Probability}
		})
	})
}

// ToMatrix returns square rows as a dense matrix.
func ToMatrix[T any](f arith.Field[T], rows Rows[T]) arith.Matrix[T] {
	m := arith.NewMatrix(f, len(rows), len(rows))
	for i, row := range rows {
		for _, t := range row {
			m[i][t.To] = f.Add(m[i][t.To], t.Probability)
		}
	}
	return m
}

// Edges counts the transitions between different states.
func Edges[T any](rows Rows[T]) (edges int) {
	for i, row := range rows {
		for _, t := range row {
			if t.To != i {
				edges++
			}
		}
	}
	return edges
}
