package proof

import (
	"context"
	"errors"
	"fmt"
	"math/big"
	"slices"
	"strings"

	"relayproof/arith"
	"relayproof/arith/decimal"
	"relayproof/arith/expr"
	"relayproof/arith/poly"
)

// Status is how an attempt at a proof ended.
type Status int

const (
	Undecided Status = iota
	Holds
	Fails
)

// Outcome is the end of an attempt, and what goes with it.
type Outcome struct {
	Status Status
	// Reason gives the counterexample, or why nothing was decided.
	Reason string
	// Point is where it fails, if at one exact point.
	Point *Instance[*big.Rat]
	// Divisors are the formulas assumed not to be zero.
	Divisors []string
}

// Identity says that two formulas are equal throughout a world.
type Identity struct {
	World       World
	Left, Right *expr.Node
}

// Formula parses text that is part of the program.
func Formula(text string) *expr.Node {
	n, err := expr.Parse(text)
	if err != nil {
		panic(fmt.Sprintf("%q: %v", text, err))
	}
	return n
}

// Identities parses equations "left = right" that are part of the program.
func (w World) Identities(equations ...string) []Identity {
	return arith.Map(equations, func(equation string) Identity {
		left, right, _ := strings.Cut(equation, "=")
		return Identity{w, Formula(left), Formula(right)}
	})
}

func (id Identity) String() string { return id.Left.String() + " = " + id.Right.String() }

func sides[T any](e *expr.Evaluator[T], id Identity) (left, right T, err error) {
	if left, err = e.Value(id.Left); err == nil {
		right, err = e.Value(id.Right)
	}
	return left, right, err
}

// searchPoints is how many points are tried once the algebra has shown a difference.
const searchPoints = 30

// Prove decides the identity for a sheet. One exact point can refute it. Only a
// difference that expands to the zero polynomial proves it.
func (id Identity) Prove(ctx context.Context, sheet *expr.Sheet, in *Instance[poly.Fraction]) (Outcome, error) {
	if refuted, err := id.refute(ctx, sheet, 1); refuted.Reason != "" || err != nil {
		return refuted, err
	}
	e := in.Evaluator(sheet)
	left, right, err := sides(e, id)
	difference := in.Field.Sub(left, right)
	if err == nil {
		err = difference.Err()
	}
	switch {
	case errors.Is(err, arith.ErrDivisionByZero):
		return Outcome{Status: Fails, Reason: fmt.Sprintf("%v has no value anywhere: %v.", id, err)}, ctx.Err()
	case err == nil && arith.IsZero(in.Field, difference):
		return Outcome{Status: Holds, Divisors: e.Divisors()}, ctx.Err()
	}
	if refuted, err := id.refute(ctx, sheet, searchPoints); refuted.Reason != "" || err != nil {
		return refuted, err
	}
	if err == nil {
		err = errors.New("the two sides expand differently, but no point was found to show it")
	}
	return Outcome{Reason: fmt.Sprintf("%.200v was not decided: %v.", id, err)}, nil
}

func (id Identity) refute(ctx context.Context, sheet *expr.Sheet, points int) (Outcome, error) {
	for index := range points {
		at, err := samplePoint(ctx, id.World, index)
		if err != nil {
			return Outcome{}, err
		}
		if left, right, err := sides(at.Evaluator(sheet), id); err == nil && left.Cmp(right) != 0 {
			if id.isRescaled(ctx, sheet, index, left, right) {
				return Outcome{Reason: fmt.Sprintf("%v is off by a factor that seems free of g, so the equation may be right at another scale. "+
					"Write it at the scale, and with the sides, that the paper has.", id.Left)}, nil
			}
			return Outcome{Status: Fails, Point: at, Reason: fmt.Sprintf("At %s, %s is %s but %s is %s.",
				describe(at, sheet, id.Left, id.Right), side(id.Left), apart(left, right), side(id.Right), apart(right, left))}, nil
		}
	}
	return Outcome{}, nil
}

// isRescaled reports whether an equation for the stationary state differs from
// the chain's by the same factor under another distribution. Multiplying an
// equation through does not make it false.
func (id Identity) isRescaled(ctx context.Context, sheet *expr.Sheet, index int, left, right *big.Rat) bool {
	if !sheet.Uses(id.Right)["chain_step"] || !sheet.Uses(id.Right)["g"] || left.Sign() == 0 {
		return false
	}
	w := id.World
	w.Bind = "e0 = e0*s\ne1 = e1*t\ne2 = e2*t*t\ne3 = e3/s\nh0 = h0*s*t\nh1 = h1/t\nh2 = h2*s*s\nh3 = h3*s/t\nC = C/(s + t)\n" + w.Bind
	other, err := samplePoint(ctx, w, index)
	if err != nil {
		return false
	}
	otherLeft, otherRight, err := sides(other.Evaluator(sheet), id)
	return err == nil && other.Field.Mul(left, otherRight).Cmp(other.Field.Mul(right, otherLeft)) == 0
}

// side names one side of an identity for a reader.
func side(n *expr.Node) string {
	if quantity, plain := strings.CutPrefix(n.String(), "chain_"); plain && !strings.Contains(quantity, " ") {
		return "the chain's " + quantity
	}
	const longest = 60
	if text := n.String(); len(text) <= longest {
		return text
	}
	return n.String()[:longest] + "…"
}

// Assumptions is a sentence that names the divisors.
func Assumptions(divisors []string) string {
	var names []string
	for _, divisor := range divisors {
		if strings.HasPrefix(divisor, "det(") {
			divisor = "the determinant below the bar"
		}
		if !slices.Contains(names, divisor) {
			names = append(names, divisor)
		}
	}
	if names == nil {
		return "Nothing is divided by."
	}
	return "Assumed not zero: " + strings.Join(names, "; ") + "."
}

// apart writes x exactly if that is short, and otherwise to enough digits to differ from other.
func apart(x, other *big.Rat) string {
	if text := arith.FormatRat(x); len(text) <= 24 {
		return text
	}
	digits := 12
	for digits < decimal.MaxDigits && decimal.Round(x, digits-2).Text == decimal.Round(other, digits-2).Text {
		digits += digits / 4
	}
	return "about " + decimal.Round(x, digits).Text
}

// Positive decides whether a formula is above 0 wherever every free symbol is
// strictly between 0 and 1. A counterexample also has p10 > p20 at each node.
func (w World) Positive(ctx context.Context, sheet *expr.Sheet, formula string) (Outcome, error) {
	in, err := Symbolic(ctx, w)
	if err != nil {
		return Outcome{}, err
	}
	n := Formula(formula)
	if value, err := in.Evaluator(sheet).Value(n); err == nil && value.SignInsideCube() == arith.Positive {
		return Outcome{Status: Holds}, nil
	}
	for index := range 3000 {
		at, err := coarsePoint(ctx, w, index)
		if err != nil {
			return Outcome{}, err
		} else if at == nil {
			continue
		}
		if value, err := at.Evaluator(sheet).Value(n); err == nil && value.Sign() < 0 {
			return Outcome{Status: Fails, Point: at, Reason: fmt.Sprintf("At %s, %s is %s.", describe(at, sheet, n), formula, value.RatString())}, nil
		}
	}
	return Outcome{Reason: formula + " has Bernstein coefficients of both signs, and no counterexample was found."}, nil
}
