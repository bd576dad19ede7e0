package markov

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"relayproof/arith"
	"relayproof/internal/algebra"
	"relayproof/markov/internal/sparse"
)

// Class is a closed class: states that all reach one another, and no others.
type Class struct {
	// States are in ascending order.
	States []int
	// Period is the gcd of the lengths of its cycles; 1 means aperiodic.
	Period int
}

// Chain is a finite Markov chain. It never changes.
type Chain[T any] struct {
	f       arith.Field[T]
	rows    sparse.Rows[T]
	classes []Class
}

// NewChain returns the chain in which rows[i] lists the transitions from state
// i. Entries for the same target add up.
func NewChain[T any](f arith.Field[T], rows [][]Transition[T]) (*Chain[T], error) {
	if len(rows) == 0 {
		return nil, errors.New("the chain has no states; give at least one row")
	}
	checked, check := copyRows(rows), newRowCheck(f)
	for i, row := range checked {
		if to, strays := strayTarget(row, len(rows)); strays {
			return nil, fmt.Errorf("row %d leads to state %d; the states are 0 to %d", i, to, len(rows)-1)
		}
		var err error
		if checked[i], err = check.finishWith(row); err != nil {
			return nil, fmt.Errorf("row %d: %w", i, err)
		}
	}
	return newChain(f, checked), nil
}

// newChain takes rows that are known to be stochastic, with no zeros.
func newChain[T any](f arith.Field[T], rows sparse.Rows[T]) *Chain[T] {
	classes := arith.Map(sparse.ClosedClasses(rows), func(class sparse.Class) Class { return Class(class) })
	return &Chain[T]{f, rows, classes}
}

// Classes returns the closed classes, ordered by their first state. States in
// none of them are transient. The result must not be changed.
func (c *Chain[T]) Classes() []Class { return c.classes }

// Cost bounds the multiplications that elimination takes on the closed
// classes. It helps to choose a field before solving.
func (c *Chain[T]) Cost() (steps float64) {
	for _, class := range c.classes {
		steps += sparse.ChooseOrder(sparse.Restrict(c.rows, class.States)).Steps
	}
	return steps
}

// Stationary returns the stationary distribution, or a [*ReducibleError] if
// there are several. For a periodic chain it is the long-run share of time.
func (c *Chain[T]) Stationary(ctx context.Context) (*Distribution[T], error) {
	if len(c.classes) > 1 {
		return nil, &ReducibleError{len(c.classes)}
	}
	return c.LongRun(ctx, c.classes[0].States[0])
}

// WithinClasses returns the stationary distribution of each closed class,
// over the states of that class in their order.
func (c *Chain[T]) WithinClasses(ctx context.Context) ([]*Distribution[T], error) {
	within := make([]*Distribution[T], len(c.classes))
	for i, class := range c.classes {
		distribution, err := c.withinClass(ctx, class)
		if err != nil {
			return nil, err
		}
		within[i] = distribution
	}
	return within, nil
}

// LongRun returns the long-run share of time in each state, from the given start.
func (c *Chain[T]) LongRun(ctx context.Context, start int) (*Distribution[T], error) {
	if err := c.checkState(start); err != nil {
		return nil, err
	}
	classes := c.classesFrom(start)
	if len(classes) == 1 {
		return c.endingInOne(ctx, classes[0])
	}
	ends, err := c.absorption(ctx, start, classes)
	if err != nil {
		return nil, err
	}
	return c.endingInSeveral(ctx, classes, ends)
}

// LongRunCost is what [Chain.LongRun] takes beyond [Chain.Cost], to find the class in which a walk ends.
func (c *Chain[T]) LongRunCost(start int) float64 {
	if c.checkState(start) != nil || len(c.classesFrom(start)) == 1 {
		return 0
	}
	return sparse.ChooseOrder(c.renewed(start, c.transientFrom(start))).Steps
}

