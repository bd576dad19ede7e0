package slot

import (
	"context"

	"relayproof/arith"
	"relayproof/slot/internal/simulate"
)

// Simulation is what a run measured after its warm-up.
type Simulation struct {
	// Values go with [Model.Names].
	Values []Estimate
	// Trending names the means that rose or fell steadily throughout the run, as in an unstable model.
	Trending []string
	// TooShort means that the run has not shown that it forgot its start, so its intervals may be too narrow.
	TooShort bool
	// Claims go with [Model.Claims].
	Claims []Agreement
}

// Agreement says how a run bears on a claim, at the parameters' own numbers. It proves nothing.
type Agreement string

const (
	// Agrees means that the claim holds of the estimates, within four standard errors.
	// For a claim of stability, it means that the run grew just if the claim said that it would.
	Agrees Agreement = "agrees"
	// Disagrees means the opposite.
	Disagrees Agreement = "disagrees"
	// Unclear is for a run that is too short, a claim about the means of one that grew, and an inequality that is too
	// close to call.
	Unclear Agreement = "unclear"
)

// Estimate is a simulated value. Its 95 % interval is Mean ± Margin.
type Estimate struct {
	Mean, StandardError, Margin float64
	// Exists is false for a mean that is trending, an output that uses one, a value such as 0/0,
	// and an output that jumps within the sampling error.
	Exists bool
}

// Simulate runs the slot with random draws, and builds no chain. So it also serves a model whose rules never repeat,
// as when they compare two counters. The rules may also branch on a parameter, and take roots and any powers.
//
// The slots are shared among 32 independent replications from the first state, and the first tenth
// of each is warm-up. Their random streams depend only on the seed, and not on the number of cores.
// Eight more runs start where rare draws lead, to find a regime that the replications never entered.
func (m *Model) Simulate(ctx context.Context, slots int64, seed uint64) (Simulation, error) {
	s, err := simulate.Run(ctx, m.program, slots, seed)
	if err != nil {
		return Simulation{}, located(err)
	}
	return Simulation{
		arith.Map(s.Values, func(e simulate.Estimate) Estimate { return Estimate(e) }),
		s.Trending,
		s.TooShort,
		arith.Map(s.Claims, func(a simulate.Agreement) Agreement { return Agreement(a) }),
	}, nil
}
