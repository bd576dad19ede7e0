// Package direct solves by elimination and other methods that end after a known amount of work, in any field.
// It takes no guesses. Its results are exact in an exact field, and enclosures in a field of balls.
package direct

// Elimination in the manner of Grassmann, Taksar and Heyman (Operations
// Research 33, 1985).
//
// Removing state k leaves the chain as seen on the remaining states: a step
// i → k is replaced by steps i → j, in the proportions in which k leaves. The
// pivot is the sum of k's steps to later states, not 1 minus its self-loop, so
// nothing is ever subtracted. Once one state is left, the weights of the others
// follow in reverse: weight(k)·pivot(k) is the flow into k from later states.

import (
	"context"
	"math/big"

	"relayproof/arith"
	"relayproof/internal/algebra"
	"relayproof/markov/internal/sparse"
	"relayproof/task"
)

// Stationary returns each state's weight, in proportion to the stationary distribution.
func Stationary[T any](ctx context.Context, f arith.Field[T], rows sparse.Rows[T], o sparse.Order) ([]T, error) {
	p, err := sparse.FillIn(ctx, rows, o)
	if err != nil {
		return nil, err
	}
	weights, err := weightsInOrder(ctx, f, rows, p)
	if err != nil {
		return nil, err
	}
	return arith.Map(o.Place, func(i int) T { return weights[i] }), nil
}

// weightsInOrder returns the weights in the order of elimination, by the routine that suits the field.
func weightsInOrder[T any](ctx context.Context, f arith.Field[T], rows sparse.Rows[T], p sparse.Fill) ([]T, error) {
	switch typed := any(rows).(type) {
	case sparse.Rows[float64]:
		weights, err := weightsInFloat64(ctx, typed, p)
		return any(weights).([]T), err
	case sparse.Rows[*big.Rat]:
		weights, err := weightsInIntegers(ctx, typed, p)
		return any(weights).([]T), err
	}
	return weightsInAnyField(ctx, f, rows, p)
}

// scatterIn returns the scatter of [Reduce] for any field.
func scatterIn[T any](f arith.Field[T]) func(sums []T, weight T, columns []int32, entries []T) {
	return func(sums []T, weight T, columns []int32, entries []T) {
		for k, j := range columns {
			sums[j] = f.Add(sums[j], f.Mul(weight, entries[k]))
		}
	}
}

func weightsInAnyField[T any](ctx context.Context, f arith.Field[T], rows sparse.Rows[T], p sparse.Fill) ([]T, error) {
	e, err := Reduce(ctx, f, rows, p, scatterIn(f))
	if err != nil {
		return nil, err
	}
	last := len(rows) - 1
	weights := algebra.Zeros(f, len(rows))
	weights[last] = e.spread
	for i := last; i >= 0; i-- {
		if i < last {
			weights[i] = f.Quo(weights[i], e.Pivots[i])
		}
		for k, j := range p.Lower[i] {
			weights[j] = f.Add(weights[j], f.Mul(weights[i], e.Lower[i][k]))
		}
	}
	return weights, nil
}

// Reduced is what elimination leaves for the reverse pass.
type Reduced[T any] struct {
	Lower  [][]T // lower[i][k]: the step from i to pattern.lower[i][k], when that state was removed
	Upper  [][]T // likewise to pattern.upper[i][k], as a share of the pivot
	Pivots []T
	spread T // see recentre; 1 in fields that enclose nothing
}

// Reduce eliminates row by row. scatter adds weight·entries to the given columns of sums.
func Reduce[T any](ctx context.Context, f arith.Field[T], rows sparse.Rows[T], p sparse.Fill,
	scatter func(sums []T, weight T, columns []int32, entries []T),
) (Reduced[T], error) {
	n := len(rows)
	zero := f.FromInt(0)
	e := Reduced[T]{Lower: make([][]T, n), Upper: make([][]T, n), Pivots: make([]T, n), spread: f.FromInt(1)}
	// row is the row in hand, by column. It is all zeros again after each state.
	row := algebra.Zeros(f, n)
	for i, state := range p.States {
		if err := stepEvery(ctx, i, n); err != nil {
			return e, err
		}
		for _, t := range rows[state] {
			row[p.Place[t.To]] = f.Add(row[p.Place[t.To]], t.Probability)
		}
		e.Lower[i] = make([]T, len(p.Lower[i]))
		for k, j := range p.Lower[i] {
			e.Lower[i][k] = row[j]
			row[j] = zero
			scatter(row, e.Lower[i][k], p.Upper[j], e.Upper[j])
		}
		e.Upper[i] = make([]T, len(p.Upper[i]))
		for k, j := range p.Upper[i] {
			e.Upper[i][k] = row[j]
			row[j] = zero
		}
		row[i] = zero // the self-loop plays no part
		if i == n-1 {
			break
		}
		if err := e.divideByPivot(f, i); err != nil {
			return e, err
		}
	}
	return e, nil
}

// divideByPivot turns row i's steps to later states into shares of their sum, which is its pivot.
func (e *Reduced[T]) divideByPivot(f arith.Field[T], i int) error {
	steps := e.Upper[i]
	if enclosing, encloses := f.(arith.Enclosing[T]); encloses {
		e.spread = f.Mul(e.spread, recentre(enclosing, steps))
	}
	e.Pivots[i] = arith.Sum(f, steps)
	if err := algebra.CheckPositive(f, e.Pivots[i]); err != nil {
		return err
	}
	for k, x := range steps {
		steps[k] = f.Quo(x, e.Pivots[i])
	}
	return nil
}

// stepEvery reports progress at every sixteenth of n rows.
func stepEvery(ctx context.Context, i, n int) error {
	if i%16 != 15 {
		return nil
	}
	return task.Step(ctx, float64(i)/float64(n))
}

// recentre replaces a row's balls by their midpoints, and returns a ball that
// contains 1 and each true entry divided by its midpoint.
//
// Left alone, radii would grow by a constant factor with every state. But by
// the Markov chain tree theorem each weight is a sum of products that take at
// most one entry from each row. So the true weights are the computed ones times
// a factor within the product of these balls, and the error only adds up
// (O'Cinneide, Numerische Mathematik 65, 1993).
func recentre[T any](f arith.Enclosing[T], entries []T) T {
	spread := f.FromInt(1)
	for k, x := range entries {
		entries[k] = f.Midpoint(x)
		spread = f.Hull(spread, f.Quo(x, entries[k]))
	}
	return spread
}
