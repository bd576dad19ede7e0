package markov

import (
	"relayproof/arith"
	"relayproof/markov/internal/sparse"
)

// Transition is a step to another state, or the same one.
type Transition[T any] struct {
	To          int
	Probability T
}

// Sparse lists the entries of m that are not zero, as rows for [NewChain].
func Sparse[T any](f arith.Field[T], m arith.Matrix[T]) [][]Transition[T] {
	export := func(t sparse.Transition[T]) Transition[T] { return Transition[T](t) }
	return arith.Map(sparse.FromMatrix(f, m), func(row []sparse.Transition[T]) []Transition[T] {
		return arith.Map(row, export)
	})
}

// copyRows gives a caller's rows the type that the solvers take.
func copyRows[T any](rows [][]Transition[T]) sparse.Rows[T] {
	convert := func(t Transition[T]) sparse.Transition[T] { return sparse.Transition[T](t) }
	return arith.Map(rows, func(row []Transition[T]) []sparse.Transition[T] { return arith.Map(row, convert) })
}

// strayTarget finds a transition that leads to none of the given number of states.
func strayTarget[T any](row []sparse.Transition[T], states int) (to int, strays bool) {
	for _, t := range row {
		if t.To < 0 || t.To >= states {
			return t.To, true
		}
	}
	return 0, false
}
