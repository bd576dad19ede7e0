package verify

import (
	"context"
	"fmt"
	"math/big"
	"slices"
	"strings"

	"relayproof/arith"
	"relayproof/arith/decimal"
	"relayproof/arith/poly"
	"relayproof/internal/lab"
	"relayproof/markov/line"
	"relayproof/network"
	"relayproof/pgf"
	"relayproof/verify/internal/proof"
)

func extensionClaims() []Claim {
	return []Claim{
		{
			ID: "c-exact", Reference: "before (34)",
			Statement:  "K has one root x0 in the unit disc, in (-1, 0], and K11(x0) = 0 determines C.",
			about:      []string{"K11", "K"},
			identities: slices.Concat(anyThree.Identities("K(x)*f(x)^4 = chain_det(x)"), balancedThree.Identities("g_x11(x) = g(x, 1, 1)")),
			check:      checkExactC,
		},
		{
			ID: "c-no-radicals", Reference: "before (34)", Statement: "C has no formula in radicals.",
			check: checkNoRadicals,
		},
		{
			ID: "c-light-load", Reference: "after (34)", Statement: "The relative error of (34) as λ → 0 has a closed form.", about: []string{"C_general"},
			identities: anyThree.Identities("C_general*~lambda*(p10_3 + p20_2) = lambda"),
			check:      checkLightLoad,
		},
		{
			ID: "witnesses-agree", Reference: "Section IV", Statement: "The chain and the simulator agree beyond the analysed network.",
			check: checkWitnesses,
		},
	}
}

// kernelLemma is a fact about Q = x²f⁴K/(x - 1) or the part of K11 that multiplies C.
// docs/exact-c.md shows how they give the theorem.
type kernelLemma struct {
	text string
	// bind maps the unit square of s and t onto the region in question.
	bind        string
	determinant string
	sign        arith.Sign
}

var kernelLemmas = []kernelLemma{
	{"Q(0) > 0", "x = 0", "K", arith.Positive},
	{"Q(-1) < 0 when λ < 1/2", "x = -1\nlambda = t/2", "K", arith.Negative},
	{"Q(-1) < 0 when λ = 1/2", "x = -1\nlambda = 1/2", "K", arith.Negative},
	{"Q < 0 at the zero of f when λ > 1/2", "x = -t\nlambda = 1/(1 + t)", "K", arith.Negative},
	{"C's coefficient in K11 is negative where x is in (-1, 0) and f(x) > 0", "x = -t\nlambda = s/(1 + t)", "K11", arith.Negative},
}

func (l kernelLemma) holds(ctx context.Context) (bool, error) {
	in, err := proof.Symbolic(ctx, where(anyThree, l.bind))
	if err != nil {
		return false, err
	}
	n, err := pgf.NumeratorOf(in.Field, in.Symbols, l.determinant)
	if l.determinant == "K" {
		n.Slope = n.Constant
	}
	return n.Slope.At(in.Field, in.Symbols["x"]).SignInsideCube() == l.sign, err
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

func linked(p10, p20 []int64, p11, denominator int64) network.Network {
	over := func(numerators ...int64) []*big.Rat {
		return arith.Map(numerators, func(n int64) *big.Rat { return big.NewRat(n, denominator) })
	}
	return network.WithLinks(network.Links[*big.Rat]{P10: over(p10...), P20: over(p20...), P11: over(p11)})
}

func checkExactC(ctx context.Context, t *trial) (Finding, error) {
	const digits = 50
	networks := []network.Network{
		network.Paper(3), withGamma(network.Paper(3), 30), linked([]int64{9, 2, 9}, []int64{8, 1}, 5, 10),
		linked([]int64{3, 3, 3}, []int64{0, 0}, 1, 4), linked([]int64{3, 3, 3}, []int64{1, 1}, 0, 4),
		linked([]int64{3, 3, 3}, []int64{1, 1}, 4, 4), linked([]int64{4, 4, 4}, []int64{1, 1}, 1, 4),
	}
	f := Finding{Verdict: Proved, Command: "verify approx --lambda 0.25 --digits 50"}
	for _, n := range networks {
		for _, load := range []*big.Rat{big.NewRat(1, 100), big.NewRat(99, 100)} {
			if _, err := Approximate(ctx, n, network.Traffic{Load: load}, decimal.Request{Method: decimal.Certified, Digits: digits}); err != nil {
				return disagreement(err)
			}
		}
	}
	quarter, err := Approximate(ctx, networks[0], network.Traffic{Lambda: big.NewRat(1, 4)}, certified)
	if err != nil {
		return disagreement(err)
	}
	f.Values = []NamedValue{{"C at lambda 0.25", certifiedValue(quarter.C)}}
	points := fmt.Sprintf("The root is isolated and gives the chain's C to %d certified digits in %d networks, the corners p20 = 0, p11 = 0, p11 = 1 and p10 = 1 "+
		"among them, at light and heavy load. At the paper's parameters and λ = 0.25, C = %s.", digits, len(networks), quarter.C)
	holds, err := kernelsAreWhole(ctx, t)
	failed := "x²f⁴K/(x - 1) is a polynomial"
	for i := 0; i < len(kernelLemmas) && holds && err == nil; i++ {
		holds, err = kernelLemmas[i].holds(ctx)
		failed = kernelLemmas[i].text
	}
	if !holds {
		f.Verdict, f.Evidence = Certified, points+" The general proof stops at: "+failed+"."
		return f, err
	}
	f.Evidence = fmt.Sprintf("For every stable network with link probabilities strictly between 0 and 1: %d sign conditions, by Bernstein coefficients, "+
		"give the root and show that it fixes C; it is the only one because a stable QBD's determinant has as many roots in the closed disc as phases. %s",
		len(kernelLemmas), points)
	f.Headline = "the constant C, which the paper leaves open, follows from one root of a quintic"
	return f, err
}

func checkNoRadicals(context.Context, *trial) (Finding, error) {
	symbols, err := pgf.SymbolsOf(arith.Rat{}, linked([]int64{3, 3, 3}, []int64{1, 1}, 1, 4))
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
		Verdict: Undecided, Command: "verify approx --p10 3/4 --p20 1/4 --p11 1/4 --lambda 1/4 --exact",
		Evidence: "For p10 = 3/4 and p20 = p11 = λ = 1/4, C's minimal polynomial has the coefficients " + strings.Join(coefficients, ", ") + ".",
		Values:   []NamedValue{{"minimal polynomial", decimal.Value{Number: decimal.Number{Text: strings.Join(coefficients, " ")}, Method: decimal.Exact}}},
	}
	if whole, split, found := poly.SymmetricQuintic(poly.FromIntegers(c.Polynomial)); found {
		f.Verdict, f.Headline = Proved, "C has no formula in radicals"
		f.Evidence += fmt.Sprintf(" It is irreducible modulo %d, and splits into degrees 2 and 3 modulo %d, so its Galois group is S5, which is not solvable.", whole, split)
	}
	return f, nil
}

