package slot

// Looking for a counterexample along lines. The search proposes a line, and every point of it is then decided exactly.

import (
	"context"
	"fmt"
	"math/big"
	"slices"

	"relayproof/arith"
	"relayproof/arith/ball"
	"relayproof/internal/formula"
	"relayproof/internal/signs"
	"relayproof/slot/internal/constraint"
	"relayproof/slot/internal/realroot"
	"relayproof/slot/internal/search"
	"relayproof/slot/internal/term"
)

// witness is a point at which a claim is false.
type witness struct {
	candidate
	// root is set if the coordinate on the axis is no fraction.
	root *realroot.Root
	axis int
}

// length measures how hard a witness is to read and to try.
func (w witness) length() (length int) {
	const ofARoot = 10_000
	for _, x := range w.point {
		length += len(arith.FormatRat(x))
	}
	if w.root != nil {
		return length + ofARoot
	}
	return length
}

// searchLines returns a refutation, or the zero Finding.
func (t *trial) searchLines(ctx context.Context, r *reading) (Finding, error) {
	const mostFailures = 24
	s := &lineSearch{trial: t, r: r, solves: min(t.affordablePoints(), 30), hints: r.hints(t.Condition)}
	for _, f := range r.failures[:min(len(r.failures), mostFailures)] {
		if found := s.find(ctx, f); found != nil {
			return s.refutedBy(ctx, *found)
		}
	}
	return Finding{}, ctx.Err()
}

// hints are the factors of a claim's differences. The zeros of (a - 0.3)**2 + (s - 0.4)**2 show in them at once.
func (r *reading) hints(condition *term.Term) (hints constraint.System) {
	const mostHints = 40
	r.f.Allow(checkAllowance / 10)
	for _, x := range term.Parts(condition) {
		if x.Operator != term.Subtract || len(hints) >= mostHints {
			continue
		}
		own, _ := r.expand(x) // a hint that is too large is left out
		for _, c := range own {
			if p, err := r.f.Product(c.Value); err == nil {
				hints = append(hints, constraint.Constraint{Product: p, Signs: signs.Any})
			}
		}
	}
	return hints
}

type lineSearch struct {
	*trial
	r     *reading
	hints constraint.System
	// solves is how many more points may be solved, for constraints that have unknowns.
	solves int
}

// find returns the plainest witness on the first few lines from one that has any, or nil.
func (s *lineSearch) find(ctx context.Context, f failure) (best *witness) {
	const mostStarts, furtherLines = 8, 24
	known := f.Within(len(s.free))
	stable := s.pointsThatAre(true)
	starts := arith.Map(stable[:min(len(stable), mostStarts)], func(at point) []*big.Rat { return at })
	surfaces := known.With(s.hints.Within(len(s.free))...).Bases()
	// With no surface there is no line, and one point is as good as another.
	if len(surfaces) == 0 {
		return s.witnessAt(ctx, f, witness{candidate: candidate{stable[0], f.isStable}})
	}
	left := furtherLines
	for line := range search.Lines(s.r.f, surfaces, starts) {
		cells, _ := known.Along(s.r.f, line) // a line that is too hard is left out
		for _, cell := range cells {
			proposed := newWitness(line, cell, f.isStable)
			if best != nil && proposed.length() >= best.length() {
				continue
			}
			if found := s.witnessAt(ctx, f, proposed); found != nil {
				best = found
			}
		}
		if best != nil {
			left--
		}
		if left == 0 || ctx.Err() != nil || s.solves <= 0 {
			break
		}
	}
	return best
}

func newWitness(line constraint.Line, cell constraint.Cell, isStable bool) witness {
	if cell.Root == nil {
		return witness{candidate: candidate{line.At(cell.Gap.Plain()), isStable}}
	}
	root := cell.Root.Sharpened()
	w := witness{candidate: candidate{line.At(root.Low), isStable}, axis: line.Axis}
	if !root.IsExact() {
		w.root = &root
	}
	return w
}

