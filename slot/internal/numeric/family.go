package numeric

// A model whose free parameters range between 0 and 1, as seen at points.

import (
	"context"
	"errors"
	"fmt"
	"math/big"
	"math/rand/v2"
	"slices"
	"strings"
	"sync"

	"relayproof/arith"
	"relayproof/arith/ball64"
	"relayproof/markov"
	"relayproof/slot/internal/space"
	"relayproof/slot/internal/syntax"
	"relayproof/slot/internal/term"
)

// Family holds the chain for parameters in general position. That is the chain at every valid point: one
// inside the unit cube at which each of the table's draws has a positive probability.
type Family struct {
	Space     *space.Space
	Free      []string
	Saturated space.Saturated
	// Work estimates the multiplications of one solve. It is set by [Family.Survey].
	Work float64
	caps func() []space.Cap
}

// Point has a value for each free parameter.
type Point = []*big.Rat

// NewFamily takes a chain that leaves out only the transitions that are zero for all values of the free parameters.
func NewFamily(states *space.Space, free []string) (*Family, error) {
	s := &Family{Space: states, Free: free, Saturated: states.Saturated(), caps: sync.OnceValue(states.Caps)}
	return s, s.checkDraws()
}

// checkDraws refuses probabilities that are short, or sum to 1, only at the numbers as written. One other point
// shows that.
func (s *Family) checkDraws() error {
	f := arith.Rat{}
	random := rand.New(rand.NewPCG(1, 1))
	terms := TermsAt(s, f, arith.Map(s.Free, func(string) *big.Rat { return big.NewRat(1+random.Int64N(1e9), 1e9+7) }))
	if len(s.Free) > 0 && GrowsTooLong(terms, IsLong, s.Space.Draws...) {
		return fmt.Errorf("%w: a draw's probability has too high a power of a parameter", ErrTooLarge)
	}
	for _, sum := range s.Space.ChoiceSums {
		if value, err := terms.Value(sum.Term); err == nil && value.Cmp(f.FromInt(1)) != 0 {
			return &syntax.Error{Position: sum.At, Message: "these probabilities sum to 1 only at the parameters' " +
				"present values; write the last as 1 less the others, or fix the parameters by setting them"}
		}
	}
	return nil
}

// TermsAt returns an evaluator with the free parameters at a point.
func TermsAt[T any](s *Family, f arith.Field[T], at Point) *term.Evaluator[T] {
	terms := term.NewEvaluator(f)
	terms.Symbols, terms.Means = map[string]T{}, map[string]T{}
	for k, name := range s.Free {
		terms.Symbols[name] = f.FromRat(at[k])
	}
	return terms
}

// SolveAt returns the long run at a stable point, and an evaluator that knows the means there.
func SolveAt[T any](
	ctx context.Context,
	s *Family,
	f arith.Field[T],
	at Point,
) (*term.Evaluator[T], *markov.Moments[T], error) {
	terms := TermsAt(s, f, at)
	moments, means, err := solveLongRun(ctx, s.Space, f, terms)
	if err != nil {
		return nil, nil, err
	}
	for i, name := range s.Space.Means {
		terms.Means[name] = means[i]
	}
	return terms, moments, nil
}

// Survey finds what is the same at every valid point: the work of a solve, and a counter that freezes.
func (s *Family) Survey(at ValidPoint) (err error) {
	f := ball64.Field{}
	terms := TermsAt(s, f, at.point)
	if s.Space.Width > 0 {
		phases, err := saturatedChain(s.Saturated, f, terms)
		if err != nil {
			return err
		}
		if err := checkFreezing(s.Space.Model, s.Saturated, phases.Classes()); err != nil {
			return err
		}
	}
	s.Work, err = solveWork(s.Space, terms)
	return err
}

// WrittenPoint has the values that the model gives the free parameters.
func (s *Family) WrittenPoint() Point {
	return arith.Map(s.Free, func(name string) *big.Rat {
		k := slices.IndexFunc(s.Space.Parameters, func(p *term.Term) bool { return p.Name == name })
		return s.Space.Parameters[k].Value
	})
}

// IsStableAt decides a valid point. Its error is [arith.ErrPrecision] too near the edge of a large model.
func (s *Family) IsStableAt(ctx context.Context, at Point) (bool, error) {
	const exactPhases = 20
	if s.Space.Width == 0 {
		return true, nil
	}
	isStable, err := driftsDown(ctx, s, ball64.Field{}, at)
	if errors.Is(err, arith.ErrPrecision) && len(s.Saturated.Rows) <= exactPhases {
		return driftsDown(ctx, s, arith.Rat{}, at)
	}
	return isStable, err
}

func driftsDown[T any](ctx context.Context, s *Family, f arith.Field[T], at Point) (bool, error) {
	all, err := Drifts(ctx, s.Saturated, f, TermsAt(s, f, at))
	if err != nil {
		return false, err
	}
	signs := arith.Map(all, f.Sign)
	if slices.Contains(signs, arith.Unknown) {
		return false, arith.ErrPrecision
	}
	return !slices.ContainsFunc(signs, func(sign arith.Sign) bool { return sign != arith.Negative }), nil
}

// IsOutOfReach reports whether an error at one point only makes that point useless.
func IsOutOfReach(err error) bool { return IsUndefined(err) || errors.Is(err, arith.ErrPrecision) }

// Describe writes a point as in "a = 0.2 and s = 0.5".
func (s *Family) Describe(at Point) string {
	if len(at) == 0 {
		return "the values as set"
	}
	return JoinWords(s.Assignments(at))
}

// Assignments writes each value of a point, as in "a = 0.2".
func (s *Family) Assignments(at Point) (parts []string) {
	for k, name := range s.Free {
		parts = append(parts, name+" = "+arith.FormatRat(at[k]))
	}
	return parts
}

// JoinWords writes "a, b and c".
func JoinWords(words []string) string {
	if len(words) < 2 {
		return strings.Join(words, "")
	}
	return strings.Join(words[:len(words)-1], ", ") + " and " + words[len(words)-1]
}
