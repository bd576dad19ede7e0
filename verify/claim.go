// Package verify is the judge. It holds the paper's claims, and compares the
// three witnesses: the printed formulas (pgf), the Markov chain (markov/line)
// and the simulator (sim). The command and the tests run the same [Claims].
package verify

import (
	"context"
	"fmt"
	"slices"
	"strings"

	"relayproof/arith/expr"
	"relayproof/internal/lab"
	"relayproof/pgf"
	"relayproof/sim"
	"relayproof/task"
	"relayproof/verify/internal/proof"
)

// Verdict is how far a claim was established.
type Verdict string

const (
	// Proved: true for all parameters, by exact algebra.
	Proved Verdict = "proved"
	// Certified: true at the stated points, with rigorous bounds.
	Certified Verdict = "certified"
	// Supported: true within a stated tolerance, in floating point or simulation.
	Supported Verdict = "supported"
	// Refuted: false, with a counterexample and the command that shows it.
	Refuted Verdict = "refuted"
	// NotReproduced: a reported result that our reading of the model does not give, or gives only in part.
	NotReproduced Verdict = "not-reproduced"
	// Undecided: the method could not settle it.
	Undecided Verdict = "undecided"
)

// Verdicts lists them all, the strongest first.
func Verdicts() []Verdict {
	return []Verdict{Proved, Certified, Supported, Refuted, NotReproduced, Undecided}
}

// Holds reports whether the verdict is in the claim's favour.
func (v Verdict) Holds() bool { return v == Proved || v == Certified || v == Supported }

// Group is a kind of claim.
type Group string

const (
	// Formulas are the paper's equations.
	Formulas Group = "formulas"
	// Statements are remarks in its text.
	Statements Group = "statements"
	// Results are its numerical findings.
	Results Group = "results"
	// Extensions are what this project adds.
	Extensions Group = "extensions"
)

// Claim is one thing that can be true or false.
type Claim struct {
	ID    string
	Group Group
	// Reference is its place in the paper.
	Reference string
	Statement string

	// about names formulas of the sheet besides those under Reference.
	about []string
	// identities are all of a claim that has no check, and otherwise its premises.
	identities []proof.Identity
	check      func(context.Context, *trial) (Finding, error)
}

// Definitions returns the formulas of the sheet that the claim is about.
func (c Claim) Definitions(sheet *expr.Sheet) []expr.Definition {
	return slices.DeleteFunc(sheet.Definitions(), func(d expr.Definition) bool {
		numbered := strings.Replace(d.Reference, ", our reading", "", 1) == c.Reference
		return !numbered && !slices.Contains(c.about, d.Name)
	})
}

// Finding is a claim with its verdict.
type Finding struct {
	Claim
	Verdict  Verdict
	Evidence string
	// Command reproduces the finding, or shows its counterexample.
	Command string
	// Headline is a plain sentence for a summary, if the finding deserves one.
	Headline string
	// Values are the numbers behind the evidence.
	Values []NamedValue
	// Disagreement means that two witnesses contradict each other, which would be our fault.
	Disagreement bool
}

// Fails reports whether the finding makes a check fail. Findings against the
// paper's prose do so only when strict.
func (f Finding) Fails(strict bool) bool {
	return f.Disagreement || !f.Verdict.Holds() && (strict || f.Group == Formulas || f.Group == Extensions)
}

// Claims returns the claims with the given ids or groups, in the paper's order,
// or all of them if none is named.
func Claims(names ...string) ([]Claim, error) {
	var all []Claim
	for _, group := range []struct {
		Group
		claims []Claim
	}{{Formulas, formulaClaims()}, {Statements, statementClaims()}, {Results, resultClaims()}, {Extensions, extensionClaims()}} {
		for _, c := range group.claims {
			c.Group = group.Group
			all = append(all, c)
		}
	}
	matches := func(c Claim, name string) bool { return c.ID == name || string(c.Group) == name }
	for _, name := range names {
		if !slices.ContainsFunc(all, func(c Claim) bool { return matches(c, name) }) {
			ids := ""
			for _, c := range all {
				ids += " " + c.ID
			}
			return nil, fmt.Errorf("there is no claim %.40q; the groups are formulas, statements, results and extensions, and the ids are%s", name, ids)
		}
	}
	return slices.DeleteFunc(all, func(c Claim) bool {
		return len(names) > 0 && !slices.ContainsFunc(names, func(name string) bool { return matches(c, name) })
	}), nil
}

// trial is what the claims of one run share.
type trial struct {
	sheet *expr.Sheet
	*lab.Lab
}

// checkRevision refuses what a revised sheet would leave unchecked: a claim that
// does not read the sheet, or a changed formula that no identity reaches.
func checkRevision(sheet *expr.Sheet, claims []Claim) error {
	if i := slices.IndexFunc(claims, func(c Claim) bool { return c.Group != Formulas && c.Group != Statements }); i >= 0 {
		return fmt.Errorf("claim %s does not read the formula sheet; with a revised sheet, check the groups formulas and statements", claims[i].ID)
	}
	_, used := identitiesOf(sheet, formulaClaims())
	for _, d := range sheet.Definitions() {
		if original, known := pgf.Sheet().Lookup(d.Name); !used[d.Name] && (!known || original.String() != d.String()) {
			return &expr.Error{Position: d.At, Message: "no formula that is checked uses " + d.Name + ", so it would go unchecked; correct its name or remove it"}
		}
	}
	return proof.CheckNames(sheet)
}

// Check judges the claims. The sheet is [pgf.Sheet], or for the groups
// Formulas and Statements a revision of it.
func Check(ctx context.Context, sheet *expr.Sheet, claims []Claim) ([]Finding, error) {
	if sheet != pgf.Sheet() {
		if err := checkRevision(sheet, claims); err != nil {
			return nil, err
		}
	}
	t := &trial{sheet, lab.New(sim.Options{Slots: checkSlots, Seed: lab.Seed})}
	return task.Map(ctx, claims, func(ctx context.Context, c Claim) (f Finding, err error) {
		if c.Group == "" {
			return f, fmt.Errorf("claim %q has no check; take claims from Claims", c.ID)
		}
		f.Verdict = Proved
		if c.identities != nil {
			f, err = t.prove(ctx, c.identities)
		}
		if c.check != nil && err == nil && f.Verdict.Holds() {
			f, err = c.check(ctx, t)
		} else if c.check != nil {
			f.Verdict, f.Evidence = Undecided, "It rests on an identity that was not proved. "+f.Evidence
		}
		if err != nil {
			return f, fmt.Errorf("claim %s: %w", c.ID, err)
		}
		if f.Claim = c; f.Command == "" {
			f.Command = "verify check " + c.ID
		} else if f.Verdict == Refuted {
			f.Evidence += " See: " + f.Command
		}
		return f, nil
	})
}
