package chains

// The parts of a [FiniteSolution], in one arithmetic.

import (
	"context"
	"math/big"
	"slices"

	"relayproof/arith"
	"relayproof/arith/decimal"
	"relayproof/markov"
)

type finiteSolver[T any] struct{ finiteQuestion }

func (s finiteSolver[T]) rowsIn(f arith.Field[T]) [][]markov.Transition[T] {
	convert := func(t markov.Transition[*big.Rat]) markov.Transition[T] {
		return markov.Transition[T]{To: t.To, Probability: f.FromRat(t.Probability)}
	}
	rows := make([][]markov.Transition[T], len(s.Rows))
	for i, row := range s.Rows {
		rows[i] = arith.Map(row, convert)
	}
	return rows
}

func (s finiteSolver[T]) solve(ctx context.Context, a arithmetic[T]) (finiteSolution, error) {
	chain, err := finiteIn(a.f, s.rowsIn(a.f), s.Continuous)
	if err != nil {
		return finiteSolution{}, err
	}
	p := finiteParts[T]{finiteQuestion: s.finiteQuestion, chain: chain, number: a.number}
	// The steps go first, since they may be refused, and that should not take long.
	for _, add := range []func(context.Context) error{p.addSteps, p.addClasses, p.addLongRun, p.addPassage} {
		if err := add(ctx); err != nil {
			return finiteSolution{}, err
		}
	}
	return p.solution, nil
}

// finiteParts builds a solution. Each method adds its part, if that was asked for.
type finiteParts[T any] struct {
	finiteQuestion
	chain    finite[T]
	number   func(T) decimal.Number
	solution finiteSolution
}

func (p *finiteParts[T]) addSteps(ctx context.Context) error {
	discrete, isDiscrete := p.chain.(*markov.Chain[T])
	if p.Steps == nil || !isDiscrete {
		return nil
	}
	after, err := discrete.AfterSteps(ctx, p.Start, *p.Steps)
	if err != nil {
		return err
	}
	p.solution.AtStep = arith.Map(after.Probabilities(), p.number)
	return nil
}

func (p *finiteParts[T]) addClasses(ctx context.Context) error {
	within, err := p.chain.WithinClasses(ctx)
	if err != nil {
		return err
	}
	s := &p.solution
	s.Classes = p.chain.Classes()
	s.Class = slices.Repeat([]int{transient}, len(p.Rows))
	s.Probability = zeros(len(p.Rows))
	for class, d := range within {
		for k, probability := range d.Probabilities() {
			state := s.Classes[class].States[k]
			s.Class[state] = class
			s.Probability[state] = p.number(probability)
		}
	}
	return nil
}

// addLongRun comes after addClasses.
func (p *finiteParts[T]) addLongRun(ctx context.Context) error {
	s := &p.solution
	if p.Start == noStart {
		return nil
	}
	if len(s.Classes) == 1 { // every start ends in the only class
		s.LongRun = s.Probability
		return nil
	}
	longRun, err := p.chain.LongRun(ctx, p.Start)
	if err != nil {
		return err
	}
	s.LongRun = zeros(len(p.Rows))
	for state, probability := range longRun.Probabilities() {
		if s.Class[state] != transient {
			s.LongRun[state] = p.number(probability)
		}
	}
	return nil
}

func (p *finiteParts[T]) addPassage(ctx context.Context) error {
	if p.Targets == nil {
		return nil
	}
	passage, err := p.chain.FirstPassage(ctx, p.Targets)
	if err != nil {
		return err
	}
	s := &p.solution
	s.Reach = make([]decimal.Number, len(p.Rows))
	s.MeanTime = slices.Repeat([]decimal.Number{decimal.Infinity()}, len(p.Rows))
	for state := range p.Rows {
		s.Reach[state] = p.number(passage.Reach(state))
		if mean, isFinite := passage.MeanTime(state); isFinite {
			s.MeanTime[state] = p.number(mean)
		}
	}
	return nil
}
