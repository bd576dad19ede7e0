package slot

// A study in symbols.

import (
	"context"
	"errors"
	"fmt"
	"math/big"
	"slices"
	"strings"

	"relayproof/arith/poly"
	"relayproof/internal/formula"
	"relayproof/markov"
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
)

// ErrTooLarge reports a model whose formulas are past the limits of algebra.
var ErrTooLarge = errors.New("the formulas are too large for algebra")

// algebra has these symbols: the free parameters, room for unknowns, spare ones, and the kernel's variable.
// The spare symbols stand for square roots and conditions.
type algebra struct {
	*study
	f     formula.Field
	names []string
	// allowance is the steps of polynomial arithmetic that the field started with.
	allowance int
	terms     *term.Evaluator[fraction]

	// valid is where every draw has positive probabilities, and conditions say what that takes.
	valid      formula.Region
	conditions []formula.Product

	// The rest is set by [algebra.deriveLongRun].
	longRun *longRun
	// unknowns are states of the head.
	unknowns []int
	classes  int
	kernel   *markov.Kernel[fraction]
}

// spareSymbols is how many a field has room for.
func (s *study) spareSymbols() int { return poly.MaxSymbols - len(s.free) - maxUnknowns - 1 }

func (s *study) newAlgebra(ctx context.Context, allowance, spare int) (_ *algebra, err error) {
	if spare > s.spareSymbols() {
		return nil, fmt.Errorf("%w: there are %d free parameters, and %d square roots or conditions",
			ErrTooLarge, len(s.free), spare)
	}
	a := &algebra{study: s, names: slices.Clone(s.free), allowance: allowance}
	taken := s.program.ParameterNames()
	for k := range maxUnknowns {
		a.names = append(a.names, unusedName(fmt.Sprint("u", k+1), taken))
	}
	for k := range spare {
		a.names = append(a.names, fmt.Sprint("spare ", k))
	}
	a.names = append(a.names, unusedName("x", taken))
	if a.f, err = formula.NewField(ctx, a.names...); err != nil {
		return nil, err
	}
	a.f.Allow(allowance)
	a.terms = term.NewEvaluator(a.f)
	a.terms.Symbols, a.terms.Means = map[string]fraction{}, map[string]fraction{}
	for k, name := range a.free {
		a.terms.Symbols[name] = a.f.SymbolAt(k)
	}
	return a, a.findValidRegion()
}

func unusedName(name string, taken []string) string {
	for slices.Contains(taken, name) {
		name += "_"
	}
	return name
}

func (a *algebra) firstUnknown() int { return len(a.free) }
func (a *algebra) firstSpare() int   { return len(a.free) + maxUnknowns }
func (a *algebra) variable() int     { return len(a.names) - 1 }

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

// boundedProductOf is for a term that a model's text may have made huge.
func (a *algebra) boundedProductOf(x *term.Term) (formula.Product, error) {
	if growsTooLong(a.terms, a.isLongConstant, x) {
		return formula.Product{}, errTooLong
	}
	return a.productOf(x)
}

// isLongConstant spots a huge power of a number, which the field's limits on degree and work would let through.
func (a *algebra) isLongConstant(x fraction) bool {
	number, isConstant := a.f.Constant(x)
	return isConstant && isLong(number)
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
	a.valid = formula.Region{Field: a.f, Symbols: a.f.Symbols()[:a.firstUnknown()]}
	for _, chance := range a.space.Draws {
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

// writer takes its signs from the first stable point, with each other symbol small and positive.
// The caller names the spare symbols.
func (a *algebra) writer(notation formula.Notation) formula.Writer {
	w := formula.Writer{Notation: notation, Field: a.f, Names: notation.Names(a.names), Inner: len(a.free)}
	w.Typical = slices.Repeat([]*big.Rat{big.NewRat(1, 1000)}, len(a.names))
	copy(w.Typical, append(a.pointsThatAre(true), a.writtenPoint())[0])
	return w
}

// rulesDivisors lists what the rules divide by, in a draw or a recorded value, unless it is a constant.
func (a *algebra) rulesDivisors() (divisors []formula.Product, err error) {
	used := slices.Clone(a.space.Draws)
	for state := range a.space.States {
		for _, reward := range a.space.Rewards(state) {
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

// stableConditions are all positive just where all drifts are negative. isEmpty means that they never are.
func (a *algebra) stableConditions(drifts []formula.Product) (conditions []formula.Product, isEmpty bool) {
	r := a.valid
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
