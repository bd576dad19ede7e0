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
	if p.accept("(") {
		d.Parameters, err = p.parameters()
		if err != nil {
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

// parameters reads a list of names and its closing parenthesis.
func (p *parser) parameters() ([]string, error) {
	var names []string
	for {
		parameter, err := p.identifier()
		if err != nil {
			return names, err
		}
		if slices.Contains(names, parameter.text) {
			return names, errorAt(parameter.at, "parameter %v appears twice; rename one", parameter)
		}
		names = append(names, parameter.text)
		if !p.accept(",") {
			return names, p.expect(")")
		}
	}
}

// The marks of the two ranks of operators that group from the left.
var (
	additive       = map[string]kind{"+": sum, "-": difference}
	multiplicative = map[string]kind{"*": product, "/": quotient}
)

func (p *parser) sum() (*Node, error) { return p.chain(p.product, additive) }

func (p *parser) product() (*Node, error) { return p.chain(p.signed, multiplicative) }

// chain reads operands joined by operators of one rank, from the left.
func (p *parser) chain(operand func() (*Node, error), rank map[string]kind) (*Node, error) {
	left, err := operand()
	if err != nil {
		return nil, err
	}
	for {
		mark := p.peek()
		operator, found := rank[mark.text]
		if !found {
			return left, nil
		}
		p.next++
		right, err := operand()
		if err != nil {
			return nil, err
		}
		left = &Node{kind: operator, at: mark.at, operands: []*Node{left, right}}
	}
}

// nested guards every recursion of the grammar.
func (p *parser) nested(inner func() (*Node, error)) (*Node, error) {
	p.depth++
	defer func() { p.depth-- }()
	if p.depth > MaxNesting {
		return nil, errorAt(p.peek().at, "the formula nests deeper than %d levels; name its parts", MaxNesting)
	}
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
	return p.power()
}

func (p *parser) power() (*Node, error) {
	base, err := p.complemented()
	if err != nil {
		return nil, err
	}
	at := p.peek().at
	if !p.accept("^") {
		return base, nil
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
	}
	return p.term()
}

// term reads a number, a name or a call.
func (p *parser) term() (*Node, error) {
	t := p.peek()
	if t.kind != numberToken && t.kind != nameToken {
		return nil, errorAt(t.at, "expected a number, a name or \"(\", found %v", t)
	}
	p.next++
	p.terms++
	if p.terms > MaxTerms {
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
	rowLengths, err := p.arguments(n)
	if err != nil {
		return nil, err
	}
	return n, checkBuiltin(n, rowLengths)
}

// arguments reads n's operands and the closing parenthesis. Only a determinant has more than one row.
func (p *parser) arguments(n *Node) (rowLengths []int, err error) {
	rowLengths = []int{0}
	for {
		operand, err := p.nested(p.sum)
		if err != nil {
			return nil, err
		}
		n.operands = append(n.operands, operand)
		rowLengths[len(rowLengths)-1]++
		if n.kind == determinant && p.accept(";") {
			rowLengths = append(rowLengths, 0)
			continue
		}
		if !p.accept(",") {
			return rowLengths, p.expect(")")
		}
	}
}

func checkBuiltin(n *Node, rowLengths []int) error {
	switch n.kind {
	case determinant:
		return checkSquare(n, rowLengths)
	case exponential, limit:
		return checkSoleArgument(n)
	}
	return nil
}

func checkSquare(n *Node, rowLengths []int) error {
	rows := len(rowLengths)
	if rows > MaxDeterminant || slices.Min(rowLengths) != rows || slices.Max(rowLengths) != rows {
		return errorAt(n.at, "det has rows of lengths %v; it needs a square of at most %d rows",
			rowLengths[:min(rows, 10)], MaxDeterminant)
	}
	return nil
}

func checkSoleArgument(n *Node) error {
	if len(n.operands) != 1 {
		return errorAt(n.at, "%s takes one argument, not %d", n.name, len(n.operands))
	}
	argument := n.operands[0]
	isPlainCall := argument.kind == name && argument.operands != nil && argument.primes == 0
	if n.kind == limit && !isPlainCall {
		return errorAt(n.at, "lim takes a call of a definition, as in lim(f(1))")
	}
	return nil
}
