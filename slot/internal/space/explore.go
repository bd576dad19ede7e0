// Package space finds the states that a model reaches, and the level from which they repeat.
package space

import (
	"context"
	"fmt"

	"relayproof/slot/internal/machine"
	"relayproof/slot/internal/term"
	"relayproof/task"
)

// Limits on a chain.
const (
	maxStates      = 1_100_000
	maxTransitions = 25_000_000
	maxTerms       = 8_000_000
	maxStateBytes  = 200 << 20
	// maxPhases counts the values of the other variables, in a model with a counter.
	maxPhases = 20_000
	// maxRepeating counts the states in one group of repeating levels.
	maxRepeating = machine.MaxStep
)

// StateError is a mistake that shows when the slot runs from a state.
type StateError struct {
	Mistake error
	State   string
}

func (e *StateError) Error() string { return fmt.Sprintf("%v (in the state %s)", e.Mistake, e.State) }
func (e *StateError) Unwrap() error { return e.Mistake }

// place is a state, with its phase numbered.
type place struct {
	level int64
	phase int32
}

// rule is what a slot does. One that repeats serves all large levels of a phase, and its moves are relative.
type rule struct {
	moves   []move
	rewards []machine.Reward
	repeats bool
}

type move struct {
	place
	chance *term.Term
}

func (r *rule) target(from place, m move) place {
	if r.repeats {
		return place{from.level + m.level, m.phase}
	}
	return m.place
}

type phase struct {
	packed machine.Phase
	// Once the slot has been run with a large counter, one of these is set. It holds from largeFrom on.
	large     *rule
	failure   error
	largeFrom int64
}

type explorer struct {
	program   *machine.Program
	runner    *machine.Runner
	isZero    func(*term.Term) bool
	maxStates int

	phases       []*phase
	phaseNumbers map[machine.Phase]int32
	places       []place
	numbers      map[place]int32
	// rules has one for each place that has been visited. Places below next were visited, or are postponed.
	rules     []*rule
	next      int
	postponed []int

	// floor is above each state that has a rule of its own, and no such state leads higher.
	floor int64
	// longestStep is the furthest that a repeating rule moves the counter.
	longestStep int64

	transitions, stateBytes, doubtfulSteps int
}

// Explore finds a program's states. It leaves out the outcomes of a draw whose chance isZero.
func Explore(ctx context.Context, p *machine.Program, isZero func(*term.Term) bool) (*Space, error) {
	e := newExplorer(p, isZero)
	s, err := e.explore(ctx)
	if err == nil {
		s.ChoiceSums = e.runner.ChoiceSums()
	}
	return s, err
}

func newExplorer(p *machine.Program, isZero func(*term.Term) bool) *explorer {
	return &explorer{
		program: p, runner: p.NewRunner(), isZero: isZero, maxStates: maxStates,
		phaseNumbers: map[machine.Phase]int32{}, numbers: map[place]int32{},
		floor: p.First.Level + 1, longestStep: 1,
	}
}

func (e *explorer) explore(ctx context.Context) (*Space, error) {
	e.reach(place{e.program.First.Level, e.phaseNumber(e.program.First.Phase)})
	// Levels more than the margin above the floor wait, until the states below them are seen to repeat.
	const widestMargin = 1 << 20
	for margin := int64(4); margin <= widestMargin; margin *= 2 {
		if err := e.visitUpTo(ctx, margin); err != nil {
			return nil, err
		}
		if len(e.postponed) == 0 {
			return e.finite(), nil
		}
		w, found, err := e.findWindow(margin)
		if err != nil {
			return nil, err
		}
		if found {
			return e.repeating(w), nil
		}
	}
	return nil, e.tooManyRepeating()
}

func (e *explorer) phaseNumber(packed machine.Phase) int32 {
	number, isKnown := e.phaseNumbers[packed]
	if !isKnown {
		number = int32(len(e.phases))
		e.phaseNumbers[packed] = number
		e.phases = append(e.phases, &phase{packed: packed})
		e.stateBytes += len(packed)
	}
	return number
}

func (e *explorer) reach(at place) {
	if _, isKnown := e.numbers[at]; !isKnown {
		e.numbers[at] = int32(len(e.places))
		e.places = append(e.places, at)
		e.rules = append(e.rules, nil)
	}
}

