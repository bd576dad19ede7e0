// Package branch holds what branch and bound needs in any arithmetic: a [Program], which records a formula, and a
// [Cover] of a region by boxes. Packages taylor and maximum each bound a program over one box, in their own way.
package branch

import (
	"errors"
	"math/big"

	"relayproof/arith"
	"relayproof/arith/ball"
)

// constants is the arithmetic for the parts of a formula that have no variable.
const constants = ball.Field(256)

// Term is a formula within a [Program]: the index of the step that computes it.
type Term int

// Operation is what a step does.
type Operation int

// The operations. The last three take one operand.
const (
	Constant Operation = iota
	Variable
	Sum
	Difference
	Product
	Inverse
	SquareRoot
	Exponential
)

// Formula is an operation on earlier terms. With one operand, B is A. For a variable, A is its number.
type Formula struct {
	Operation Operation
	A, B      Term
}

// Step computes one term.
type Step struct {
	Formula
	// Value encloses a constant.
	Value ball.Ball
	// IsPositive says that the term is above zero throughout the region.
	IsPositive bool
}

// Program is an [arith.Real] field that writes down what is done in it, so that a formula is read once
// and then evaluated over many boxes. Equal formulas are one term. It is for one goroutine.
type Program struct {
	steps     []Step
	formulas  map[Formula]Term
	fractions map[string]Term
	err       error
}

// NewProgram returns a program, and its variables.
func NewProgram(count int) (p *Program, variables []Term) {
	p = &Program{formulas: map[Formula]Term{}, fractions: map[string]Term{}}
	for k := range count {
		variables = append(variables, p.record(Formula{Operation: Variable, A: Term(k)}, false))
	}
	return p, variables
}

// Steps returns what was recorded, indexed by term. It fails if some formula could not be.
func (p *Program) Steps() ([]Step, error) { return p.steps, p.err }

// Require narrows the region to where each of the terms is above zero.
func (p *Program) Require(terms ...Term) {
	for _, t := range terms {
		p.steps[t].IsPositive = true
	}
}

func (p *Program) push(s Step) Term {
	p.steps = append(p.steps, s)
	return Term(len(p.steps) - 1)
}

func (p *Program) constant(value ball.Ball) Term {
	return p.push(Step{Value: value, IsPositive: constants.Sign(value) == arith.Positive})
}

func (p *Program) isConstant(t Term) bool { return p.steps[t].Operation == Constant }

func (p *Program) record(f Formula, isPositive bool) Term {
	t, isKnown := p.formulas[f]
	if !isKnown {
		t = p.push(Step{Formula: f, IsPositive: isPositive})
		p.formulas[f] = t
	}
	return t
}

// apply computes at once where the operands are constant.
func (p *Program) apply(f Formula, isPositive bool, compute func(a, b ball.Ball) ball.Ball) Term {
	if p.isConstant(f.A) && p.isConstant(f.B) {
		return p.constant(compute(p.steps[f.A].Value, p.steps[f.B].Value))
	}
	return p.record(f, isPositive)
}

func (p *Program) arePositive(a, b Term) bool { return p.steps[a].IsPositive && p.steps[b].IsPositive }

func (p *Program) FromInt(n int64) Term { return p.FromRat(big.NewRat(n, 1)) }

func (p *Program) FromRat(r *big.Rat) Term {
	key := r.String()
	if _, isKnown := p.fractions[key]; !isKnown {
		p.fractions[key] = p.constant(constants.FromRat(r))
	}
	return p.fractions[key]
}

// Precision is 0, since writing down rounds nothing.
func (p *Program) Precision() uint { return 0 }

// Sign is that of a constant, or Positive where that follows from the requirements.
func (p *Program) Sign(a Term) arith.Sign {
	switch {
	case p.isConstant(a):
		return constants.Sign(p.steps[a].Value)
	case p.steps[a].IsPositive:
		return arith.Positive
	}
	return arith.Unknown
}

func (p *Program) Add(a, b Term) Term {
	if arith.IsZero(p, a) {
		return b
	}
	return p.apply(Formula{Sum, a, b}, p.arePositive(a, b), constants.Add)
}

func (p *Program) Sub(a, b Term) Term {
	return p.apply(Formula{Difference, a, b}, false, constants.Sub)
}

func (p *Program) Mul(a, b Term) Term {
	switch one := p.FromInt(1); {
	case a == one:
		return b
	case b == one:
		return a
	}
	return p.apply(Formula{Product, a, b}, p.arePositive(a, b), constants.Mul)
}

func (p *Program) Quo(a, b Term) Term {
	invert := func(x, _ ball.Ball) ball.Ball { return constants.Quo(constants.FromInt(1), x) }
	return p.Mul(a, p.apply(Formula{Inverse, b, b}, p.steps[b].IsPositive, invert))
}

func (p *Program) Exp(x Term) Term {
	return p.apply(Formula{Exponential, x, x}, true, func(x, _ ball.Ball) ball.Ball { return constants.Exp(x) })
}

// Sqrt has no bound where x comes near zero.
func (p *Program) Sqrt(x Term) Term { return p.record(Formula{SquareRoot, x, x}, false) }

var errPower = errors.New("a power can be bounded only with a constant base, or a whole exponent from 0 up")

// Pow takes a constant base or a whole exponent. Anything else makes [Program.Steps] fail.
func (p *Program) Pow(x, y Term) Term {
	if n, isWhole := p.wholeNumber(y); isWhole {
		return arith.PowInt(p, x, n)
	}
	if !p.isConstant(x) {
		p.err = errPower
		return x
	}
	return p.Exp(p.Mul(y, p.constant(constants.Log(p.steps[x].Value))))
}

func (p *Program) wholeNumber(t Term) (n uint64, isWhole bool) {
	if !p.isConstant(t) {
		return 0, false
	}
	low, high, bounded := p.steps[t].Value.Bounds()
	if !bounded || low.Cmp(high) != 0 || !low.IsInt() {
		return 0, false
	}
	return low.Num().Uint64(), low.Num().IsUint64()
}
