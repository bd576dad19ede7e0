package proof

// Where to look for a counterexample to an inequality.

import (
	"math/big"
	"math/rand/v2"
	"slices"
	"strings"

	"relayproof/arith"
)

// place is a point of the open unit cube. Each axis is a link probability, or the load.
type place []*big.Rat

// loadAxis is the axis of λ over the saturation throughput.
const loadAxis = "t"

func (p place) with(axis int, value *big.Rat) place {
	moved := slices.Clone(p)
	moved[axis] = value
	return moved
}

// bits measures the longest coordinate, which bounds how near an edge the place is.
func (p place) bits() int {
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
func centre(axes []string) place {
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

// edges returns the coordinates that lie 10^-depth from 0 and from 1.
func edges(depth int) []*big.Rat {
	gap := arith.PowerOfTen(-depth)
	return []*big.Rat{gap, arith.Complement(arith.Rat{}, gap)}
}

// places lists the survey, the shortest fractions first. At each depth, it takes each axis
// alone to its edges, and then adds some mixtures of edges and hundredths.
func places(axes []string, depths []int, mixtures int) []place {
	source := rand.New(rand.NewPCG(0, 2))
	middle := centre(axes)
	list := []place{middle}
	for level, depth := range depths {
		for axis := range axes {
			for _, edge := range edges(depth) {
				list = append(list, middle.with(axis, edge))
			}
		}
		coordinate := func(string) *big.Rat {
			switch source.IntN(4) {
			case 0:
				return big.NewRat(1+source.Int64N(99), 100)
			case 1:
				// One edge may have to be much nearer than another.
				return edges(depths[source.IntN(level+1)])[source.IntN(2)]
			}
			return edges(depth)[source.IntN(2)]
		}
		// Deeper places cost more, so there are fewer.
		for range mixtures >> level {
			list = append(list, arith.Map(axes, coordinate))
		}
	}
	return list
}