// lightLoadError is the limit of C_general/C - 1. The long factor is the chance
// that a packet alone in the network stops at the last relay.
const lightLoadError = "p10_3*ps_1/((p10_3 + p20_2)*(p20_1 + p10_1*~p20_1*p10_2*~p20_2/ps_2)) - 1"

// At λ = 0 the kernel Q is linear and K11's constant part equals it. So to first
// order in λ, C is minus the difference of those two over the slope, at Q's root.
func checkLightLoad(ctx context.Context, t *trial) (Finding, error) {
	in, err := proof.Symbolic(ctx, anyThree)
	if err != nil {
		return Finding{}, err
	}
	f := in.Field
	series, symbols := arith.SeriesField[poly.Fraction]{Base: f}, pgf.Symbols[arith.Series[poly.Fraction]]{}
	for name, value := range in.Symbols {
		symbols[name] = arith.Constant(value)
	}
	symbols["lambda"] = series.Near(f.FromInt(0), 2)
	kernel, err := pgf.Kernel(series, symbols, "K")
	if err != nil {
		return Finding{}, err
	}
	numerator, err := pgf.NumeratorOf(series, symbols, "K11")
	if err != nil {
		return Finding{}, err
	}
	order := func(p poly.Univariate[arith.Series[poly.Fraction]], k int) poly.Univariate[poly.Fraction] {
		return poly.Univariate[poly.Fraction](arith.Map(p, func(s arith.Series[poly.Fraction]) poly.Fraction {
			term, _ := series.Term(s, k)
			return term
		})).Trim(f)
	}
	q, excess := order(kernel, 0), numerator.Constant.Minus(series, kernel)
	if len(q) != 2 || len(order(excess, 0)) != 0 {
		return Finding{Verdict: Undecided, Evidence: "At λ = 0 the kernel is not linear, or differs from K11's."}, nil
	}
	root := arith.Neg(f, f.Quo(q[0], q[1]))
	slope := order(numerator.Slope, 0).At(f, root)
	perLambda := arith.Neg(f, f.Quo(order(excess, 1).At(f, root), slope))
	want, err := in.Evaluator(t.sheet).Value(proof.Formula("1/((p10_3 + p20_2)*(" + lightLoadError + " + 1))"))
	if err != nil || arith.Compare(f, perLambda, want) != arith.Zero || slope.SignInsideCube() == arith.Unknown {
		return Finding{Verdict: Undecided, Evidence: "The expansion of C in λ does not give " + lightLoadError + "."}, err
	}
	light, err := Approximate(ctx, network.Paper(3), network.Traffic{Lambda: arith.PowerOfTen(-25)}, certified)
	return Finding{
		Verdict: Proved, Command: "verify approx --lambda 1e-25", Values: []NamedValue{{"error of C", certifiedValue(light.CError)}},
		Evidence: fmt.Sprintf("Expanding the root in λ gives the limit %s, for link probabilities strictly between 0 and 1. At the paper's parameters the error is %s.",
			lightLoadError, lab.Percentage(light.CError.Float)),
	}, err
}

func checkWitnesses(ctx context.Context, t *trial) (Finding, error) {
	var a agreement
	for _, n := range []network.Network{
		network.Paper(3), network.Paper(5), setting{4, 8}.opportunistic(), setting{3, 8}.smart(),
		setting{2, 8}.multiHop(2), withRelayBuffer(setting{4, 8}.multiHop(2), 1),
	} {
		r, err := line.Solve(ctx, n, network.Traffic{Load: big.NewRat(7, 10)}, estimated)
		if err != nil {
			return Finding{}, err
		}
		simulated, err := t.SimulatedDelay(ctx, n, r.Lambda.Float)
		if err != nil {
			return Finding{}, err
		}
		a.add(label(n), r.Delay.Float, simulated)
	}
	return a.finding("mean delays at load 0.7, under S-OPP, OPP and MH with 2 to 5 hops"), nil
}
