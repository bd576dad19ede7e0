package simulate

// Three ways to run a slot, which all use the same random numbers. The quickest is to follow a path that has been run
// before, the next is package quick, and the machine takes what that leaves.

import (
	"context"
	"math/rand/v2"
	"slices"

	"relayproof/slot/internal/chance"
	"relayproof/slot/internal/machine"
	"relayproof/slot/internal/quick"
	"relayproof/slot/internal/table"
	"relayproof/task"
)

// A walker remembers so many stops, and one more each time that they spare it a slot, up to the most.
// So a model whose states never recur pays little for them.
const freeStops, maxStops = 4_000, 100_000

// walker is for one goroutine at a time. What it remembers changes no result.
type walker struct {
	model *table.Model
	// compiled is nil for a model that package quick does not take.
	compiled *quick.Runner
	sampler  *machine.Sampler
	draws    chance.Source
	outcome  chance.Outcome

	places      map[string]*place
	stops, room int
	// state is the current one, unless that has a place.
	state []byte
	at    *place
}

// place is a state with the paths from it.
type place struct {
	state []byte
	first *stop
}

// stop is a draw, or with a Count of 0 the end of a slot.
type stop struct {
	chance.Draw
	// few has what follows the outcomes 0 and 1, and more what follows the others.
	few  [2]*stop
	more map[int64]*stop

	rewards []chance.Reward
	to      *place
}

func (s *stop) after(outcome int64) *stop {
	if outcome < int64(len(s.few)) {
		return s.few[outcome]
	}
	return s.more[outcome]
}

func (s *stop) setAfter(outcome int64, next *stop) {
	switch {
	case outcome < int64(len(s.few)):
		s.few[outcome] = next
	case s.more == nil:
		s.more = map[int64]*stop{outcome: next}
	default:
		s.more[outcome] = next
	}
}

func newWalker(p *machine.Program) *walker {
	// A cap that is as high as any number of the state only makes each counter a plain variable.
	plain := p.WithCaps(slices.Repeat([]int64{machine.MaxValue}, len(p.Counters)))
	w := &walker{model: plain.Model, sampler: plain.NewSampler(), places: map[string]*place{}, room: freeStops}
	if compiled, isDone := quick.Compile(p); isDone {
		w.compiled = compiled
	}
	return w
}

// restart goes back to the first state.
func (w *walker) restart(random *rand.Rand) {
	w.draws.Random = random
	w.moveTo([]byte(w.model.First.Phase))
}

func (w *walker) moveTo(state []byte) {
	w.state = append(w.state[:0], state...)
	w.at = w.places[string(state)]
}

// walk runs some slots, and adds their values of each mean to the sums.
func (w *walker) walk(ctx context.Context, slots int64, sums []float64) error {
	// Work is counted in remembered slots.
	const workForARun, workBetweenReports = 100, 10_000
	work := workBetweenReports
	for done := range slots {
		if work >= workBetweenReports {
			if err := task.Step(ctx, float64(done)/float64(slots)); err != nil {
				return err
			}
			work = 0
		}
		work++
		rewards, isKnown := w.follow()
		if !isKnown {
			if err := w.run(); err != nil {
				return err
			}
			rewards = w.outcome.Rewards
			work += workForARun
		}
		for _, reward := range rewards {
			sums[reward.Mean] += reward.Value
		}
	}
	return nil
}

// follow draws its way along the known paths, and leaves the outcomes so far for a run to repeat.
func (w *walker) follow() (_ []chance.Reward, isKnown bool) {
	w.draws.Picked = w.draws.Picked[:0]
	if w.at == nil {
		return nil, false
	}
	for s := w.at.first; s != nil; {
		if s.Count == 0 {
			w.at = s.to
			w.room++
			return s.rewards, true
		}
		outcome := s.Pick(w.draws.Random)
		w.draws.Picked = append(w.draws.Picked, outcome)
		s = s.after(outcome)
	}
	return nil, false
}

// stray takes a step in which rare outcomes are as likely as any others.
func (w *walker) stray() error {
	w.draws.Picked, w.draws.IsStraying = w.draws.Picked[:0], true
	defer func() { w.draws.IsStraying = false }()
	return w.run()
}

func (w *walker) run() error {
	from := w.state
	if w.at != nil {
		from = w.at.state
	}
	w.draws.IsListing = w.stops < min(w.room, maxStops)
	w.draws.Rewind()
	if w.compiled == nil || !w.compiled.Sample(from, &w.draws, &w.outcome) {
		w.draws.Rewind()
		if err := w.sampler.Sample(table.Phase(from), &w.draws, &w.outcome); err != nil {
			return &table.StateError{Mistake: err, State: w.model.Describe(table.Region{Phase: table.Phase(from)})}
		}
	}
	if w.draws.IsListing {
		w.remember(w.placeOf(from))
	}
	w.moveTo(w.outcome.Next)
	return nil
}

func (w *walker) placeOf(state []byte) *place {
	if w.places[string(state)] == nil {
		w.places[string(state)] = &place{state: slices.Clone(state)}
		w.stops += 1 + len(state)/100
	}
	return w.places[string(state)]
}

// remember adds the path of the slot that has just been run.
func (w *walker) remember(from *place) {
	if from.first == nil {
		from.first = &stop{}
	}
	s := from.first
	for k, draw := range w.draws.Draws {
		s.Draw = draw
		if outcome := w.draws.Picked[k]; s.after(outcome) == nil {
			s.setAfter(outcome, &stop{})
			w.stops += 1 + len(draw.Probabilities)/20
		}
		s = s.after(w.draws.Picked[k])
	}
	s.rewards, s.to = slices.Clone(w.outcome.Rewards), w.placeOf(w.outcome.Next)
}
