package taylor

import (
	"math"

	"relayproof/arith/ball"
	"relayproof/arith/ball64"
)

// evaluator runs those steps of a program that some terms need.
type evaluator struct {
	steps  []step
	needed []Term
	models []model
	// exponentials are slow to enclose, and the same few recur.
	exponentials map[float64]*model
}

func (p *Program) evaluator(wanted ...Term) *evaluator {
	e := &evaluator{steps: p.steps, models: make([]model, len(p.steps)), exponentials: map[float64]*model{}}
	seen := map[Term]bool{}
	var visit func(Term)
	visit = func(t Term) {
		if seen[t] {
			return
		}
		seen[t] = true
		s := p.steps[t]
		if s.operation == constant {
			e.models[t].setBall(ball64.FromBig(p.values[t]))
			return
		}
		if s.operation != variable {
			visit(s.a)
			visit(s.b)
		}
		e.needed = append(e.needed, t)
	}
	for _, t := range wanted {
		visit(t)
	}
	return e
}

// run leaves in models the model of each needed term over the box.
func (e *evaluator) run(over box) {
	for _, t := range e.needed {
		s := e.steps[t]
		result, a, b := &e.models[t], &e.models[s.a], &e.models[s.b]
		switch s.operation {
		case variable:
			result.setVariable(over, int(s.a))
		case sum:
			result.add(a, b, 1)
		case difference:
			result.add(a, b, -1)
		case product:
			result.mul(a, b)
		case inverse:
			result.inverse(a)
		case squareRoot:
			result.sqrt(a)
		case exponential:
			result.exp(a, e.exponentialAt)
		case constant: // set once
		}
	}
}

func (e *evaluator) exponentialAt(x float64) *model {
	if _, isKnown := e.exponentials[x]; !isKnown {
		e.exponentials[x] = new(model)
		e.exponentials[x].setBall(ball64.FromBig(ball.Field(128).Exp(ball.FromFloat64(x, 0))))
	}
	return e.exponentials[x]
}

// Approximately returns about the value of a term at a point, with no bound.
func (p *Program) Approximately(t Term, at Point) float64 {
	e := p.evaluator(t)
	e.run(box{at, at})
	return math.Ldexp(e.models[t].coefficients[0], e.models[t].exponent)
}
