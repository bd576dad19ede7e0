// Package symbolic solves a model's chain in exact algebra, with the free parameters as symbols.
//
// It eliminates, which needs no check. The one guess that it takes is checked against the balance equations.
package symbolic

import (
	"context"
	"errors"
	"fmt"
	"math/big"
	"slices"

	"relayproof/arith/poly"
	"relayproof/internal/formula"
	"relayproof/markov"
	"relayproof/slot/internal/numeric"
	"relayproof/slot/internal/space"
	"relayproof/slot/internal/term"
)

// Past these, algebra would take too long before its own work budget ran out.
const (
	maxAlgebraStates = 20_000
	// maxGuessedStates is for a finite chain with one free parameter.
	maxGuessedStates = 150_000
	maxAlgebraPhases = 40
	maxUnknowns      = 8
)

// Model has these symbols: the free parameters, room for unknowns, spare ones, and the kernel's variable.
// The spare symbols stand for square roots and conditions.
type Model struct {
	*numeric.Family
	// Sample has the valid points that are known.
	Sample numeric.Sample
	guess  Guesser

	Field formula.Field
	Names []string
	// budget is the steps of polynomial arithmetic that the field started with.
	budget int
	Terms  *term.Evaluator[formula.Fraction]

	// Valid is where every draw has positive probabilities, and Conditions say what that takes.
	Valid      formula.Region
	Conditions []formula.Product

	// The rest is set by [Model.DeriveLongRun].
	LongRun *StationaryForm
	// Unknowns are states of the boundary.
	Unknowns []int
	classes  int
	Kernel   *markov.Kernel[formula.Fraction]
}

// SpareSymbols is how many a field has room for.
func SpareSymbols(s *numeric.Family) int { return poly.MaxSymbols - len(s.Free) - maxUnknowns - 1 }

// Guesser proposes stationary weights for a finite chain, as formulas in its one free parameter, or nil.
type Guesser func(ctx context.Context, s *space.Space, parameter string, f formula.Field) []formula.Fraction

// Options say how much room a [Model] has, and what has been searched for it.
type Options struct {
	Budget, Spare int
	Sample        numeric.Sample
	Guess         Guesser
}

// New finds where the parameters are valid. It derives nothing yet.
func New(ctx context.Context, s *numeric.Family, o Options) (_ *Model, err error) {
	spare, budget := o.Spare, o.Budget
	if spare > SpareSymbols(s) {
		return nil, fmt.Errorf("%w: there are %d free parameters, and %d square roots or conditions",
			numeric.ErrTooLarge, len(s.Free), spare)
	}
	a := &Model{Family: s, Sample: o.Sample, guess: o.Guess, Names: slices.Clone(s.Free), budget: budget}
	taken := s.Space.ParameterNames()
	for k := range maxUnknowns {
		a.Names = append(a.Names, UnusedName(fmt.Sprint("u", k+1), taken))
	}
	for k := range spare {
		a.Names = append(a.Names, fmt.Sprint("spare ", k))
	}
	a.Names = append(a.Names, UnusedName("x", taken))
	if a.Field, err = formula.NewField(ctx, a.Names...); err != nil {
		return nil, err
	}
	a.Field.Allow(budget)
	a.Terms = term.NewEvaluator(a.Field)
	a.Terms.Symbols, a.Terms.Means = map[string]formula.Fraction{}, map[string]formula.Fraction{}
	for k, name := range a.Free {
		a.Terms.Symbols[name] = a.Field.SymbolAt(k)
	}
	return a, a.findValidRegion()
}

// UnusedName adds underscores to a name until it is free.
func UnusedName(name string, taken []string) string {
	for slices.Contains(taken, name) {
		name += "_"
	}
	return name
}

// FirstUnknown is the symbol of the first unknown.
func (a *Model) FirstUnknown() int { return len(a.Free) }

// FirstSpare is the first spare symbol.
func (a *Model) FirstSpare() int { return len(a.Free) + maxUnknowns }

// Variable is the symbol of the kernel's variable.
func (a *Model) Variable() int { return len(a.Names) - 1 }

// Product factors a fraction, and explains a failure.
func (a *Model) Product(x formula.Fraction) (formula.Product, error) {
	p, err := a.Field.Product(x)
	return p, a.Explain(err)
}

func (a *Model) productOf(x *term.Term) (formula.Product, error) {
	value, err := a.Terms.Value(x)
	if err != nil {
		return formula.Product{}, err
	}
	return a.Product(value)
}

// BoundedProductOf is for a term that a model's text may have made huge.
func (a *Model) BoundedProductOf(x *term.Term) (formula.Product, error) {
	if numeric.GrowsTooLong(a.Terms, a.IsLongConstant, x) {
		return formula.Product{}, numeric.ErrTooLong
	}
	return a.productOf(x)
}

// IsLongConstant spots a huge power of a number, which the field's limits on degree and work would let through.
func (a *Model) IsLongConstant(x formula.Fraction) bool {
	number, isConstant := a.Field.Constant(x)
	return isConstant && numeric.IsLong(number)
}

