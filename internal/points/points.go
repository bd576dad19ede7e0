// Package points lists places in the open unit cube at which to look for a counterexample.
// Each series is fixed, so that a verdict can be reproduced. No verdict rests on the choice.
package points

import (
	"math/big"
	"math/rand/v2"
	"slices"

	"relayproof/arith"
)

// Point has a coordinate for each axis.
type Point []*big.Rat

// With returns the point with one coordinate changed.
func (p Point) With(axis int, value *big.Rat) Point {
	moved := slices.Clone(p)
	moved[axis] = value
	return moved
}

func draw(axes int, coordinate func() *big.Rat) Point {
	p := make(Point, axes)
	for axis := range p {
		p[axis] = coordinate()
	}
	return p
}

// Tenths draws a point that is easy to read.
func Tenths(source *rand.Rand, axes int) Point {
	return draw(axes, func() *big.Rat { return fraction(source, 10) })
}

func fraction(source *rand.Rand, denominator int64) *big.Rat {
	return big.NewRat(1+source.Int64N(denominator-1), denominator)
}

// ends returns the coordinates that lie a gap from 0 and from 1.
func ends(gap *big.Rat) [2]*big.Rat { return [2]*big.Rat{gap, arith.Complement(arith.Rat{}, gap)} }

func nearEnd(source *rand.Rand, gap *big.Rat) *big.Rat { return ends(gap)[source.IntN(2)] }

// NearFaces moves each coordinate of a point in turn to 10^-depth from 0 and from 1.
func NearFaces(from Point, depth int) (near []Point) {
	for axis := range from {
		for _, end := range ends(arith.PowerOfTen(-depth)) {
			near = append(near, from.With(axis, end))
		}
	}
	return near
}

// NearCorner draws a point whose coordinates are all near an end, each by a distance of its own.
func NearCorner(source *rand.Rand, axes int) Point {
	return draw(axes, func() *big.Rat { return nearEnd(source, arith.PowerOfTen(-1-source.IntN(60))) })
}

// Scattered draws thousandths, and with reach above 0 mixes in coordinates that are nearer the ends as that grows.
func Scattered(source *rand.Rand, axes, reach int) Point {
	return draw(axes, func() *big.Rat {
		if reach == 0 || source.IntN(2) == 0 {
			return fraction(source, 1000)
		}
		digit := big.NewRat(1+source.Int64N(9), 1)
		return nearEnd(source, arith.Rat{}.Mul(digit, arith.PowerOfTen(-2-source.IntN(reach)%14)))
	})
}

// Survey lists the shortest fractions first. At each depth it has the points [NearFaces] of the centre,
// and then some mixtures of ends and hundredths.
func Survey(centre Point, depths []int, mixtures int) []Point {
	source := rand.New(rand.NewPCG(0, 2))
	list := []Point{centre}
	for level, depth := range depths {
		list = append(list, NearFaces(centre, depth)...)
		coordinate := func() *big.Rat {
			switch source.IntN(4) {
			case 0:
				return fraction(source, 100)
			case 1:
				// One coordinate may have to be much nearer its end than another.
				return nearEnd(source, arith.PowerOfTen(-depths[source.IntN(level+1)]))
			}
			return nearEnd(source, arith.PowerOfTen(-depth))
		}
		// Deeper points cost more, so there are fewer.
		for range mixtures >> level {
			list = append(list, draw(len(centre), coordinate))
		}
	}
	return list
}
