package machine

// All that can happen in one slot.
//
// A path stops at each draw, and is copied for each outcome. Paths that stop with the
// same fingerprint are one fork, so the forks make a graph and not a tree. It has no
// cycle, since a path that came back to a fork could run for ever, and no loop can.

import (
	"math/big"
	"slices"

	"relayproof/slot/internal/syntax"
	"relayproof/slot/internal/term"
)

// Large is the level that stands for every large value of the counter.
const Large = -1

// Outcome is what one slot does from a state.
type Outcome struct {
	// Moves lead to distinct states. From [Large], a move's level is the counter's step.
	Moves   []Move
	Rewards []Reward
}

// Move is a step to a state.
type Move struct {
	State
	Chance *term.Term
}

// Reward adds Weight·counter^Power to the expected value of one of the [Program]'s Means.
type Reward struct {
	Mean, Power int32
	Weight      *term.Term
}

// Effort describes a run of the slot, even one that failed.
type Effort struct {
	// LargeFrom is the level from which a run at [Large] is right.
	LargeFrom int64
	Steps     int
	HitLimit  bool
}

// fork is a draw, or with no branches the end of the slot.
type fork struct {
	branches []branch
	end      State
	// chance is that of getting here.
	chance *term.Term
}

type branch struct {
	chance  *term.Term
	records []record
	to      *fork
}

// search follows the paths of one slot.
type search struct {
	*Runner
	isLarge bool
	isZero  func(*term.Term) bool
	draws   map[string]*fork
	ends    map[State]*fork
	// finished lists each fork after all that it leads to.
	finished []*fork
	// depth counts the draws on the current path.
	depth int
}

// sequel is what follows a slot's first draw.
type sequel struct {
	Outcome
	largeFrom int64
}

type sequelKey struct {
	fingerprint string
	isLarge     bool
}

// Outcome follows every path of a slot. It leaves out the outcomes of a draw whose
// chance isZero, which must be the same test on every call. The result must not be changed.
func (r *Runner) Outcome(from State, isZero func(*term.Term) bool) (Outcome, Effort, error) {
	s := &search{Runner: r, isLarge: from.Level == Large, isZero: isZero}
	outcome, err := s.from(from)
	return outcome, Effort{r.largeFrom, r.steps, r.hitLimit}, err
}

func (s *search) from(state State) (o Outcome, err error) {
	defer syntax.Catch(&err)
	var counter value = integer(state.Level)
	if s.isLarge {
		counter = &growth{[]value{integer(0), integer(1)}}
	}
	s.begin(s.program.unpack(counter, state.Phase))
	certain := s.takeRecords()
	if s.waiting == nil {
		o.Moves = []Move{{s.endState(), s.Terms.One}}
	} else {
		o = s.afterFirstDraw()
	}
	o.Rewards = slices.Clone(o.Rewards)
	for _, made := range certain {
		o.Rewards = s.reward(o.Rewards, made, s.Terms.One)
	}
	return o, nil
}

// afterFirstDraw remembers a long search, since states that differ only in what the slot overwrites share it.
func (s *search) afterFirstDraw() Outcome {
	const (
		worthKeeping = 20_000
		maxKeyBytes  = 32 << 20
	)
	key, stepsBefore := sequelKey{s.fingerprint(), s.isLarge}, s.steps
	if known, isKnown := s.sequels[key]; isKnown {
		s.largeFrom = max(s.largeFrom, known.largeFrom)
		return known.Outcome
	}
	s.draws = map[string]*fork{}
	s.ends = map[State]*fork{}
	outcome := s.sum(s.split(key.fingerprint))
	if s.steps-stepsBefore > worthKeeping && s.sequelBytes < maxKeyBytes {
		s.sequels[key] = sequel{outcome, s.largeFrom}
		s.sequelBytes += len(key.fingerprint)
	}
	return outcome
}

func (r *Runner) takeRecords() []record {
	taken := r.records
	r.records = nil
	return taken
}

// begin runs the slot up to its first draw. The variables that have means count as its first records.
func (r *Runner) begin(variables []value) {
	p := r.program
	r.steps, r.largeFrom, r.hitLimit = 0, 0, false
	r.at = &p.At
	r.path = path{r.calls[:0], make([]bool, len(p.Means))}
	r.records = r.records[:0]
	for mean, variable := range p.measured {
		r.records = append(r.records, record{mean, variables[variable]})
	}
	r.enter(r.bind(p.slot, variables, nil))
	r.run()
}

