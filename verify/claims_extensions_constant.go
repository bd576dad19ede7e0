package verify

// The claims about the constant C, which the paper leaves open.

import (
	"context"
	"errors"
	"fmt"
	"math/big"
	"slices"
	"strings"

	"relayproof/arith"
	"relayproof/arith/decimal"
	"relayproof/arith/poly"
	"relayproof/internal/exactc"
	"relayproof/internal/lab"
	"relayproof/network"
	"relayproof/pgf"
	"relayproof/verify/internal/proof"
)

func checkExactC(ctx context.Context, t *trial) (Finding, error) {
	points, err := compareExactC(ctx)
	if err != nil {
		return disagreement(err)
	}
	failed, err := firstFailedLemma(ctx, t)
	if err != nil {
		return Finding{}, err
	}
	if failed != "" {
		points.Evidence += " The general proof stops at: " + failed + "."
		return points, nil
	}
	f := points
	f.Verdict = Proved
	f.Headline = "the constant C, which the paper leaves open, follows from one root of a quintic"
	f.Evidence = fmt.Sprintf("For every stable network with link probabilities strictly between 0 and 1: "+
		"%d sign conditions, by Bernstein coefficients, give the root and show that it fixes C; it is the only one "+
		"because a stable QBD's determinant has as many roots in the closed disc as phases. %s",
		len(kernelLemmas), points.Evidence)
	return f, nil
}

// compareExactC certifies the claim at some points. [Approximate] fails where C is not the chain's.
func compareExactC(ctx context.Context) (Finding, error) {
	const digits = 50
	networks := []network.Network{
		network.Paper(3),
		lab.WithGamma(network.Paper(3), 30),
		lab.Linked([]int64{9, 2, 9}, []int64{8, 1}, 5, 10),
		lab.Linked([]int64{3, 3, 3}, []int64{0, 0}, 1, 4),
		lab.Linked([]int64{3, 3, 3}, []int64{1, 1}, 0, 4),
		lab.Linked([]int64{3, 3, 3}, []int64{1, 1}, 4, 4),
		lab.Linked([]int64{4, 4, 4}, []int64{1, 1}, 1, 4),
	}
	request := decimal.Request{Method: decimal.Certified, Digits: digits}
	for _, n := range networks {
		for _, load := range []*big.Rat{big.NewRat(1, 100), big.NewRat(99, 100)} {
			if _, err := Approximate(ctx, n, network.Traffic{Load: load}, request); err != nil {
				return Finding{}, err
			}
		}
	}
	quarter, err := Approximate(ctx, network.Paper(3), network.Traffic{Lambda: big.NewRat(1, 4)}, certified)
	if err != nil {
		return Finding{}, err
	}
	return Finding{
		Verdict: Certified,
		Command: "verify approx --lambda 0.25 --digits 50",
		Values:  []NamedValue{{"C at lambda 0.25", certifiedValue(quarter.C)}},
		Evidence: "At light and heavy load C is the chain's, in networks that include the corners p20 = 0, " +
			"p11 = 1 and p10 = 1. At p11 = 0 the boundary equation gives it, and not the root.",
		Table: [][]string{
			{"quantity", "value"},
			{"networks compared", fmt.Sprint(len(networks))},
			{"certified digits that agree", fmt.Sprint(digits)},
			{"C at the paper's parameters and λ = 0.25", quarter.C.Text},
		},
	}, nil
}

// firstFailedLemma names the first step of the general proof that does not go through, or returns "".
func firstFailedLemma(ctx context.Context, t *trial) (string, error) {
	whole, err := kernelsAreWhole(ctx, t)
	if err != nil {
		return "", err
	}
	if !whole {
		return "x²f⁴K/(x - 1) is a polynomial", nil
	}
	_, err = exactc.Proved(ctx)
	if errors.Is(err, exactc.ErrUnproved) {
		return "the form written out for symmetric networks", nil
	}
	if err != nil {
		return "", err
	}
	for _, lemma := range kernelLemmas {
		holds, err := lemma.holds(ctx)
		if err != nil {
			return "", err
		}
		if !holds {
			return lemma.text, nil
		}
	}
	return "", nil
}

