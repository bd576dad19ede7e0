package expr

import (
	"cmp"
	"html"
	"slices"
	"strings"

	"relayproof/arith"
	"relayproof/internal/notation"
)

// Typesetter writes formulas as MathML. The zero value sets them as a sheet's are displayed.
type Typesetter struct {
	// Inline suits running text: a quotient has a slash, so that a line can break inside it.
	Inline bool
	// Spell gives the text of a name and of its subscript. If nil, p10_2 is p with the subscript 10,2.
	Spell func(name string) (stem, subscript string)
}

// MathML typesets the definition as [Typesetter.MathML] does.
func (d Definition) MathML() string { return Typesetter{}.MathML("=", d.Head(), d.Body) }

// MathML typesets the formulas with the relation between them. The result is a row of math elements,
// one for each term, so that a browser can break lines between them. All text in it is escaped.
func (t Typesetter) MathML(relation string, sides ...*Node) string {
	element := `<math displaystyle="true">`
	if t.Inline {
		element = "<math>"
	}
	var pieces []string
	for _, side := range sides {
		if pieces != nil {
			pieces[len(pieces)-1] += mo(html.EscapeString(relation))
		}
		pieces = append(pieces, t.pieces(side)...)
	}
	asElement := func(piece string) string { return element + tag("mrow", piece) + "</math>" }
	return strings.Join(arith.Map(pieces, asElement), "<wbr/>")
}

func tag(name string, content ...string) string {
	return "<" + name + ">" + strings.Join(content, "") + "</" + name + ">"
}

func mo(mark string) string { return `<mo form="infix">` + mark + "</mo>" }

const (
	opening = `<mo stretchy="false" form="prefix">(</mo>`
	closing = `<mo stretchy="false" form="postfix">)</mo>`
)

var greek = map[string]string{"lambda": "λ", "alpha": "α", "gamma": "γ", "theta": "θ", "tau": "τ", "Delta": "Δ"}

// pieces returns n's markup, cut at each sum that is not inside a fraction or a determinant.
func (t Typesetter) pieces(n *Node) []string {
	if !t.isOnOneLine(n) {
		return []string{t.whole(n)}
	}
	left, right := t.operandPieces(n, 0), t.operandPieces(n, 1)
	switch n.kind {
	case sum:
		right[0] = mo("+") + right[0]
	case difference:
		right[0] = mo("−") + right[0]
	case quotient:
		right[0] = `<mo lspace="0.1em" rspace="0.1em" stretchy="false">/</mo>` + right[0]
	default:
		gap := `<mspace width="0.15em"></mspace>`
		if n.operands[1].kind == number {
			gap = mo("⋅")
		}
		left[len(left)-1] += gap + right[0]
		right = right[1:]
	}
	return append(left, right...)
}

// isOnOneLine reports whether n is two operands side by side.
func (t Typesetter) isOnOneLine(n *Node) bool {
	return n.kind == sum || n.kind == difference || n.kind == product || n.kind == quotient && t.Inline
}

func (t Typesetter) operandPieces(n *Node, i int) []string {
	pieces := t.pieces(n.operands[i])
	// A fraction among factors needs no brackets. With a slash it always does, as a/b c would read as a/(bc).
	enclosed := n.needsParentheses(i)
	if n.kind == product && n.operands[i].kind == quotient {
		enclosed = t.Inline
	}
	minusAfterOperator := i == 1 && n.operands[i].kind == negation
	if enclosed || minusAfterOperator {
		return enclose(pieces)
	}
	return pieces
}

// enclose adds brackets. They can grow with a fraction only inside one piece, so a few pieces are joined for that.
func enclose(pieces []string) []string {
	whole := strings.Join(pieces, "")
	const mostJoined = 3
	if strings.Contains(whole, "<mfrac>") && len(pieces) <= mostJoined {
		return []string{tag("mrow", tag("mo", "("), whole, tag("mo", ")"))}
	}
	pieces[0] = opening + pieces[0]
	pieces[len(pieces)-1] += closing
	return pieces
}

func (t Typesetter) whole(n *Node) string {
	if t.isOnOneLine(n) {
		return tag("mrow", t.pieces(n)...)
	}
	switch n.kind {
	case number:
		return tag("mn", arith.FormatRat(n.value))
	case quotient:
		return tag("mfrac", t.whole(n.operands[0]), t.whole(n.operands[1]))
	case power:
		return tag("msup", tag("mrow", t.operandPieces(n, 0)...), t.whole(n.operands[1]))
	case negation:
		return tag("mrow", tag("mo", "−"), tag("mrow", t.operandPieces(n, 0)...))
	case complement:
		if inner := n.operands[0]; inner.kind == name && inner.operands == nil {
			return t.name(inner.name, true)
		}
		return tag("mrow", opening, tag("mn", "1"), mo("−"), tag("mrow", t.operandPieces(n, 0)...), closing)
	case determinant:
		return t.determinant(n)
	}
	return t.call(n)
}

func (t Typesetter) determinant(n *Node) string {
	var rows []string
	for row := range slices.Chunk(n.operands, n.side()) {
		cells := arith.Map(row, func(cell *Node) string { return tag("mtd", t.whole(cell)) })
		rows = append(rows, tag("mtr", cells...))
	}
	return `<mtable style="border-left:1px solid;border-right:1px solid">` + strings.Join(rows, "") + "</mtable>"
}

// call typesets a name with its primes and arguments, if it has any.
func (t Typesetter) call(n *Node) string {
	if n.name == "sqrt" && len(n.operands) == 1 {
		return tag("msqrt", t.whole(n.operands[0]))
	}
	head := t.name(n.name, false)
	if n.primes > 0 {
		head = tag("mrow", head, `<mo lspace="0" rspace="0">`+strings.Repeat("′", n.primes)+"</mo>")
	}
	if n.operands == nil {
		return head
	}
	arguments := strings.Join(arith.Map(n.operands, t.whole), tag("mo", ","))
	return tag("mrow", head, enclose([]string{arguments})[0])
}

// spell writes a name as the paper does.
func spell(name string) (stem, subscript string) {
	stem, subscript = notation.OfPaper(name)
	return cmp.Or(greek[stem], stem), subscript
}

func (t Typesetter) name(text string, barred bool) string {
	if t.Spell == nil {
		t.Spell = spell
	}
	stem, subscript := t.Spell(text)
	stem = tag("mi", html.EscapeString(stem))
	if barred {
		// A border shows in any font. An accent vanishes in some, which would change the formula.
		stem = `<mrow style="border-top:1.2px solid;padding-top:0.12em;margin-top:0.15em">` + stem + "</mrow>"
	}
	if subscript == "" {
		return stem
	}
	return tag("msub", stem, tag("mtext", html.EscapeString(subscript)))
}
