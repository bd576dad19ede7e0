package approx

import (
	"cmp"
	"math"
	"slices"

	"relayproof/markov/internal/sparse"
	"relayproof/markov/internal/wide"
)

// A metastable set's busiest state has this many times the flow of any way out.
const barrier = 1e7

// Pins returns the busiest state of each metastable set, by the latest guess, or nil if there was none.
// It joins states along their edges, strongest flow first. Two parts that meet far below their peaks are such sets.
func (c *Chain) Pins() (pins []int) {
	rows, weights := c.rows, c.latest
	if weights == nil {
		return nil
	}
	type edge struct {
		from, to int32
		logFlow  float64
	}
	var edges []edge
	height := slices.Repeat([]float64{math.Inf(-1)}, len(rows))
	for i, row := range rows {
		for _, t := range row {
			if t.To != i {
				logFlow := weights[i].Mul(wide.Positive(*t.Probability)).Log()
				edges = append(edges, edge{int32(i), int32(t.To), logFlow})
				height[i] = max(height[i], logFlow)
			}
		}
	}
	slices.SortFunc(edges, func(a, b edge) int { return cmp.Compare(b.logFlow, a.logFlow) })

	// Following above leads from any state to the peak of its part.
	above := sparse.StatesUpTo(len(rows))
	peakOf := func(state int) int {
		for above[state] != state {
			above[state] = above[above[state]]
			state = above[state]
		}
		return state
	}
	for _, e := range edges {
		lower, higher := peakOf(int(e.from)), peakOf(int(e.to))
		if height[lower] > height[higher] {
			lower, higher = higher, lower
		}
		if lower != higher && height[lower]-e.logFlow > math.Log(barrier) {
			pins = append(pins, lower)
		}
		above[lower] = higher
	}
	return append(pins, peakOf(0))
}
