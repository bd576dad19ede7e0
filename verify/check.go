package verify

import (
	"context"
	"fmt"
	"sync"

	"relayproof/arith/decimal"
	"relayproof/arith/expr"
	"relayproof/internal/lab"
	"relayproof/network"
	"relayproof/pgf"
	"relayproof/sim"
	"relayproof/task"
	"relayproof/verify/internal/proof"
)

// checkSlots is the length of each simulation behind a claim.
const checkSlots = 2_000_000

// How the claims ask for a solution.
var (
	certified = decimal.Request{Method: decimal.Certified, Digits: 12}
	inFloat64 = decimal.Request{Method: decimal.Float64, Digits: 8}
)

// trial is what the claims of one run share.
type trial struct {
	sheet *expr.Sheet
	*lab.Lab
	placements placements
}

// Check judges the claims. The sheet is [pgf.Sheet], or for the groups
// Formulas and Statements a revision of it.
func Check(ctx context.Context, sheet *expr.Sheet, claims []Claim) ([]Finding, error) {
	if sheet != pgf.Sheet() {
		if err := checkRevision(sheet, claims); err != nil {
			return nil, err
		}
	}
	t := &trial{sheet: sheet, Lab: lab.New(sim.Options{Slots: checkSlots, Seed: lab.Seed})}
	return task.Map(ctx, claims, t.judge)
}

// checkRevision refuses what a revised sheet would leave unchecked: a claim that
// does not read the sheet, or a changed formula that no identity reaches.
func checkRevision(sheet *expr.Sheet, claims []Claim) error {
	for _, c := range claims {
		if c.Group != Formulas && c.Group != Statements {
			return fmt.Errorf("claim %s does not read the formula sheet; "+
				"with a revised sheet, check the groups formulas and statements", c.ID)
		}
	}
	_, used := identitiesOf(sheet, formulaClaims())
	for _, d := range sheet.Definitions() {
		original, known := pgf.Sheet().Lookup(d.Name)
		changed := !known || original.String() != d.String()
		if changed && !used[d.Name] {
			message := "no formula that is checked uses " + d.Name +
				", so it would go unchecked; correct its name or remove it"
			return &expr.Error{Position: d.At, Message: message}
		}
	}
	return proof.CheckNames(sheet)
}

// judge settles one claim, and completes its finding.
func (t *trial) judge(ctx context.Context, c Claim) (Finding, error) {
	if c.Group == "" {
		return Finding{}, fmt.Errorf("claim %q has no check; take claims from Claims", c.ID)
	}
	f, err := t.settle(ctx, c)
	if err != nil {
		return f, fmt.Errorf("claim %s: %w", c.ID, err)
	}
	f.Claim = c
	f.Prose = f.Evidence
	if c.unexamined != "" {
		f.Prose += " Not examined: " + c.unexamined + "."
	}
	f.Evidence = "Networks: " + c.Networks() + ". " + f.Prose + f.tableAsText()
	if f.Command == "" {
		f.Command = "verify check " + c.ID
	} else if f.Verdict == Refuted {
		f.Evidence += " See: " + f.Command
	}
	return f, nil
}

// settle proves a claim's identities, and then runs its check. A false premise leaves the claim open, not refuted.
func (t *trial) settle(ctx context.Context, c Claim) (Finding, error) {
	if c.identities == nil {
		return c.check(ctx, t)
	}
	premises, err := t.prove(ctx, c.identities)
	if err != nil || c.check == nil {
		return premises, err
	}
	if !premises.Verdict.Holds() {
		return openPremise(premises), nil
	}
	return c.check(ctx, t)
}

func openPremise(premise Finding) Finding {
	return Finding{Verdict: Undecided, Evidence: "It rests on an identity that was not proved. " + premise.Evidence}
}

// placements remembers the searches of a run, since several claims need the same ones.
type placements struct {
	lock  sync.Mutex
	known map[string]func() (Placement, error)
}

// of searches a network once, however many goroutines ask.
func (p *placements) of(ctx context.Context, n network.Network) (Placement, error) {
	key := fmt.Sprint(n)
	p.lock.Lock()
	if p.known == nil {
		p.known = map[string]func() (Placement, error){}
	}
	search, known := p.known[key]
	if !known {
		search = sync.OnceValues(func() (Placement, error) { return Place(ctx, n, inFloat64) })
		p.known[key] = search
	}
	p.lock.Unlock()
	return search()
}

// placeAt finds the best positions at each SNR.
func (t *trial) placeAt(ctx context.Context, n network.Network, decibels []int64) ([]Placement, error) {
	return task.Map(task.Part(ctx, 0, 0), decibels, func(ctx context.Context, gamma int64) (Placement, error) {
		return t.placements.of(ctx, lab.WithGamma(n, gamma))
	})
}