// transientFrom lists the transient states that a state leads to.
func (c *Chain[T]) transientFrom(start int) []int {
	isTransient := sparse.Reachable(c.rows, start)
	for _, class := range c.classes {
		for _, state := range class.States {
			isTransient[state] = false
		}
	}
	return slices.DeleteFunc(sparse.StatesUpTo(len(c.rows)), func(state int) bool { return !isTransient[state] })
}

func (c *Chain[T]) checkState(state int) error {
	if state < 0 || state >= len(c.rows) {
		return fmt.Errorf("there is no state %d; the states are 0 to %d", state, len(c.rows)-1)
	}
	return nil
}

// classesFrom returns the closed classes that a state leads to.
func (c *Chain[T]) classesFrom(start int) []Class {
	if len(c.classes) == 1 {
		return c.classes
	}
	reached := sparse.Reachable(c.rows, start)
	return slices.DeleteFunc(slices.Clone(c.classes), func(class Class) bool { return !reached[class.States[0]] })
}

func (c *Chain[T]) withinClass(ctx context.Context, class Class) (*Distribution[T], error) {
	return solveIrreducible(ctx, c.f, sparse.Restrict(c.rows, class.States))
}

// endingInOne is the long run of a walk that is sure to end in the class.
func (c *Chain[T]) endingInOne(ctx context.Context, class Class) (*Distribution[T], error) {
	within, err := c.withinClass(ctx, class)
	if err != nil {
		return nil, err
	}
	weights := algebra.Zeros(c.f, len(c.rows))
	for k, state := range class.States {
		weights[state] = within.weights[k]
	}
	return &Distribution[T]{c.f, weights, within.total, within.uncertainty}, nil
}

// endingInSeveral weights each class's distribution by the probability of ending there.
func (c *Chain[T]) endingInSeveral(
	ctx context.Context,
	classes []Class,
	ends *Distribution[T],
) (*Distribution[T], error) {
	whole := &Distribution[T]{c.f, algebra.Zeros(c.f, len(c.rows)), ends.total, ends.uncertainty}
	for i, class := range classes {
		within, err := c.withinClass(ctx, class)
		if err != nil {
			return nil, err
		}
		for k, p := range within.Probabilities() {
			whole.weights[class.States[k]] = c.f.Mul(p, ends.weights[i])
		}
		whole.uncertainty += within.uncertainty
	}
	return whole, nil
}

// absorption returns the probability of ending in each class. Sending every absorbed
// walk back to the start makes an irreducible chain, in which the flows into
// the classes are in the right proportion.
func (c *Chain[T]) absorption(ctx context.Context, start int, classes []Class) (*Distribution[T], error) {
	const noClass = -1
	f := c.f
	classOf := slices.Repeat([]int{noClass}, len(c.rows))
	for i, class := range classes {
		for _, state := range class.States {
			classOf[state] = i
		}
	}
	transient := c.transientFrom(start)
	visits, err := solveIrreducible(ctx, f, c.renewed(start, transient))
	if err != nil {
		return nil, err
	}
	flows := algebra.Zeros(f, len(classes))
	for k, state := range transient {
		for _, t := range c.rows[state] {
			if class := classOf[t.To]; class != noClass {
				flows[class] = f.Add(flows[class], f.Mul(visits.weights[k], t.Probability))
			}
		}
	}
	return newDistribution(f, flows, visits.uncertainty)
}

// renewed is the chain on the transient states and one more, which stands for all others and leads to the start.
func (c *Chain[T]) renewed(start int, transient []int) sparse.Rows[T] {
	absorbed := len(transient)
	place := slices.Repeat([]int{absorbed}, len(c.rows))
	for k, state := range transient {
		place[state] = k
	}
	rows := arith.Map(transient, func(state int) []sparse.Transition[T] {
		return arith.Map(c.rows[state], func(t sparse.Transition[T]) sparse.Transition[T] {
			return sparse.Transition[T]{To: place[t.To], Probability: t.Probability}
		})
	})
	return append(rows, []sparse.Transition[T]{{To: place[start], Probability: c.f.FromInt(1)}})
}
