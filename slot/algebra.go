package slot

// A study in symbols.

import (
	"context"
	"errors"
	"fmt"
	"math/big"
	"slices"
	"strings"

	"relayproof/arith"
	"relayproof/arith/poly"
	"relayproof/markov"
	"relayproof/slot/internal/formula"
	"relayproof/slot/internal/space"
	"relayproof/slot/internal/term"
)

type fraction = formula.Fraction

// Past these, algebra would take too long before its own allowance of work ran out.
const (
	maxAlgebraStates = 20_000
	// maxGuessedStates is for a finite chain with one free parameter.
	maxGuessedStates = 150_000
	maxAlgebraPhases = 40
	maxUnknowns      = 8
	maxRoots         = 6
)

// ErrTooLarge reports a model whose formulas are past the limits of algebra.
var ErrTooLarge = errors.New("the formulas are too large for algebra")

// algebra has these symbols: the free parameters, room for unknowns, the square roots, and the kernel's variable.
type algebra struct {
	*study
	f       formula.Field
	names   []string
	symbols []fraction
	roots   []*term.Term
	// allowance is the steps of polynomial arithmetic that the field started with.
	allowance int
	terms     *term.Evaluator[fraction]

	// valid is where every draw has positive chances, and conditions say what that takes.
	valid      formula.Region
	conditions []formula.Product

	// The rest is set by [algebra.deriveMeans].
	// unknowns are states of the head.
	unknowns []int
	classes  int
	kernel   *markov.Kernel[fraction]
}

func (s *study) newAlgebra(allowance int, wanted []*term.Term) (*algebra, error) {
	a := &algebra{study: s, names: slices.Clone(s.free), allowance: allowance}
	for _, x := range term.Parts(wanted...) {
		if x.Operator == term.SquareRoot {
			a.roots = append(a.roots, x)
		}
	}
	if len(a.roots) > maxRoots || len(s.free)+maxUnknowns+len(a.roots) >= poly.MaxSymbols {
		return nil, fmt.Errorf(
			"%w: there are %d free parameters and %d square roots",
			ErrTooLarge,
			len(s.free),
			len(a.roots),
		)
	}
	taken := s.program.ParameterNames()
	for k := range maxUnknowns {
		a.names = append(a.names, unusedName(fmt.Sprint("u", k+1), taken))
	}
	for k := range a.roots {
		a.names = append(a.names, fmt.Sprint("root ", k))
	}
	a.names = append(a.names, unusedName("x", taken))
	field, err := poly.NewField(a.names...)
	if err != nil {
		return nil, err
	}
	field.Allow(allowance)
	a.f = formula.Field{Field: field}
	a.symbols = arith.Map(a.names, field.Symbol)
	a.terms = a.newEvaluator()
	return a, a.findValidRegion()
}

func unusedName(name string, taken []string) string {
	for slices.Contains(taken, name) {
		name += "_"
	}
	return name
}

func (a *algebra) firstUnknown() int { return len(a.free) }
func (a *algebra) firstRoot() int    { return len(a.free) + maxUnknowns }

func (a *algebra) newEvaluator() *term.Evaluator[fraction] {
	terms := term.NewEvaluator(a.f)
	terms.Symbols, terms.Means = map[string]fraction{}, map[string]fraction{}
	for k, name := range a.free {
		terms.Symbols[name] = a.symbols[k]
	}
	for k, root := range a.roots {
		terms.Define(root, a.symbols[a.firstRoot()+k])
	}
	return terms
}

// product factors a fraction, and explains a failure.
func (a *algebra) product(x fraction) (formula.Product, error) {
	p, err := a.f.Product(x)
	return p, a.explain(err)
}

func (a *algebra) productOf(x *term.Term) (formula.Product, error) {
	value, err := a.terms.Value(x)
	if err != nil {
		return formula.Product{}, err
	}
	return a.product(value)
}

// checkConstants refuses a huge power of a number, which the field's limits on degree and work would let through.
func (a *algebra) checkConstants(wanted ...*term.Term) error {
	isLongConstant := func(x fraction) bool {
		if a.f.Sign(x) == arith.Unknown {
			return false
		}
		p, err := a.f.Product(x)
		return err == nil && isLong(p.Scale)
	}
	if growsTooLong(a.terms, isLongConstant, wanted...) {
		return errTooLong
	}
	return nil
}

// explain recognises a passed limit. That spreads like NaN, and can surface as any error of the solver's.
func (a *algebra) explain(err error) error {
	if err == nil {
		return nil
	}
	_, isTooLarge := errors.AsType[*markov.TooLargeError](err)
	if isTooLarge || a.f.HasRunOut() || errors.Is(err, poly.ErrTooLarge) {
		return fmt.Errorf("%w: they pass degree 511, %d terms, or the allowance of work", ErrTooLarge, poly.MaxTerms)
	}
	return err
}

