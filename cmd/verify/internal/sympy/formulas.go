package sympy

// The sheet's definitions as Python functions, term for term.

import (
	"fmt"
	"math"
	"regexp"
	"slices"
	"strings"

	"relayproof/arith/expr"
	"relayproof/cmd/verify/internal/symbolic"
)

// width is the script's longest line.
const width = 100

// omitted are the references whose formulas the script does not prove, and so does not show.
var omitted = []string{"(before 34)", "(34)", "(34, our reading)", "(Section IV)", "(35)"}

// formulas returns the definitions in the sheet's order, under their equation numbers.
func formulas(sheet *expr.Sheet) string {
	var text strings.Builder
	var reference string
	for _, d := range sheet.Definitions() {
		if slices.Contains(omitted, d.Reference) {
			continue
		}
		if d.Reference != reference {
			reference = d.Reference
			fmt.Fprintf(&text, "\n# %s\n", reference)
		}
		text.WriteString(definition(sheet, d) + "\n")
	}
	return text.String()
}

// definition makes a function even of a constant, which may use g or a later definition.
func definition(sheet *expr.Sheet, d expr.Definition) string {
	head := fmt.Sprintf("%s = exact(%s:", d.Name, strings.TrimSpace("lambda "+strings.Join(d.Parameters, ", ")))
	body := python(sheet, d.Body) + ")"
	if line := head + " " + body; len(line) <= width && !strings.Contains(body, "det(") {
		return line
	}
	// Each row of a determinant has its own line.
	body = strings.NewReplacer("det([", "det(\n[", "], [", "],\n[").Replace(body)
	lines := []string{head}
	for line := range strings.SplitSeq(body, "\n") {
		if line == "det(" {
			lines[0] += " " + line
			continue
		}
		lines = append(lines, wrap("    "+line, "        ")...)
	}
	return strings.Join(lines, "\n")
}

var (
	identifier  = regexp.MustCompile(`[A-Za-z]\w*`)
	derivative  = regexp.MustCompile(`(\w+)('+)`)
	determinant = regexp.MustCompile(`\bdet\(`)
)

// python translates the part of the sheet's language that the paper's formulas need.
// The rest, such as exp or ~(a + b), is left for Python to refuse.
func python(sheet *expr.Sheet, formula *expr.Node) string {
	text := symbolic.Formula(formula.String()).WithBar()
	text = identifier.ReplaceAllStringFunc(text, func(name string) string {
		if d, defined := sheet.Lookup(name); defined && len(d.Parameters) == 0 {
			return name + "()"
		}
		if name == "lambda" {
			return "lam"
		}
		return name
	})
	text = derivative.ReplaceAllStringFunc(text, func(primed string) string {
		name := strings.TrimRight(primed, "'")
		if order := len(primed) - len(name); order > 1 {
			return fmt.Sprintf("prime(%s, %d)", name, order)
		}
		return "prime(" + name + ")"
	})
	return strings.ReplaceAll(bracketRows(text), "^", "**")
}

// bracketRows turns det(a, b; c, d) into det([a, b], [c, d]).
func bracketRows(text string) string {
	for _, match := range slices.Backward(determinant.FindAllStringIndex(text, -1)) {
		start := match[1]
		end := start
		for depth(text[start:end+1]) >= 0 {
			end++
		}
		text = text[:start] + "[" + text[start:end] + "]" + text[end:]
	}
	return strings.ReplaceAll(text, "; ", "], [")
}

// depth is how many more parentheses the text opens than it closes.
func depth(text string) int { return strings.Count(text, "(") - strings.Count(text, ")") }

var breakPoint = regexp.MustCompile(` [-+] |, `)

// wrap breaks a line that Python reads inside brackets, as far outside its own parentheses as it can.
func wrap(line, indent string) []string {
	if len(line) <= width {
		return []string{line}
	}
	cut, best := 0, math.MaxInt
	for _, match := range breakPoint.FindAllStringIndex(line[:width], -1) {
		at := match[0] + strings.Index(line[match[0]:], " ")
		// At one depth, a break between entries is better than one within an entry.
		cost := 2 * depth(line[:at])
		if line[at-1] != ',' {
			cost++
		}
		// A break in the first third would leave a stub of a line.
		if at > width/3 && cost <= best {
			cut, best = at, cost
		}
	}
	if cut == 0 {
		return []string{line}
	}
	return append([]string{line[:cut]}, wrap(indent+line[cut+1:], indent)...)
}
