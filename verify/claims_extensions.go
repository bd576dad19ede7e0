package verify

import (
	"context"
	"math/big"
	"slices"

	"relayproof/examples"
	"relayproof/markov/line"
	"relayproof/network"
)

func extensionClaims() []Claim {
	return []Claim{
		{
			ID:        "c-exact",
			Reference: "before (34)",
			Statement: "K has one root x0 in the unit disc, in (-1, 0), and K11(x0) = 0 determines C.",
			about:     []string{"K11", "K"},
			identities: slices.Concat(
				anyThree.Identities("K(x)*f(x)^4 = chain_det(x)"),
				balancedThree.Identities("g_x11(x) = g(x, 1, 1)")),
			check: checkExactC,
		},
		{
			ID:        "c-no-radicals",
			Reference: "before (34)",
			Statement: "C has no formula in radicals.",
			family:    "3 hops, one symmetric example",
			check:     checkNoRadicals,
		},
		{
			ID:         "c-light-load",
			Reference:  "after (34)",
			Statement:  "The relative error of (34) as λ → 0 has a closed form.",
			about:      []string{"C_general"},
			identities: anyThree.Identities("C_general*~lambda*(p10_3 + p20_2) = lambda"),
			check:      checkLightLoad,
		},
		{
			ID:        "approximation-bound",
			Reference: "after (34)",
			Statement: "With (34) the delay is never over 6.5 % too low or 0.3 % too high, " +
				"and C never over 50 % too low or 27 % too high.",
			family: "3 hops, symmetric, with p20 ≤ p10 and p11 ≤ p10, at every stable load",
			check:  checkApproximationBound,
		},
		{
			ID:        "witnesses-agree",
			Reference: "Section IV",
			Statement: "The chain and the simulator agree beyond the analysed network.",
			family:    "2 to 5 hops at 8 dB, with A1-A3 and without",
			check:     checkWitnesses,
		},
		{
			ID:        "rules-agree",
			Reference: "Section II",
			Statement: "The chain is that of the rules in examples/s-opp.slot.",
			family:    "2 to 5 hops, symmetric or not, S-OPP under A1-A3",
			check: func(ctx context.Context, _ *trial) (Finding, error) {
				return checkRules(ctx, examples.SmartOpportunistic())
			},
		},
	}
}

func checkWitnesses(ctx context.Context, t *trial) (Finding, error) {
	var a agreement
	for _, n := range []network.Network{
		network.Paper(3), network.Paper(5), setting{4, 8}.opportunistic(), setting{3, 8}.smart(),
		setting{2, 8}.multiHop(2), withRelayBuffer(setting{4, 8}.multiHop(2), 1),
	} {
		r, err := line.Solve(ctx, n, network.Traffic{Load: big.NewRat(7, 10)}, inFloat64)
		if err != nil {
			return Finding{}, err
		}
		simulated, err := t.SimulatedDelay(ctx, n, r.Lambda.Float)
		if err != nil {
			return Finding{}, err
		}
		a.add(label(n), r.Delay.Float, simulated)
	}
	return a.finding("mean delays at load 0.7, under S-OPP, OPP and MH with 2 to 5 hops"), nil
}
