package taylor

import (
	"math"

	"relayproof/arith/ball"
	"relayproof/arith/ball64"
	"relayproof/verify/internal/branch"
)

// evaluator runs those steps of a program that some terms need.
type evaluator struct {
	steps  []branch.Step
	needed []branch.Term
	models []model
	// exponentials are slow to enclose, and the same few recur.
	exponentials map[float64]*model
}

func newEvaluator(p *branch.Program, wanted ...branch.Term) (*evaluator, error) {
	steps, err := p.Steps()
	if err != nil {
		return nil, err
	}
	e := &evaluator{steps: steps, models: make([]model, len(steps)), exponentials: map[float64]*model{}}
	seen := map[branch.Term]bool{}
	var visit func(branch.Term)
	visit = func(t branch.Term) {
		if seen[t] {
			return
		}
		seen[t] = true
		s := steps[t]
		if s.Operation == branch.Constant {
			e.models[t].setBall(ball64.FromBig(s.Value))
			return
		}
		if s.Operation != branch.Variable {
			visit(s.A)
			visit(s.B)
		}
		e.needed = append(e.needed, t)
	}
	for _, t := range wanted {
		visit(t)
	}
	return e, nil
}

// run leaves in models the model of each needed term over the box.
func (e *evaluator) run(over box) {
	for _, t := range e.needed {
		s := e.steps[t]
		result, a, b := &e.models[t], &e.models[s.A], &e.models[s.B]
		switch s.Operation {
		case branch.Variable:
			result.setVariable(over, int(s.A))
		case branch.Sum:
			result.add(a, b, 1)
		case branch.Difference:
			result.add(a, b, -1)
		case branch.Product:
			result.mul(a, b)
		case branch.Inverse:
			result.inverse(a)
		case branch.SquareRoot:
			result.sqrt(a)
		case branch.Exponential:
			result.exp(a, e.exponentialAt)
		case branch.Constant: // set once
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
func Approximately(p *branch.Program, t branch.Term, at Point) (float64, error) {
	e, err := newEvaluator(p, t)
	if err != nil {
		return 0, err
	}
	e.run(box{at, at})
	return math.Ldexp(e.models[t].coefficients[0], e.models[t].exponent), nil
}
