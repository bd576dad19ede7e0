package verify

import (
	"context"
	"fmt"
	"slices"

	"relayproof/arith/expr"
	"relayproof/arith/poly"
	"relayproof/verify/internal/proof"
)

// prove settles a list of identities: by algebra, or for the channel's by balls.
func (t *trial) prove(ctx context.Context, identities []proof.Identity) (Finding, error) {
	if w := identities[0].World; w.IsChannel() {
		return t.compareChannel(w, identities)
	}
	return t.proveByAlgebra(ctx, identities)
}

func (t *trial) proveByAlgebra(ctx context.Context, identities []proof.Identity) (Finding, error) {
	var divisors []string
	instances := map[proof.World]*proof.Instance[poly.Fraction]{}
	for _, id := range identities {
		if instances[id.World] == nil {
			in, err := proof.Symbolic(ctx, id.World)
			if err != nil {
				return Finding{}, err
			}
			instances[id.World] = in
		}
		outcome, err := id.Prove(ctx, t.sheet, instances[id.World])
		if err != nil {
			return Finding{}, err
		}
		if outcome.Status != proof.Holds {
			return unproved(outcome), nil
		}
		divisors = append(divisors, outcome.Divisors...)
	}
	evidence := "An identity of polynomials. "
	if len(identities) > 1 {
		evidence = fmt.Sprintf("%d identities of polynomials. ", len(identities))
	}
	return Finding{Verdict: Proved, Evidence: evidence + proof.Assumptions(divisors)}, nil
}

func unproved(outcome proof.Outcome) Finding {
	if outcome.Status == proof.Fails {
		return Finding{Verdict: Refuted, Evidence: outcome.Reason}
	}
	return Finding{Verdict: Undecided, Evidence: outcome.Reason}
}

func (t *trial) compareChannel(w proof.World, identities []proof.Identity) (Finding, error) {
	points, err := proof.ChannelPoints(w)
	if err != nil {
		return Finding{}, err
	}
	for _, id := range identities {
		if outcome := id.Compare(t.sheet, points); outcome.Status != proof.Holds {
			return unproved(outcome), nil
		}
	}
	evidence := fmt.Sprintf("Within 2^-%d of the chain's probabilities for %d channels, the paper's among them.",
		proof.AgreementBits, len(points))
	return Finding{Verdict: Certified, Evidence: evidence}, nil
}

// positive proves each formula positive inside the unit cube, and then gives the evidence.
func (t *trial) positive(ctx context.Context, w proof.World, evidence string, formulas ...string) (Finding, error) {
	for _, formula := range formulas {
		outcome, err := w.Positive(ctx, t.sheet, formula)
		if err != nil {
			return Finding{}, err
		}
		if outcome.Status != proof.Holds {
			return unproved(outcome), nil
		}
	}
	return Finding{Verdict: Proved, Evidence: evidence}, nil
}

// identitiesOf returns the claims' identities, and the names that those reach in a sheet.
func identitiesOf(sheet *expr.Sheet, claims []Claim) (identities []proof.Identity, used map[string]bool) {
	var formulas []*expr.Node
	for _, c := range claims {
		for _, id := range c.identities {
			identities = append(identities, id)
			formulas = append(formulas, id.Left, id.Right)
		}
	}
	return identities, sheet.Uses(formulas...)
}

// Mutations counts what became of one kind of typo.
type Mutations struct {
	Typo expr.Typo
	// Caught mutants make a claim false at an exact point, or leave it with no value.
	Caught int
	// Harmless ones are proved to leave their formula's value unchanged.
	Harmless int
	// Survivors are neither, and show a gap in the checks.
	Survivors []string
}

// Mutate makes every single-token typo in the formulas that the claims use, and
// runs their identities on each. The claims must hold for the sheet itself.
func Mutate(ctx context.Context, sheet *expr.Sheet, claims []Claim) ([]Mutations, error) {
	identities, used := identitiesOf(sheet, claims)
	mutants := slices.DeleteFunc(sheet.Mutants(), func(m expr.Mutant) bool { return !used[m.Definition] })
	fates, err := proof.Judge(ctx, sheet, mutants, identities)
	counts := []Mutations{
		{Typo: expr.WrongSign}, {Typo: expr.WrongComplement}, {Typo: expr.WrongSubscript}, {Typo: expr.WrongConstant},
	}
	if err != nil {
		return counts, err
	}
	for i, fate := range fates {
		kind := slices.IndexFunc(counts, func(c Mutations) bool { return c.Typo == mutants[i].Typo })
		count := &counts[kind]
		switch fate {
		case proof.Caught:
			count.Caught++
		case proof.Harmless:
			count.Harmless++
		case proof.Survived:
			count.Survivors = append(count.Survivors, mutants[i].String())
		}
	}
	return counts, nil
}
