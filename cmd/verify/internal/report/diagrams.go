package report

// The drawings of the chains. Their circles, arrows and labels all come from the chain's builder.

import (
	"context"
	"fmt"
	"math"
	"math/cmplx"
	"slices"
	"strings"

	"relayproof/arith"
	"relayproof/cmd/verify/internal/symbolic"
	"relayproof/markov/line"
	"relayproof/network"
)

// point is a place in a drawing, with y downward.
type point complex128

func (p point) X() string      { return fmt.Sprintf("%.0f", real(p)) }
func (p point) Y() string      { return fmt.Sprintf("%.0f", imag(p)) }
func (p point) String() string { return p.X() + "," + p.Y() }

func (p point) unit() point { return p / point(complex(cmplx.Abs(complex128(p)), 0)) }

type diagram struct {
	Circles []circle
	Arrows  []arrow
}

type circle struct {
	At     point
	Queues string
}

type arrow struct {
	Path    string
	LabelAt point
	// Label is a sum of products.
	Label [][]factor
	Heavy bool
}

// factor is λ or a link's probability, or the complement of one.
type factor struct {
	Letter, Subscript string
	Barred            bool
}

// labelOf takes an entry of the chain, which the builder writes as a sum of products of names.
func labelOf(probability symbolic.Formula) [][]factor {
	factorOf := func(name string) factor {
		name, isBarred := strings.CutPrefix(name, "~")
		if name == string(symbolic.Lambda) {
			return factor{"λ", "", isBarred}
		}
		return factor{name[:1], strings.ReplaceAll(name[1:], "_", ","), isBarred}
	}
	return arith.Map(strings.Split(string(probability), " + "), func(product string) []factor {
		return arith.Map(strings.Split(product, "*"), factorOf)
	})
}

// drawPhases shows one slot of three hops while the source has packets, before any arrival.
// A heavy arrow takes a packet from the source.
func drawPhases(ctx context.Context) (d diagram, err error) {
	m, err := symbolic.Model(ctx, network.Paper(3))
	if err != nil {
		return d, err
	}
	steps, err := m.Steps(symbolic.Zero)
	if err != nil {
		return d, err
	}
	// The phases make a diamond around the origin: fuller ones to the right, and the packet lower as it moves on.
	circleOf := func(s line.Snapshot) circle {
		first, second := s.Queues[1], s.Queues[2]
		at := complex(float64(235*(first+second-1)), float64(150*(second-first)))
		return circle{point(at), fmt.Sprintf("%d, %d", first, second)}
	}
	for _, s := range steps {
		if s.From.Queues[0] == 1 {
			d.add(circleOf(s.From), circleOf(s.To), s.Probability, s.To.Queues[0] == 0)
		}
	}
	return d, nil
}

// drawTwoHops shows the states of two hops with up to two packets at the source, and every step among them.
// A heavy arrow shortens the source's queue.
func drawTwoHops(steps []line.Step[symbolic.Formula]) (d diagram) {
	const lastLevel = 2
	circleOf := func(s line.Snapshot, rise int) circle {
		level, relay := s.Queues[0]+rise, s.Queues[1]
		return circle{point(complex(float64(440*level), float64(250*relay-125))), fmt.Sprintf("%d, %d", level, relay)}
	}
	for _, s := range steps {
		from, to := s.From.Queues[0], s.To.Queues[0]
		// Level 1 stands for the higher ones.
		for rise := 0; rise <= from*(lastLevel-1) && to+rise <= lastLevel; rise++ {
			d.add(circleOf(s.From, rise), circleOf(s.To, rise), s.Probability, to < from)
		}
	}
	return d
}

func (d *diagram) add(from, to circle, probability symbolic.Formula, isHeavy bool) {
	if !slices.Contains(d.Circles, from) {
		d.Circles = append(d.Circles, from)
	}
	a := arrowBetween(from.At, to.At)
	a.Label, a.Heavy = labelOf(probability), isHeavy
	d.Arrows = append(d.Arrows, a)
}

// circleRadius includes a gap for the arrow's tip.
const circleRadius = 31

// arrowBetween bends to its left, so that the arrow back and its label have room.
func arrowBetween(from, to point) arrow {
	if from == to {
		return loopAt(from)
	}
	middle, left := (from+to)/2, (to-from).unit()*-1i
	bend := middle + 34*left
	start, end := from+circleRadius*(bend-from).unit(), to+circleRadius*(bend-to).unit()
	// A label is wider than it is high, so it stands further off to the side than above.
	clearance := point(complex(72*math.Cbrt(real(left)), 44*imag(left)))
	return arrow{Path: fmt.Sprintf("M%v Q%v %v", start, bend, end), LabelAt: middle + clearance}
}

// loopAt points up, or down from a circle below the origin.
func loopAt(at point) arrow {
	out := point(-1i)
	if imag(at) > 0 {
		out = 1i
	}
	one, other := out*point(1+0.5i).unit(), out*point(1-0.5i).unit()
	path := fmt.Sprintf("M%v C%v %v %v", at+circleRadius*one, at+85*one, at+85*other, at+circleRadius*other)
	return arrow{Path: path, LabelAt: at + 80*out}
}
