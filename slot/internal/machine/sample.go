package machine

import (
	"encoding/binary"
	"math/rand/v2"

	"relayproof/slot/internal/syntax"
	"relayproof/slot/internal/table"
)

// A sampler's terms and its paths are only caches.
const (
	maxSampleTerms = 100_000
	// A sampler remembers so many stops, and one more each time that they spare it a slot, up to the most.
	// So a model whose states never recur pays little for them.
	freeStops, maxStops = 4_000, 100_000
)

// Sampler runs slots with random draws. It remembers the paths that it has run from each state, and draws its way along
// them without the machine. The random numbers that it uses are the same either way. It is for one goroutine.
type Sampler struct {
	runner *Runner
	// first has the first stop from each state, by its key, and later the stop after each outcome of a draw.
	first map[string]*stop
	later map[turn]*stop
	room  int

	key      []byte
	outcomes []int64
}

// stop is a draw, or if that is nil the end of a slot.
type stop struct {
	draw    *draw
	next    table.Region
	rewards []sampledReward
}

type turn struct {
	at      *stop
	outcome int64
}

type sampledReward struct {
	mean  int
	value float64
}

// NewSampler returns a sampler that remembers nothing yet.
func (p *Program) NewSampler() *Sampler {
	return &Sampler{runner: p.newRunner(), first: map[string]*stop{}, later: map[turn]*stop{}, room: freeStops}
}

// Sample runs one slot. It adds the slot's value of each mean to sums, and returns the next state.
func (s *Sampler) Sample(from table.Region, random *rand.Rand, sums []float64) (table.Region, error) {
	end, err := s.follow(from, func(d *draw) int64 { return d.pick(random) })
	if err != nil {
		return table.Region{}, err
	}
	for _, reward := range end.rewards {
		sums[reward.mean] += reward.value
	}
	return end.next, nil
}

// Stray returns a state that can follow, with rare outcomes as likely as any others.
func (s *Sampler) Stray(from table.Region, random *rand.Rand) (table.Region, error) {
	end, err := s.follow(from, func(d *draw) int64 { return d.pickAny(random) })
	if err != nil {
		return table.Region{}, err
	}
	return end.next, nil
}

// follow returns the end of one path. Where the path is new, the machine takes over.
func (s *Sampler) follow(from table.Region, pick func(*draw) int64) (*stop, error) {
	s.key, s.outcomes = append(s.key[:0], from.Phase...), s.outcomes[:0]
	for _, counter := range from.Counters {
		s.key = binary.BigEndian.AppendUint64(s.key, uint64(counter.Value))
	}
	var last turn
	for at := s.first[string(s.key)]; at != nil; at = s.later[last] {
		if at.draw == nil {
			s.room++
			return at, nil
		}
		last = turn{at, pick(at.draw)}
		s.outcomes = append(s.outcomes, last.outcome)
	}
	return s.run(from, last, pick)
}

// run repeats the outcomes that have been drawn, up to the last turn, and goes on from there.
func (s *Sampler) run(from table.Region, last turn, pick func(*draw) int64) (_ *stop, err error) {
	defer syntax.Catch(&err)
	r := s.runner
	if r.Terms.Len() > r.program.terms.Len()+maxSampleTerms {
		r.Terms = r.program.terms.Fork()
	}
	r.begin(from)
	for _, outcome := range s.outcomes {
		r.resume(outcome)
	}
	for r.waiting != nil {
		at := &stop{draw: r.waiting}
		s.remember(last, at)
		last = turn{at, pick(at.draw)}
		r.resume(last.outcome)
	}
	end := r.endOfSample()
	s.remember(last, end)
	return end, nil
}

func (s *Sampler) remember(after turn, at *stop) {
	if len(s.first)+len(s.later) >= min(s.room, maxStops) {
		return
	}
	if after.at == nil {
		s.first[string(s.key)] = at
		return
	}
	s.later[after] = at
}

func (r *Runner) endOfSample() *stop {
	rewards := make([]sampledReward, 0, len(r.records))
	for _, made := range r.records {
		switch v := made.value.(type) {
		case integer:
			rewards = append(rewards, sampledReward{made.mean, float64(v)})
		case formula:
			rewards = append(rewards, sampledReward{made.mean, v.Float})
		}
	}
	return &stop{next: r.nextState().region(), rewards: rewards}
}

func (d *draw) pick(random *rand.Rand) (outcome int64) {
	if d.probabilities == nil {
		return random.Int64N(d.count)
	}
	// If rounding leaves a sliver over, it goes to the last outcome that is possible.
	left := random.Float64()
	for k, probability := range d.probabilities {
		if probability.Float == 0 {
			continue
		}
		outcome = int64(k)
		left -= probability.Float
		if left < 0 {
			break
		}
	}
	return outcome
}

// pickAny favours the ends of a uniform draw, since a rare event is written as uniform(k) == 0.
func (d *draw) pickAny(random *rand.Rand) int64 {
	if d.probabilities == nil {
		return [...]int64{0, d.count - 1, random.Int64N(d.count)}[random.IntN(3)]
	}
	var possible []int64
	for k, probability := range d.probabilities {
		if probability.Value.Sign() > 0 {
			possible = append(possible, int64(k))
		}
	}
	return possible[random.IntN(len(possible))]
}
