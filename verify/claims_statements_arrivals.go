package verify

import (
	"context"
	"slices"

	"relayproof/verify/internal/proof"
)

// extraDelay is what other arrivals add to (5). Under the paper's it is 0.
const extraDelay = "f''(1)/(2*lambda*(tau2 - lambda))"

// otherArrivalIdentities are those of the claims that need no change for a general f, and (5) with its extra term.
func otherArrivalIdentities() []proof.Identity {
	unchanged := []string{
		"eq4", "eq8", "system2", "eq9", "eq10", "g00", "eq11",
		"eq12", "eq14", "eq22", "eq23", "eq24", "eq25", "eq26", "eq28", "eq29",
	}
	identities := stationaryTwo.Identities("D2 + " + extraDelay + " = chain_delay")
	for _, c := range formulaClaims() {
		if slices.Contains(unchanged, c.ID) {
			identities = append(identities, c.identities...)
		}
	}
	for i := range identities {
		w := &identities[i].World
		w.AnyArrivals = true
		// With two hops, the balance equations leave nothing free.
		if w.Law == proof.Stationary {
			w.Law = proof.Balanced
		}
	}
	return identities
}

func checkOtherArrivals(ctx context.Context, t *trial) (Finding, error) {
	f, err := t.prove(ctx, otherArrivalIdentities())
	if err != nil || !f.Verdict.Holds() {
		return openPremise(f), err
	}
	f.Evidence = "For any generating function f with mean λ and a finite f''(1), the functional equations (4), (8), " +
		"(12) and (22)-(26) hold as printed, and so do (9)-(11), (28), (29) and, given that distribution's C, (14). " +
		"The two-hop delay is (5) + " + extraDelay + ". The approximation (34) is for Bernoulli arrivals, " +
		"and is not covered. " + f.Evidence
	return f, nil
}
