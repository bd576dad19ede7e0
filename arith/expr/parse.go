package expr

import (
	"math/big"
	"slices"

	"relayproof/arith"
)

// Limits on the text of a formula.
const (
	MaxSourceBytes = 256 << 10
	MaxNesting     = 100
	MaxTerms       = 5000 // numbers and names in one formula
	MaxPower       = 64
	MaxDeterminant = 6 // rows
)

// Parse reads one formula. Its errors are of type [*Error].
func Parse(source string) (*Node, error) {
	p, err := newParser(source)
	if err != nil {
		return nil, err
	}
	n, err := p.sum()
	if err == nil && p.peek().kind != endToken {
		return nil, p.missingOperator()
	}
	return n, err
}

// ParseEquation reads "name = formula".
func ParseEquation(source string) (Definition, error) {
	p, err := newParser(source)
	if err != nil {
		return Definition{}, err
	}
	d, err := p.definition()
	if err == nil && p.peek().kind != endToken {
		err = p.missingOperator()
	}
	return d, err
}

type parser struct {
	tokens       []token
	next         int
	depth, terms int
}

func newParser(source string) (*parser, error) {
	tokens, err := scan(source)
	return &parser{tokens: tokens}, err
}

func (p *parser) peek() token { return p.tokens[p.next] }

func (p *parser) accept(mark string) bool {
	if t := p.peek(); t.kind != markToken || t.text != mark {
		return false
	}
	p.next++
	return true
}

func (p *parser) expect(mark string) error {
	if p.accept(mark) {
		return nil
	}
	return errorAt(p.peek().at, "expected %q, found %v", mark, p.peek())
}

func (p *parser) missingOperator() error {
	return errorAt(p.peek().at, "expected an operator, found %v; write products with *", p.peek())
}

func (p *parser) identifier() (token, error) {
	t := p.peek()
	if t.kind != nameToken {
		return t, errorAt(t.at, "expected a name, found %v", t)
	}
	if _, reserved := builtins[t.text]; reserved {
		return t, errorAt(t.at, "%v is built in; choose another name", t)
	}
	p.next++
	return t, nil
}

func (p *parser) definition() (Definition, error) {
	head, err := p.identifier()
	d := Definition{Name: head.text, Reference: head.reference, At: head.at}
	if err != nil {
		return d, err
	}
	for more := p.accept("("); more; more = p.accept(",") {
		parameter, err := p.identifier()
		if err != nil {
			return d, err
		}
		if slices.Contains(d.Parameters, parameter.text) {
			return d, errorAt(parameter.at, "parameter %v appears twice; rename one", parameter)
		}
		d.Parameters = append(d.Parameters, parameter.text)
	}
	if d.Parameters != nil {
		if err := p.expect(")"); err != nil {
			return d, err
		}
	}
	if err := p.expect("="); err != nil {
		return d, err
	}
	p.terms = 0
	d.Body, err = p.sum()
	return d, err
}

func (p *parser) sum() (*Node, error) { return p.chain(p.product, "+", sum, "-", difference) }

func (p *parser) product() (*Node, error) { return p.chain(p.signed, "*", product, "/", quotient) }

// chain reads operands joined by two operators of one rank, from the left.
func (p *parser) chain(operand func() (*Node, error), markA string, kindA kind, markB string, kindB kind) (*Node, error) {
	left, err := operand()
	for err == nil {
		joined := &Node{kind: kindA, at: p.peek().at}
		if p.accept(markB) {
			joined.kind = kindB
		} else if !p.accept(markA) {
			break
		}
		var right *Node
		right, err = operand()
		joined.operands = []*Node{left, right}
		left = joined
	}
	return left, err
}

// nested guards every recursion of the grammar.
func (p *parser) nested(inner func() (*Node, error)) (*Node, error) {
	if p.depth++; p.depth > MaxNesting {
		return nil, errorAt(p.peek().at, "the formula nests deeper than %d levels; name its parts", MaxNesting)
	}
	defer func() { p.depth-- }()
	return inner()
}