func (a *algebra) findValidRegion() error {
	a.valid = formula.Region{Field: a.f, Symbols: a.symbols[:a.firstUnknown()]}
	for _, chance := range a.chances {
		p, err := a.productOf(chance)
		if err != nil {
			return err
		}
		var condition formula.Product
		if a.valid, condition = a.valid.With(p); condition.Factors != nil {
			a.conditions = append(a.conditions, condition)
		}
	}
	return nil
}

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
// It returns nil for any other.
func (a *algebra) guessedForm(
	ctx context.Context,
	blocks markov.HeadedBlocks[fraction],
) (*markov.ClosedForm[fraction], error) {
	if len(a.free) != 1 || a.space.Width > 0 {
		return nil, nil
	}
	m := formula.Modular{}
	solve := func(at uint64) ([]uint64, error) {
		terms := term.NewEvaluator(m)
		terms.Symbols = map[string]uint64{a.free[0]: at}
		there, err := space.Blocks(a.space, m, terms)
		if err != nil {
			return nil, err
		}
		chain, err := markov.NewChain(m, there.Head)
		if err != nil {
			return nil, err
		}
		distribution, err := chain.Stationary(ctx)
		if err != nil {
			return nil, err
		}
		return distribution.Probabilities(), nil
	}
	chain, err := markov.NewChain(a.f, blocks.Head)
	if err != nil || len(chain.Classes()) > 1 {
		return nil, a.explain(err)
	}
	weights, err := a.f.GuessWeights(ctx, blocks.Head, a.symbols[0], solve)
	if weights == nil {
		return nil, err
	}
	part := &markov.Moments[fraction]{Head: weights, Classes: 1}
	total := arith.Sum(a.f, weights)
	return &markov.ClosedForm[fraction]{Parts: []*markov.Moments[fraction]{part}, Totals: []fraction{total}}, nil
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

// deriveMeans gives the evaluator a formula for each mean.
func (a *algebra) deriveMeans(ctx context.Context) error {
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
	if errors.Is(err, markov.ErrSingular) {
		return fmt.Errorf("there is no general formula where %w", err)
	}
	if err != nil {
		return err
	}
	if len(closed.Parts) > 1 {
		if a.kernel, err = markov.NewKernel(a.f, blocks.Down, blocks.Local, blocks.Up); err != nil {
			return a.explain(err)
		}
	}
	a.classes = closed.Parts[0].Classes
	multiples, total, err := a.multiples(closed)
	if err != nil {
		return err
	}
	f := a.f
	m := meter[fraction]{question: &a.question, f: f, terms: a.terms}
	sums := arith.NewMatrix(f, 1, len(a.program.Means))[0]
	for k, part := range closed.Parts {
		means, err := m.means(part)
		if err != nil {
			return err
		}
		arith.AddScaled(f, sums, multiples[k], means)
	}
	for i, name := range a.program.Means {
		a.terms.Means[name] = f.Quo(sums[i], total)
		if err := a.terms.Means[name].Err(); err != nil {
			return a.explain(err)
		}
	}
	return nil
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
		unknown := a.symbols[a.firstUnknown()+len(a.unknowns)]
		a.unknowns = append(a.unknowns, closed.Free[k])
		multiples[k] = f.Mul(unknown, total)
		multiples[base] = f.Sub(multiples[base], f.Mul(unknown, closed.Totals[k]))
	}
	return multiples, total, nil
}

// writer takes its signs from the first stable point, with each other symbol small and positive.
func (a *algebra) writer(notation formula.Notation) (formula.Writer, error) {
	w := formula.Writer{
		Notation: notation, Field: a.f, Symbols: a.symbols,
		Names: notation.Names(a.names), Inner: len(a.free),
	}
	w.Typical = slices.Repeat([]*big.Rat{big.NewRat(1, 1000)}, len(a.names))
	copy(w.Typical, append(a.pointsThatAre(true), a.writtenPoint())[0])
	for k, root := range a.roots {
		// The evaluator would read a mean that is not yet derived as 0, and remember that.
		if root.HasMean && len(a.terms.Means) < len(a.program.Means) {
			continue
		}
		if err := a.checkConstants(root.Left); err != nil {
			return w, err
		}
		// A root comes after those inside it.
		argument, err := a.productOf(root.Left)
		if err != nil {
			return w, err
		}
		w.Names[a.firstRoot()+k] = fmt.Sprintf(notation.Root, w.Write(argument))
	}
	return w, nil
}

// inequality writes that a product is positive, solved for a parameter if it can be.
func (a *algebra) inequality(w formula.Writer, positive formula.Product) (string, error) {
	// An upper bound reads best, as in a < s.
	for _, wantsUpper := range []bool{true, false} {
		for symbol := range a.free {
			bound, isUpper, isSolved := a.valid.Bound(positive, symbol)
			if !isSolved || isUpper != wantsUpper {
				continue
			}
			p, err := a.product(bound)
			if err != nil {
				return "", err
			}
			if isUpper {
				return w.Names[symbol] + " < " + w.Write(p), nil
			}
			return w.Names[symbol] + " > " + w.Write(p), nil
		}
	}
	return w.Write(positive) + " > 0", nil
}

// stableRegion returns where all drifts are negative, and what that takes. isEmpty means that it never holds.
func (a *algebra) stableRegion(
	drifts []formula.Product,
) (r formula.Region, conditions []formula.Product, isEmpty bool) {
	r = a.valid
	for _, drift := range drifts {
		drift.Scale = new(big.Rat).Neg(drift.Scale)
		var condition formula.Product
		r, condition = r.With(drift)
		if condition.Factors != nil {
			conditions = append(conditions, condition)
		} else if condition.Scale.Sign() <= 0 {
			isEmpty = true
		}
	}
	return r, conditions, isEmpty
}

func (a *algebra) inequalities(w formula.Writer, conditions []formula.Product) ([]string, error) {
	texts := make([]string, len(conditions))
	for k, condition := range conditions {
		var err error
		if texts[k], err = a.inequality(w, condition); err != nil {
			return nil, err
		}
	}
	return texts, nil
}

// joinWords writes "a, b and c".
func joinWords(words []string) string {
	if len(words) < 2 {
		return strings.Join(words, "")
	}
	return strings.Join(words[:len(words)-1], ", ") + " and " + words[len(words)-1]
}
