package potential_test

// The checker is given proposals that the search has made, each with one fault.

import (
	"context"
	"errors"
	"fmt"
	"iter"
	"slices"
	"strings"
	"testing"

	"relayproof/arith"
	"relayproof/internal/algebra"
	"relayproof/internal/formula"
	"relayproof/internal/testkit"
	"relayproof/slot/internal/ansatz"
	"relayproof/slot/internal/counters"
	"relayproof/slot/internal/cover"
	"relayproof/slot/internal/covertest"
	"relayproof/slot/internal/explore"
	"relayproof/slot/internal/potential"
	"relayproof/slot/internal/search"
	"relayproof/slot/internal/symbolic"
	"relayproof/slot/internal/table"

	"pgregory.net/rapid"
)

type subject struct {
	*symbolic.Model
	*ansatz.Search
	cover *cover.Cover
}

func subjectOf(ctx context.Context, source string) subject {
	c := covertest.Of(source)
	family := testkit.Must(counters.NewFamily(c, c.ParameterNames()))
	a := testkit.Must(symbolic.New(ctx, family.Family, symbolic.Options{Budget: 1e8}))
	return subject{a, ansatz.New(a, c, ansatz.EveryMean(c.Model)), c}
}

func TestARelationWithOneWrongCoefficientIsRefused(t *testing.T) {
	cases, tried := 0, 0
	rapid.Check(t, func(t *rapid.T) {
		cases++
		s := subjectOf(t.Context(), covertest.DrawWithParameters(t))
		r := testkit.Must(s.Relation(t.Context(), rapid.IntRange(0, 3).Draw(t, "mean")))
		if r == nil {
			return
		}
		if _, err := r.Check(s.Model); err != nil {
			t.Fatal(err)
		}
		tried++
		f, cell := s.Field, rapid.IntRange(0, len(r.Limits)-1).Draw(t, "cell")
		fault := rapid.SampledFrom([]formula.Fraction{f.FromInt(1), f.SymbolAt(1)}).Draw(t, "fault")
		switch rapid.IntRange(0, 2).Draw(t, "part") {
		case 0:
			r.Limits[cell] = f.Add(r.Limits[cell], fault)
		case 1:
			r.Means[0] = f.Add(r.Means[0], fault)
		default:
			// A power of n changes with each arrival.
			for _, p := range r.Potential {
				p[table.PowerOf(0, 2)] = f.Add(p[table.PowerOf(0, 2)], fault)
			}
		}
		if _, err := r.Check(s.Model); !errors.Is(err, potential.ErrRefused) {
			t.Fatalf("got %v", err)
		}
	})
	if tried < cases/2 {
		t.Errorf("only %d of %d models had a relation", tried, cases)
	}
}

const (
	rates = "a = probability(0.2)\ns = probability(0.5)\n"
	pair  = rates + "def slot(n=unbounded(), m=unbounded()):\n "
)

func TestARelationOfTheWrongShapeIsRefused(t *testing.T) {
	const split = rates + "def slot(k=0): return k or 1 + coin(a)"
	for name, spoil := range map[string]func(subject, *potential.Relation){
		// The mean of k from each state is not k, though that passes the first identity.
		"a limit that changes": func(s subject, r *potential.Relation) {
			r.Means[0], r.Potential = s.Field.FromInt(1), make(potential.Function, 3)
			for cell := range r.Limits {
				r.Limits[cell] = s.Field.FromInt(r.Cover.Entries(r.Cover.Cells[cell].Region(s.Table))[0].Value)
			}
		},
		"a constant with a pole": func(s subject, r *potential.Relation) {
			for _, p := range r.Potential {
				p[table.Powers{}] = s.Field.Add(p[table.Powers{}], s.Field.Quo(s.Field.FromInt(1), s.Field.SymbolAt(0)))
			}
		},
		"another model's cells": func(_ subject, r *potential.Relation) { r.Cover = covertest.Of(split) },
		"too few cells":         func(_ subject, r *potential.Relation) { r.Potential = r.Potential[1:] },
		"a state that is no cell": func(s subject, r *potential.Relation) {
			r.States, r.Probabilities = []cover.Point{{Phase: 9}}, []formula.Fraction{s.Field.FromInt(1)}
		},
	} {
		s := subjectOf(t.Context(), split)
		r := testkit.Must(s.Relation(t.Context(), 0))
		spoil(s, r)
		if _, err := r.Check(s.Model); !errors.Is(err, potential.ErrRefused) {
			t.Errorf("%s gave %v", name, err)
		}
	}
}

// proposer offers one argument.
type proposer struct {
	potential.Search
	potential.Argument
}

func (p proposer) Arguments(context.Context) iter.Seq[potential.Argument] {
	return slices.Values([]potential.Argument{p.Argument})
}

// judge is "refused", or says what an argument leaves open.
func (s subject) judge(ctx context.Context, arg potential.Argument) string {
	arg.Cover = s.cover
	found, err := potential.New(s.Model, proposer{Argument: arg}, search.Signs).DeriveStability(ctx)
	switch {
	case errors.Is(err, potential.ErrRefused):
		return "refused"
	case testkit.Must(found, err).IsExact:
		return "exact"
	}
	return fmt.Sprint("stable in ", len(found.Stable), ", unstable in ", len(found.Rest))
}

