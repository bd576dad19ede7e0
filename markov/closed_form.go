package markov

// The long run of a headed chain, as far as linear algebra goes.
//
// In the equation of kernel.go, R(x) = x·e - π₀·Down, where e is the flow from the boundary into level 0.
// P is analytic in the unit disc, so each root of det M there is a condition on the boundary and level 0.
// The root 1 is met by the boundary's own balance. A root at 0 gives a linear equation too. Any other root
// is algebraic in general, and leaves one probability unknown.

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"relayproof/arith"
	"relayproof/internal/algebra"
	"relayproof/markov/internal/direct"
	"relayproof/markov/internal/sparse"
)

// ClosedForm describes the long run of a [Headed] chain: it is a sum of multiples of the Parts.
type ClosedForm[T any] struct {
	// Parts are not normalised, and their Classes is as for [Headed.LongRun] in a finite chain, and otherwise 0.
	Parts []*Moments[T]
	// Totals has each part's sum over all states.
	Totals []T
	// Free has, in a chain with levels, a state of the boundary for each part. That part is 1 there,
	// and the others 0, so the part's multiple is the probability of that state.
	Free []int
	// RightSides has, in a chain with levels, each part's R for [Kernel.At].
	RightSides [][][]T
}

// ClosedForm solves the chain in an exact field, such as formulas, taking the drift to be negative.
//
// There is one part for a finite chain, or if the down block has rank 1. Each further part stands for a root of
// [Kernel.Determinant] in the unit disc other than 0 and 1, or for a further closed class.
// If the phases have several closed classes, the error is [ErrSingular].
func (h *Headed[T]) ClosedForm(ctx context.Context, start, highestPower int) (*ClosedForm[T], error) {
	if err := h.checkRequest(start, highestPower); err != nil {
		return nil, err
	}
	if h.f.Precision() > 0 {
		return nil, errors.New("a closed form needs exact tests for zero; use fractions or formulas")
	}
	if len(h.firstDown) == 0 {
		return h.finiteForm(ctx, start)
	}
	f, b := h.f, h.levels.b
	k, err := NewKernel(f, b.Down, b.Local, b.Up)
	if err != nil {
		return nil, err
	}
	if arith.IsZero(f, k.expand().determinant) {
		return nil, ErrSingular
	}
	right := h.rightSide()
	atZero, err := k.equationsAtZero(ctx, right, len(h.boundary))
	if err != nil {
		return nil, err
	}
	free, basis, err := direct.Solutions(
		ctx,
		f,
		append(h.boundaryBalance(), atZero...),
		len(h.boundary)+len(h.firstDown),
	)
	if err != nil {
		return nil, err
	}
	if len(free) == 0 || free[len(free)-1] >= len(h.boundary) {
		return nil, fmt.Errorf("%w: the boundary's probabilities do not fix those of level 0", arith.ErrIrrational)
	}
	closed := &ClosedForm[T]{Free: free}
	for _, lowest := range basis {
		value := func(a direct.Form[T]) T { return a.At(f, lowest) }
		own := [][]T{arith.Map(right[0], value), arith.Map(right[1], value)}
		closed.RightSides = append(closed.RightSides, own)
		binomial, err := k.Moments(own, highestPower)
		if err = errors.Join(err, ctx.Err()); err != nil {
			return nil, err
		}
		part := &Moments[T]{Head: lowest[:len(h.boundary)], Levels: powerMoments(f, binomial)}
		closed.Parts = append(closed.Parts, part)
		closed.Totals = append(closed.Totals, part.total(f))
	}
	return closed, nil
}

// total adds from the highest level down. A geometric tail has a short formula, where its first terms have a long one.
func (m *Moments[T]) total(f arith.Field[T]) T {
	total := arith.Sum(f, m.Levels[0])
	for _, weight := range slices.Backward(m.Head) {
		total = f.Add(total, weight)
	}
	return total
}

func (h *Headed[T]) finiteForm(ctx context.Context, start int) (*ClosedForm[T], error) {
	f, chain := h.f, newChain(h.f, h.boundary)
	classes := chain.classesFrom(start)
	part := &Moments[T]{Head: algebra.Zeros(f, len(h.boundary)), Classes: len(classes)}
	if states := classes[0].States; len(classes) == 1 && len(states) <= direct.MaxExpanded+1 {
		for k, weight := range direct.TreeWeights(f, sparse.Restrict(h.boundary, states)) {
			part.Head[states[k]] = weight
		}
		return &ClosedForm[T]{Parts: []*Moments[T]{part}, Totals: []T{arith.Sum(f, part.Head)}}, ctx.Err()
	}
	d, err := chain.LongRun(ctx, start)
	if err != nil {
		return nil, err
	}
	part.Head = d.weights
	return &ClosedForm[T]{Parts: []*Moments[T]{part}, Totals: []T{d.total}}, nil
}

