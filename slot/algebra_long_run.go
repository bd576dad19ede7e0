package slot

// The drift and the means, as formulas.

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"relayproof/arith"
	"relayproof/internal/formula"
	"relayproof/markov"
	"relayproof/slot/internal/search"
	"relayproof/slot/internal/space"
	"relayproof/slot/internal/term"
)

// longRun is the stationary distribution: the sum of each part times its multiple, over the total.
type longRun struct {
	*markov.ClosedForm[fraction]
	multiples []fraction
	total     fraction
}

// noFormulaError says, in a clause that a user can act on, why the method does not apply to a model.
type noFormulaError string

func (e noFormulaError) Error() string { return string(e) }

func (a *algebra) closedForm(
	ctx context.Context,
	blocks markov.HeadedBlocks[fraction],
	start, highestPower int,
) (*markov.ClosedForm[fraction], error) {
	if len(blocks.Head) > maxAlgebraStates || len(blocks.Local) > maxAlgebraPhases {
		return nil, fmt.Errorf("%w: the limits are %d states, and %d in the levels that repeat",
			ErrTooLarge, maxAlgebraStates, maxAlgebraPhases)
	}
	chain, err := markov.NewHeaded(a.f, blocks)
	if err != nil {
		return nil, a.explain(err)
	}
	closed, err := chain.ClosedForm(ctx, start, highestPower)
	return closed, a.explain(err)
}

// guessedForm is the quick way for a finite chain with one free parameter and one closed class.
// It returns nil for any other, and if the guess is wrong.
func (a *algebra) guessedForm(
	ctx context.Context,
	blocks markov.HeadedBlocks[fraction],
) (*markov.ClosedForm[fraction], error) {
	if len(a.free) != 1 || a.space.Width > 0 {
		return nil, nil
	}
	chain, err := markov.NewChain(a.f, blocks.Head)
	if err != nil || len(chain.Classes()) > 1 {
		return nil, a.explain(err)
	}
	weights := search.Weights(ctx, a.space, a.free[0], a.f)
	if !balances(a.f, blocks.Head, weights) {
		return nil, ctx.Err()
	}
	part := &markov.Moments[fraction]{Head: weights, Classes: 1}
	total := arith.Sum(a.f, weights)
	return &markov.ClosedForm[fraction]{Parts: []*markov.Moments[fraction]{part}, Totals: []fraction{total}}, nil
}

// balances checks proposed weights, and assumes nothing about them.
//
// Theorem. In a chain with one closed class, weights that a step leaves as they are, and that do
// not sum to zero, are a multiple of the stationary distribution.
func balances(f formula.Field, rows [][]markov.Transition[fraction], weights []fraction) bool {
	if len(weights) != len(rows) {
		return false
	}
	excess := slices.Clone(weights)
	for from, row := range rows {
		for _, t := range row {
			excess[t.To] = f.Sub(excess[t.To], f.Mul(weights[from], t.Probability))
		}
	}
	total := arith.Sum(f, weights)
	isNotZero := func(x fraction) bool { return !arith.IsZero(f, x) }
	return !slices.ContainsFunc(excess, isNotZero) && total.Err() == nil && isNotZero(total)
}

// deriveDrifts returns the drift in each closed class of phases. A finite chain has none.
func (a *algebra) deriveDrifts(ctx context.Context) (all []formula.Product, err error) {
	if a.space.Width == 0 {
		return nil, nil
	}
	rows, rises, err := saturatedRows(a.saturated, a.f, a.terms)
	if err != nil {
		return nil, err
	}
	chain, err := markov.NewChain(a.f, rows)
	if err != nil {
		return nil, a.explain(err)
	}
	for _, class := range chain.Classes() {
		closed, err := a.closedForm(ctx, markov.HeadedBlocks[fraction]{Head: rows}, class.States[0], 0)
		if err != nil {
			return nil, err
		}
		drift, err := a.product(a.f.Quo(arith.Dot(a.f, closed.Parts[0].Head, rises), closed.Totals[0]))
		if err != nil {
			return nil, err
		}
		all = append(all, drift)
	}
	return all, nil
}

