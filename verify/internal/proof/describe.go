package proof

// Counterexamples in words.

import (
	"fmt"
	"math/big"
	"slices"
	"strings"

	"relayproof/arith"
	"relayproof/arith/decimal"
	"relayproof/arith/expr"
)

// describe names a point: its network, and whatever else the used names depend on.
func describe(in *Instance[*big.Rat], used map[string]bool) string {
	var parts []string
	for _, link := range linkValues(in) {
		parts = append(parts, link.name+" = "+link.values)
	}
	if usesDistribution(used) || usesAny(used, "lambda", "chain_next", "chain_drift", "chain_det") {
		parts = append(parts, "lambda = "+arith.FormatRat(in.Symbols["lambda"]))
	}
	for _, name := range []string{"x", "x2", "x3"} {
		if used[name] {
			parts = append(parts, name+" = "+arith.FormatRat(in.Symbols[name]))
		}
	}
	if usesAny(used, "g", "C", "chain_step") {
		parts = append(parts, describeDistribution(in))
	}
	return strings.Join(parts, ", ")
}

// describeDistribution names the stationary distribution, and lists any other state by state.
func describeDistribution(in *Instance[*big.Rat]) string {
	// A balanced point is described only once it has the chain's own C.
	if in.world.Law != Arbitrary {
		return "in the stationary state"
	}
	var parts []string
	for phase, p := range in.model.Phases() {
		one, two := in.busyLevels(phase)
		for level, probability := range []*big.Rat{in.idleMass(phase), one, two} {
			state := fmt.Sprint(level)
			for _, length := range p.Relays {
				state += fmt.Sprint(",", length)
			}
			parts = append(parts, fmt.Sprintf("P(%s) = %s", state, arith.FormatRat(probability)))
		}
	}
	return strings.Join(parts, ", ")
}

// side names one side of an identity for a reader.
func side(n *expr.Node) string {
	if quantity, plain := strings.CutPrefix(n.String(), "chain_"); plain && !strings.Contains(quantity, " ") {
		return "the chain's " + quantity
	}
	const longest = 60
	if text := n.String(); len(text) <= longest {
		return text
	}
	return n.String()[:longest] + "…"
}

// apart writes x exactly if that is short, and otherwise to enough digits to differ from other.
func apart(x, other *big.Rat) string {
	if text := arith.FormatRat(x); len(text) <= 24 {
		return text
	}
	digits := 12
	for digits < decimal.MaxDigits && decimal.Round(x, digits-2).Text == decimal.Round(other, digits-2).Text {
		digits += digits / 4
	}
	return "about " + decimal.Round(x, digits).Text
}

// Flags returns the command-line flags that describe a point's network.
func Flags(in *Instance[*big.Rat]) string {
	flags := fmt.Sprint("--hops ", in.world.Hops)
	for _, link := range linkValues(in) {
		flags += fmt.Sprintf(" --%s %s", link.name, link.values)
	}
	return flags
}

// linkText is a kind of link, with its probability at each node, or just one if all are the same.
type linkText struct{ name, values string }

// linkValues lists the kinds of link that a point's network has.
func linkValues(in *Instance[*big.Rat]) (kinds []linkText) {
	add := func(name string, probabilities []*big.Rat) {
		if len(probabilities) == 0 {
			return
		}
		texts := arith.Map(probabilities, arith.FormatRat)
		if !slices.ContainsFunc(texts, func(text string) bool { return text != texts[0] }) {
			texts = texts[:1]
		}
		kinds = append(kinds, linkText{name, strings.Join(texts, ",")})
	}
	links := in.Links()
	add("p10", links.P10)
	add("p20", links.P20)
	add("p11", links.P11)
	return kinds
}
