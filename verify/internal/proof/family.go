package proof

// Which networks a world holds, and which names have a meaning there.

import (
	"fmt"
	"slices"
	"strings"

	"relayproof/pgf"
)

// Restriction is a set of conditions that narrow a world.
type Restriction uint

const (
	// SameP10 gives every node the plain p10.
	SameP10 Restriction = 1 << iota
	// SameP20 gives every node the plain p20.
	SameP20
	// NoP20 makes every p20 zero.
	NoP20
	// NoP11 makes p11 zero.
	NoP11
	// SameRelays makes a lone packet as likely at either relay: g001 = g010.
	SameRelays

	// Symmetric gives every node the same link probabilities.
	Symmetric = SameP10 | SameP20
)

// With returns the world under further conditions.
func (w World) With(r Restriction) World {
	w.Only |= r
	return w
}

func (w World) has(r Restriction) bool { return w.Only&r == r }

// Family names the world's networks for a reader.
func (w World) Family() string {
	switch w {
	case EvenChannel:
		return "3 hops, evenly spaced"
	case UnevenChannel:
		return "3 hops, unevenly spaced"
	}
	family := fmt.Sprintf("%d hops, symmetric", w.Hops)
	if !w.has(Symmetric) {
		family += " or not"
	}
	if w.has(NoP20) {
		family += ", p20 = 0"
	}
	if w.has(NoP11) {
		family += ", p11 = 0"
	}
	return family
}

// Link is a kind of link probability, which nodes may or may not share.
type Link struct {
	// Plain is the name that stands for all of Nodes, once Same makes them equal.
	Plain string
	Nodes []string
	Same  Restriction
}

// Links returns the world's p10 and p20.
func (w World) Links() []Link {
	return []Link{{"p10", perNode("p10", w.Hops), SameP10}, {"p20", perNode("p20", w.Hops-1), SameP20}}
}

func perNode(plain string, nodes int) (names []string) {
	for node := range nodes {
		names = append(names, fmt.Sprint(plain, "_", node+1))
	}
	return names
}

// shares reports whether one value serves every node that has the link.
func (w World) shares(l Link) bool { return w.has(l.Same) || len(l.Nodes) == 1 }

// Sharing narrows the world to the networks in which the plain names among those used have a value.
func (w World) Sharing(used map[string]bool) World {
	for _, l := range w.Links() {
		if used[l.Plain] {
			w = w.With(l.Same)
		}
	}
	return w
}

// widened drops each condition that would hide a fault in a formula with these
// names: nodes made equal that it tells apart, or a symbol fixed that it lets vary.
func (w World) widened(used map[string]bool) World {
	for _, l := range w.Links() {
		if len(l.Nodes) > 1 && usesAny(used, l.Nodes...) {
			w.Only &^= l.Same
		}
	}
	if usesAny(used, "p20", "p20_1", "p20_2") {
		w.Only &^= NoP20
	}
	if used["p11"] {
		w.Only &^= NoP11
	}
	return w
}

func usesAny(used map[string]bool, names ...string) bool {
	return slices.ContainsFunc(names, func(name string) bool { return used[name] })
}

// checkMeaning refuses a symbol that stands for nothing in the world's networks.
// Left free, it would take a value of its own in a counterexample.
func (w World) checkMeaning(symbol string) error {
	for _, l := range w.Links() {
		if symbol == l.Plain && !w.shares(l) {
			return fmt.Errorf("%w for a plain %s where nodes may differ", pgf.ErrNoValue, symbol)
		}
		if strings.HasPrefix(symbol, l.Plain+"_") && !slices.Contains(l.Nodes, symbol) {
			return w.noValue(symbol)
		}
	}
	if w.Hops < 3 && (symbol == "p11" || symbol == "C") {
		return w.noValue(symbol)
	}
	return nil
}

func (w World) noValue(name string) error {
	return fmt.Errorf("%w for %s with %d hops", pgf.ErrNoValue, name, w.Hops)
}

// restrict makes the link probabilities meet the world's conditions.
func (in *Instance[T]) restrict() {
	w := in.world
	zero := in.Field.FromInt(0)
	if w.has(NoP20) {
		in.Symbols["p20"], in.Symbols["p20_1"], in.Symbols["p20_2"] = zero, zero, zero
	}
	if w.has(NoP11) {
		in.Symbols["p11"] = zero
	}
	for _, l := range w.Links() {
		if !w.shares(l) {
			continue
		}
		for _, node := range l.Nodes {
			in.Symbols[node] = in.Symbols[l.Plain]
		}
	}
}
