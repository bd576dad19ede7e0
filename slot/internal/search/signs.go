package search

import (
	"math/rand/v2"
	"slices"

	"relayproof/arith"
	"relayproof/internal/formula"
	"relayproof/internal/points"
	"relayproof/internal/signs"
	"relayproof/slot/internal/constraint"
)

// The search for a proof that a system holds nowhere.

// Limits on one proof, which together take a second or two.
const (
	maxCases   = 200
	maxBoxWork = 400_000_000
	// maxProofEliminations is for all of the combinations that are tried.
	maxProofEliminations = 2000
	// maxBoxSymbols is the most axes along which boxes are halved.
	maxBoxSymbols = 3
	// maxStretches is how many facts in a row may become faces of the cube.
	maxStretches = 2
	// maxStretchedTerms bounds the polynomials of a system that is stretched.
	maxStretchedTerms = 300
)

// Signs is a [constraint.Strategy]. It decides a system that has only one symbol and is not too large.
func Signs(g *constraint.Goal) { SignsWithin(maxBoxWork)(g) }

// SignsWithin is [Signs] with another limit on the work of halving boxes.
func SignsWithin(boxWork int) constraint.Strategy {
	return func(g *constraint.Goal) {
		signSearch{&signBudget{maxCases, boxWork, maxProofEliminations}, maxStretches}.start(g)
	}
}

// signBudget is what is left for one proof.
type signBudget struct{ cases, boxWork, eliminations int }

type signSearch struct {
	*signBudget
	stretches int
}

func symbolsOf(bases []formula.Factor) []int { return formula.Product{Factors: bases}.Symbols() }

func (s signSearch) start(g *constraint.Goal) {
	if g.Narrow() {
		return
	}
	for symbol := range g.Cube().Symbols {
		if g.DecideAxis(symbol) {
			return
		}
	}
	if len(symbolsOf(g.Bases())) < 2 || holdsSomewhere(g) || s.stretches == maxStretches && findRing(g) {
		return
	}
	s.pursue(g)
}

// holdsSomewhere spares the search for a proof where one of a few points shows that there can be none.
func holdsSomewhere(g *constraint.Goal) bool {
	const probes = 200
	system, axes := g.System(), len(g.Cube().Field.Symbols())
	source := rand.New(rand.NewPCG(3, seed))
	for range probes {
		at := points.Scattered(source, axes, 0)
		rough := arith.Map(at, arith.Float64{}.FromRat)
		if constraint.HoldsAt(arith.Float64{}, system, rough) && constraint.HoldsAt(arith.Rat{}, system, at) {
			return true
		}
	}
	return false
}

// pursue tries the quick rules, and then distinguishes cases.
func (s signSearch) pursue(g *constraint.Goal) {
	s.cases--
	if g.Narrow() || s.cases < 0 || g.Cube().Field.HasRunOut() {
		return
	}
	if s.combine(g) || inferAll(g) || s.solve(g) || s.subdivide(g) {
		return
	}
	if open := openBase(g); open >= 0 {
		g.Split(open, s.pursue)
	} else {
		s.stretch(g)
	}
}

// openBase returns the shortest base that has several signs, in a constraint that asks for more than "not zero", or -1.
func openBase(g *constraint.Goal) int {
	bases, open := g.Bases(), -1
	for _, c := range g.System() {
		for _, factor := range c.Factors {
			base := slices.IndexFunc(bases, factor.HasBaseOf)
			isShorter := open < 0 || len(factor.Terms) < len(bases[open].Terms)
			if c.Signs != signs.NotZero && !g.Possible(base).IsSingle() && isShorter {
				open = base
			}
		}
	}
	return open
}

// facts lists the bases that are known to be positive or negative, though not throughout the cube.
func facts(g *constraint.Goal) (known []int) {
	for base := range g.Bases() {
		if g.Possible(base).IsSingle() && g.Possible(base) != signs.Zero && g.Varies(base) {
			known = append(known, base)
		}
	}
	return known
}

// inferAll finds the signs that follow from one fact.
func inferAll(g *constraint.Goal) bool {
	for _, fact := range facts(g) {
		for base := range g.Bases() {
			if base != fact && g.Varies(base) && g.Infer(base, fact) {
				return true
			}
		}
	}
	return false
}

// solve goes on with one symbol fewer, by the first base that is zero and fixes one.
func (s signSearch) solve(g *constraint.Goal) bool {
	for base := range g.Bases() {
		for symbol := range g.Cube().Symbols {
			if isClosed, applies := g.Solve(base, symbol, s.start); applies {
				return isClosed
			}
		}
	}
	return false
}

// subdivide takes all symbols if they are few, and otherwise those of each base in turn.
func (s signSearch) subdivide(g *constraint.Goal) bool {
	all := symbolsOf(g.Bases())
	if len(all) <= maxBoxSymbols && slices.Max(all) < len(g.Cube().Symbols) {
		return g.Subdivide(all, &s.boxWork)
	}
	var tried [][]int
	for _, base := range g.Bases() {
		own := base.Single().Symbols()
		isTried := slices.ContainsFunc(tried, func(symbols []int) bool { return slices.Equal(symbols, own) })
		if isTried || len(own) > maxBoxSymbols {
			continue
		}
		tried = append(tried, own)
		if g.Subdivide(own, &s.boxWork) {
			return true
		}
	}
	return false
}

func (s signSearch) stretch(g *constraint.Goal) {
	isLong := func(base formula.Factor) bool { return len(base.Terms) > maxStretchedTerms }
	if s.stretches == 0 || len(symbolsOf(g.Bases())) > maxBoxSymbols || slices.ContainsFunc(g.Bases(), isLong) {
		return
	}
	s.stretches--
	for _, fact := range facts(g) {
		for symbol := range g.Cube().Symbols {
			if g.Stretch(fact, symbol, s.start) {
				return
			}
		}
	}
}
