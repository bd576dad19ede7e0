package markov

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
	"slices"

	"relayproof/arith"
	"relayproof/task"
)

// Limits of elimination: its multiplications, and the entries that it stores.
const (
	maxSteps   = 6e9
	maxEntries = 4e7
)

// solveIrreducible returns the stationary distribution of a chain that is one closed class.
func solveIrreducible[T any](ctx context.Context, f arith.Field[T], rows [][]Transition[T]) (*Distribution[T], error) {
	o := chooseOrder(rows)
	if o.steps > maxSteps || o.entries > maxEntries {
		if floats, isFloat64 := any(rows).([][]Transition[float64]); isFloat64 {
			weights, uncertainty, err := iterate(ctx, floats)
			if err != nil {
				return nil, err
			}
			return newDistribution(f, any(weights).([]T), uncertainty)
		}
		if o.steps > maxSteps {
			return nil, &TooLargeError{o.steps, maxSteps, "steps of elimination"}
		}
		return nil, &TooLargeError{o.entries, maxEntries, "stored entries"}
	}
	p, err := fillPattern(ctx, rows, o)
	if err != nil {
		return nil, err
	}
	eliminate := weightsInAnyField[T]
	switch fast := any(&eliminate).(type) {
	case *eliminator[float64]:
		*fast = weightsInFloat64
	case *eliminator[*big.Rat]:
		*fast = weightsInIntegers
	}
	weights, err := eliminate(ctx, f, rows, p)
	if err != nil {
		return nil, err
	}
	return newDistribution(f, arith.Map(o.place, func(i int) T { return weights[i] }), 0)
}

// eliminator returns weights, in the order of elimination, in proportion to the stationary distribution.
type eliminator[T any] = func(context.Context, arith.Field[T], [][]Transition[T], pattern) ([]T, error)

func weightsInAnyField[T any](ctx context.Context, f arith.Field[T], rows [][]Transition[T], p pattern) ([]T, error) {
	e, err := reduce(ctx, f, rows, p, func(sums []T, weight T, columns []int32, entries []T) {
		for k, j := range columns {
			sums[j] = f.Add(sums[j], f.Mul(weight, entries[k]))
		}
	})
	if err != nil {
		return nil, err
	}
	last := len(rows) - 1
	weights := slices.Repeat([]T{f.FromInt(0)}, len(rows))
	weights[last] = e.spread
	for i := last; i >= 0; i-- {
		if i < last {
			weights[i] = f.Quo(weights[i], e.pivots[i])
		}
		for k, j := range p.lower[i] {
			weights[j] = f.Add(weights[j], f.Mul(weights[i], e.lower[i][k]))
		}
	}
	return weights, nil
}

// reduced is what elimination leaves for the reverse pass.
type reduced[T any] struct {
	lower  [][]T // lower[i][k]: the step from i to pattern.lower[i][k], when that state was removed
	pivots []T
	spread T // see recentre; 1 in fields that enclose nothing
}

// reduce eliminates row by row. scatter adds weight·entries to the given columns of sums.
func reduce[T any](ctx context.Context, f arith.Field[T], rows [][]Transition[T], p pattern,
	scatter func(sums []T, weight T, columns []int32, entries []T),
) (reduced[T], error) {
	n, zero := len(rows), f.FromInt(0)
	e := reduced[T]{make([][]T, n), make([]T, n), f.FromInt(1)}
	upper, row := make([][]T, n), slices.Repeat([]T{zero}, n)
	enclosing, encloses := f.(arith.Enclosing[T])
	for i, state := range p.states {
		if err := stepEvery(ctx, i, n); err != nil {
			return e, err
		}
		for _, t := range rows[state] {
			row[p.place[t.To]] = f.Add(row[p.place[t.To]], t.Probability)
		}
		e.lower[i], upper[i] = make([]T, len(p.lower[i])), make([]T, len(p.upper[i]))
		for k, j := range p.lower[i] {
			e.lower[i][k], row[j] = row[j], zero
			scatter(row, e.lower[i][k], p.upper[j], upper[j])
		}
		for k, j := range p.upper[i] {
			upper[i][k], row[j] = row[j], zero
		}
		if row[i] = zero; i == n-1 {
			break
		}
		if encloses {
			e.spread = f.Mul(e.spread, recentre(enclosing, upper[i]))
		}
		e.pivots[i] = arith.Sum(f, upper[i])
		if err := checkPositive(f, e.pivots[i]); err != nil {
			return e, err
		}
		for k, x := range upper[i] {
			upper[i][k] = f.Quo(x, e.pivots[i])
		}
	}
	return e, nil
}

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
