package expr

import (
	"fmt"
	"maps"
	"math/big"
	"slices"
)

// Typo is a kind of single-token slip.
type Typo string

const (
	WrongSign       Typo = "sign"
	WrongComplement Typo = "complement"
	WrongSubscript  Typo = "subscript"
	WrongConstant   Typo = "constant"
)

// Mutant is a sheet with one typo in one definition.
type Mutant struct {
	Sheet      *Sheet
	Definition string
	Typo       Typo
	At         Position
	from, to   *Node
}

func (m Mutant) String() string {
	return fmt.Sprintf("%s, %v: %.50s → %.50s", m.Definition, m.At, m.from, m.to)
}

// Mutants returns every sheet that differs from s by one of these:
//   - + for - or the reverse, or a leading minus dropped;
//   - a complement dropped, or added to a symbol;
//   - a name swapped for one that differs in one digit, or one prime more or less;
//   - a number one higher or, unless that is negative, one lower.
//
// A typo that leaves the sheet invalid, say circular, is not among them.
func (s *Sheet) Mutants() []Mutant {
	var mutants []Mutant
	for i, d := range s.definitions {
		d.Body.walk(func(n *Node) {
			s.slips(d, n, func(typo Typo, replacement *Node) {
				mutated := &Sheet{slices.Clone(s.definitions), s.index, s.vocabulary}
				mutated.definitions[i].Body = d.Body.replace(n, replacement)
				// Only a swapped name can bring in a cycle or the wrong number of arguments.
				if typo == WrongSubscript && mutated.Check(d.callAtZero()) != nil {
					return
				}
				mutants = append(mutants, Mutant{mutated, d.Name, typo, n.at, n, replacement})
			})
		})
	}
	return mutants
}

// callAtZero returns a call of the definition with 0 for each parameter.
func (d Definition) callAtZero() *Node {
	zero := &Node{kind: number, value: new(big.Rat)}
	return &Node{kind: name, name: d.Name, operands: slices.Repeat([]*Node{zero}, len(d.Parameters))}
}

// slips passes on each way to mistype the token at the root of n.
func (s *Sheet) slips(in Definition, n *Node, emit func(Typo, *Node)) {
	switch n.kind {
	case sum:
		emit(WrongSign, n.edited(func(c *Node) { c.kind = difference }))
	case difference:
		emit(WrongSign, n.edited(func(c *Node) { c.kind = sum }))
	case negation:
		emit(WrongSign, n.operands[0])
	case complement:
		emit(WrongComplement, n.operands[0])
	case number:
		for _, step := range []int64{1, -1} {
			if value := new(big.Rat).Add(n.value, big.NewRat(step, 1)); value.Sign() >= 0 {
				emit(WrongConstant, n.edited(func(c *Node) { c.value = value }))
			}
		}
	case name:
		s.slipsOfName(in, n, emit)
	}
}

func (s *Sheet) slipsOfName(in Definition, n *Node, emit func(Typo, *Node)) {
	if n.operands == nil && !in.Body.complements(n) {
		emit(WrongComplement, &Node{kind: complement, operands: []*Node{n}})
	}
	switch n.primes {
	case 1:
		emit(WrongSubscript, n.edited(func(c *Node) { c.primes = 2 }))
	case 2:
		emit(WrongSubscript, n.edited(func(c *Node) { c.primes = 1 }))
	}
	names := slices.Concat(in.Parameters, slices.Sorted(maps.Keys(s.vocabulary)), slices.Sorted(maps.Keys(s.index)))
	for _, other := range names {
		if differInOneDigit(n.name, other) {
			emit(WrongSubscript, n.edited(func(c *Node) { c.name = other }))
		}
	}
}

// edited returns a copy of n with the edit made.
func (n *Node) edited(edit func(*Node)) *Node {
	changed := *n
	edit(&changed)
	return &changed
}

// complements reports whether target stands directly under a ~ somewhere in n.
func (n *Node) complements(target *Node) (found bool) {
	n.walk(func(inner *Node) {
		if inner.kind == complement && inner.operands[0] == target {
			found = true
		}
	})
	return found
}

func differInOneDigit(a, b string) bool {
	if len(a) != len(b) {
		return false
	}
	differences := 0
	for i := range len(a) {
		if a[i] == b[i] {
			continue
		}
		if !isDigit(a[i]) || !isDigit(b[i]) {
			return false
		}
		differences++
	}
	return differences == 1
}

func isDigit(char byte) bool { return '0' <= char && char <= '9' }

// replace returns n with one node swapped, sharing all that is unchanged.
func (n *Node) replace(target, replacement *Node) *Node {
	if n == target {
		return replacement
	}
	for i, operand := range n.operands {
		if swapped := operand.replace(target, replacement); swapped != operand {
			changed := *n
			changed.operands = slices.Clone(n.operands)
			changed.operands[i] = swapped
			return &changed
		}
	}
	return n
}