// kernelLemma is a fact about Q = x²f⁴K/(x - 1) or the part of K11 that multiplies C.
// docs/exact-c.md shows how they give the theorem.
type kernelLemma struct {
	text string
	// bind maps the unit square of s and t onto the region in question.
	bind       []string
	polynomial func(*proof.Instance[poly.Fraction]) (poly.Univariate[poly.Fraction], error)
	sign       arith.Sign
}

var kernelLemmas = []kernelLemma{
	{"Q(0) > 0", []string{"x = 0"}, kernelQ, arith.Positive},
	{"Q(-1) < 0 when λ < 1/2", []string{"x = -1", "lambda = t/2"}, kernelQ, arith.Negative},
	{"Q(-1) < 0 when λ = 1/2", []string{"x = -1", "lambda = 1/2"}, kernelQ, arith.Negative},
	{"Q < 0 at the zero of f when λ > 1/2", []string{"x = -t", "lambda = 1/(1 + t)"}, kernelQ, arith.Negative},
	{
		"C's coefficient in K11 is negative where x is in (-1, 0) and f(x) > 0",
		[]string{"x = -t", "lambda = s/(1 + t)"}, coefficientOfC, arith.Negative,
	},
}

func kernelQ(in *proof.Instance[poly.Fraction]) (poly.Univariate[poly.Fraction], error) {
	k, err := pgf.NumeratorOf(in.Field, in.Symbols, "K")
	return k.Constant, err
}

func coefficientOfC(in *proof.Instance[poly.Fraction]) (poly.Univariate[poly.Fraction], error) {
	k11, err := pgf.NumeratorOf(in.Field, in.Symbols, "K11")
	return k11.Slope, err
}

func (l kernelLemma) holds(ctx context.Context) (bool, error) {
	in, err := proof.Symbolic(ctx, where(anyThree, l.bind...))
	if err != nil {
		return false, err
	}
	p, err := l.polynomial(in)
	if err != nil {
		return false, err
	}
	return p.At(in.Field, in.Symbols["x"]).SignInsideCube() == l.sign, nil
}

// kernelsAreWhole proves that the polynomials of pgf.Kernel are the determinants themselves, with nothing cut off.
func kernelsAreWhole(ctx context.Context, t *trial) (bool, error) {
	in, err := proof.Symbolic(ctx, anyThree)
	if err != nil {
		return false, err
	}
	for _, name := range []string{"K", "K11"} {
		kernel, err := pgf.Kernel(in.Field, in.Symbols, name)
		if err != nil {
			return false, err
		}
		whole, err := in.Evaluator(t.sheet).Value(proof.Formula("x^2*f(x)^4*" + name + "(x)/(x - 1)"))
		if err != nil || arith.Compare(in.Field, whole, kernel.At(in.Field, in.Symbols["x"])) != arith.Zero {
			return false, err
		}
	}
	return true, nil
}

func checkNoRadicals(context.Context, *trial) (Finding, error) {
	symbols, err := pgf.SymbolsOf(arith.Rat{}, lab.Linked([]int64{3, 3, 3}, []int64{1, 1}, 1, 4))
	if err != nil {
		return Finding{}, err
	}
	c, err := pgf.AlgebraicC(symbols.With("lambda", big.NewRat(1, 4)))
	if err != nil {
		return Finding{}, err
	}
	coefficients := arith.Map(c.Polynomial, (*big.Int).String)
	slices.Reverse(coefficients)
	f := Finding{
		Verdict:  Undecided,
		Command:  "verify approx --p10 3/4 --p20 1/4 --p11 1/4 --lambda 1/4 --exact",
		Evidence: "The table has C's minimal polynomial for p10 = 3/4 and p20 = p11 = λ = 1/4.",
		Table:    [][]string{{"power of C"}, append([]string{"coefficient"}, coefficients...)},
	}
	for k := range coefficients {
		f.Table[0] = append(f.Table[0], fmt.Sprint(len(coefficients)-1-k))
	}
	listed := decimal.Number{Text: strings.Join(coefficients, " ")}
	f.record("minimal polynomial", decimal.Value{Number: listed, Method: decimal.Exact})
	if whole, split, found := poly.SymmetricQuintic(poly.FromIntegers(c.Polynomial)); found {
		f.Verdict = Proved
		f.Headline = "C has no formula in radicals"
		f.Evidence += fmt.Sprintf(" It is irreducible modulo %d, and splits into degrees 2 and 3 modulo %d, "+
			"so its Galois group is S5, which is not solvable. The group of such a special case is a subgroup of "+
			"the general quintic's, so that one is S5 too.", whole, split)
	}
	return f, nil
}

