package maximum

import (
	"errors"
	"math/big"

	"relayproof/arith"
	"relayproof/arith/ball"
)

// Variables is how many a formula may have.
const Variables = 3

// constants is the arithmetic for the parts of a formula that have no variable.
const constants = ball.Field(128)

// Term is a formula within a [Program]: the index of the step that computes it.
type Term int

type operation int

const (
	constant operation = iota
	variable
	sum
	difference
	product
	inverse
	exponential
)

// formula is an operation on earlier terms. For a variable, a is its number.
type formula struct {
	operation operation
	a, b      Term
}

type step struct {
	formula
	// exact and value enclose a constant.
	exact ball.Ball
	value Interval
	// positive says that the term is above zero throughout the region.
	positive bool
}

// Program is an [arith.Real] field that writes down what is done in it, so that a formula is read once
// and then evaluated over many boxes. Equal formulas are one term. It is for one goroutine.
type Program struct {
	steps     []step
	formulas  map[formula]Term
	fractions map[string]Term
	err       error
}

// NewProgram returns a program, and its variables.
func NewProgram() (p *Program, variables [Variables]Term) {
	p = &Program{formulas: map[formula]Term{}, fractions: map[string]Term{}}
	for i := range variables {
		variables[i] = p.push(step{formula: formula{operation: variable, a: Term(i)}})
	}
	return p, variables
}

// Require narrows the region to where each of the terms is above zero.
func (p *Program) Require(terms ...Term) {
	for _, t := range terms {
		p.steps[t].positive = true
	}
}

func (p *Program) push(s step) Term {
	p.steps = append(p.steps, s)
	return Term(len(p.steps) - 1)
}

func (p *Program) constant(exact ball.Ball) Term {
	value := wholeLine
	if low, high, bounded := exact.Bounds(); bounded {
		value = Between(low, high)
	}
	return p.push(step{exact: exact, value: value, positive: value.Low > 0})
}

func (p *Program) isConstant(t Term) bool { return p.steps[t].operation == constant }

func (p *Program) record(f formula, positive bool) Term {
	t, known := p.formulas[f]
	if !known {
		t = p.push(step{formula: f, positive: positive})
		p.formulas[f] = t
	}
	return t
}

func (p *Program) FromInt(n int64) Term { return p.FromRat(big.NewRat(n, 1)) }

func (p *Program) FromRat(r *big.Rat) Term {
	t, known := p.fractions[r.String()]
	if !known {
		t = p.constant(constants.FromRat(r))
		p.fractions[r.String()] = t
	}
	return t
}

// Precision is 0, since writing down rounds nothing.
func (p *Program) Precision() uint { return 0 }

// Sign is that of a constant, or Positive where that follows from the requirements.
func (p *Program) Sign(a Term) arith.Sign {
	switch {
	case p.isConstant(a):
		return constants.Sign(p.steps[a].exact)
	case p.steps[a].positive:
		return arith.Positive
	}
	return arith.Unknown
}

func (p *Program) Add(a, b Term) Term {
	switch {
	case p.isConstant(a) && p.isConstant(b):
		return p.constant(constants.Add(p.steps[a].exact, p.steps[b].exact))
	case arith.IsZero(p, a):
		return b
	}
	return p.record(formula{sum, a, b}, p.steps[a].positive && p.steps[b].positive)
}

func (p *Program) Sub(a, b Term) Term {
	if p.isConstant(a) && p.isConstant(b) {
		return p.constant(constants.Sub(p.steps[a].exact, p.steps[b].exact))
	}
	return p.record(formula{difference, a, b}, false)
}

func (p *Program) Mul(a, b Term) Term {
	unit := p.FromInt(1)
	switch {
	case a == unit:
		return b
	case b == unit:
		return a
	case p.isConstant(a) && p.isConstant(b):
		return p.constant(constants.Mul(p.steps[a].exact, p.steps[b].exact))
	}
	return p.record(formula{product, a, b}, p.steps[a].positive && p.steps[b].positive)
}

func (p *Program) Quo(a, b Term) Term {
	if p.isConstant(b) {
		return p.Mul(a, p.constant(constants.Quo(constants.FromInt(1), p.steps[b].exact)))
	}
	return p.Mul(a, p.record(formula{operation: inverse, a: b}, p.steps[b].positive))
}

func (p *Program) Exp(x Term) Term {
	if p.isConstant(x) {
		return p.constant(constants.Exp(p.steps[x].exact))
	}
	return p.record(formula{operation: exponential, a: x}, true)
}

var errPower = errors.New("a power can be bounded only with a constant base, or a whole exponent from 0 up")

// Pow takes a constant base or a whole exponent. Anything else makes [Program.Maximum] fail.
func (p *Program) Pow(x, y Term) Term {
	if n, whole := p.wholeNumber(y); whole {
		return arith.PowInt(p, x, n)
	}
	if !p.isConstant(x) {
		p.err = errPower
		return x
	}
	return p.Exp(p.Mul(y, p.constant(constants.Log(p.steps[x].exact))))
}

func (p *Program) wholeNumber(t Term) (n uint64, whole bool) {
	if !p.isConstant(t) {
		return 0, false
	}
	low, high, bounded := p.steps[t].exact.Bounds()
	if !bounded || low.Cmp(high) != 0 || !low.IsInt() {
		return 0, false
	}
	return low.Num().Uint64(), low.Num().IsUint64()
}
