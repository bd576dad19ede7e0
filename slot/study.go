package slot

// A model whose free parameters range between 0 and 1, as seen at points.

import (
	"context"
	"errors"
	"fmt"
	"math/big"
	"math/rand/v2"
	"slices"

	"relayproof/arith"
	"relayproof/arith/ball64"
	"relayproof/internal/points"
	"relayproof/markov"
	"relayproof/slot/internal/syntax"
	"relayproof/slot/internal/term"
)

// study holds the chain for parameters in general position. That is the chain at every valid point.
type study struct {
	question
	free []string
	// candidates are valid points, and stable says which are stable.
	candidates []candidate
}

// point has a value for each free parameter.
type point = points.Point

// study looks for the given number of stable points, or fewer in a large model.
func (m *Model) study(ctx context.Context, stablePoints int) (*study, error) {
	isZero, err := m.zeroTest(m.free)
	if err != nil {
		return nil, fmt.Errorf("%w; fix some of the parameters by setting them", err)
	}
	s := &study{question: question{program: m.program.Model}, free: m.free}
	if s.space, err = m.explore(ctx, isZero); err != nil {
		return nil, err
	}
	s.saturated = s.space.Saturated()
	if err := s.checkChances(); err != nil {
		return nil, located(err)
	}
	if err := s.findCandidates(ctx, stablePoints); err != nil {
		return nil, err
	}
	return s, located(s.surveyChain())
}

// checkChances refuses chances that are short, or sum to 1, only at the numbers as written. One other point shows that.
func (s *study) checkChances() error {
	f := arith.Rat{}
	random := rand.New(rand.NewPCG(1, 1))
	terms := termsAt(s, f, arith.Map(s.free, func(string) *big.Rat { return big.NewRat(1+random.Int64N(1e9), 1e9+7) }))
	if len(s.free) > 0 && growsTooLong(terms, isLong, s.space.Draws...) {
		return fmt.Errorf("%w: a draw's probability has too high a power of a parameter", ErrTooLarge)
	}
	for _, sum := range s.space.ChoiceSums {
		if value, err := terms.Value(sum.Term); err == nil && value.Cmp(f.FromInt(1)) != 0 {
			return &syntax.Error{Position: sum.At, Message: "these probabilities sum to 1 only at the parameters' " +
				"present values; write the last as 1 less the others, or fix the parameters by setting them"}
		}
	}
	return nil
}

func termsAt[T any](s *study, f arith.Field[T], at point) *term.Evaluator[T] {
	terms := term.NewEvaluator(f)
	terms.Symbols, terms.Means = map[string]T{}, map[string]T{}
	for k, name := range s.free {
		terms.Symbols[name] = f.FromRat(at[k])
	}
	return terms
}

func (s *study) isValid(at point) bool {
	if slices.ContainsFunc(at, func(x *big.Rat) bool { return x.Sign() <= 0 || x.Num().Cmp(x.Denom()) >= 0 }) {
		return false
	}
	terms := termsAt(s, arith.Rat{}, at)
	return !slices.ContainsFunc(s.space.Draws, func(chance *term.Term) bool {
		value, err := terms.Value(chance)
		return err != nil || value.Sign() <= 0
	})
}

// isStableAt decides a valid point. Its error is [arith.ErrPrecision] too near the edge of a large model.
func (s *study) isStableAt(ctx context.Context, at point) (bool, error) {
	const exactPhases = 20
	if s.space.Width == 0 {
		return true, nil
	}
	isStable, err := driftsDown(ctx, s, ball64.Field{}, at)
	if errors.Is(err, arith.ErrPrecision) && len(s.saturated.Rows) <= exactPhases {
		return driftsDown(ctx, s, arith.Rat{}, at)
	}
	return isStable, err
}

func driftsDown[T any](ctx context.Context, s *study, f arith.Field[T], at point) (bool, error) {
	all, err := drifts(ctx, s.saturated, f, termsAt(s, f, at))
	if err != nil {
		return false, err
	}
	signs := arith.Map(all, f.Sign)
	if slices.Contains(signs, arith.Unknown) {
		return false, arith.ErrPrecision
	}
	return !slices.ContainsFunc(signs, func(sign arith.Sign) bool { return sign != arith.Negative }), nil
}

// solveAt returns the long run at a stable point, and an evaluator that knows the means there.
func solveAt[T any](
	ctx context.Context,
	s *study,
	f arith.Field[T],
	at point,
) (*term.Evaluator[T], *markov.Moments[T], error) {
	m := meter[T]{question: &s.question, f: f, terms: termsAt(s, f, at)}
	chain, err := headed(s.space, f, m.terms)
	if err != nil {
		return nil, nil, err
	}
	moments, err := chain.LongRun(ctx, 0, s.highestPower())
	if err != nil {
		return nil, nil, err
	}
	means, err := m.means(moments)
	if err != nil {
		return nil, nil, err
	}
	for i, name := range s.program.Means {
		m.terms.Means[name] = means[i]
	}
	return m.terms, moments, nil
}

// surveyChain finds what is the same at every valid point: the work of a solve, and a counter that freezes.
func (s *study) surveyChain() error {
	if len(s.candidates) == 0 {
		return nil
	}
	f := ball64.Field{}
	terms := termsAt(s, f, s.candidates[0].point)
	if s.space.Width > 0 {
		phases, err := saturatedChain(s.saturated, f, terms)
		if err != nil {
			return err
		}
		if err := s.checkFreezing(s.saturated, phases.Classes()); err != nil {
			return err
		}
	}
	chain, err := headed(s.space, f, terms)
	if err != nil {
		return err
	}
	s.work = s.listingWork() + chain.Cost()
	return nil
}

// isOutOfReach reports whether an error at one point only makes that point useless.
func isOutOfReach(err error) bool { return isUndefined(err) || errors.Is(err, arith.ErrPrecision) }

func (s *study) describe(at point) string {
	if len(at) == 0 {
		return "the values as set"
	}
	return joinWords(s.assignments(at))
}

func (s *study) assignments(at point) []string {
	return arith.Map(s.settings(at), func(x Setting) string { return x.Name + " = " + arith.FormatRat(x.Value) })
}
