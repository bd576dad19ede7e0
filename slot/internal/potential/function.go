// Package potential derives means and stability from functions whose mean step is an identity in the parameters.
// It serves any number of counters, and resets.
//
// It assumes nothing about a proposed function. The proofs are in docs/methods.md, under "Potentials".
package potential

import (
	"errors"
	"fmt"
	"maps"
	"slices"

	"relayproof/arith"
	"relayproof/internal/formula"
	"relayproof/slot/internal/cover"
	"relayproof/slot/internal/foster"
	"relayproof/slot/internal/symbolic"
	"relayproof/slot/internal/table"
)

// ErrRefused reports a proposal that does not show what it was proposed for. That would be a fault of the search.
var ErrRefused = errors.New("a potential that was found does not hold")

func refuse(reason string) error { return fmt.Errorf("%w: %s", ErrRefused, reason) }

// Polynomial is in the counters. Its coefficients are polynomials in the parameters, so they always have values.
type Polynomial map[table.Powers]formula.Fraction

// Function has a polynomial for each cell of a cover.
type Function []Polynomial

// Constants returns the function that has the given value on each cell.
func Constants(values []formula.Fraction) Function {
	return arith.Map(values, func(x formula.Fraction) Polynomial { return Polynomial{{}: x} })
}

// expander multiplies out polynomials in the heights of a piece's large counters above its corner.
type expander struct {
	*symbolic.Model
	cover *cover.Cover
}

// areWhole reports polynomials in the parameters alone.
func (e expander) areWhole(values ...formula.Fraction) bool {
	return !slices.ContainsFunc(values, func(x formula.Fraction) bool {
		whole, isWhole := e.Field.Whole(x)
		return !isWhole || whole.Terms != nil && whole.Single().Uses(len(e.Free), len(e.Names))
	})
}

func (e expander) checkShape(h Function) error {
	if len(h) != len(e.cover.Cells) {
		return refuse("it has not one polynomial for each cell")
	}
	for _, p := range h {
		for powers, coefficient := range p {
			if powers.Symbols() > table.FirstSymbols(len(e.cover.Counters)) || !e.areWhole(coefficient) {
				return refuse("it is no polynomial in the counters and the parameters")
			}
		}
	}
	return nil
}

// addAfter adds a multiple of a polynomial, as it is after a move from a piece.
func (e expander) addAfter(
	sum Polynomial,
	multiple formula.Fraction,
	p Polynomial,
	from cover.Piece,
	next []table.Sum,
) {
	f := e.Field
	for _, powers := range slices.SortedFunc(maps.Keys(p), table.Powers.Compare) {
		scaled := f.Mul(multiple, p[powers])
		for heights, weight := range foster.ImageAbove(cover.Levels{}, from.Orthant, next, powers) {
			sum[heights] = f.Add(sum[heights], f.Mul(scaled, f.FromRat(weight)))
		}
	}
}

// drift returns Ph - h on a piece of a cell.
func (e expander) drift(h Function, cell int, piece cover.Piece) (Polynomial, error) {
	sum := Polynomial{}
	e.addAfter(sum, e.Field.FromInt(-1), h[cell], piece, foster.Stay(e.cover))
	for k, m := range e.cover.Moves(e.cover.Cells[cell]) {
		probability, err := e.Terms.Value(m.Probability)
		if err != nil {
			return nil, err
		}
		e.addAfter(sum, probability, h[piece.Targets[k]], piece, m.Counters)
	}
	return sum, nil
}

// checkZero tells a passed limit from a wrong identity.
func (e expander) checkZero(p Polynomial, reason string) error {
	for _, coefficient := range p {
		if err := coefficient.Err(); err != nil {
			return e.Explain(err)
		}
	}
	for _, coefficient := range p {
		if !arith.IsZero(e.Field, coefficient) {
			return refuse(reason)
		}
	}
	return nil
}
