package proof

// Counterexamples.
//
// A proof may range over more than the paper speaks of: every distribution, or
// every C. A failure out there shows nothing, since the paper's equations are
// about the stationary state and may be scaled or combined at will. So an identity
// that involves the distribution is refuted only at the chain's own stationary one.

import (
	"context"
	"fmt"

	"relayproof/arith/expr"
)

// refute looks for a counterexample among the first points. The outcome is Fails or Undecided.
func (id Identity) refute(ctx context.Context, sheet *expr.Sheet, points int) (Outcome, error) {
	used := sheet.Uses(id.Left, id.Right)
	w := id.World.Sharing(used)
	point := samplePoint
	// SameRelays is a supposition that the stationary state does not meet.
	if usesDistribution(used) && !w.has(SameRelays) {
		point = stationaryPoint
	}
	for index := range points {
		at, err := point(ctx, w, index)
		if err != nil {
			return Outcome{}, err
		}
		if at == nil {
			continue
		}
		left, right, err := sides(at.Evaluator(sheet), id)
		if err == nil && left.Cmp(right) != 0 {
			reason := fmt.Sprintf("At %s, %s is %s but %s is %s.",
				describe(at, used), side(id.Left), apart(left, right), side(id.Right), apart(right, left))
			return Outcome{Status: Fails, Point: at, Reason: reason}, nil
		}
	}
	return Outcome{}, ctx.Err()
}

func usesDistribution(used map[string]bool) bool {
	return usesAny(used, "g", "C", "chain_step", "chain_delay", "chain_empty") ||
		usesAny(used, "chain_queue_1", "chain_queue_2", "chain_queue_3")
}
