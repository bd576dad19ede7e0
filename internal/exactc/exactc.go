// Package exactc writes out the result that determines C, for a symmetric three-hop network.
//
// The sheet is a compact form of polynomials that package pgf gets from the paper's determinants.
// Nothing is taken from it before [Proved] has shown the two to be equal. docs/exact-c.md has the theorem.
package exactc

import (
	"context"
	_ "embed"
	"errors"
	"fmt"
	"slices"

	"relayproof/arith"
	"relayproof/arith/expr"
	"relayproof/arith/poly"
	"relayproof/network"
	"relayproof/pgf"
)

//go:embed exact-c.sheet
var text string

// The references under which the definitions stand.
const (
	// Theorem has Q, A and B: Q has one root x0 in the unit disc, and C = -A/B there.
	Theorem = "(theorem)"
	// Abbreviations has the names that those use.
	Abbreviations = "(abbreviations)"
	// Parametric has lambda_e and C_e, the arrival rate and C as functions of a free e > 0. There x0 = -z.
	Parametric = "(parametric form)"
)

// ErrUnproved reports a step of the proof that fails.
var ErrUnproved = errors.New("the written form of C is not proved")

// Proved returns the definitions, once they are proved.
func Proved(ctx context.Context) ([]expr.Definition, error) { return prove(ctx, text) }

func prove(ctx context.Context, source string) ([]expr.Definition, error) {
	definitions, err := expr.ParseDefinitions(source)
	if err != nil {
		return nil, err
	}
	// The proof takes z as a symbol, and so needs no square root.
	isRoot := func(d expr.Definition) bool { return d.Name == "z" }
	vocabulary := expr.Vocabulary{}
	for _, name := range symbolNames {
		vocabulary[name] = []int{0}
	}
	sheet, err := expr.NewSheet(slices.DeleteFunc(slices.Clone(definitions), isRoot), vocabulary)
	if err != nil {
		return nil, err
	}
	f, err := poly.NewField(symbolNames...)
	if err != nil {
		return nil, err
	}
	p := &prover{f: f, sheet: sheet, symbols: symbols{}}
	for _, name := range symbolNames {
		p.symbols[name] = f.Symbol(name)
	}
	p.proveTheorem()
	p.proveParametric()
	return definitions, errors.Join(p.err, ctx.Err())
}

var symbolNames = []string{"x", "lambda", "p10", "p20", "p11", "e", "z"}

type symbols = pgf.Symbols[poly.Fraction]

// prover keeps its first error.
type prover struct {
	f       *poly.Field
	sheet   *expr.Sheet
	symbols symbols
	err     error
}

func (p *prover) keep(err error) {
	if p.err == nil {
		p.err = err
	}
}

func (p *prover) require(holds bool, step string) {
	if !holds {
		p.keep(fmt.Errorf("%w: it fails at %s", ErrUnproved, step))
	}
}

func (p *prover) value(formula string, at symbols) poly.Fraction {
	node, err := expr.Parse(formula)
	if err != nil {
		p.keep(err)
		return p.f.FromInt(0)
	}
	value, err := expr.NewEvaluator(p.sheet, p.f, at.Given).Value(node)
	if err != nil {
		p.keep(err)
		return p.f.FromInt(0)
	}
	return value
}

// proveTheorem shows that Q is x²f⁴K/(x - 1), and that A + C·B is the same with K11.
func (p *prover) proveTheorem() {
	each := func(name string, count int) []poly.Fraction {
		return slices.Repeat([]poly.Fraction{p.symbols[name]}, count)
	}
	links := network.Links[poly.Fraction]{P10: each("p10", 3), P20: each("p20", 2), P11: each("p11", 1)}
	paper := pgf.LinkSymbols(links).With("lambda", p.symbols["lambda"])
	kernel, err := pgf.Kernel(p.f, paper, "K")
	p.keep(err)
	numerator, err := pgf.NumeratorOf(p.f, paper, "K11")
	p.keep(err)
	requireEqual := func(name string, printed poly.Univariate[poly.Fraction]) {
		difference := p.f.Sub(p.value(name, p.symbols), printed.At(p.f, p.symbols["x"]))
		p.require(arith.IsZero(p.f, difference), name)
	}
	requireEqual("Q", kernel)
	requireEqual("A", numerator.Constant)
	requireEqual("B", numerator.Slope)
}

// proveParametric shows that the positive root z of the quadratic is below 1, and that with λ = lambda_e
// both Q and A + C_e·B vanish at x = -z. The sheet's formula for z is that root, by the usual rule.
func (p *prover) proveParametric() {
	const quadratic = "q2*z^2 + q1*z - q0"
	f, zero, one := p.f, p.f.FromInt(0), p.f.FromInt(1)
	// These maps take the unit cube onto every e > 0 and z > 0.
	stretched := p.symbols.With("e", p.value("e/(1 - e)", p.symbols)).With("z", p.value("z/(1 - z)", p.symbols))
	isPositive := func(formula string, at symbols) bool {
		return p.value(formula, at).SignInsideCube() == arith.Positive
	}
	p.require(isPositive("q2", stretched) && isPositive("q0", stretched), "one positive root")
	p.require(isPositive(quadratic, stretched.With("z", one)), "z < 1")

	// The quadratic is linear in p11, and not zero at p11 = 0. So where it vanishes, p11 follows from e and z.
	p.require(isPositive(quadratic, stretched.With("p11", zero)), "a root that fixes p11")
	without, with := p.value(quadratic, p.symbols.With("p11", zero)), p.value(quadratic, p.symbols.With("p11", one))
	p11, err := arith.Divide(f, without, f.Sub(without, with))
	if err != nil {
		p.keep(err)
		return
	}
	linear := f.Add(without, f.Mul(p.symbols["p11"], f.Sub(with, without)))
	p.require(arith.IsZero(f, f.Sub(linear, p.value(quadratic, p.symbols))), "a quadratic linear in p11")
	onCurve := p.symbols.With("p11", p11).
		With("x", arith.Neg(f, p.symbols["z"])).
		With("lambda", p.value("lambda_e", p.symbols))
	p.require(arith.IsZero(f, p.value("Q", onCurve)), "Q = 0")
	p.require(arith.IsZero(f, p.value("A + C_e*B", onCurve)), "A + C·B = 0")
}