// deriveLongRun solves the chain, as far as linear equations go.
func (a *algebra) deriveLongRun(ctx context.Context) error {
	if len(a.space.States) > maxGuessedStates {
		return fmt.Errorf("%w: the chain has %d states", ErrTooLarge, len(a.space.States))
	}
	// A formula takes a few dozen solves at the least.
	if a.work > float64(a.allowance)/8 {
		return fmt.Errorf("%w: one solve of the chain takes %.2g multiplications", ErrTooLarge, a.work)
	}
	blocks, err := space.Blocks(a.space, a.f, a.terms)
	if err != nil {
		return err
	}
	closed, err := a.guessedForm(ctx, blocks)
	if closed == nil && err == nil {
		closed, err = a.closedForm(ctx, blocks, 0, a.highestPower())
	}
	switch {
	case errors.Is(err, markov.ErrSingular):
		return fmt.Errorf("%w %w", noFormulaError("the method gives no formula for a model in which"), err)
	case err != nil:
		return err
	}
	if len(closed.Parts) > 1 {
		if a.kernel, err = markov.NewKernel(a.f, blocks.Down, blocks.Local, blocks.Up); err != nil {
			return a.explain(err)
		}
	}
	a.classes = closed.Parts[0].Classes
	multiples, total, err := a.multiples(closed)
	a.longRun = &longRun{closed, multiples, total}
	return a.explain(err)
}

// deriveMeans gives the evaluator a formula for each mean in some terms. The others may be far longer.
func (a *algebra) deriveMeans(wanted ...*term.Term) error {
	f, l := a.f, a.longRun
	m := meter[fraction]{question: &a.question, f: f, terms: a.terms}
	for _, x := range term.Parts(wanted...) {
		if _, isDerived := a.terms.Means[x.Name]; x.Operator != term.Mean || isDerived {
			continue
		}
		mean, sum := int32(slices.Index(a.program.Means, x.Name)), f.FromInt(0)
		for k, part := range l.Parts {
			sums, err := m.someMeans(part, func(own int32) bool { return own == mean })
			if err != nil {
				return a.explain(err)
			}
			sum = f.Add(sum, f.Mul(l.multiples[k], sums[mean]))
		}
		value := f.Quo(sum, l.total)
		if err := value.Err(); err != nil {
			return a.explain(err)
		}
		a.terms.Means[x.Name] = value
	}
	return nil
}

// kernelFactors returns the factors of the kernel's determinant whose roots in the unit disc fix the unknowns.
// The roots 0 and 1 have been used, and a factor without the variable has no root.
func (a *algebra) kernelFactors() (factors []formula.Factor, err error) {
	f, x := a.f, a.f.SymbolAt(a.variable())
	determinant, err := a.product(a.kernel.Determinant(x))
	for _, factor := range determinant.Numerator().Factors {
		isUsed := arith.IsZero(f, f.Sub(factor.Base, x)) || arith.IsZero(f, f.Add(factor.Base, arith.Complement(f, x)))
		if !isUsed && factor.Degrees()[a.variable()] > 0 {
			factors = append(factors, factor)
		}
	}
	return factors, err
}

// describeUnknown says which state's probability an unknown is.
func (a *algebra) describeUnknown(k int) Unknown {
	return Unknown{a.names[a.firstUnknown()+k], joinWords(a.program.Assignments(a.space.Region(a.unknowns[k])))}
}

// multiples returns each part's multiple, over a common total. All but one are
// unknown probabilities, and that one brings the sum of all probabilities to 1.
func (a *algebra) multiples(closed *markov.ClosedForm[fraction]) (multiples []fraction, total fraction, err error) {
	f := a.f
	if len(closed.Parts) > maxUnknowns+1 {
		return nil, total, fmt.Errorf("%w: there would be %d unknowns", ErrTooLarge, len(closed.Parts)-1)
	}
	base := slices.IndexFunc(closed.Totals, func(x fraction) bool { return !arith.IsZero(f, x) })
	if base < 0 {
		return nil, total, errors.New("the balance equations have no solution that sums to 1")
	}
	total, multiples = closed.Totals[base], make([]fraction, len(closed.Parts))
	multiples[base] = f.FromInt(1)
	for k := range closed.Parts {
		if k == base {
			continue
		}
		unknown := f.SymbolAt(a.firstUnknown() + len(a.unknowns))
		a.unknowns = append(a.unknowns, closed.Free[k])
		multiples[k] = f.Mul(unknown, total)
		multiples[base] = f.Sub(multiples[base], f.Mul(unknown, closed.Totals[k]))
	}
	return multiples, total, nil
}
