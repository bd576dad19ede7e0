package machine

import (
	"math/rand/v2"

	"relayproof/slot/internal/syntax"
	"relayproof/slot/internal/table"
)

// maxSampleTerms bounds the terms that a long simulation keeps. They are only a cache to it.
const maxSampleTerms = 100_000

// Sample runs one slot with random draws. It adds the slot's value of each mean to sums, and returns the next state.
func (r *Runner) Sample(from table.Region, random *rand.Rand, sums []float64) (table.Region, error) {
	return r.sample(from, sums, func(d *draw) int64 { return d.pick(random) })
}

// Stray returns a state that can follow, with rare outcomes as likely as any others.
func (r *Runner) Stray(from table.Region, random *rand.Rand) (table.Region, error) {
	unused := make([]float64, len(r.program.Means))
	return r.sample(from, unused, func(d *draw) int64 { return d.pickAny(random) })
}

func (r *Runner) sample(from table.Region, sums []float64, pick func(*draw) int64) (next table.Region, err error) {
	defer syntax.Catch(&err)
	p := r.program
	if r.Terms.Len() > p.terms.Len()+maxSampleTerms {
		r.Terms = p.terms.Fork()
	}
	r.begin(from)
	for r.waiting != nil {
		r.resume(pick(r.waiting))
	}
	for _, made := range r.records {
		switch v := made.value.(type) {
		case integer:
			sums[made.mean] += float64(v)
		case formula:
			sums[made.mean] += v.Float
		}
	}
	return p.stateOf(r.nextVariables()), nil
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
