package potential

import (
	"slices"

	"relayproof/arith"
	"relayproof/internal/formula"
	"relayproof/internal/signs"
	"relayproof/slot/internal/cover"
	"relayproof/slot/internal/symbolic"
	"relayproof/slot/internal/table"
)

// Linear is a function with the same slopes on every cell, and an offset for each.
type Linear struct{ Slopes, Offsets []formula.Fraction }

// Domain picks cells by their large counters.
type Domain func(large table.Symbols) bool

// AnyOf has the cells in which one of some counters is large.
func AnyOf(counters table.Symbols) Domain {
	return func(large table.Symbols) bool { return large&counters != 0 }
}

// AllOf has those in which all are.
func AllOf(counters table.Symbols) Domain {
	return func(large table.Symbols) bool { return large&counters == counters }
}

// Stepping returns the counters that only move by constant steps in a domain, and pass their values to no other.
func Stepping(c *cover.Cover, in Domain) table.Symbols {
	stepping := table.FirstSymbols(len(c.Counters))
	for _, cell := range c.Cells {
		for _, m := range c.Moves(cell) {
			if in(cell.Large) {
				stepping &^= m.NotStepping(cell.Large)
			}
		}
	}
	return stepping
}

func (l Linear) function() Function {
	h := Constants(l.Offsets)
	for _, p := range h {
		for symbol, slope := range l.Slopes {
			p[table.PowerOf(symbol, 1)] = slope
		}
	}
	return h
}

// drifts returns the values that PL - L takes in a domain, each once. L may have slopes only in the allowed counters,
// and each move must change it by a constant.
func (e expander) drifts(l Linear, in Domain, allowed table.Symbols) (values []formula.Fraction, _ error) {
	if len(l.Slopes) != len(e.cover.Counters) {
		return nil, refuse("it has not one slope for each counter")
	}
	h := l.function()
	if err := e.checkShape(h); err != nil {
		return nil, err
	}
	for symbol, slope := range l.Slopes {
		if !allowed.Has(symbol) && !arith.IsZero(e.Field, slope) {
			return nil, refuse("it has a slope that is not allowed")
		}
	}
	for number, cell := range e.cover.Cells {
		if !in(cell.Large) {
			continue
		}
		if err := e.checkSteps(l, cell); err != nil {
			return nil, err
		}
		for _, piece := range cell.Pieces {
			drift, err := e.drift(h, number, piece)
			if err != nil {
				return nil, err
			}
			value := drift[table.Powers{}]
			isSame := func(known formula.Fraction) bool { return arith.IsZero(e.Field, e.Field.Sub(known, value)) }
			if !slices.ContainsFunc(values, isSame) {
				values = append(values, value)
			}
		}
	}
	return values, nil
}

// checkSteps wants the slopes of the counters that take a large value to add up to its own.
func (e expander) checkSteps(l Linear, cell cover.Cell) error {
	f := e.Field
	for _, m := range e.cover.Moves(cell) {
		change := Polynomial{}
		for source := range (m.NotStepping(cell.Large) & cell.Large).All() {
			slope := arith.Neg(f, l.Slopes[source])
			for target, sum := range m.Counters {
				if sum.Symbols.Has(source) {
					slope = f.Add(slope, l.Slopes[target])
				}
			}
			change[table.PowerOf(source, 1)] = slope
		}
		if err := e.checkZero(change, "a move changes it by more than a constant"); err != nil {
			return err
		}
	}
	return nil
}

// hasOneSignIn reports slopes whose products are proved positive. A single one need only not be 0 everywhere.
func (l Linear) hasOneSignIn(a *symbolic.Model, block table.Symbols) bool {
	lead := l.Slopes[block.First()]
	for symbol := range (block &^ table.Only(block.First())).All() {
		p, err := a.Product(a.Field.Mul(l.Slopes[symbol], lead))
		if err != nil || a.Valid.Signs(p) != signs.Positive {
			return false
		}
	}
	return !arith.IsZero(a.Field, lead)
}

// Suits tells a search whether a function has the steps and the signs that a stage needs.
func (l Linear) Suits(a *symbolic.Model, c *cover.Cover, in Domain, block table.Symbols) bool {
	jumps := func(cell cover.Cell) bool { return in(cell.Large) && expander{a, c}.checkSteps(l, cell) != nil }
	return l.hasOneSignIn(a, block) && !slices.ContainsFunc(c.Cells, jumps)
}

// Drift returns the value of PL - L in a domain, if it has just one.
func (l Linear) Drift(a *symbolic.Model, c *cover.Cover, in Domain) (_ formula.Fraction, isSingle bool) {
	values, err := expander{a, c}.drifts(l, in, table.FirstSymbols(len(c.Counters)))
	if err != nil || len(values) != 1 {
		return formula.Fraction{}, false
	}
	return values[0], true
}