// stage has a function with whole slopes and no offsets, unless it gets no slopes. A climb is added if there is one.
func (s subject) stage(ctx context.Context, block, rising table.Symbols, slopes ...int64) potential.Stage {
	own := potential.Stage{Block: block}
	if slopes != nil {
		own.Linear = &potential.Linear{
			Slopes:  arith.Map(slopes, s.Field.FromInt),
			Offsets: algebra.Zeros(s.Field, len(s.cover.Cells)),
		}
	}
	if climb, exists := explore.NewClimber(s.cover).Find(ctx, rising); exists {
		own.Climb = &climb
	}
	return own
}

func TestStagesShowOnlyWhatTheirTheoremDoes(t *testing.T) {
	const (
		n, m, both = 1, 2, 3
		tandem     = pair + "x = n > 0 and coin(s)\n return n - x + coin(a), m + x - (m > 0 and coin(1/2))"
		gated      = pair + "if n == 0: n, m = m, 0\n return n - (n > 0 and coin(s)), m + coin(a)"
		level      = pair + "return n + coin(s) - (n > 0 and coin(s)), 0"
		copied     = pair + "return 0 if coin(s) else n + 1, m + n"
	)
	for _, c := range []struct {
		source string
		// stages each have a block, the counters that climb, and any slopes.
		stages [][]int64
		want   string
	}{
		{tandem, [][]int64{{n, n, 1, 0}, {m, m, 1, 1}}, "exact"},
		{tandem, [][]int64{{n, n, -1, 0}, {m, m, -1, -1}}, "exact"},
		{tandem, [][]int64{{n, n, 1, 0}}, "stable in 0, unstable in 1"},
		{tandem, [][]int64{{n, n, 1, 0}, {m, both, 1, 1}}, "stable in 1, unstable in 1"},
		{tandem, [][]int64{{n, m, 1, 0}, {m, m, 1, 1}}, "stable in 1, unstable in 1"},
		{tandem, [][]int64{{m, m, 1, 1}, {n, n, 1, 0}}, "refused"},
		{tandem, [][]int64{{both, n, 1, -1}}, "refused"},
		{tandem, [][]int64{{both, n, 1, 0}}, "refused"},
		{tandem, [][]int64{{n, n, 0, 0}}, "refused"},
		{tandem, [][]int64{{n, n, 1, 0}, {n, n, 1, 0}}, "refused"},
		{tandem, [][]int64{{n, n}, {m, m}}, "refused"},
		{gated, [][]int64{{both, m, 1, 1}}, "exact"},
		{gated, [][]int64{{both, m, 1, 2}}, "refused"},
		{gated, [][]int64{{n, n, 1, 0}, {m, m, 1, 1}}, "refused"},
		{level, [][]int64{{n, n, 1, 0}, {m, m}}, "stable in 0, unstable in 0"},
		{copied, [][]int64{{n, n}}, "stable in 0, unstable in 0"},
		{copied, [][]int64{{n, n}, {m, m}}, "refused"},
		{copied, [][]int64{{n, n}, {m, m, 0, 1}}, "refused"},
	} {
		s := subjectOf(t.Context(), c.source)
		stages := arith.Map(c.stages, func(own []int64) potential.Stage {
			return s.stage(
				t.Context(),
				table.Symbols(own[0]),
				table.Symbols(own[1]),
				append([]int64(nil), own[2:]...)...)
		})
		if got := s.judge(t.Context(), potential.Argument{Stages: stages}); got != c.want {
			t.Errorf("%v gave %s, want %s, for\n%s", c.stages, got, c.want, c.source)
		}
	}
}

func TestAPairShowsOnlyWhatItsTheoremDoes(t *testing.T) {
	const aloha = pair + "x, y = n > 0 and coin(s), m > 0 and coin(1/2)\n" +
		" return n - (x and not y) + coin(a), m - (y and not x) + coin(1/8)"
	for want, spoil := range map[string]func(*potential.Argument){
		"exact":                      func(*potential.Argument) {},
		"stable in 2, unstable in 2": func(arg *potential.Argument) { arg.InnerClimb = arg.Axes[0].Climb },
		"stable in 1, unstable in 2": func(arg *potential.Argument) { arg.Axes[1].Linear = nil },
		"refused":                    func(arg *potential.Argument) { arg.Inner[0] = *arg.Axes[0].Linear },
	} {
		s := subjectOf(t.Context(), aloha)
		arg := s.pair(t.Context())
		spoil(&arg)
		if got := s.judge(t.Context(), arg); got != want {
			t.Errorf("got %s, want %s", got, want)
		}
	}
}

// pair is the search's first argument of that kind.
func (s subject) pair(ctx context.Context) potential.Argument {
	all := slices.Collect(s.Arguments(ctx))
	return all[slices.IndexFunc(all, func(arg potential.Argument) bool { return arg.Axes != nil })]
}

// The drifts alone would make this stable for a small a. But once m is 0 beside a busy n, it stays there.
func TestAnAxisThatTrapsAPairShowsNoStability(t *testing.T) {
	s := subjectOf(t.Context(), pair+"if n > 0: return (n - coin(s), m + coin(1/10)) if m > 0 else (n + 1, 0)\n"+
		" return coin(a), m + (-coin(1/2) if m > 0 else coin(1/2))")
	if got := s.judge(t.Context(), s.pair(t.Context())); !strings.HasPrefix(got, "stable in 0,") {
		t.Errorf("got %s", got)
	}
}
