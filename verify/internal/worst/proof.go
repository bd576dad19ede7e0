package worst

// The proof that the closed forms are the errors of (34).

import (
	"context"
	"fmt"
	"slices"

	"relayproof/arith"
	"relayproof/arith/expr"
	"relayproof/arith/poly"
	"relayproof/pgf"
)

// lemma says that a formula of errors.sheet is zero or positive, or equals one of the paper's.
type lemma struct {
	text string
	// free names the definitions that it takes as symbols.
	free []string
	// ours is a formula of errors.sheet. Where paper is empty it is claimed to be zero.
	ours string
	// paper is a formula of the paper's sheet. Its C is our lambda*c, and its x our -xi.
	paper string
	// positive claims instead that ours is above zero, for links inside (0, 1) and e and z above zero.
	positive bool
}

// kernel is K at x = -xi.
const kernel = "unit^4*A*P*B*S*quadratic/(b2*z^2)"

var lemmas = []lemma{
	{text: "tau is (15)", ours: "unit*tau", paper: "tau3"},
	{text: "y is 1/f", ours: "1/y", paper: "f(x)"},
	{text: "K vanishes with the quadratic", ours: kernel, paper: "K(x)"},
	{text: "so does K11 at our C", ours: kernel + "*A*cs*(1 + xi)*B/(a*Delta + b2*w)", paper: "K11(x)"},
	{text: "the quadratic has one positive root", ours: "b2*q0", positive: true},
	{
		text: "that is root", free: []string{"q0", "q1"},
		ours: "b2*root^2 + q1*root - q0 - q0*(discriminant - radical^2)/(q1 + radical)^2",
	},
	{text: "sweep ends where e/(2 + e) is tau", free: []string{"tau"}, ours: "sweep/(2*t + unit*sweep) - tau"},
	{text: "the root has xi*y < 1", ours: "b2/(b2*y)^2 + q1/(b2*y) - q0", positive: true},
	{text: "c_approx is (34)", ours: "lambda*c_approx", paper: "C_general"},
	{text: "gap is c_approx - c", ours: "c_approx - c - gap"},
	{text: "c_error is the error of C", ours: "c_approx/c - 1 - c_error"},
	{text: "the error of C is above -p20_2/(p10_3 + p20_2)", ours: "c_error + b2/(a + b2)", positive: true},
	{text: "delay is (14)", free: []string{"lambda", "c", "xi"}, ours: "delay(c)/unit", paper: "D3"},
	{text: "effect is as defined", free: []string{"lambda"}, ours: "H*k - lambda*r - effect"},
	{
		text: "delay_error is the error of the delay",
		free: []string{"lambda", "c", "c_approx", "gap", "tau", "k", "r", "H", "J", "effect"},
		ours: "(delay(c_approx)/delay(c) - 1)/(c_approx - c) - delay_error/gap/effect*(H*k - lambda*r)",
	},
}

// Lemmas is how many steps [Prove] checks.
func Lemmas() int { return len(lemmas) }

// Prove checks in exact algebra that the closed forms follow from the paper's formulas. It names the first step
// that fails, or returns "".
func Prove(ctx context.Context) (failed string, err error) { return prove(ctx, text) }

func prove(ctx context.Context, source string) (failed string, err error) {
	for _, l := range lemmas {
		if err := ctx.Err(); err != nil {
			return "", err
		}
		holds, err := l.holds(source)
		if err != nil {
			return "", fmt.Errorf("the step %q: %w", l.text, err)
		}
		if !holds {
			return l.text, nil
		}
	}
	return "", nil
}

func (l lemma) holds(source string) (bool, error) {
	sheet, err := sheetWithout(source, l.free...)
	if err != nil {
		return false, err
	}
	names := slices.Concat(linkNames, otherNames, l.free)
	f, err := poly.NewField(names...)
	if err != nil {
		return false, err
	}
	symbols := pgf.Symbols[poly.Fraction]{}
	for _, name := range names {
		symbols[name] = f.Symbol(name)
	}
	if l.positive {
		mapOntoCube(f, symbols)
	}
	ours := expr.NewEvaluator(sheet, f, symbols.Given)
	difference, err := valueOf(ours, l.ours)
	if err != nil {
		return false, err
	}
	if l.positive {
		return difference.SignInsideCube() == arith.Positive, difference.Err()
	}
	if l.paper != "" {
		theirs, err := l.papersValue(f, ours)
		if err != nil {
			return false, err
		}
		difference = f.Sub(difference, theirs)
	}
	return arith.IsZero(f, difference), difference.Err()
}

// mapOntoCube lets e and z run over the positive numbers as their symbols run from 0 to 1.
func mapOntoCube(f *poly.Field, symbols pgf.Symbols[poly.Fraction]) {
	one := f.FromInt(1)
	symbols["unit"] = one
	for _, name := range []string{"e", "z"} {
		symbols[name] = f.Quo(symbols[name], f.Sub(one, symbols[name]))
	}
}

// papersValue evaluates the paper's side, with its symbols in terms of ours.
func (l lemma) papersValue(f *poly.Field, ours *expr.Evaluator[poly.Fraction]) (poly.Fraction, error) {
	given := func(name string, _ []poly.Fraction) (poly.Fraction, error) {
		switch name {
		case "x":
			return valueOf(ours, "-xi")
		case "C":
			return valueOf(ours, "lambda*c")
		}
		return valueOf(ours, "unit*"+name)
	}
	return valueOf(expr.NewEvaluator(pgf.Sheet(), f, given), l.paper)
}

func valueOf[T any](e *expr.Evaluator[T], formula string) (value T, err error) {
	parsed, err := expr.Parse(formula)
	if err != nil {
		return value, err
	}
	return e.Value(parsed)
}