// follow returns the branch along which the current path has just run.
func (s *search) follow(chance *term.Term) branch {
	b := branch{chance: chance, records: s.takeRecords()}
	if s.waiting == nil {
		b.to = s.end()
	} else {
		b.to = s.split(s.fingerprint())
	}
	return b
}

func (s *search) end() *fork {
	state := s.endState()
	f := s.ends[state]
	if f == nil {
		f = &fork{end: state, chance: s.Terms.Zero}
		s.ends[state] = f
		s.finished = append(s.finished, f)
	}
	return f
}

func (s *search) endState() State {
	variables := s.nextVariables()
	if s.isLarge {
		return State{s.counterStep(variables[s.program.Counter]), s.program.pack(variables)}
	}
	return State{s.program.levelOf(variables), s.program.pack(variables)}
}

func (p *Program) levelOf(variables []value) int64 {
	if p.Counter < 0 {
		return 0
	}
	return int64(variables[p.Counter].(integer))
}

// MaxStep is the most that a large counter can move in one slot.
const MaxStep = 2600

// counterStep returns how far a large counter moves.
func (r *Runner) counterStep(next value) int64 {
	name, coefficients := r.program.CounterName(), coefficientsOf(next)
	if len(coefficients) != 2 || coefficients[1] != integer(1) {
		r.fail("the step of %s has no bound, since a large %[1]s does not become %[1]s plus a constant; "+
			"move it by at most min(%[1]s, K), or simulate the model", name)
	}
	step := r.wholeOf(coefficients[0])
	if max(step, -step) > MaxStep {
		r.fail(
			"%s moves by %d, and the limit is %d; count it in larger units, or simulate the model",
			name,
			step,
			MaxStep,
		)
	}
	// Below this level the counter would go negative, which only a run at that very level can report.
	r.largeFrom = max(r.largeFrom, -step)
	return step
}

// split follows each outcome of the draw at which the current path, with the given fingerprint, has stopped.
func (s *search) split(key string) *fork {
	if known := s.draws[key]; known != nil {
		return known
	}
	if s.depth == maxDraws {
		s.failLimit("this makes over %d draws in one slot; shorten the loops, or simulate the model", maxDraws)
	}
	s.depth++
	f := &fork{chance: s.Terms.Zero, branches: make([]branch, 0, 2)}
	s.draws[key] = f
	stopped, objects, waiting, at := s.path, s.objects, s.waiting, s.at
	var even *term.Term
	if waiting.chances == nil {
		even = s.Terms.Fraction(big.NewRat(1, waiting.count))
	}
	for outcome := range waiting.count {
		chance := even
		if chance == nil {
			chance = waiting.chances[outcome]
		}
		if s.isZero(chance) {
			continue
		}
		s.at = at
		s.spend(len(key) / 2)
		s.path = stopped
		if outcome < waiting.count-1 {
			s.path = stopped.clone(objects)
		}
		s.resume(outcome)
		f.branches = append(f.branches, s.follow(chance))
	}
	s.depth--
	s.finished = append(s.finished, f)
	return f
}

// sum carries the chances forward through the forks, each after all that lead to it.
func (s *search) sum(first *fork) (o Outcome) {
	first.chance = s.Terms.One
	for _, f := range slices.Backward(s.finished) {
		for _, b := range f.branches {
			chance := s.Terms.Product(f.chance, b.chance)
			b.to.chance = s.Terms.Sum(b.to.chance, chance)
			for _, made := range b.records {
				o.Rewards = s.reward(o.Rewards, made, chance)
			}
		}
	}
	o.Moves = make([]Move, 0, len(s.ends))
	for _, f := range s.finished {
		if f.branches == nil {
			o.Moves = append(o.Moves, Move{f.end, f.chance})
		}
	}
	return o
}

func (s *search) reward(rewards []Reward, made record, chance *term.Term) []Reward {
	for power, coefficient := range coefficientsOf(made.value) {
		if coefficient == integer(0) {
			continue
		}
		own := Reward{int32(made.mean), int32(power), s.Terms.Product(chance, s.termOf(coefficient))}
		place := slices.IndexFunc(rewards, func(r Reward) bool { return r.Mean == own.Mean && r.Power == own.Power })
		if place < 0 {
			rewards = append(rewards, own)
		} else {
			rewards[place].Weight = s.Terms.Sum(rewards[place].Weight, own.Weight)
		}
	}
	return rewards
}
