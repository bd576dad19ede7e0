package proof

// Where to look for a counterexample to an inequality. Each axis of a point is a link probability, or the load.

import (
	"math/big"
	"slices"
	"strings"

	"relayproof/arith"
	"relayproof/internal/points"
)

// loadAxis is the axis of λ over the saturation throughput.
const loadAxis = "t"

// bitsOf measures the longest coordinate, which bounds how near an edge a point is.
func bitsOf(p points.Point) int {
	return slices.Max(arith.Map(p, func(x *big.Rat) int { return x.Denom().BitLen() }))
}

// linkAxes names the link probabilities that are free in a world.
func (w World) linkAxes() (axes []string) {
	for _, l := range w.Links() {
		if len(l.Nodes) > 0 && w.shares(l) {
			axes = append(axes, l.Plain)
		} else {
			axes = append(axes, l.Nodes...)
		}
	}
	if w.Hops == 3 {
		axes = append(axes, "p11")
	}
	return axes
}

// centre is an ordinary network at half load.
func centre(axes []string) points.Point {
	return arith.Map(axes, func(axis string) *big.Rat {
		switch {
		case strings.HasPrefix(axis, "p10"):
			return big.NewRat(7, 10)
		case strings.HasPrefix(axis, "p20"):
			return big.NewRat(3, 10)
		}
		return big.NewRat(1, 2)
	})
}
