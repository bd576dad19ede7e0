// Package rules shows that a slot model, which a reviewer can read, has the same chain as package line.
package rules

import (
	"context"
	"fmt"
	"math/big"
	"slices"
	"strings"

	"relayproof/arith"
	"relayproof/arith/ball"
	"relayproof/arith/poly"
	"relayproof/markov/line"
	"relayproof/network"
	"relayproof/slot"
)

// The chains of long lines are compared in balls, and must be this close.
const (
	field     = ball.Field(256)
	tolerance = 200 // bits, which is below 1e-60
)

// Case is a line on which the chains are compared.
type Case struct {
	Hops int
	// Uneven gives each node link probabilities of its own.
	Uneven bool
}

func (c Case) String() string {
	if c.Uneven {
		return fmt.Sprint(c.Hops, " uneven hops")
	}
	return fmt.Sprint(c.Hops, " hops")
}

// link is a node's move over some hops, with an interferer some hops beyond the receiver, or none for 0.
type link struct{ node, hops, interferer int }

// name is that of the model's parameter for a link.
func (c Case) name(l link) string {
	if c.Uneven {
		return fmt.Sprintf("p%d%d_%d", l.hops, l.interferer, l.node+1)
	}
	return fmt.Sprintf("p%d%d", l.hops, l.interferer)
}

// links lists those of the model, in the order of its table.
func (c Case) links() (all []link) {
	for node := range c.Hops {
		for hops := 1; hops <= 2; hops++ {
			all = append(all, link{node, hops, 0}, link{node, hops, 1}, link{node, hops, 2})
		}
	}
	return all
}

// load reads the model. For an uneven line it adds a parameter for each link, and a table of them that
// takes the place of the model's own.
func (c Case) load(source []byte) (*slot.Model, error) {
	text := string(source)
	if c.Uneven {
		names := arith.Map(c.links(), c.name)
		for _, name := range names {
			text += "\n" + name + " = probability(0.5)"
		}
		var nodes []string
		for own := range slices.Chunk(names, 6) {
			nodes = append(nodes, "[["+strings.Join(own[:3], ", ")+"], ["+strings.Join(own[3:], ", ")+"]]")
		}
		text += "\nlinks = [" + strings.Join(nodes, ", ") + "]\n"
	}
	return slot.Load([]byte(text), map[string]*big.Rat{"N": big.NewRat(int64(c.Hops), 1)})
}

// Prove gives a symbol to each link of the analysed network. The others share one, on which no entry may depend.
func (c Case) Prove(ctx context.Context, model []byte) (entries int, err error) {
	const unused = "unused"
	namesOf := func(hops, interferer, nodes int) (names []string) {
		for node := range nodes {
			names = append(names, c.name(link{node, hops, interferer}))
		}
		return names
	}
	p10, p20, p11 := namesOf(1, 0, c.Hops), namesOf(2, 0, c.Hops-1), namesOf(1, 1, c.Hops-2)
	analysed := slices.Compact(slices.Concat(p10, p20, p11))
	f, err := poly.NewField(append([]string{"lam", unused}, analysed...)...)
	if err != nil {
		return 0, err
	}
	symbols := map[string]poly.Fraction{"lam": f.Symbol("lam")}
	for _, l := range c.links() {
		symbols[c.name(l)] = f.Symbol(unused)
	}
	for _, name := range analysed {
		symbols[name] = f.Symbol(name)
	}
	built, err := line.NewWithLinks(ctx, f, network.Paper(c.Hops), network.Links[poly.Fraction]{
		P10: arith.Map(p10, f.Symbol), P20: arith.Map(p20, f.Symbol), P11: arith.Map(p11, f.Symbol),
	})
	if err != nil {
		return 0, err
	}
	isZero := func(x poly.Fraction) bool { return arith.IsZero(f, x) }
	return comparison[poly.Fraction]{f, built, symbols, isZero}.compare(ctx, model, c)
}

// Certify compares the chains in balls, with the network's links. It counts the entries that are not zero.
func (c Case) Certify(ctx context.Context, model []byte, n network.Network) (entries int, err error) {
	f := field
	built, err := line.New(ctx, f, n)
	if err != nil {
		return 0, err
	}
	symbols := map[string]ball.Ball{"lam": f.FromRat(big.NewRat(1, 10))}
	for _, l := range c.links() {
		if _, known := symbols[c.name(l)]; !known {
			symbols[c.name(l)] = fadedLink(f, n, l)
		}
	}
	isTiny := func(x ball.Ball) bool { return arith.IsZero(f, x) || x.Log2() <= -tolerance }
	return comparison[ball.Ball]{f, built, symbols, isTiny}.compare(ctx, model, c)
}

// fadedLink is a link's probability under Rayleigh fading: exp(-θ·D^α/γ) over a distance D, in even hops,
// divided by 1 + θ·(D/K)^α if there is an interferer at a distance K from the receiver.
func fadedLink(f ball.Field, n network.Network, l link) ball.Ball {
	c, exact := n.Channel, arith.Rat{}
	// Nodes beyond the destination never send or listen, so any place will do for them.
	place := func(node int) *big.Rat {
		if 0 < node && node <= len(c.Positions) {
			return exact.Mul(c.Positions[node-1], exact.FromInt(int64(n.Hops)))
		}
		return exact.FromInt(int64(node))
	}
	ratio := func(decibels *big.Rat) ball.Ball {
		return f.Pow(f.FromInt(10), f.Quo(f.FromRat(decibels), f.FromInt(10)))
	}
	threshold := func(distance *big.Rat) ball.Ball {
		return f.Mul(ratio(c.ThetaDB), f.Pow(f.FromRat(distance), f.FromRat(c.Alpha)))
	}
	receiver := l.node + l.hops
	distance := exact.Sub(place(receiver), place(l.node))
	quiet := f.Exp(arith.Neg(f, f.Quo(threshold(distance), ratio(c.GammaDB))))
	if l.interferer == 0 {
		return quiet
	}
	away := exact.Sub(place(receiver+l.interferer), place(receiver))
	return f.Quo(quiet, f.Add(f.FromInt(1), threshold(exact.Quo(distance, away))))
}
