package machine

// All that can happen in one slot.
//
// A path stops at each draw, and is copied for each outcome. Paths that stop with the
// same state key are one fork, so the forks make a graph and not a tree. It has no
// cycle, since a path that came back to a fork could run for ever, and no loop can.

import (
	"math/big"
	"slices"

	"relayproof/slot/internal/table"
	"relayproof/slot/internal/term"
)

// fork is a draw, or with no branches the end of the slot.
type fork struct {
	branches []branch
	end      ending
	// probability is that of getting here.
	probability *term.Term
	// paths counts the ways to get here.
	paths float64
}

type branch struct {
	probability *term.Term
	records     []record
	to          *fork
}

// ending is where a path leaves the state.
type ending struct {
	phase table.Phase
	// counters numbers their next values, as [Tabulator.numberSums] does.
	counters int32
}

// search follows the paths of one slot, from its first draw.
type search struct {
	*Tabulator
	draws map[string]*fork
	ends  map[ending]*fork
	// finished lists each fork after all that it leads to.
	finished []*fork
	// depth counts the draws on the current path.
	depth int
}

func (r *Runner) takeRecords() []record {
	taken := r.records
	r.records = nil
	return taken
}

// begin runs the slot up to its first draw. The variables that have means count as its first records.
func (r *Runner) begin(from table.Region) {
	p, variables := r.program, r.program.unpack(from)
	r.large = from.Large()
	r.steps, r.largeFrom, r.hitLimit = 0, Levels{}, false
	r.at = &p.At
	r.path = path{r.calls[:0], make([]bool, len(p.Means))}
	r.records = r.records[:0]
	for mean, place := range p.measured {
		r.records = append(r.records, record{mean, r.itemAt(variables, place)})
	}
	r.enter(r.bind(p.slot, variables, nil))
	r.run()
}

// follow returns the branch along which the current path has just run.
func (s *search) follow(probability *term.Term) branch {
	b := branch{probability: probability, records: s.takeRecords()}
	if s.waiting == nil {
		b.to = s.end()
	} else {
		b.to = s.split(s.stateKey())
	}
	return b
}

func (s *search) end() *fork {
	end := s.ending()
	f := s.ends[end]
	if f == nil {
		f = &fork{end: end, probability: s.Terms.Zero}
		s.ends[end] = f
		s.finished = append(s.finished, f)
	}
	return f
}

// split follows each outcome of the draw at which the current path, with the given state key, has stopped.
func (s *search) split(key string) *fork {
	if known := s.draws[key]; known != nil {
		return known
	}
	if s.depth == maxDraws {
		s.failLimit("this makes over %d draws in one slot; shorten the loops, or simulate the model", maxDraws)
	}
	s.depth++
	f := &fork{probability: s.Terms.Zero, branches: make([]branch, 0, 2)}
	s.draws[key] = f
	stopped, objects, waiting, at := s.path, s.objects, s.waiting, s.at
	s.noteSum(waiting.sum)
	var even *term.Term
	if waiting.probabilities == nil {
		even = s.Terms.Fraction(big.NewRat(1, waiting.count))
	}
	for outcome := range waiting.count {
		probability := even
		if probability == nil {
			probability = waiting.probabilities[outcome]
		}
		if !s.isPossible(probability) {
			continue
		}
		s.at = at
		s.spend(len(key) / 2)
		s.path = stopped
		if outcome < waiting.count-1 {
			s.path = stopped.clone(objects)
		}
		s.resume(outcome)
		f.branches = append(f.branches, s.follow(probability))
	}
	s.depth--
	s.finished = append(s.finished, f)
	return f
}

// sum carries the probabilities forward through the forks, each after all that lead to it.
func (s *search) sum(first *fork) (o table.Row) {
	first.probability, first.paths = s.Terms.One, 1
	for _, f := range slices.Backward(s.finished) {
		for _, b := range f.branches {
			probability := s.Terms.Product(f.probability, b.probability)
			b.to.probability = s.Terms.Sum(b.to.probability, probability)
			b.to.paths += f.paths
			for _, made := range b.records {
				o.Rewards = s.reward(o.Rewards, made, probability)
			}
		}
	}
	o.Moves = make([]table.Move, 0, len(s.ends))
	for _, f := range s.finished {
		if f.branches == nil {
			o.Moves = append(o.Moves, s.move(f.end, f.probability))
			o.Paths += f.paths
		}
	}
	return o
}

func (r *Runner) reward(rewards []table.Reward, made record, probability *term.Term) []table.Reward {
	for _, m := range monomialsOf(made.value) {
		if m.coefficient == integer(0) {
			continue
		}
		weight := r.Terms.Product(probability, r.termOf(m.coefficient))
		own := table.Reward{Mean: int32(made.mean), Powers: m.powers, Weight: weight}
		isAlike := func(other table.Reward) bool { return other.Mean == own.Mean && other.Powers == own.Powers }
		if place := slices.IndexFunc(rewards, isAlike); place < 0 {
			rewards = append(rewards, own)
		} else {
			rewards[place].Weight = r.Terms.Sum(rewards[place].Weight, own.Weight)
		}
	}
	return rewards
}
