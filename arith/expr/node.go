// Package expr holds formulas as trees, which can be evaluated in any
// arithmetic, printed, typeset and mutated.
//
// A formula is made of exact numbers, names, + - * / ^, and
//
//	~x             1 - x
//	f(a, b)        a definition with parameters
//	f'(a), f''(a)  its derivatives in the first parameter
//	lim(f(a))      its limit as the first parameter tends to a
//	det(a, b; c, d)
//	exp(x)
//
// A [Sheet] is a list of definitions such as "f(x) = lambda*x + ~lambda". A
// comment runs from # to the end of the line, and one that opens with text in
// parentheses, such as "# (6)", is the reference of the definitions below it.
package expr

import (
	"fmt"
	"math"
	"math/big"
	"slices"
	"strings"

	"relayproof/arith"
)

type kind int

const (
	number kind = iota
	name        // a symbol, a parameter, or a call if it has operands
	sum
	difference
	product
	quotient
	power
	negation
	complement
	determinant // operands row by row
	exponential
	limit
)

// Position is a place in the source text, counted in characters from 1.
type Position struct{ Line, Column int }

func (p Position) String() string { return fmt.Sprintf("line %d, column %d", p.Line, p.Column) }

// Error is a fault in the text of a formula.
type Error struct {
	Position
	Message string
}

func (e *Error) Error() string { return fmt.Sprintf("%v: %s", e.Position, e.Message) }

func errorAt(at Position, format string, args ...any) error {
	return &Error{at, fmt.Sprintf(format, args...)}
}

// Node is a formula. It never changes once parsed.
type Node struct {
	kind     kind
	at       Position
	value    *big.Rat
	name     string
	primes   int
	operands []*Node
}

var operators = map[kind]string{
	sum: " + ", difference: " - ", product: "*", quotient: "/", power: "^", negation: "-", complement: "~",
}

// binding says how tightly a node holds together: an operand that binds less
// than its place demands needs parentheses.
func (n *Node) binding() int {
	switch n.kind {
	case sum, difference:
		return 1
	case product, quotient:
		return 2
	case negation:
		return 3
	case power:
		return 4
	case complement:
		return 5
	default:
		return 6
	}
}

// needsParentheses reports whether operand i must be enclosed to parse back the same.
func (n *Node) needsParentheses(i int) bool {
	own, inner := n.binding(), n.operands[i].binding()
	if n.kind == power {
		return inner <= own
	}
	// Operators of one rank group from the left, so the right operand needs them at equal rank too.
	return inner < own || (inner == own && i == 1)
}

// side is the number of rows of a determinant.
func (n *Node) side() int { return int(math.Round(math.Sqrt(float64(len(n.operands))))) }

// String returns text that parses to the same tree.
func (n *Node) String() string {
	parts := arith.Map(n.operands, (*Node).String)
	switch n.kind {
	case number:
		return arith.FormatRat(n.value)
	case name, exponential, limit:
		if len(parts) == 0 {
			return n.name
		}
		return n.name + strings.Repeat("'", n.primes) + "(" + strings.Join(parts, ", ") + ")"
	case determinant:
		var rows []string
		for row := range slices.Chunk(parts, n.side()) {
			rows = append(rows, strings.Join(row, ", "))
		}
		return "det(" + strings.Join(rows, "; ") + ")"
	}
	for i := range parts {
		if n.needsParentheses(i) {
			parts[i] = "(" + parts[i] + ")"
		}
	}
	if len(parts) == 1 {
		return operators[n.kind] + parts[0]
	}
	return strings.Join(parts, operators[n.kind])
}

// walk visits n and everything below it, parents first.
func (n *Node) walk(visit func(*Node)) {
	visit(n)
	for _, operand := range n.operands {
		operand.walk(visit)
	}
}

// wholeNumber returns the value of a literal integer, with or without a minus sign.
func (n *Node) wholeNumber() (*big.Int, bool) {
	if n.kind == negation {
		if value, ok := n.operands[0].wholeNumber(); ok {
			return new(big.Int).Neg(value), true
		}
	}
	if n.kind != number || !n.value.IsInt() {
		return nil, false
	}
	return n.value.Num(), true
}
