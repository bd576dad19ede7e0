package verify

import (
	"context"
	"fmt"
	"slices"

	"relayproof/arith"
	"relayproof/arith/poly"
	"relayproof/internal/lab"
	"relayproof/markov/line"
	"relayproof/network"
	"relayproof/verify/internal/proof"
)

func statementClaims() []Claim {
	return []Claim{
		{
			ID:        "two-hop-buffer",
			Reference: "Section II",
			Statement: "Two hops need no relay buffer larger than 1.",
			family:    proof.World{Hops: 2}.Family(),
			check:     checkTwoHopBuffer,
		},
		{
			ID:        "other-arrivals",
			Reference: "Section II",
			Statement: "The analysis accommodates other arrival distributions.",
			about:     []string{"D2", "D3"},
			family:    anyTwo.Family() + "; " + anyThree.Family(),
			check:     checkOtherArrivals,
		},
		{
			ID:         "two-hop-gain",
			Reference:  "after (11)",
			Statement:  "Allowing two-hop transmissions raises the two-hop throughput above p10/2.",
			about:      []string{"tau2"},
			identities: anyTwo.Identities("tau2 = chain_throughput"),
			check:      checkTwoHopGain,
		},
		{
			ID:        "determinants-positive",
			Reference: "after (30)",
			Statement: "Every determinant in (29) and (30) is positive.",
			about:     []string{"det29a", "det29b", "det30a", "det30b"},
			identities: anyThree.Identities(
				"K'(1) = a(0)*det29a - lambda*det29b",
				"K11'(1) = a(0)*det30a + a(0)*C*det30b"),
			check: checkDeterminants,
		},
		{
			ID:         "c-nonnegative",
			Reference:  "after (30)",
			Statement:  "C is never negative.",
			about:      []string{"right20"},
			identities: anyThree.Identities("right20 = C"),
			check: because("For any distribution, (20) is one probability, of a packet at the last relay alone, " +
				"over another, of an empty network."),
		},
		{
			ID:        "denominator-below-3",
			Reference: "after (33)",
			Statement: "With p20 = 0 and p11 > 0, the throughput's denominator is below 3.",
			about:     []string{"denominator"},
			identities: symmetric.With(proof.NoP20).Identities(
				"p10/denominator = chain_throughput", "3 - denominator = p11/(p11 + p10*~p11)"),
			check: because("3 minus the denominator is p11/(p11 + p10*~p11), which is positive whenever p11 is."),
		},
		{
			ID:        "c-vanishes",
			Reference: "after (34)",
			Statement: "C tends to 0 with λ.",
			identities: anyThree.Identities(
				"~lambda*(p10_3*C*g(0, 0, 0) + p20_2*(g(0, 1, 0) - g(0, 0, 0))) - lambda*g(0, 0, 0) = " +
					"chain_step(0, 0, 0) - g(0, 0, 0)"),
			check: because("The empty state's balance gives p10_3*C + p20_2*(g010/g000 - 1) = lambda/~lambda. " +
				"Neither term is negative, so C is at most lambda/(~lambda*p10_3). Assumed not zero: p10_3."),
		},
	}
}

// because is the check of a claim that follows from its identities.
func because(evidence string) checkFunc {
	return func(context.Context, *trial) (Finding, error) {
		return Finding{Verdict: Proved, Evidence: evidence}, nil
	}
}

