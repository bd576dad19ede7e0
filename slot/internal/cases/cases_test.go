package cases_test

import (
	"errors"
	"math/big"
	"slices"
	"testing"

	"pgregory.net/rapid"

	"relayproof/arith"
	"relayproof/internal/formula"
	"relayproof/internal/signs"
	"relayproof/internal/testkit"
	"relayproof/slot/internal/cases"
	"relayproof/slot/internal/constraint"
	"relayproof/slot/internal/term"
)

var names = []string{"a", "s", "r1", "r2", "r3", "r4"}

const parameters = 2

// drawer draws terms whose square roots are fractions wherever the parameters are squares.
type drawer struct {
	t     *rapid.T
	table *term.Table
}

func (d drawer) parameter() *term.Term {
	return d.table.Parameter(rapid.SampledFrom(names[:parameters]).Draw(d.t, "name"), big.NewRat(1, 2))
}

func (d drawer) number(depth int) *term.Term {
	apply := d.table.Apply
	switch kind := rapid.IntRange(0, min(7, 3+4*depth)).Draw(d.t, "kind"); kind {
	case 0:
		return d.table.Fraction(big.NewRat(rapid.Int64Range(0, 4).Draw(d.t, "quarters"), 4))
	case 1:
		return d.parameter()
	case 2:
		return d.table.Root(d.parameter())
	case 3:
		gap := apply(term.Subtract, d.parameter(), d.table.Fraction(big.NewRat(1, 4)))
		return d.table.Root(apply(term.Divide, apply(term.Multiply, gap, gap), d.parameter()))
	case 4:
		return d.table.Choose(d.condition(depth-1), d.number(depth-1), d.number(depth-1))
	}
	operators := []term.Operator{term.Add, term.Subtract, term.Subtract, term.Multiply, term.Divide}
	return apply(rapid.SampledFrom(operators).Draw(d.t, "operator"), d.number(depth-1), d.number(depth-1))
}

func (d drawer) condition(depth int) *term.Term {
	return d.table.Compare(signs.Set(rapid.IntRange(1, 6).Draw(d.t, "signs")), d.number(depth), d.number(depth))
}

func holdsAt(s constraint.System, at []*big.Rat) bool {
	return !slices.ContainsFunc(s, func(c constraint.Constraint) bool {
		value, err := formula.Value[*big.Rat](arith.Rat{}, c.Product, at)
		return err != nil || !c.Signs.Meets(signs.Of(arith.Sign(value.Sign())))
	})
}

// The points are few and plain, so that they often fall where two sides tie.
func TestJustOneCaseHoldsAndItHasTheTermsValue(t *testing.T) {
	ctx := t.Context()
	squares := testkit.Rats("1/16", "1/4", "9/16", "1/9")
	rapid.Check(t, func(t *rapid.T) {
		f := testkit.Must(formula.NewField(ctx, names...))
		f.Allow(300_000)
		inSymbols := term.NewEvaluator(f)
		inSymbols.Symbols = map[string]formula.Fraction{"a": f.SymbolAt(0), "s": f.SymbolAt(1)}
		roots := &cases.Roots{Field: f, First: parameters, End: len(names)}
		e := &cases.Expander{
			Field:  f,
			Roots:  roots,
			Prover: constraint.NewProver(f, parameters, nil),
			Leaf:   inSymbols.Value,
		}
		e.IsTooLong = func(formula.Fraction) bool { return false }
		x := drawer{t, term.NewTable()}.condition(2)
		all, err := expand(e, x)
		if errors.Is(err, cases.ErrTooMany) || f.HasRunOut() {
			t.Skip("too large")
		}
		testkit.Must(0, err)
		for _, a := range squares {
			for _, s := range squares {
				checkAt(t, x, all, []*big.Rat{a, s})
			}
		}
	})
}

// rootless is a case that applies where one of its systems holds.
type rootless struct {
	systems []constraint.System
	value   *big.Rat
}

func expand(e *cases.Expander, x *term.Term) (all []rootless, _ error) {
	expanded, err := e.Expand(x)
	for _, c := range expanded {
		systems, err := e.Roots.Eliminate(cases.System(c.Steps))
		if err != nil {
			return nil, err
		}
		value, _ := e.Field.Constant(c.Value)
		all = append(all, rootless{systems, value})
	}
	return all, err
}

func checkAt(t *rapid.T, x *term.Term, all []rootless, at []*big.Rat) {
	exact := term.NewEvaluator[*big.Rat](arith.Rat{})
	exact.Symbols = map[string]*big.Rat{"a": at[0], "s": at[1]}
	want, err := exact.Value(x)
	if errors.Is(err, arith.ErrDivisionByZero) {
		return
	}
	var values []*big.Rat
	for _, c := range all {
		if slices.ContainsFunc(c.systems, func(s constraint.System) bool { return holdsAt(s, at) }) {
			values = append(values, c.value)
		}
	}
	if err != nil || len(values) != 1 || values[0].Cmp(want) != 0 {
		t.Fatalf("at %v the cases give %v, and the term %v (%v)", at, values, want, err)
	}
}
