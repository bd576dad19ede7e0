package proof

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math/big"
	"slices"
	"strings"

	"relayproof/arith"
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
	// Same is set when an inequality holds because its sides are the same.
	Same bool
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
	left, err = e.Value(id.Left)
	if err != nil {
		return left, right, err
	}
	right, err = e.Value(id.Right)
	return left, right, err
}

// searchPoints is how many points are tried once the algebra has shown a difference.
const searchPoints = 8

// Prove decides the identity for a sheet. One exact point can refute it. Only a
// difference that expands to the zero polynomial proves it.
func (id Identity) Prove(ctx context.Context, sheet *expr.Sheet, in *Instance[poly.Fraction]) (Outcome, error) {
	used := sheet.Uses(id.Left, id.Right)
	if id.World.has(SameRelays) && readsDistribution(sheet, used) {
		return Outcome{Reason: "What follows from g001 = g010 must be written without g and C."}, nil
	}
	outcome, err := id.decide(ctx, sheet, in)
	wide := id.World.widened(used)
	if outcome.Status != Holds || err != nil || wide == id.World {
		return outcome, err
	}
	return id.proveWider(ctx, sheet, wide)
}

// readsDistribution reports whether a definition among the used names involves g or C.
func readsDistribution(sheet *expr.Sheet, used map[string]bool) bool {
	return slices.ContainsFunc(sheet.Definitions(), func(d expr.Definition) bool {
		return used[d.Name] && usesDistribution(sheet.Uses(d.Body))
	})
}

// proveWider settles an identity that holds in its world, but is written as if
// for a wider one. A failure there lies outside the claim, and refutes nothing.
func (id Identity) proveWider(ctx context.Context, sheet *expr.Sheet, wide World) (Outcome, error) {
	in, err := Symbolic(ctx, wide)
	if err != nil {
		return Outcome{}, err
	}
	outcome, err := Identity{wide, id.Left, id.Right}.decide(ctx, sheet, in)
	if outcome.Status == Holds || err != nil {
		return outcome, err
	}
	return Outcome{Reason: "The formula tells apart nodes that are equal here, or uses a probability that is 0 here, " +
		"and is not proved beyond these networks. " + outcome.Reason}, nil
}

// decide settles the identity within its own world.
func (id Identity) decide(ctx context.Context, sheet *expr.Sheet, in *Instance[poly.Fraction]) (Outcome, error) {
	refuted, err := id.refute(ctx, sheet, 1)
	if refuted.Status == Fails || err != nil {
		return refuted, err
	}
	e := in.Evaluator(sheet)
	left, right, obstacle := sides(e, id)
	difference := in.Field.Sub(left, right)
	// A side that is too large uses up the field's work budget, and the chain's side then fails for that reason.
	obstacle = cmp.Or(left.Err(), obstacle, difference.Err())
	switch {
	case isUndefined(obstacle):
		return Outcome{Status: Fails, Reason: fmt.Sprintf("%v has no value anywhere: %v.", id, obstacle)}, ctx.Err()
	case obstacle == nil && arith.IsZero(in.Field, difference):
		return Outcome{Status: Holds, Divisors: e.Divisors()}, ctx.Err()
	}
	refuted, err = id.refute(ctx, sheet, searchPoints)
	if refuted.Status == Fails || err != nil {
		return refuted, err
	}
	if obstacle == nil {
		obstacle = id.unexplained(sheet)
	}
	return Outcome{Reason: fmt.Sprintf("%.200v was not decided: %v.", id, obstacle)}, nil
}

// isUndefined reports whether an error shows that a formula has no value. An
// [expr.Error] shows only a limit of the evaluator: poles may cancel in a limit.
func isUndefined(err error) bool {
	var limitation *expr.Error
	if errors.As(err, &limitation) {
		return false
	}
	return errors.Is(err, arith.ErrDivisionByZero) || errors.Is(err, expr.ErrUndefined)
}

// unexplained says what it means that the sides differ as polynomials, and at no point tried.
func (id Identity) unexplained(sheet *expr.Sheet) error {
	if id.World.AnyArrivals {
		return errors.New("no point was found at which it fails for bernoulli arrivals, but the proof needs it " +
			"for every f; write it with f where the paper has f")
	}
	if id.World.Law == Stationary || !usesDistribution(sheet.Uses(id.Left, id.Right)) {
		return errors.New("the two sides expand differently, but no point was found to show it")
	}
	if id.World.Law == Balanced {
		return errors.New("no stationary state was found in which it fails, but the proof needs it for every C; " +
			"write it with C where the paper has C")
	}
	return errors.New("no stationary state was found in which it fails, but the proof needs it for other " +
		"distributions too; write it at the scale, and with the terms, that the paper has")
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
		return "The proof needs no division."
	}
	return "Assumed not zero: " + strings.Join(names, "; ") + "."
}
