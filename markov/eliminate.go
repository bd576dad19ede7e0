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

	"relayproof/arith"
	"relayproof/arith/ball64"
	"relayproof/markov/internal/sparse"
	"relayproof/task"
)

// Limits of elimination: its multiplications, and the entries that it stores.
const (
	maxSteps   = 6e9
	maxEntries = 4e7
)

// solveIrreducible returns the stationary distribution of a chain that is one closed class.
func solveIrreducible[T any](ctx context.Context, f arith.Field[T], rows sparse.Rows[T]) (*Distribution[T], error) {
	if bounding, isBall64 := any(f).(ball64.Field); isBall64 {
		distribution, err := solveInBall64(ctx, bounding, any(rows).(ballRows))
		return any(distribution).(*Distribution[T]), err
	}
	o := sparse.ChooseOrder(rows)
	if tooLarge := checkSize(o); tooLarge != nil {
		floats, isFloat64 := any(rows).(sparse.Rows[float64])
		if !isFloat64 {
			return nil, tooLarge
		}
		weights, uncertainty, err := iterate(ctx, floats)
		if err != nil {
			return nil, err
		}
		return newDistribution(f, any(weights).([]T), uncertainty)
	}
	weights, err := eliminate(ctx, f, rows, o)
	if err != nil {
		return nil, err
	}
	return newDistribution(f, weights, 0)
}

func solveInBall64(ctx context.Context, f ball64.Field, rows ballRows) (*Distribution[*ball64.Ball], error) {
	weights, err := newBallChain(rows, f.Goal).bound(ctx)
	if err != nil {
		return nil, err
	}
	return newDistribution(f, weights, 0)
}

// checkSize refuses an elimination past the limits.
func checkSize(o sparse.Order) error {
	switch {
	case o.Steps > maxSteps:
		return &TooLargeError{o.Steps, maxSteps, "steps of elimination"}
	case o.Entries > maxEntries:
		return &TooLargeError{o.Entries, maxEntries, "stored entries"}
	}
	return nil
}

// eliminate returns each state's weight, in proportion to the stationary distribution.
func eliminate[T any](ctx context.Context, f arith.Field[T], rows sparse.Rows[T], o sparse.Order) ([]T, error) {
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

// scatterIn returns the scatter of [reduce] for any field.
func scatterIn[T any](f arith.Field[T]) func(sums []T, weight T, columns []int32, entries []T) {
	return func(sums []T, weight T, columns []int32, entries []T) {
		for k, j := range columns {
			sums[j] = f.Add(sums[j], f.Mul(weight, entries[k]))
		}
	}
}

func weightsInAnyField[T any](ctx context.Context, f arith.Field[T], rows sparse.Rows[T], p sparse.Fill) ([]T, error) {
	e, err := reduce(ctx, f, rows, p, scatterIn(f))
	if err != nil {
		return nil, err
	}
	last := len(rows) - 1
	weights := zeros(f, len(rows))
	weights[last] = e.spread
	for i := last; i >= 0; i-- {
		if i < last {
			weights[i] = f.Quo(weights[i], e.pivots[i])
		}
		for k, j := range p.Lower[i] {
			weights[j] = f.Add(weights[j], f.Mul(weights[i], e.lower[i][k]))
		}
	}
	return weights, nil
}

// reduced is what elimination leaves for the reverse pass.
type reduced[T any] struct {
	lower  [][]T // lower[i][k]: the step from i to pattern.lower[i][k], when that state was removed
	upper  [][]T // likewise to pattern.upper[i][k], as a share of the pivot
	pivots []T
	spread T // see recentre; 1 in fields that enclose nothing
}

// reduce eliminates row by row. scatter adds weight·entries to the given columns of sums.
func reduce[T any](ctx context.Context, f arith.Field[T], rows sparse.Rows[T], p sparse.Fill,
	scatter func(sums []T, weight T, columns []int32, entries []T),
) (reduced[T], error) {
	n := len(rows)
	zero := f.FromInt(0)
	e := reduced[T]{lower: make([][]T, n), upper: make([][]T, n), pivots: make([]T, n), spread: f.FromInt(1)}
	// row is the row in hand, by column. It is all zeros again after each state.
	row := zeros(f, n)
	for i, state := range p.States {
		if err := stepEvery(ctx, i, n); err != nil {
			return e, err
		}
		for _, t := range rows[state] {
			row[p.Place[t.To]] = f.Add(row[p.Place[t.To]], t.Probability)
		}
		e.lower[i] = make([]T, len(p.Lower[i]))
		for k, j := range p.Lower[i] {
			e.lower[i][k] = row[j]
			row[j] = zero
			scatter(row, e.lower[i][k], p.Upper[j], e.upper[j])
		}
		e.upper[i] = make([]T, len(p.Upper[i]))
		for k, j := range p.Upper[i] {
			e.upper[i][k] = row[j]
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
func (e *reduced[T]) divideByPivot(f arith.Field[T], i int) error {
	steps := e.upper[i]
	if enclosing, encloses := f.(arith.Enclosing[T]); encloses {
		e.spread = f.Mul(e.spread, recentre(enclosing, steps))
	}
	e.pivots[i] = arith.Sum(f, steps)
	if err := checkPositive(f, e.pivots[i]); err != nil {
		return err
	}
	for k, x := range steps {
		steps[k] = f.Quo(x, e.pivots[i])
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
