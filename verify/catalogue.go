package verify

import (
	"context"
	"fmt"
	"slices"
	"strings"

	"relayproof/arith"
	"relayproof/arith/expr"
	"relayproof/verify/internal/proof"
)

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
	check      checkFunc
	// family names the networks of a claim that has no identities.
	family string
	// unexamined is the part of the claim's range that its check does not reach.
	unexamined string
}

// leavingOut records what a check on a grid cannot speak for.
func (c Claim) leavingOut(part string) Claim {
	c.unexamined = part
	return c
}

// checkFunc judges a claim once its identities, if any, are proved.
type checkFunc func(context.Context, *trial) (Finding, error)

// Networks names the families of networks that the verdict is about.
func (c Claim) Networks() string {
	var families []string
	if c.family != "" {
		families = append(families, c.family)
	}
	for _, id := range c.identities {
		if family := id.World.Family(); !slices.Contains(families, family) {
			families = append(families, family)
		}
	}
	return strings.Join(families, "; ")
}

// Identity is an equation that a claim's check tries to prove. Names that start with chain_ are the chain's.
type Identity struct {
	Equation string
	// Domain names the networks, and whatever else the equation takes as given.
	Domain string
}

// Identities returns the whole of a claim among the [Formulas], and the premises of any other.
func (c Claim) Identities() []Identity {
	return arith.Map(c.identities, func(id proof.Identity) Identity {
		return Identity{Equation: id.String(), Domain: domainOf(id.World)}
	})
}

func domainOf(w proof.World) string {
	if w.IsChannel() {
		return w.Family() + "; Rayleigh fading; p10 and the like are the chain's values"
	}
	parts := []string{w.Family()}
	switch w.Law {
	case proof.Arbitrary:
		parts = append(parts, "any distribution of the queues")
	case proof.Balanced:
		parts = append(parts, "λ below saturation", "any solution of the balance equations, whatever C is")
	case proof.Stationary:
		parts = append(parts, "λ below saturation", "the stationary distribution")
	}
	if w.Only&proof.SameRelays != 0 {
		parts = append(parts, "supposing g001 = g010")
	}
	if w.Bind != "" {
		parts = append(parts, "with "+strings.ReplaceAll(w.Bind, "\n", ", "))
	}
	if !w.AnyArrivals {
		parts = append(parts, "Bernoulli arrivals")
	}
	return strings.Join(parts, "; ")
}

// Definitions returns the formulas of the sheet that the claim is about.
func (c Claim) Definitions(sheet *expr.Sheet) []expr.Definition {
	return slices.DeleteFunc(sheet.Definitions(), func(d expr.Definition) bool {
		numbered := strings.Replace(d.Reference, ", our reading", "", 1) == c.Reference
		return !numbered && !slices.Contains(c.about, d.Name)
	})
}

// Claims returns the claims with the given ids or groups, in the paper's order,
// or all of them if none is named. An equation also answers to its number, as 14 or (14).
func Claims(names ...string) ([]Claim, error) {
	all := slices.Concat(
		inGroup(Formulas, formulaClaims()),
		inGroup(Statements, statementClaims()),
		inGroup(Results, resultClaims()),
		inGroup(Extensions, extensionClaims()),
	)
	if len(names) == 0 {
		return all, nil
	}
	for _, name := range names {
		if !slices.ContainsFunc(all, func(c Claim) bool { return c.answersTo(name) }) {
			ids := arith.Map(all, func(c Claim) string { return c.ID })
			return nil, fmt.Errorf("there is no claim %.40q; the groups are formulas, statements, results and "+
				"extensions, and the ids are %s", name, strings.Join(ids, " "))
		}
	}
	return slices.DeleteFunc(all, func(c Claim) bool { return !slices.ContainsFunc(names, c.answersTo) }), nil
}

func inGroup(group Group, claims []Claim) []Claim {
	for i := range claims {
		claims[i].Group = group
	}
	return claims
}

func (c Claim) answersTo(name string) bool {
	number, isEquation := strings.CutPrefix(c.ID, "eq")
	return c.ID == name || string(c.Group) == name || isEquation && (name == number || name == "("+number+")")
}
