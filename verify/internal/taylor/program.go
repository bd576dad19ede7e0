package taylor

import (
	"math/big"

	"relayproof/arith"
	"relayproof/arith/ball"
)

// constants is the arithmetic for the parts of a formula that have no variable.
const constants = ball.Field(256)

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
	squareRoot
	exponential
)

// step is an operation on earlier terms. For a variable, a is its number.
type step struct {
	operation operation
	a, b      Term
}

// Program is an [arith.Real] field that writes down what is done in it, so that a formula is read once and then
// evaluated over many boxes. It is for one goroutine.
type Program struct {
	steps     []step
	known     map[step]Term
	fractions map[string]Term
	values    map[Term]ball.Ball // of the constants
}

// NewProgram returns a program, and its variables. Each runs from 0 to 1.
func NewProgram() (p *Program, variables [Variables]Term) {
	p = &Program{known: map[step]Term{}, fractions: map[string]Term{}, values: map[Term]ball.Ball{}}
	for k := range variables {
		variables[k] = p.record(step{operation: variable, a: Term(k)})
	}
	return p, variables
}

func (p *Program) push(s step) Term {
	p.steps = append(p.steps, s)
	return Term(len(p.steps) - 1)
}

// record gives equal steps one term.
func (p *Program) record(s step) Term {
	if _, isKnown := p.known[s]; !isKnown {
		p.known[s] = p.push(s)
	}
	return p.known[s]
}

func (p *Program) constant(value ball.Ball) Term {
	t := p.push(step{operation: constant})
	p.values[t] = value
	return t
}

// binary computes at once where both terms are constant.
func (p *Program) binary(s step, compute func(a, b ball.Ball) ball.Ball) Term {
	if p.steps[s.a].operation == constant && p.steps[s.b].operation == constant {
		return p.constant(compute(p.values[s.a], p.values[s.b]))
	}
	return p.record(s)
}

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

// Sign is Unknown unless a is constant.
func (p *Program) Sign(a Term) arith.Sign {
	if p.steps[a].operation != constant {
		return arith.Unknown
	}
	return constants.Sign(p.values[a])
}

func (p *Program) Add(a, b Term) Term {
	if arith.IsZero(p, a) {
		return b
	}
	return p.binary(step{sum, a, b}, constants.Add)
}

func (p *Program) Sub(a, b Term) Term { return p.binary(step{difference, a, b}, constants.Sub) }

func (p *Program) Mul(a, b Term) Term {
	switch one := p.FromInt(1); {
	case a == one:
		return b
	case b == one:
		return a
	}
	return p.binary(step{product, a, b}, constants.Mul)
}

func (p *Program) Quo(a, b Term) Term {
	invert := func(x, _ ball.Ball) ball.Ball { return constants.Quo(constants.FromInt(1), x) }
	return p.Mul(a, p.binary(step{inverse, b, b}, invert))
}

func (p *Program) Exp(x Term) Term {
	return p.binary(step{exponential, x, x}, func(x, _ ball.Ball) ball.Ball { return constants.Exp(x) })
}

// Pow has no bound unless x is a positive constant.
func (p *Program) Pow(x, y Term) Term {
	// For any other x the value is the zero Ball, whose logarithm is the whole line.
	return p.Exp(p.Mul(y, p.constant(constants.Log(p.values[x]))))
}

// Sqrt has no bound where x comes near zero.
func (p *Program) Sqrt(x Term) Term { return p.record(step{squareRoot, x, x}) }