func (p *parser) prefixed(k kind, at Position, operand func() (*Node, error)) (*Node, error) {
	inner, err := p.nested(operand)
	return &Node{kind: k, at: at, operands: []*Node{inner}}, err
}

func (p *parser) signed() (*Node, error) {
	at := p.peek().at
	if p.accept("-") {
		return p.prefixed(negation, at, p.signed)
	}
	if p.accept("+") {
		return p.nested(p.signed)
	}
	base, err := p.complemented()
	if at = p.peek().at; err != nil || !p.accept("^") {
		return base, err
	}
	exponent, err := p.nested(p.signed)
	if err != nil {
		return nil, err
	}
	if n, whole := exponent.wholeNumber(); whole && n.CmpAbs(big.NewInt(MaxPower)) > 0 {
		return nil, errorAt(exponent.at, "the power %.20s is too large; keep it within ±%d", n.String(), MaxPower)
	}
	return &Node{kind: power, at: at, operands: []*Node{base, exponent}}, nil
}

// complemented binds tighter than ^, as the bar over a symbol does.
func (p *parser) complemented() (*Node, error) {
	t := p.peek()
	switch {
	case p.accept("~"):
		return p.prefixed(complement, t.at, p.complemented)
	case p.accept("("):
		inner, err := p.nested(p.sum)
		if err != nil {
			return nil, err
		}
		return inner, p.expect(")")
	case t.kind != numberToken && t.kind != nameToken:
		return nil, errorAt(t.at, "expected a number, a name or \"(\", found %v", t)
	}
	p.next++
	if p.terms++; p.terms > MaxTerms {
		return nil, errorAt(t.at, "the formula has over %d terms; shorten it", MaxTerms)
	}
	if t.kind == nameToken {
		return p.call(t)
	}
	value, err := arith.ParseRat(t.text)
	if err != nil {
		return nil, errorAt(t.at, "%v", err)
	}
	return &Node{kind: number, at: t.at, value: value}, nil
}

var builtins = map[string]kind{"det": determinant, "exp": exponential, "lim": limit}

func (p *parser) call(head token) (*Node, error) {
	n := &Node{kind: name, at: head.at, name: head.text}
	if k, builtin := builtins[head.text]; builtin {
		n.kind = k
	}
	for n.kind == name && n.primes < 2 && p.accept("'") {
		n.primes++
	}
	if n.kind == name && n.primes == 0 && p.peek().text != "(" {
		return n, nil
	}
	if err := p.expect("("); err != nil {
		return nil, err
	}
	rowLengths := []int{0}
	for {
		operand, err := p.nested(p.sum)
		if err != nil {
			return nil, err
		}
		n.operands = append(n.operands, operand)
		rowLengths[len(rowLengths)-1]++
		if n.kind == determinant && p.accept(";") {
			rowLengths = append(rowLengths, 0)
		} else if !p.accept(",") {
			break
		}
	}
	if err := p.expect(")"); err != nil {
		return nil, err
	}
	return n, checkBuiltin(n, rowLengths)
}

func checkBuiltin(n *Node, rowLengths []int) error {
	switch rows := len(rowLengths); {
	case n.kind == determinant && (rows > MaxDeterminant || slices.Min(rowLengths) != rows || slices.Max(rowLengths) != rows):
		return errorAt(n.at, "det has rows of lengths %v; it needs a square of at most %d rows", rowLengths[:min(rows, 10)], MaxDeterminant)
	case (n.kind == exponential || n.kind == limit) && len(n.operands) != 1:
		return errorAt(n.at, "%s takes one argument, not %d", n.name, len(n.operands))
	case n.kind == limit && (n.operands[0].kind != name || n.operands[0].operands == nil || n.operands[0].primes > 0):
		return errorAt(n.at, "lim takes a call of a definition, as in lim(f(1))")
	}
	return nil
}
