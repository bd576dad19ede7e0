package verify

// The claim that a slot model, which a reviewer can read, has the same chain as package line.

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
	rulesField     = ball.Field(256)
	rulesTolerance = 200 // bits, which is below 1e-60
)

// rulesCase is a line on which the chains are compared.
type rulesCase struct {
	hops int
	// uneven gives each node link probabilities of its own.
	uneven bool
}

func (c rulesCase) String() string {
	if c.uneven {
		return fmt.Sprint(c.hops, " uneven hops")
	}
	return fmt.Sprint(c.hops, " hops")
}

func checkRules(ctx context.Context, model []byte) (Finding, error) {
	var proved, certified int
	for _, c := range []rulesCase{{2, false}, {3, false}, {2, true}, {3, true}} {
		entries, err := c.prove(ctx, model)
		if err != nil {
			return disagreement(err)
		}
		proved += entries
	}
	for _, n := range longRuleLines() {
		entries, err := rulesCase{n.Hops, n.Channel.Positions != nil}.certify(ctx, model, n)
		if err != nil {
			return disagreement(err)
		}
		certified += entries
	}
	f := Finding{Verdict: Certified, Evidence: "The two chains are compared entry by entry, with the model's links " +
		"as written, and again with other links at each node. The longer lines have λ = 0.1 and θ = 3 dB. They are " +
		"evenly spaced with (α, γ) = (3, 8 dB), (2, 20 dB) and (4, 5 dB), and have hops that lengthen with (3, 8 dB)."}
	f.addRow("hops", "transitions", "result")
	f.addRow("2 and 3", fmt.Sprint(proved), "proved equal as polynomials")
	f.addRow("4 and 5", fmt.Sprint(certified), "certified to differ by less than 1e-60")
	return f, nil
}

func longRuleLines() (lines []network.Network) {
	for hops := int64(4); hops <= 5; hops++ {
		for _, channel := range [][2]int64{{3, 8}, {2, 20}, {4, 5}} {
			n := network.Paper(int(hops))
			n.Channel.Alpha, n.Channel.GammaDB = big.NewRat(channel[0], 1), big.NewRat(channel[1], 1)
			lines = append(lines, n)
		}
		uneven := network.Paper(int(hops))
		for relay := int64(1); relay < hops; relay++ {
			uneven.Channel.Positions = append(uneven.Channel.Positions, big.NewRat(relay*(relay+9), hops*(hops+9)))
		}
		lines = append(lines, uneven)
	}
	return lines
}

// link is a node's move over some hops, with an interferer some hops beyond the receiver, or none for 0.
type link struct{ node, hops, interferer int }

// name is that of the model's parameter for a link.
func (c rulesCase) name(l link) string {
	if c.uneven {
		return fmt.Sprintf("p%d%d_%d", l.hops, l.interferer, l.node+1)
	}
	return fmt.Sprintf("p%d%d", l.hops, l.interferer)
}

// links lists those of the model, in the order of its table.
func (c rulesCase) links() (all []link) {
	for node := range c.hops {
		for hops := 1; hops <= 2; hops++ {
			all = append(all, link{node, hops, 0}, link{node, hops, 1}, link{node, hops, 2})
		}
	}
	return all
}

// load reads the model. For an uneven line it adds a parameter for each link, and a table of them that
// takes the place of the model's own.
func (c rulesCase) load(source []byte) (*slot.Model, error) {
	text := string(source)
	if c.uneven {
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
	return slot.Load([]byte(text), map[string]*big.Rat{"N": big.NewRat(int64(c.hops), 1)})
}

// prove gives a symbol to each link of the analysed network. The others share one, on which no entry may depend.
func (c rulesCase) prove(ctx context.Context, model []byte) (entries int, err error) {
	const unused = "unused"
	namesOf := func(hops, interferer, nodes int) (names []string) {
		for node := range nodes {
			names = append(names, c.name(link{node, hops, interferer}))
		}
		return names
	}
	p10, p20, p11 := namesOf(1, 0, c.hops), namesOf(2, 0, c.hops-1), namesOf(1, 1, c.hops-2)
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
	built, err := line.NewWithLinks(ctx, f, network.Paper(c.hops), network.Links[poly.Fraction]{
		P10: arith.Map(p10, f.Symbol), P20: arith.Map(p20, f.Symbol), P11: arith.Map(p11, f.Symbol),
	})
	if err != nil {
		return 0, err
	}
	isZero := func(x poly.Fraction) bool { return arith.IsZero(f, x) }
	return rulesComparison[poly.Fraction]{f, built, symbols, isZero}.compare(ctx, model, c)
}

func (c rulesCase) certify(ctx context.Context, model []byte, n network.Network) (entries int, err error) {
	f := rulesField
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
	isTiny := func(x ball.Ball) bool { return arith.IsZero(f, x) || x.Log2() <= -rulesTolerance }
	return rulesComparison[ball.Ball]{f, built, symbols, isTiny}.compare(ctx, model, c)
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
