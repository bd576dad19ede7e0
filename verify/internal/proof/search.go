package proof

// The search for a counterexample to an inequality. Every comparison is exact, and at a stable point.

import (
	"cmp"
	"context"
	"fmt"
	"math/big"

	"relayproof/arith"
	"relayproof/arith/expr"
	"relayproof/internal/points"
	"relayproof/pgf"
)

const (
	// searchWork bounds each stage of a search. A point costs 1, and more if its fractions are long.
	searchWork = 8000
	// descentHalvings takes a step of the descent down to about 1e-45.
	descentHalvings = 150
)

// trial is the two sides of an inequality at one point.
type trial struct {
	place               points.Point
	at                  *Instance[*big.Rat]
	left, right, margin *big.Rat
}

type search struct {
	Inequality
	sheet *expr.Sheet
	used  map[string]bool
	axes  []string
	// needsC is set when a point must have the three-hop chain's own C.
	needsC bool
	// values has something for every symbol, for a place to overwrite.
	values pgf.Symbols[*big.Rat]

	compared, work int
	// closest has the least margin among the places in hundredths, whose fractions are short.
	closest *trial
	// found is a counterexample: if possible, one with p10 > p20.
	found *trial
}

func newSearch(q Inequality, sheet *expr.Sheet) *search {
	s := &search{Inequality: q, sheet: sheet, axes: q.World.linkAxes(), values: sampleValues(0)}
	s.used = sheet.Uses(q.Left, q.Right)
	s.needsC = q.World.Law == Balanced && usesDistribution(s.used)
	if s.used["lambda"] || usesDistribution(s.used) {
		s.axes = append(s.axes, loadAxis)
	}
	return s
}

// survey tries places all over the cube, and ever nearer its edges.
func (s *search) survey(ctx context.Context) error {
	list := points.Survey(centre(s.axes), []int{1, 2, 9, 50, 200}, 256)
	if s.needsC {
		list = points.Survey(centre(s.axes), []int{1, 2, 9, 50}, 32)
	}
	for _, p := range list {
		if s.work > searchWork || s.found != nil && s.found.at.meetsConstraint() {
			break
		}
		t, err := s.try(ctx, p, 0)
		if err != nil {
			return err
		}
		if t != nil && bitsOf(p) < 8 && (s.closest == nil || t.margin.Cmp(s.closest.margin) < 0) {
			s.closest = t
		}
	}
	return nil
}

// descend follows the margin downhill, to find a narrow dip that the survey stepped over.
func (s *search) descend(ctx context.Context) error {
	starts := []points.Point{centre(s.axes)}
	if s.closest != nil {
		starts = append(starts, s.closest.place)
	}
	for _, start := range starts {
		s.work = 0
		if err := s.descendFrom(ctx, start); s.found != nil || err != nil {
			return err
		}
	}
	return nil
}

// descendFrom steps along each axis in turn, and halves the step after a round that gains nothing.
func (s *search) descendFrom(ctx context.Context, start points.Point) error {
	best, err := s.try(ctx, start, 0)
	if best == nil || err != nil {
		return err
	}
	for step := big.NewRat(1, 2); step.Denom().BitLen() <= descentHalvings; {
		before := best
		for axis := range s.axes {
			if s.found != nil || s.work > searchWork {
				return nil
			}
			best, err = s.lowerAlong(ctx, best, axis, step)
			if err != nil {
				return err
			}
		}
		if best == before {
			step = arith.Rat{}.Mul(step, big.NewRat(1, 2))
		}
	}
	return nil
}

// lowerAlong returns a neighbour of a trial that has a smaller margin, or else the trial.
func (s *search) lowerAlong(ctx context.Context, from *trial, axis int, step *big.Rat) (*trial, error) {
	f := arith.Rat{}
	for _, moved := range []*big.Rat{f.Add(from.place[axis], step), f.Sub(from.place[axis], step)} {
		if !isInside(moved) {
			continue
		}
		t, err := s.try(ctx, from.place.With(axis, moved), 0)
		if err != nil || t != nil && t.margin.Cmp(from.margin) < 0 {
			return t, err
		}
	}
	return from, nil
}

// try compares the sides at a place, and records a counterexample. It returns nil
// if the place gives no stable point, or a side has no value there.
func (s *search) try(ctx context.Context, p points.Point, lambdaPlaces int) (*trial, error) {
	s.work++
	if s.needsC {
		s.work += 40 // finding C is most of the work
	}
	at, err := s.pointOf(ctx, p, lambdaPlaces)
	if at == nil || err != nil {
		return nil, cmp.Or(err, ctx.Err())
	}
	left, right, undefined := sides(at.Evaluator(s.sheet), Identity{Left: s.Left, Right: s.Right})
	if undefined != nil {
		return nil, ctx.Err()
	}
	t := &trial{p, at, left, right, margin(at.Field, s.Relation, left, right)}
	s.compared++
	// Reducing a fraction takes time that grows as the square of its length.
	length := max(t.margin.Num().BitLen(), t.margin.Denom().BitLen()) / 2048
	s.work += length * length
	violated := t.margin.Sign() < 0 || t.margin.Sign() == 0 && s.Relation.isStrict()
	if violated && (s.found == nil || at.meetsConstraint()) {
		s.found = t
	}
	return t, ctx.Err()
}

// pointOf returns the stable point at a place, or nil. Unless lambdaPlaces is 0, λ is rounded to so many decimals.
func (s *search) pointOf(ctx context.Context, p points.Point, lambdaPlaces int) (*Instance[*big.Rat], error) {
	values := s.values.With(loadAxis, big.NewRat(1, 2))
	for i, axis := range s.axes {
		values[axis] = p[i]
	}
	saturation, err := saturationAt(ctx, s.World, values)
	if err != nil {
		return nil, err
	}
	lambda := arith.Rat{}.Mul(values[loadAxis], saturation)
	if lambdaPlaces > 0 {
		lambda.SetString(lambda.FloatString(lambdaPlaces))
	}
	values["lambda"] = lambda
	if s.needsC {
		// The spare bits keep p11 and the load on their own side of an edge.
		return stationaryNear(ctx, s.World, values, bitsOf(p)+8)
	}
	return stablePoint(ctx, s.World, values)
}

// outcome reports the counterexample, unless the search ended in an error.
func (s *search) outcome(ctx context.Context, err error) (Outcome, error) {
	if err != nil {
		return Outcome{}, err
	}
	// A short λ is easier to read, and serves if the inequality still fails there.
	first := s.found
	for _, decimals := range []int{2, 4, 12, 60} {
		if s.found != first {
			break
		}
		if _, err := s.try(ctx, first.place, decimals); err != nil {
			return Outcome{}, err
		}
	}
	t := s.found
	fault := "the two sides are equal, and the inequality is strict"
	if t.margin.Sign() != 0 {
		fault = fmt.Sprintf("%s is %s but %s is %s",
			side(s.Left), apart(t.left, t.right), side(s.Right), apart(t.right, t.left))
	}
	reason := fmt.Sprintf("At %s, %s.", describe(t.at, s.used), fault)
	if !t.at.meetsConstraint() {
		reason += " A node there has p20 >= p10, which the paper excludes."
	}
	return Outcome{Status: Fails, Point: t.at, Reason: reason}, nil
}

// meetsConstraint reports whether each node has p10 > p20, as the paper supposes.
func (in *Instance[T]) meetsConstraint() bool {
	links := in.Links()
	for node, p20 := range links.P20 {
		if arith.Compare(in.Field, links.P10[node], p20) != arith.Positive {
			return false
		}
	}
	return true
}