// witnessAt returns a proposal if all of the failure's constraints hold there, or nil.
// At a root, only those that have no unknown can be decided, and the line has done that.
func (s *lineSearch) witnessAt(ctx context.Context, f failure, w witness) *witness {
	hasUnknowns := s.r.hasUnknowns(f)
	holds := false
	switch {
	case w.root != nil:
		holds = !hasUnknowns
	case holdsAt(arith.Rat{}, f.Within(len(s.free)), w.point):
		holds = !hasUnknowns || s.holdsWithUnknowns(ctx, f, w.point)
	}
	if !holds {
		return nil
	}
	return &w
}

func holdsAt[T any](f arith.Field[T], system constraint.System, values []T) bool {
	return !slices.ContainsFunc(system, func(c constraint.Constraint) bool {
		value, err := formula.Value(f, c.Product, values)
		return err != nil || !signs.Of(f.Sign(value)).Within(c.Signs)
	})
}

func (s *lineSearch) holdsWithUnknowns(ctx context.Context, f failure, at point) bool {
	const balls = ball.Field(256)
	s.solves--
	_, moments, err := solveAt(ctx, s.study, balls, at)
	if err != nil {
		return false
	}
	values := arith.Map(at, balls.FromRat)
	for _, state := range s.r.unknowns {
		values = append(values, moments.Head[state])
	}
	hasNone := func(c constraint.Constraint) bool { return !c.Uses(len(s.free), len(values)) }
	return holdsAt(balls, slices.DeleteFunc(slices.Clone(f.System), hasNone), values)
}

// refutedBy first compares a rational witness with the solved chain, which owes nothing to the formulas.
func (s *lineSearch) refutedBy(ctx context.Context, w witness) (Finding, error) {
	s.r.f.Allow(checkAllowance)
	if w.root != nil {
		return s.refutedAtRoot(w)
	}
	contradiction := fmt.Errorf("%w: %q at %s", ErrContradiction, s.Label, s.describe(w.point))
	if isStable, err := s.isStableAt(ctx, w.point); !s.isValid(w.point) || err == nil && isStable != w.isStable {
		return Finding{}, contradiction
	}
	// A comparer that fails gives a truth that is not certain, and the evidence then has no values.
	var shown truth
	for _, compare := range []comparer{s.comparerAt(ctx, w.point), s.r.byFormulas(w.point)} {
		found, _ := truthAt(s.Condition, compare)
		if found.isCertain && found.holds == w.isStable {
			return Finding{}, contradiction
		}
		if found.isCertain {
			shown = found
		}
	}
	return s.refuted(ctx, w.candidate, shown), nil
}

// byFormulas takes the means from their formulas, which can show that two sides are equal.
// One that has an unknown has no value.
func (r *reading) byFormulas(at point) comparer {
	const f = ball.Field(2048)
	exact, inBalls := termsAt(r.study, arith.Rat{}, at), termsAt(r.study, f, at)
	for name, mean := range r.terms.Means {
		p, err := r.product(mean)
		if err != nil || p.Uses(len(at), len(r.names)) {
			continue
		}
		if value, err := formula.Value[*big.Rat](arith.Rat{}, p, at); err == nil {
			exact.Means[name], inBalls.Means[name] = value, f.FromRat(value)
		}
	}
	return compareExactly(exact).orElse(func() (comparer, error) { return compareInBalls(f, inBalls), nil })
}

func (s *lineSearch) refutedAtRoot(w witness) (Finding, error) {
	p, err := s.r.product(constraint.InSymbol(s.r.f, w.root.Of, w.axis))
	if err != nil {
		return Finding{}, err
	}
	root := &Root{s.free[w.axis], s.r.writer(formula.Python).Write(p), w.root.Low, w.root.High}
	places := s.assignments(w.point)
	places = append(slices.Delete(places, w.axis, w.axis+1), fmt.Sprintf("the root %s of %s between %s and %s",
		root.Name, root.Polynomial, arith.FormatRat(root.Low), arith.FormatRat(root.High)))
	evidence := "At " + joinWords(places) + ", " + s.whyFalse(w.isStable, truth{}) + "."
	return Finding{Verdict: Refuted, Evidence: evidence, Counterexample: s.settings(w.point), Root: root}, nil
}
