package machine

import (
	"math/rand/v2"

	"relayproof/slot/internal/syntax"
)

// maxSampleTerms bounds the terms that a long simulation keeps. They are only a cache to it.
const maxSampleTerms = 100_000

// Sample runs one slot with random draws. It adds the slot's value of each mean to sums, and returns the next state.
func (r *Runner) Sample(from State, random *rand.Rand, sums []float64) (next State, err error) {
	defer syntax.Catch(&err)
	p := r.program
	if r.Terms.Len() > p.terms.Len()+maxSampleTerms {
		r.Terms = p.terms.Fork()
		clear(r.sums)
	}
	r.begin(p.unpack(integer(from.Level), from.Phase))
	for r.waiting != nil {
		r.resume(r.waiting.pick(random))
	}
	for _, made := range r.records {
		switch v := made.value.(type) {
		case integer:
			sums[made.mean] += float64(v)
		case formula:
			sums[made.mean] += v.Float
		}
	}
	variables := r.nextVariables()
	return State{p.levelOf(variables), p.pack(variables)}, nil
}

func (d *draw) pick(random *rand.Rand) (outcome int64) {
	if d.chances == nil {
		return random.Int64N(d.count)
	}
	// If rounding leaves a sliver over, it goes to the last outcome that is possible.
	left := random.Float64()
	for k, chance := range d.chances {
		if chance.Float == 0 {
			continue
		}
		outcome = int64(k)
		left -= chance.Float
		if left < 0 {
			break
		}
	}
	return outcome
}
