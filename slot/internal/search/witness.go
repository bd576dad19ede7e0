package search

import (
	"context"
	"math"
	"math/big"

	"relayproof/arith"
	"relayproof/internal/signs"
	"relayproof/slot/internal/certificate"
	"relayproof/slot/internal/constraint"
	"relayproof/slot/internal/numeric"
	"relayproof/slot/internal/term"
)

// Looking along lines for the plainest counterexample.

// length measures how hard a witness is to read and to try.
func length(w certificate.Witness) (characters int) {
	const ofARoot = 10_000
	at, isRational := w.Values()
	for _, x := range at {
		characters += len(arith.FormatRat(x))
	}
	if !isRational {
		return characters + ofARoot
	}
	return characters
}

func (p pursuit) searchLines(ctx context.Context, doubts []*certificate.Doubt) (*certificate.Finding, error) {
	const mostDoubts, mostSolves, mostStarts = 24, 30, 8
	stable := p.sample.Where(true)
	s := &lineSearch{
		starts: arith.Map(
			stable[:min(len(stable), mostStarts)],
			func(at numeric.ValidPoint) []*big.Rat { return at.Values() },
		),
		hints:  hints(doubts[0], p.condition).Within(len(p.family.Free)),
		solves: min(p.trial.AffordablePoints(), mostSolves),
	}
	for _, d := range doubts[:min(len(doubts), mostDoubts)] {
		if found := s.find(ctx, d); found != nil {
			return found.Refute(ctx)
		}
	}
	return nil, ctx.Err()
}

// hints are the factors of a claim's differences. The zeros of (a - 0.3)**2 + (s - 0.4)**2 show in them at once.
func hints(d *certificate.Doubt, condition *term.Term) (found constraint.System) {
	const mostHints, hintBudget = 40, 20_000_000
	d.Field().Allow(hintBudget)
	for _, x := range term.Parts(condition) {
		if x.Operator != term.Subtract || len(found) >= mostHints {
			continue
		}
		for _, value := range d.Values(x) {
			if p, err := d.Field().Product(value); err == nil {
				found = append(found, constraint.Constraint{Product: p, Signs: signs.Any})
			}
		}
	}
	return found
}

type lineSearch struct {
	starts [][]*big.Rat
	hints  constraint.System
	// solves is how many more points may be solved, for constraints that have unknowns.
	solves int
}

// find returns the plainest counterexample on the first few lines from one that has any, or nil.
func (s *lineSearch) find(ctx context.Context, d *certificate.Doubt) (best *certificate.Counterexample) {
	const furtherLines = 24
	shortest := math.MaxInt
	consider := func(witnesses []certificate.Witness) {
		for _, w := range witnesses {
			if length(w) >= shortest {
				continue
			}
			if w.NeedsSolve() {
				s.solves--
			}
			if found := w.Confirm(ctx); found != nil {
				best, shortest = found, length(w)
			}
		}
	}
	surfaces := d.Constraints().With(s.hints...).Bases()
	// With no surface there is no line, and one point is as good as another.
	if len(surfaces) == 0 {
		consider(d.At(s.starts[0]))
		return best
	}
	left := furtherLines
	for line := range linesThrough(d.Field(), surfaces, s.starts) {
		consider(d.Along(line))
		if best != nil {
			left--
		}
		if left == 0 || ctx.Err() != nil || s.solves <= 0 {
			break
		}
	}
	return best
}