func (e *explorer) state(at place) machine.State {
	return machine.State{Level: at.level, Phase: e.phases[at.phase].packed}
}

// visitUpTo visits all that can be reached without passing the margin. The floor may rise meanwhile.
func (e *explorer) visitUpTo(ctx context.Context, margin int64) error {
	for floor := int64(0); floor != e.floor; {
		floor = e.floor
		waiting := e.postponed
		e.postponed = nil
		for _, number := range waiting {
			if err := e.visit(ctx, number, margin); err != nil {
				return err
			}
		}
		for ; e.next < len(e.places); e.next++ {
			if err := e.visit(ctx, e.next, margin); err != nil {
				return err
			}
		}
	}
	return nil
}

func (e *explorer) visit(ctx context.Context, number int, margin int64) (err error) {
	// The total is not known, so the share creeps towards 1.
	if err := task.Step(ctx, float64(e.next)/float64(e.next+maxStates/10)); err != nil {
		return err
	}
	if number == suspectStates && e.program.Counter < 0 {
		if err := e.checkUndeclared(ctx); err != nil {
			return err
		}
	}
	at := e.places[number]
	r := e.repeatingRule(at)
	switch {
	case r == nil:
		if r, err = e.ownRule(at); err != nil {
			return err
		}
	case at.level > e.floor+margin:
		e.postponed = append(e.postponed, number)
		return e.checkSize()
	}
	e.rules[number] = r
	e.transitions += len(r.moves)
	for _, m := range r.moves {
		to := r.target(at, m)
		e.reach(to)
		if r.repeats {
			e.longestStep = max(e.longestStep, m.level, -m.level)
		} else {
			e.floor = max(e.floor, at.level+1, to.level)
		}
	}
	return e.checkSize()
}

// repeatingRule returns the phase's rule for large levels, or nil if that does not serve this level.
func (e *explorer) repeatingRule(at place) *rule {
	if e.program.Counter < 0 {
		return nil
	}
	p := e.phases[at.phase]
	if p.large == nil && p.failure == nil {
		var effort machine.Effort
		p.large, effort, p.failure = e.run(place{machine.Large, at.phase})
		p.largeFrom = effort.LargeFrom
	}
	if at.level < p.largeFrom {
		return nil
	}
	return p.large
}

func (e *explorer) run(at place) (*rule, machine.Effort, error) {
	outcome, effort, err := e.runner.Outcome(e.state(at), e.isZero)
	if err != nil {
		return nil, effort, &StateError{err, e.program.Describe(e.state(at))}
	}
	r := &rule{make([]move, len(outcome.Moves)), outcome.Rewards, at.level == machine.Large}
	for k, m := range outcome.Moves {
		r.moves[k] = move{place{m.Level, e.phaseNumber(m.Phase)}, m.Chance}
	}
	return r, effort, nil
}

// ownRule runs the slot at the very level.
//
// A phase that has no rule for a large counter is no mistake, as long as the counter never gets
// large in it: a cap may hold it down. So such a phase is followed level by level, and its
// failure is reported once that has gone on too long.
func (e *explorer) ownRule(at place) (*rule, error) {
	const (
		freeLevels     = 8
		stepsForALevel = 500
		patience       = machine.MaxSteps / 10
	)
	r, effort, err := e.run(at)
	if p := e.phases[at.phase]; p.failure != nil && at.level > p.largeFrom+freeLevels {
		e.doubtfulSteps += stepsForALevel + effort.Steps
		if effort.HitLimit || e.doubtfulSteps > patience {
			return nil, p.failure
		}
	}
	return r, err
}

func (e *explorer) checkSize() error {
	switch {
	case len(e.places) > e.maxStates:
		return e.tooLarge(e.maxStates, "states")
	case e.program.Counter >= 0 && len(e.phases) > maxPhases:
		return e.tooLarge(maxPhases, "values of the variables beside the counter")
	case e.transitions > maxTransitions:
		return e.tooLarge(maxTransitions, "transitions")
	case e.runner.Terms.Len() > maxTerms:
		return e.tooLarge(maxTerms, "distinct chances of paths")
	case e.stateBytes > maxStateBytes:
		return e.tooLarge(maxStateBytes, "bytes of states")
	}
	return nil
}
