package term_test

import (
	"errors"
	"math/big"
	"slices"
	"testing"

	"pgregory.net/rapid"

	"relayproof/arith"
	"relayproof/arith/ball"
	"relayproof/internal/signs"
	"relayproof/internal/testkit"
	"relayproof/slot/internal/term"
)

var exact = arith.Rat{}

// known is a term in the parameter p, with its value at p's own number and at another. A nil value divides by zero.
type known struct {
	*term.Term
	values [2]*big.Rat
}

var numbers = [2]*big.Rat{big.NewRat(1, 2), big.NewRat(2, 7)}

// plainly does an operation without the package.
func plainly(operator term.Operator, a, b *big.Rat) *big.Rat {
	switch {
	case a == nil || b == nil || operator == term.Divide && b.Sign() == 0:
		return nil
	case operator == term.Add:
		return new(big.Rat).Add(a, b)
	case operator == term.Subtract:
		return new(big.Rat).Sub(a, b)
	case operator == term.Multiply:
		return new(big.Rat).Mul(a, b)
	}
	return new(big.Rat).Quo(a, b)
}

func draw(t *rapid.T, table *term.Table, p *term.Term, depth int) (x known) {
	switch kind := rapid.IntRange(0, min(5, 1+4*depth)).Draw(t, "kind"); kind {
	case 0:
		return known{p, numbers}
	case 1:
		half := big.NewRat(rapid.Int64Range(-1, 2).Draw(t, "halves"), 2)
		return known{table.Fraction(half), [2]*big.Rat{half, half}}
	case 2:
		left, right := draw(t, table, p, depth-1), draw(t, table, p, depth-1)
		then, otherwise := draw(t, table, p, depth-1), draw(t, table, p, depth-1)
		x.Term = table.Choose(table.Compare(signs.Negative, left.Term, right.Term), then.Term, otherwise.Term)
		for k := range numbers {
			if gap := plainly(term.Subtract, left.values[k], right.values[k]); gap != nil && gap.Sign() < 0 {
				x.values[k] = then.values[k]
			} else if gap != nil {
				x.values[k] = otherwise.values[k]
			}
		}
		return x
	}
	operator := rapid.SampledFrom([]term.Operator{term.Add, term.Subtract, term.Multiply, term.Divide}).
		Draw(t, "operator")
	left, right := draw(t, table, p, depth-1), draw(t, table, p, depth-1)
	x.Term = table.Apply(operator, left.Term, right.Term)
	for k := range numbers {
		x.values[k] = plainly(operator, left.values[k], right.values[k])
	}
	return x
}

func TestATermHasItsPlainValueAtAnyNumber(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		table := term.NewTable()
		x := draw(t, table, table.Parameter("p", numbers[0]), 3)
		for k, symbols := range []map[string]*big.Rat{nil, {"p": numbers[1]}} {
			terms := term.NewEvaluator(exact)
			terms.Symbols = symbols
			got, err := terms.Value(x.Term)
			if want := x.values[k]; (want == nil) != errors.Is(err, arith.ErrDivisionByZero) ||
				err == nil && got.Cmp(want) != 0 {
				t.Fatalf("at %v: got %v, %v; want %v", numbers[k], got, err, want)
			}
		}
		parts := term.Parts(x.Term)
		for place, part := range parts {
			if part.Left != nil && !slices.Contains(parts[:place], part.Left) {
				t.Fatalf("part %d comes before its operand", place)
			}
		}
	})
}

func TestEqualFormulasAreOneTermAndAForkLeavesItsTableAlone(t *testing.T) {
	table := term.NewTable()
	p, n := table.Parameter("p", numbers[0]), table.Mean("n")
	for name, pair := range map[string][2]*term.Term{
		"a difference":          {table.Apply(term.Subtract, p, n), table.Apply(term.Subtract, p, table.Mean("n"))},
		"a sum in either order": {table.Sum(p, n), table.Sum(n, p)},
		"a product with 1":      {table.Product(table.One, p), p},
		"constants":             {table.Apply(term.Divide, table.Integer(6), table.Integer(6)), table.One},
		"a square's root":       {table.Root(table.Fraction(big.NewRat(1, 4))), table.Fraction(numbers[0])},
	} {
		if pair[0] != pair[1] {
			t.Errorf("%s gave two terms", name)
		}
	}
	size, fork := table.Len(), table.Fork()
	if fork.Sum(p, n) != table.Sum(p, n) || int(fork.Product(p, n).ID) != size || table.Len() != size {
		t.Errorf("the table went from %d terms to %d, and its fork has %d", size, table.Len(), fork.Len())
	}
}

func TestRootsAndMeansSayWhyTheyHaveNoValue(t *testing.T) {
	table := term.NewTable()
	p := table.Parameter("p", numbers[0])
	for want, x := range map[error]*term.Term{
		arith.ErrIrrational:  table.Root(p),
		term.ErrNegativeRoot: table.Root(table.Apply(term.Subtract, p, table.One)),
	} {
		if got, err := term.NewEvaluator(exact).Value(x); !errors.Is(err, want) {
			t.Errorf("got %v, %v; want %v", got, err, want)
		}
	}
	if got, err := term.NewEvaluator(exact).Value(table.Mean("n")); err == nil {
		t.Errorf("a mean that is not known is %v", got)
	}
}

func TestAChoiceThatBoundsCannotMakeEnclosesBothBranches(t *testing.T) {
	table, terms := term.NewTable(), term.NewEvaluator(ball.Field(64))
	terms.Means = map[string]ball.Ball{"n": ball.FromFloat64(1, 0.125)}
	choice := table.Choose(
		table.Compare(signs.Negative, table.Mean("n"), table.One),
		table.Integer(3),
		table.Integer(7),
	)
	if got := testkit.Must(
		terms.Value(choice),
	); !testkit.Contains(got, exact.FromInt(3)) ||
		!testkit.Contains(got, exact.FromInt(7)) {
		t.Errorf("got %v", got)
	}
}
