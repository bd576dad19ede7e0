package search

import (
	"context"
	"fmt"
	"math/rand/v2"

	"relayproof/internal/points"
	"relayproof/slot/internal/numeric"
	"relayproof/slot/internal/realroot"
)

// Where to look for a counterexample. The series of points is fixed, so a verdict can be reproduced.

const seed = 0x5107

// drawPoint gives the first points few digits, to be easy to read. Later ones mix in values near 0 and 1.
func drawPoint(axes, index int) numeric.Point {
	source := rand.New(rand.NewPCG(uint64(index), seed))
	switch {
	case index < numeric.PlainPoints-1: // the point as written comes before these
		return points.Tenths(source, axes)
	case index%3 == 0:
		return points.Scattered(source, axes, 0)
	}
	return points.Scattered(source, axes, index/8+1)
}

// Sample stops once it has enough stable points, or has tried long enough for them.
func Sample(ctx context.Context, s *numeric.Family, enough int) (found numeric.Sample, err error) {
	phases := s.Phases
	wanted := max(4, min(enough, 2000/(1+phases*phases/8)))
	stable, seen := 0, map[string]bool{}
	for index := -1; index < max(12*wanted, 720/(1+phases/8)) && stable < wanted; index++ {
		at := s.WrittenPoint()
		if index >= 0 {
			at = drawPoint(len(s.Free), index)
		}
		if seen[fmt.Sprint(at)] {
			continue
		}
		seen[fmt.Sprint(at)] = true
		valid, err := s.Classify(ctx, at)
		if err != nil {
			return nil, err
		}
		stable += len(valid.Where(true))
		found = append(found, valid...)
	}
	return found, nil
}

// nearEdges returns points on both sides of the edge of the stable region, and near the faces and corners of the cube.
func nearEdges(ctx context.Context, s *numeric.Family, known numeric.Sample) (near numeric.Sample, err error) {
	lines, halvings := 3, 160
	if s.Phases > 8 {
		lines, halvings = 1, 20
	}
	stable, unstable := known.Where(true), known.Where(false)
	for k := range min(lines, len(stable), len(unstable)) {
		met, err := towardsEdge(ctx, s, stable[k].Values(), unstable[k].Values(), halvings)
		if err != nil {
			return nil, err
		}
		near = append(near, met...)
	}
	var extreme []numeric.Point
	for _, from := range stable[:min(lines, len(stable))] {
		for _, depth := range []int{3, 20, 60} {
			for _, at := range points.NearFaces(from.Values(), depth) {
				extreme = append(extreme, at)
			}
		}
	}
	source := rand.New(rand.NewPCG(2, seed))
	for range halvings {
		extreme = append(extreme, points.NearCorner(source, len(s.Free)))
	}
	valid, err := s.Classify(ctx, extreme...)
	return append(near, valid...), err
}

// towardsEdge halves the way from a stable point to an unstable one, and returns the valid points that it meets.
func towardsEdge(
	ctx context.Context,
	s *numeric.Family,
	inside, outside numeric.Point,
	halvings int,
) (met numeric.Sample, err error) {
	for range halvings {
		middle := between(inside, outside)
		valid, err := s.Classify(ctx, middle)
		if len(valid) == 0 {
			return met, err
		}
		met = append(met, valid[0])
		if valid[0].IsStable() {
			inside = middle
		} else {
			outside = middle
		}
	}
	return met, nil
}

// between returns a point about halfway, with no more digits than it needs.
func between(from, to numeric.Point) numeric.Point {
	middle := make(numeric.Point, len(from))
	for k := range middle {
		middle[k] = realroot.Gap{Low: from[k], High: to[k]}.Plain()
	}
	return middle
}
