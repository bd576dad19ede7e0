package slot

// Where to look for a counterexample. The series of points is fixed, so a verdict can be reproduced.

import (
	"context"
	"fmt"
	"math/big"
	"math/rand/v2"
	"slices"

	"relayproof/arith"
	"relayproof/internal/points"
	"relayproof/slot/internal/realroot"
	"relayproof/slot/internal/term"
)

type candidate struct {
	point
	isStable bool
}

func (s *study) writtenPoint() point {
	return arith.Map(s.free, func(name string) *big.Rat {
		k := slices.IndexFunc(s.program.Parameters, func(p *term.Term) bool { return p.Name == name })
		return s.program.Parameters[k].Value
	})
}

// plainPoints counts the first candidates, which have few digits and so could lie on a special set.
const plainPoints = 5

// drawPoint gives the first points few digits, to be easy to read. Later ones mix in values near 0 and 1.
func (s *study) drawPoint(index int) point {
	source := rand.New(rand.NewPCG(uint64(index), 0x5107))
	switch {
	case index < plainPoints-1: // the point as written comes before these
		return points.Tenths(source, len(s.free))
	case index%3 == 0:
		return points.Scattered(source, len(s.free), 0)
	}
	return points.Scattered(source, len(s.free), index/8+1)
}

// findCandidates stops once it has enough stable points, or has tried long enough for them.
func (s *study) findCandidates(ctx context.Context, enough int) error {
	// Each point costs a solve of the saturated chain, so a large one gets few.
	phases := len(s.saturated.Rows)
	wanted := max(4, min(enough, 2000/(1+phases*phases/8)))
	stable, seen := 0, map[string]bool{}
	for index := -1; index < max(12*wanted, 720/(1+phases/8)) && stable < wanted; index++ {
		at := s.writtenPoint()
		if index >= 0 {
			at = s.drawPoint(index)
		}
		if seen[fmt.Sprint(at)] {
			continue
		}
		seen[fmt.Sprint(at)] = true
		valid, err := s.classify(ctx, []point{at})
		if err != nil {
			return err
		}
		if len(valid) > 0 && valid[0].isStable {
			stable++
		}
		s.candidates = append(s.candidates, valid...)
	}
	return nil
}

func (s *study) pointsThatAre(stable bool) (points []point) {
	for _, c := range s.candidates {
		if c.isStable == stable {
			points = append(points, c.point)
		}
	}
	return points
}

// towardsEdge halves the way from a stable point to an unstable one, and returns the valid points that it meets.
func (s *study) towardsEdge(ctx context.Context, inside, outside point, halvings int) (met []candidate, err error) {
	for range halvings {
		middle := between(inside, outside)
		valid, err := s.classify(ctx, []point{middle})
		if len(valid) == 0 {
			return met, err
		}
		met = append(met, valid[0])
		if valid[0].isStable {
			inside = middle
		} else {
			outside = middle
		}
	}
	return met, nil
}

// between returns a point about halfway, with no more digits than it needs.
func between(from, to point) point {
	middle := make(point, len(from))
	for k := range middle {
		middle[k] = realroot.Gap{Low: from[k], High: to[k]}.Plain()
	}
	return middle
}

// nearEdge returns points on both sides of the edge of the stable region, along a few lines through it.
func (s *study) nearEdge(ctx context.Context, lines, halvings int) (near []candidate, err error) {
	stable, unstable := s.pointsThatAre(true), s.pointsThatAre(false)
	for k := range min(lines, len(stable), len(unstable)) {
		met, err := s.towardsEdge(ctx, stable[k], unstable[k], halvings)
		if err != nil {
			return nil, err
		}
		near = append(near, met...)
	}
	return near, nil
}

// classify keeps the points that are valid, and whose stability can be decided.
func (s *study) classify(ctx context.Context, points []point) (valid []candidate, err error) {
	for _, at := range points {
		if !s.isValid(at) {
			continue
		}
		isStable, err := s.isStableAt(ctx, at)
		switch {
		case err == nil:
			valid = append(valid, candidate{at, isStable})
		case !isOutOfReach(err):
			return nil, err
		}
	}
	return valid, nil
}
