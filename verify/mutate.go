package verify

import (
	"context"
	"slices"

	"relayproof/arith/expr"
	"relayproof/verify/internal/proof"
)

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
