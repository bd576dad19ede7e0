package report

// The drawing of the chain's phases. Its circles, arrows and labels all come from the chain.

import (
	"context"
	"fmt"
	"math/cmplx"
	"slices"
	"strings"

	"relayproof/arith"
	"relayproof/arith/poly"
	"relayproof/markov/line"
	"relayproof/network"
)

// point is a place in a drawing, with y downward.
type point complex128

func (p point) X() string      { return fmt.Sprintf("%.0f", real(p)) }
func (p point) Y() string      { return fmt.Sprintf("%.0f", imag(p)) }
func (p point) String() string { return p.X() + "," + p.Y() }

func (p point) unit() point { return p / point(complex(cmplx.Abs(complex128(p)), 0)) }

type phaseDrawing struct {
	Circles []phaseCircle
	Arrows  []phaseArrow
}

type phaseCircle struct {
	At     point
	Queues string
}

type phaseArrow struct {
	Path    string
	LabelAt point
	Chance  []linkFactor
	// SourceSends says that a packet leaves the source.
	SourceSends bool
}

// linkFactor is a link's probability, or its complement.
type linkFactor struct {
	Subscript string
	Barred    bool
}

var linkNames = network.Links[string]{
	P10: []string{"10,1", "10,2", "10,3"},
	P20: []string{"20,1", "20,2"},
	P11: []string{"11"},
}

// drawPhases shows one slot of three hops while the source has packets, before any arrival.
func drawPhases(ctx context.Context) (d phaseDrawing, err error) {
	f, err := poly.NewField(linkNames.All()...)
	if err != nil {
		return d, err
	}
	m, err := line.NewWithLinks(ctx, f, network.Paper(3), network.MapLinks(linkNames, f.Symbol))
	if err != nil {
		return d, err
	}
	blocks, err := m.Blocks(f.FromInt(0))
	if err != nil {
		return d, err
	}
	for _, phase := range m.Phases() {
		d.Circles = append(d.Circles, circleOf(phase))
	}
	if err := d.addArrows(f, blocks.Local, false); err != nil {
		return d, err
	}
	err = d.addArrows(f, blocks.Down, true)
	return d, err
}

// circleOf makes a diamond around the origin: fuller phases to the right, and the packet lower as it moves on.
func circleOf(phase line.Phase) phaseCircle {
	first, second := phase.Relays[0], phase.Relays[1]
	at := complex(float64(235*(first+second-1)), float64(150*(second-first)))
	return phaseCircle{point(at), fmt.Sprintf("%d, %d", first, second)}
}

func (d *phaseDrawing) addArrows(f *poly.Field, block arith.Matrix[poly.Fraction], sourceSends bool) error {
	for from, row := range block {
		for to, chance := range row {
			if arith.IsZero(f, chance) {
				continue
			}
			factors, err := linkFactors(f, chance)
			if err != nil {
				return err
			}
			arrow := arrowBetween(d.Circles[from].At, d.Circles[to].At)
			arrow.Chance = factors
			arrow.SourceSends = sourceSends
			d.Arrows = append(d.Arrows, arrow)
		}
	}
	return nil
}

// linkFactors writes a chance as a product of link probabilities and complements, and multiplies them to be sure.
func linkFactors(f *poly.Field, chance poly.Fraction) ([]linkFactor, error) {
	_, factors, err := f.Factor(chance)
	if err != nil {
		return nil, err
	}
	divides := func(p poly.Fraction) bool {
		return slices.ContainsFunc(factors, func(factor poly.Factor) bool {
			return arith.IsZero(f, f.Sub(factor.Base, p)) || arith.IsZero(f, f.Add(factor.Base, p))
		})
	}
	var written []linkFactor
	product := f.FromInt(1)
	for _, name := range linkNames.All() {
		for k, p := range []poly.Fraction{f.Symbol(name), arith.Complement(f, f.Symbol(name))} {
			if divides(p) {
				written = append(written, linkFactor{Subscript: name, Barred: k == 1})
				product = f.Mul(product, p)
			}
		}
	}
	if !arith.IsZero(f, f.Sub(product, chance)) {
		return nil, fmt.Errorf("a chance in the chain is no product of %s", strings.Join(linkNames.All(), "; "))
	}
	return written, nil
}

// circleRadius includes a gap for the arrow's tip.
const circleRadius = 31

// arrowBetween bends to its left, so that the arrow back and its label have room.
func arrowBetween(from, to point) phaseArrow {
	if from == to {
		return loopAt(from)
	}
	middle, left := (from+to)/2, (to-from).unit()*-1i
	bend := middle + 34*left
	start, end := from+circleRadius*(bend-from).unit(), to+circleRadius*(bend-to).unit()
	// A label is wider than it is high, so it stands further off to the side than above.
	clearance := point(complex(72*real(left), 44*imag(left)))
	return phaseArrow{Path: fmt.Sprintf("M%v Q%v %v", start, bend, end), LabelAt: middle + clearance}
}

// loopAt points up, or down from a circle below the origin.
func loopAt(at point) phaseArrow {
	out := point(-1i)
	if imag(at) > 0 {
		out = 1i
	}
	one, other := out*point(1+0.5i).unit(), out*point(1-0.5i).unit()
	path := fmt.Sprintf("M%v C%v %v %v", at+circleRadius*one, at+85*one, at+85*other, at+circleRadius*other)
	return phaseArrow{Path: path, LabelAt: at + 80*out}
}