// The rules treat all buffers above 1 alike until a relay holds two packets.
func checkTwoHopBuffer(ctx context.Context, _ *trial) (Finding, error) {
	in, err := proof.Symbolic(ctx, proof.World{Hops: 2})
	if err != nil {
		return Finding{}, err
	}
	one, err := twoHopEntries(ctx, in, 1)
	if err != nil {
		return Finding{}, err
	}
	two, err := twoHopEntries(ctx, in, 2)
	if err != nil {
		return Finding{}, err
	}
	isEqual := func(a, b poly.Fraction) bool { return arith.Compare(in.Field, a, b) == arith.Zero }
	if !slices.EqualFunc(one, two, isEqual) {
		return Finding{
			Verdict:  Refuted,
			Evidence: "Room for a second packet at the relay changes the chain.",
			Command:  "verify solve --hops 2 --relay-buffer 2",
		}, nil
	}
	evidence := fmt.Sprintf("With room for a second packet, all %d entries of the chain are the same polynomials, "+
		"so the room is never used.", len(one))
	return Finding{Verdict: Proved, Evidence: evidence}, nil
}

// twoHopEntries lists every entry of the two-hop chain with the given relay buffer.
func twoHopEntries(ctx context.Context, in *proof.Instance[poly.Fraction], relayBuffer int) ([]poly.Fraction, error) {
	m, err := line.NewWithLinks(ctx, in.Field, lab.WithRelayBuffer(network.Paper(2), relayBuffer), in.Links())
	if err != nil {
		return nil, err
	}
	b, err := m.Blocks(in.Symbols["lambda"])
	if err != nil {
		return nil, err
	}
	rows := slices.Concat(b.Down, b.Local, b.Up, b.BoundaryLocal, b.BoundaryUp)
	return slices.Concat(rows...), nil
}

func checkTwoHopGain(ctx context.Context, t *trial) (Finding, error) {
	const gain = "tau2 - p10/2"
	return t.positive(ctx, anyTwo, gain+" is positive inside the unit square, by its Bernstein coefficients.", gain)
}

func checkDeterminants(ctx context.Context, t *trial) (Finding, error) {
	others, err := t.positive(ctx, anyThree, "", "det29a", "det29b", "det30a")
	if others.Verdict != Proved || err != nil {
		return others, err
	}
	last, err := anyThree.Positive(ctx, t.sheet, "det30b")
	if err != nil {
		return Finding{}, err
	}
	switch last.Status {
	case proof.Holds:
		const evidence = "Each is positive inside the unit cube, by its Bernstein coefficients."
		return Finding{Verdict: Proved, Evidence: evidence}, nil
	case proof.Fails:
		return t.refuteLastDeterminant(ctx, last)
	}
	return unproved(last), nil
}

// refuteLastDeterminant reports a point at which det30b is negative, and how much of the claim survives.
func (t *trial) refuteLastDeterminant(ctx context.Context, negative proof.Outcome) (Finding, error) {
	f := Finding{
		Verdict:   Refuted,
		Command:   "verify formulas det30b " + proof.Flags(negative.Point),
		Headline:  "the last determinant in (30) can be negative",
		Amendment: "The last determinant in (30) can be negative.",
		Evidence: negative.Reason + " That point has p10 > p20 at each node. " +
			"The other three determinants are proved positive inside the unit cube.",
	}
	const closedForm = "p11*(p10_3*(ps_2 - p20_1) + p20_1*p20_2)"
	closed, err := t.prove(ctx, anyThree.Identities("det30b = "+closedForm))
	if err != nil {
		return f, err
	}
	// With t in (0, 1), p20_1 = t·ps_2 covers every p20_1 below ps_2.
	survives, err := where(anyThree, "p20_1 = t*ps_2").Positive(ctx, t.sheet, "det30b")
	if err != nil {
		return f, err
	}
	if closed.Verdict == Proved && survives.Status == proof.Holds {
		f.Scope = "on any line with equal powers"
		f.Amendment = "The last determinant in (30) equals " + inPapersNotation(closedForm) +
			", which can be negative. It is not negative when p20,1 ≤ ps,2, as " + f.Scope +
			". The propositions do not need its sign."
		f.Evidence += " This one equals " + closedForm + ", and is proved not negative when p20_1 ≤ ps_2, " +
			"as on any line with equal powers. The proofs of (14) and (15) do not need its sign."
	}
	return f, nil
}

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