// Explain recognises a passed limit. That spreads like NaN, and can surface as any error of the solver's.
func (a *Model) Explain(err error) error {
	if err == nil {
		return nil
	}
	_, isTooLarge := errors.AsType[*markov.TooLargeError](err)
	if isTooLarge || a.Field.HasRunOut() || errors.Is(err, poly.ErrTooLarge) {
		return fmt.Errorf(
			"%w: they pass the limit on degree, %d terms, or the work budget",
			numeric.ErrTooLarge,
			poly.MaxTerms,
		)
	}
	return err
}

func (a *Model) findValidRegion() error {
	a.Valid = formula.Region{Field: a.Field, Symbols: a.Field.Symbols()[:a.FirstUnknown()]}
	for _, probability := range a.Space.Draws {
		p, err := a.productOf(probability)
		if err != nil {
			return err
		}
		var condition formula.Product
		if a.Valid, condition = a.Valid.With(p); condition.Factors != nil {
			a.Conditions = append(a.Conditions, condition)
		}
	}
	return nil
}

// Writer takes its signs from the first stable point, with each other symbol small and positive.
// The caller names the spare symbols.
func (a *Model) Writer(notation formula.Notation) formula.Writer {
	w := formula.Writer{Notation: notation, Field: a.Field, Names: notation.Names(a.Names), Inner: len(a.Free)}
	w.Typical = slices.Repeat([]*big.Rat{big.NewRat(1, 1000)}, len(a.Names))
	copy(w.Typical, a.WrittenPoint())
	if stable := a.Sample.Where(true); len(stable) > 0 {
		copy(w.Typical, stable[0].Values())
	}
	return w
}

// RulesDivisors lists what the rules divide by, in a draw or a recorded value, unless it is a constant.
func (a *Model) RulesDivisors() (divisors []formula.Product, err error) {
	used := slices.Clone(a.Space.Draws)
	for state := range a.Space.States {
		for _, reward := range a.Space.Rewards(state) {
			used = append(used, reward.Weight)
		}
	}
	isListed := map[*term.Term]bool{}
	for _, x := range term.Parts(used...) {
		if x.Operator != term.Divide || x.Right.Operator == term.Constant || isListed[x.Right] {
			continue
		}
		isListed[x.Right] = true
		p, err := a.productOf(x.Right)
		if err != nil {
			return nil, err
		}
		divisors = append(divisors, p)
	}
	return divisors, nil
}

// inequality writes that a product is positive, solved for a parameter if it can be.
func (a *Model) inequality(w formula.Writer, positive formula.Product) (string, error) {
	// An upper bound reads best, as in a < s.
	for _, wantsUpper := range []bool{true, false} {
		for symbol := range a.Free {
			bound, isUpper, isSolved := a.Valid.Bound(positive, symbol)
			if !isSolved || isUpper != wantsUpper {
				continue
			}
			p, err := a.Product(bound)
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

// StableConditions are all positive just where all drifts are negative. isEmpty means that they never are.
func (a *Model) StableConditions(drifts []formula.Product) (conditions []formula.Product, isEmpty bool) {
	r := a.Valid
	for _, drift := range drifts {
		var condition formula.Product
		r, condition = r.With(drift.Negated())
		if condition.Factors != nil {
			conditions = append(conditions, condition)
		} else if condition.Scale.Sign() <= 0 {
			isEmpty = true
		}
	}
	return conditions, isEmpty
}

// Inequalities writes that each condition is positive.
func (a *Model) Inequalities(w formula.Writer, conditions []formula.Product) ([]string, error) {
	texts := make([]string, len(conditions))
	for k, condition := range conditions {
		var err error
		if texts[k], err = a.inequality(w, condition); err != nil {
			return nil, err
		}
	}
	return texts, nil
}

// ErrContradiction reports that the algebra and the solver disagree, which would be a fault.
var ErrContradiction = errors.New("a formula contradicts the solved chain")

// Remarks say how the chain itself depends on the parameters.
func (a *Model) Remarks(w formula.Writer) (remarks []string, err error) {
	conditions, err := a.Inequalities(w, a.Conditions)
	if err != nil {
		return nil, err
	}
	slices.Sort(conditions)
	if conditions = slices.Compact(conditions); len(conditions) > 0 {
		remarks = append(remarks, fmt.Sprintf("this covers only %s, where every draw has positive probabilities; "+
			"elsewhere the chain is another, or there is none", numeric.JoinWords(conditions)))
	}
	if a.classes > 1 {
		remarks = append(remarks, fmt.Sprintf("the model ends in one of %d closed classes, by probabilities that may "+
			"depend on the parameters, and each mean is the average over them", a.classes))
	}
	return remarks, nil
}

// Substitute puts values in place of some symbols.
func (a *Model) Substitute(x formula.Fraction, values map[int]formula.Fraction) (formula.Fraction, error) {
	p, err := a.Product(x)
	if err != nil {
		return x, err
	}
	all := a.Field.Symbols()
	for symbol, value := range values {
		all[symbol] = value
	}
	return formula.Value(a.Field, p, all)
}