// lightLoadError is the limit of C_general/C - 1. The long factor is the probability
// that a packet alone in the network stops at the last relay.
const lightLoadError = "p10_3*ps_1/((p10_3 + p20_2)*(p20_1 + p10_1*~p20_1*p10_2*~p20_2/ps_2)) - 1"

// At λ = 0 the kernel Q is linear and K11's constant part equals it. So to first
// order in λ, C is minus the difference of those two over the slope, at Q's root.
func checkLightLoad(ctx context.Context, t *trial) (Finding, error) {
	in, err := proof.Symbolic(ctx, anyThree)
	if err != nil {
		return Finding{}, err
	}
	e, err := expandInLambda(in)
	if err != nil {
		return Finding{}, err
	}
	if len(e.kernel) != 2 || len(e.excess) != 0 {
		return Finding{Verdict: Undecided, Evidence: "At λ = 0 the kernel is not linear, or differs from K11's."}, nil
	}
	f := in.Field
	root := arith.Neg(f, f.Quo(e.kernel[0], e.kernel[1]))
	slope := e.slope.At(f, root)
	perLambda := arith.Neg(f, f.Quo(e.excessPerLambda.At(f, root), slope))
	// C_general/λ tends to 1/(p10_3 + p20_2), so the stated error gives this limit of C/λ.
	want, err := in.Evaluator(t.sheet).Value(proof.Formula("1/((p10_3 + p20_2)*(" + lightLoadError + " + 1))"))
	if err != nil {
		return Finding{}, err
	}
	if arith.Compare(f, perLambda, want) != arith.Zero || slope.SignInsideCube() == arith.Unknown {
		const evidence = "The expansion of C in λ does not give " + lightLoadError + "."
		return Finding{Verdict: Undecided, Evidence: evidence}, nil
	}
	light, err := Approximate(ctx, network.Paper(3), network.Traffic{Lambda: arith.PowerOfTen(-25)}, certified)
	if err != nil {
		return Finding{}, err
	}
	return Finding{
		Verdict: Proved,
		Command: "verify approx --lambda 1e-25",
		Values:  []NamedValue{{"error of C", certifiedValue(light.CError)}},
		Evidence: fmt.Sprintf("Expanding the root in λ gives the limit %s, for link probabilities strictly between "+
			"0 and 1. At the paper's parameters the error is %s.", lightLoadError, lab.Percentage(light.CError.Float)),
	}, nil
}

// lightLoadExpansion holds polynomials in x, at λ = 0.
type lightLoadExpansion struct {
	// kernel is Q, and slope is C's coefficient in K11.
	kernel, slope poly.Univariate[poly.Fraction]
	// excess is K11's constant part less Q, and excessPerLambda its derivative in λ.
	excess, excessPerLambda poly.Univariate[poly.Fraction]
}

func expandInLambda(in *proof.Instance[poly.Fraction]) (lightLoadExpansion, error) {
	type inLambda = arith.Series[poly.Fraction]
	series := arith.SeriesField[poly.Fraction]{Base: in.Field}
	symbols := pgf.Symbols[inLambda]{}
	for name, value := range in.Symbols {
		symbols[name] = arith.Constant(value)
	}
	symbols["lambda"] = series.Near(in.Field.FromInt(0), 2)
	kernel, err := pgf.Kernel(series, symbols, "K")
	if err != nil {
		return lightLoadExpansion{}, err
	}
	numerator, err := pgf.NumeratorOf(series, symbols, "K11")
	if err != nil {
		return lightLoadExpansion{}, err
	}
	// order returns the part of p that multiplies λᵏ.
	order := func(p poly.Univariate[inLambda], k int) poly.Univariate[poly.Fraction] {
		part := make(poly.Univariate[poly.Fraction], len(p))
		for power, coefficient := range p {
			part[power], _ = series.Term(coefficient, k)
		}
		return part.Trim(in.Field)
	}
	excess := numerator.Constant.Minus(series, kernel)
	return lightLoadExpansion{
		kernel:          order(kernel, 0),
		slope:           order(numerator.Slope, 0),
		excess:          order(excess, 0),
		excessPerLambda: order(excess, 1),
	}, nil
}
