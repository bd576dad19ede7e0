package verify

// The claims that go past the paper, and the checks of two: the rules as text, and the error of the approximation (34).

import (
	"context"
	"fmt"
	"math/big"
	"slices"

	"relayproof/arith"
	"relayproof/examples"
	"relayproof/internal/lab"
	"relayproof/markov/line"
	"relayproof/network"
	"relayproof/task"
	"relayproof/verify/internal/rules"
	"relayproof/verify/internal/taylor"
	"relayproof/verify/internal/worst"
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
		network.Paper(3), network.Paper(5),
		lab.Setting{Hops: 4, GammaDB: 8}.Opportunistic(),
		lab.Setting{Hops: 3, GammaDB: 8}.Smart(),
		lab.Setting{Hops: 2, GammaDB: 8}.MultiHop(2),
		lab.WithRelayBuffer(lab.Setting{Hops: 4, GammaDB: 8}.MultiHop(2), 1),
	} {
		r, err := line.Solve(ctx, n, network.Traffic{Load: big.NewRat(7, 10)}, inFloat64)
		if err != nil {
			return Finding{}, err
		}
		simulated, err := t.SimulatedDelay(ctx, n, r.Lambda.Float)
		if err != nil {
			return Finding{}, err
		}
		a.add(lab.Label(n), r.Delay.Float, simulated)
	}
	return a.finding("mean delays at load 0.7, under S-OPP, OPP and MH with 2 to 5 hops"), nil
}

// errorLimit is what the theorem says of one error.
type errorLimit struct {
	quantity worst.Quantity
	worst.Limits
}

// theoremLimits has no lower limit for C, since a step of [worst.Prove] gives -50 % and no search could: it is
// approached as p10 and p20 tend to 1.
var theoremLimits = []errorLimit{
	{worst.OfDelay, worst.Limits{Low: big.NewRat(-65, 1000), High: big.NewRat(3, 1000)}},
	{worst.OfC, worst.Limits{High: big.NewRat(27, 100)}},
}

func checkApproximationBound(ctx context.Context, _ *trial) (Finding, error) {
	const maxBoxes = 100_000
	f, err := checkLimits(ctx, theoremLimits, maxBoxes)
	if err != nil || f.Verdict != Certified {
		return f, err
	}
	uneven := network.Paper(3)
	uneven.Channel.Positions = []*big.Rat{big.NewRat(6, 10), big.NewRat(9, 10)}
	a, err := Approximate(ctx, uneven, network.Traffic{Load: big.NewRat(7, 10)}, certified)
	if err != nil {
		return disagreement(err)
	}
	f.record("error of C, uneven", certifiedValue(a.CError))
	f.record("error of the delay, uneven", certifiedValue(a.DelayError))
	beyond := fmt.Sprintf("Uneven networks go further: with relays at 0.6 and 0.9, at load 0.7, C is off by %s and "+
		"the delay by %s. The delay depends little on C, which enters (14) only as a correction for the slots "+
		"in which the last relay holds the only packet",
		lab.Percentage(a.CError.Float), lab.Percentage(a.DelayError.Float))
	f.Command = "verify approx --positions 0.6,0.9 --load 0.7"
	f.Evidence += " " + beyond + "."
	f.Headline = "Over all symmetric networks with p20 and p11 at most p10, C is off by -50 % to +27 %, " +
		"and the delay by -6.5 % to +0.3 %. " + beyond
	return f, nil
}

func checkLimits(ctx context.Context, limits []errorLimit, maxBoxes int) (Finding, error) {
	failed, err := worst.Prove(ctx)
	if err != nil {
		return Finding{}, err
	}
	if failed != "" {
		return Finding{Verdict: Undecided, Evidence: "The closed forms of the errors fail at: " + failed + "."}, nil
	}
	parts, err := task.Map(ctx, limits, func(ctx context.Context, l errorLimit) (Finding, error) {
		return l.check(ctx, maxBoxes)
	})
	if err != nil {
		return Finding{}, err
	}
	for _, part := range parts {
		if part.Verdict != Certified {
			return part, nil
		}
	}
	return Finding{Verdict: Certified, Evidence: fmt.Sprintf("From eq14 and c-exact, %d steps of exact algebra give "+
		"both errors in closed form, and the limit of -50 %%. Taylor models then bound them on boxes that cover "+
		"every such network and load.", worst.Lemmas())}, nil
}

func (l errorLimit) check(ctx context.Context, maxBoxes int) (Finding, error) {
	family, err := worst.Symmetric()
	if err != nil {
		return Finding{}, err
	}
	found, err := family.Range(ctx, l.quantity, l.Settled, maxBoxes)
	if err != nil {
		return Finding{}, err
	}
	holds, failure := l.Judge(found)
	switch {
	case holds:
		return Finding{Verdict: Certified}, nil
	case failure != nil:
		evidence := fmt.Sprintf("%s passes its limit.", l.quantity)
		return Finding{Verdict: Refuted, Evidence: evidence, Command: worstAt(*failure)}, nil
	}
	evidence := fmt.Sprintf("%d boxes did not settle the limits of %s.", found.Boxes, l.quantity)
	return Finding{Verdict: Undecided, Evidence: evidence}, nil
}

// worstAt is the command that shows the errors of the network at a point of [worst.Symmetric].
func worstAt(at taylor.Point) string {
	p10 := new(big.Rat).SetFloat64(at[1])
	times := func(share float64) string { return arith.Rat{}.Mul(p10, new(big.Rat).SetFloat64(share)).RatString() }
	return fmt.Sprintf("verify approx --worst --p10 %s --p20 %s --p11 %s", times(1), times(at[2]), times(at[3]))
}

func checkRules(ctx context.Context, model []byte) (Finding, error) {
	var proved, certified int
	for _, c := range []rules.Case{{Hops: 2}, {Hops: 3}, {Hops: 2, Uneven: true}, {Hops: 3, Uneven: true}} {
		entries, err := c.Prove(ctx, model)
		if err != nil {
			return disagreement(err)
		}
		proved += entries
	}
	for _, n := range longRuleLines() {
		entries, err := rules.Case{Hops: n.Hops, Uneven: n.Channel.Positions != nil}.Certify(ctx, model, n)
		if err != nil {
			return disagreement(err)
		}
		certified += entries
	}
	f := Finding{Verdict: Certified, Evidence: "The two chains are compared entry by entry, with the model's links " +
		"as written, and again with other links at each node. The longer lines have λ = 0.1 and θ = 3 dB. They are " +
		"evenly spaced with (α, γ) = (3, 8 dB), (2, 20 dB) and (4, 5 dB), and have hops that lengthen with (3, 8 dB)."}
	f.addRow("hops", "transitions", "result")
	f.addRow("2 and 3", fmt.Sprint(proved), "proved equal as polynomials")
	f.addRow("4 and 5", fmt.Sprint(certified), "certified to differ by less than 1e-60")
	return f, nil
}

func longRuleLines() (lines []network.Network) {
	for hops := int64(4); hops <= 5; hops++ {
		for _, channel := range [][2]int64{{3, 8}, {2, 20}, {4, 5}} {
			n := network.Paper(int(hops))
			n.Channel.Alpha, n.Channel.GammaDB = big.NewRat(channel[0], 1), big.NewRat(channel[1], 1)
			lines = append(lines, n)
		}
		uneven := network.Paper(int(hops))
		for relay := int64(1); relay < hops; relay++ {
			uneven.Channel.Positions = append(uneven.Channel.Positions, big.NewRat(relay*(relay+9), hops*(hops+9)))
		}
		lines = append(lines, uneven)
	}
	return lines
}