// The variables of a form are the probabilities of the boundary, and then those of level 0.

// boundaryBalance says that as much flows into each state of the boundary as out of it.
func (h *Headed[T]) boundaryBalance() []direct.Form[T] {
	equations := direct.EmptyForms[T](len(h.boundary))
	for state, equation := range equations {
		equation.Add(h.f, state, h.f.FromInt(-1))
	}
	for from, row := range slices.Concat(h.boundary, h.firstDown) {
		for _, t := range row {
			if t.To < len(h.boundary) {
				equations[t.To].Add(h.f, from, t.Probability)
			}
		}
	}
	return equations
}

// rightSide returns R's two coefficients, with a form for each phase.
func (h *Headed[T]) rightSide() [2][]direct.Form[T] {
	f, size := h.f, len(h.boundary)
	right := [2][]direct.Form[T]{direct.EmptyForms[T](len(h.firstDown)), direct.EmptyForms[T](len(h.firstDown))}
	for phase, row := range h.levels.b.Down {
		for to, p := range row {
			right[0][to].Add(f, size+phase, arith.Neg(f, p))
		}
	}
	for from, row := range h.boundary {
		for _, t := range row {
			if t.To >= size {
				right[1][t.To-size].Add(f, from, t.Probability)
			}
		}
	}
	return right
}

// equationsAtZero returns what follows from P being analytic at 0, with P(0) = π₀.
//
// While M(0) is singular, take a c with M(0)·c = 0. Then M(x)·c is a multiple of x, so R(x)·c must
// be one too, which is an equation. Dividing both by x gives a new column of the system, and takes
// one factor of x out of its determinant. Once none is left, π₀·M(0) = R(0) says the rest.
func (k *Kernel[T]) equationsAtZero(
	ctx context.Context,
	right [2][]direct.Form[T],
	boundary int,
) (equations []direct.Form[T], err error) {
	f, phases := k.f, len(right[0])
	m := arith.Map(k.coefficients[:], arith.Matrix[T].Clone)
	r := arith.Map(right[:], slices.Clone)
	// The determinant is not identically zero, and its degree is at most twice the phases.
	for range 2*phases + 1 {
		free, basis, err := direct.Solutions(
			ctx,
			f,
			arith.Map(m[0], func(row []T) direct.Form[T] { return direct.FormOf(f, row, 0) }),
			phases,
		)
		if err != nil {
			return nil, err
		}
		if len(free) == 0 {
			for column, coefficients := range algebra.Transpose(m[0]) {
				equation := direct.FormOf(f, coefficients, boundary)
				equation.AddScaled(f, f.FromInt(-1), r[0][column])
				equations = append(equations, equation)
			}
			return equations, nil
		}
		column, c := free[0], basis[0]
		equations = append(equations, direct.Combination(f, r[0], c))
		r[0][column], r[1][column] = direct.Combination(f, r[1], c), direct.Form[T]{}
		for phase := range phases {
			m[0][phase][column] = arith.Dot(f, m[1][phase], c)
			m[1][phase][column] = arith.Dot(f, m[2][phase], c)
			m[2][phase][column] = f.FromInt(0)
		}
	}
	return nil, ErrSingular
}

// powerMoments turns the sums of C(k, i)·πₖ into those of kʲ·πₖ. As kʲ counts the maps from j things to k,
// it is the sum over i of C(k, i) times the number of maps onto i things.
func powerMoments[T any](f arith.Field[T], binomial [][]T) (moments [][]T) {
	onto := algebra.Zeros(f, len(binomial))
	onto[0] = f.FromInt(1)
	for range binomial {
		moments = append(moments, arith.Matrix[T](binomial).LeftTimes(f, onto))
		for i := len(onto) - 1; i > 0; i-- {
			onto[i] = f.Mul(f.FromInt(int64(i)), f.Add(onto[i], onto[i-1]))
		}
		onto[0] = f.FromInt(0)
	}
	return moments
}
