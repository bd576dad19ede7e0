package expr

import (
	"regexp"
	"slices"
	"strings"

	"relayproof/arith"
)

// MathML typesets the definition as a row of math elements, one for each term,
// so that a browser can break lines between them. Names and numbers hold only
// letters and digits, so nothing needs escaping.
func (d Definition) MathML() string {
	var pieces []string
	for _, piece := range append([]string{d.head().mathML() + mo("=")}, d.Body.pieces()...) {
		pieces = append(pieces, `<math displaystyle="true">`+tag("mrow", piece)+"</math>")
	}
	return strings.Join(pieces, " ")
}

func tag(name string, content ...string) string {
	return "<" + name + ">" + strings.Join(content, "") + "</" + name + ">"
}

func mo(mark string) string { return `<mo form="infix">` + mark + "</mo>" }

const (
	opening = `<mo stretchy="false" form="prefix">(</mo>`
	closing = `<mo stretchy="false" form="postfix">)</mo>`
)

var (
	greek     = map[string]string{"lambda": "λ", "alpha": "α", "gamma": "γ", "theta": "θ", "tau": "τ"}
	nameParts = regexp.MustCompile(`^(p|[A-Za-z]+)_?(.*)$`)
)

// pieces returns n's markup, cut at each sum that is not inside a fraction or a determinant.
func (n *Node) pieces() []string {
	if n.kind != sum && n.kind != difference && n.kind != product {
		return []string{n.mathML()}
	}
	left, right := n.operandPieces(0), n.operandPieces(1)
	switch n.kind {
	case sum:
		right[0] = mo("+") + right[0]
	case difference:
		right[0] = mo("−") + right[0]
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

func (n *Node) operandPieces(i int) []string {
	pieces := n.operands[i].pieces()
	stacked := n.kind == product && n.operands[i].kind == quotient
	if n.needsParentheses(i) && !stacked || i == 1 && n.operands[i].kind == negation {
		pieces[0] = opening + pieces[0]
		pieces[len(pieces)-1] += closing
	}
	return pieces
}

func (n *Node) mathML() string {
	switch n.kind {
	case number:
		return tag("mn", arith.FormatRat(n.value))
	case sum, difference, product:
		return tag("mrow", n.pieces()...)
	case quotient:
		return tag("mfrac", n.operands[0].mathML(), n.operands[1].mathML())
	case power:
		return tag("msup", tag("mrow", n.operandPieces(0)...), n.operands[1].mathML())
	case negation:
		return tag("mrow", tag("mo", "−"), tag("mrow", n.operandPieces(0)...))
	case complement:
		if inner := n.operands[0]; inner.kind == name && inner.operands == nil {
			return typesetName(inner.name, true)
		}
		return tag("mrow", opening, tag("mn", "1"), mo("−"), tag("mrow", n.operandPieces(0)...), closing)
	case determinant:
		var rows []string
		for row := range slices.Chunk(n.operands, n.side()) {
			rows = append(rows, tag("mtr", arith.Map(row, func(cell *Node) string { return tag("mtd", cell.mathML()) })...))
		}
		return `<mtable style="border-left:1px solid;border-right:1px solid">` + strings.Join(rows, "") + "</mtable>"
	}
	head := typesetName(n.name, false)
	if n.primes > 0 {
		head = tag("mrow", head, `<mo lspace="0" rspace="0">`+strings.Repeat("′", n.primes)+"</mo>")
	}
	if n.operands == nil {
		return head
	}
	return tag("mrow", head, opening, strings.Join(arith.Map(n.operands, (*Node).mathML), tag("mo", ",")), closing)
}

// typesetName lowers what follows the leading letters: p10_2 becomes p with subscript
// 10,2. After a p, letters are lowered too, as in ps.
func typesetName(text string, barred bool) string {
	parts := nameParts.FindStringSubmatch(text)
	stem, subscript := parts[1], strings.ReplaceAll(parts[2], "_", ",")
	if letter, isGreek := greek[stem]; isGreek {
		stem = letter
	}
	stem = tag("mi", stem)
	if barred {
		// A border shows in any font. An accent vanishes in some, which would change the formula.
		stem = `<mrow style="border-top:1.2px solid;padding-top:0.12em">` + stem + "</mrow>"
	}
	if subscript == "" {
		return stem
	}
	return tag("msub", stem, tag("mtext", subscript))
}
