package report

// The sheet gives every formula a name of its own, such as right4. A reader gets the paper's notation.

import (
	"html/template"
	"maps"
	"slices"
	"strings"
	"sync"

	"relayproof/arith"
	"relayproof/arith/expr"
	"relayproof/pgf"
)

// spellings say what each of our names is in the paper.
const spellings = `
right4(x1, x2) = g(x1, x2)
right7(x1, x2) = g(x1, x2)
right12(x1, x2, x3) = g(x1, x2, x3)
right21a(x1, x2, x3) = g(x1, x2, x3)
right21b(x1, x2, x3) = g(x1, x2, x3)
right22(x1, x2, x3) = g(x1, x2, x3)
right20 = C
right29 = K'(1)
right30 = K11'(1)
g_x0(x) = g(x, 0)
g_x1(x) = g(x, 1)
g_x00(x) = g(x, 0, 0)
g_x01(x) = g(x, 0, 1)
g_x10(x) = g(x, 1, 0)
g_x11(x) = g(x, 1, 1)
g00 = g(0, 0)
g000 = g(0, 0, 0)
g001 = g(0, 0, 1)
g010 = g(0, 1, 0)
D2 = D
D2_queues = D
D3 = D
tau2 = tau_s
tau2_text = tau_s
tau2_short = tau_s
tau3 = tau_s
tau3_symmetric = tau_s
tau3_short = tau_s
tau3_alone = tau_s
tau3_links = tau_s
Q1 = E(Q1)
Q2 = E(Q2)
Q2_a = E(Q2)
Q2_b = E(Q2)
Q3 = E(Q3)
Q3_a = E(Q3)
Q3_b = E(Q3)
C_approx = C
C_general = C
P10 = p10
P20 = p20
P11 = p11
P10_1 = p10_1
P10_2 = p10_2
P10_3 = p10_3
P20_1 = p20_1
P20_2 = p20_2
P11_1 = p11_1
chain_det(x) = Delta(x)
chain_empty = g(0, 0, 0)
`

// parts are pieces of an equation that have no symbol in the paper. An equation has them written out,
// and prose has these words.
var parts = map[string]string{
	"det29a":      "the first determinant of (29)",
	"det29b":      "the second determinant of (29)",
	"det30a":      "the first determinant of (30)",
	"det30b":      "the second determinant of (30)",
	"denominator": "denominator",
}

// approximations are defined with ≈.
var approximations = []string{"C_approx", "C_general"}

var notation = sync.OnceValue(func() []expr.Definition {
	definitions, err := expr.ParseDefinitions(spellings)
	if err != nil {
		panic(err)
	}
	for _, d := range pgf.Sheet().Definitions() {
		if parts[d.Name] != "" {
			definitions = append(definitions, d)
		}
	}
	return definitions
})

// isOurs reports whether a name is the sheet's own, which the paper does not use.
func isOurs(name string) bool {
	return slices.ContainsFunc(notation(), func(d expr.Definition) bool { return d.Name == name })
}

// equation is a displayed formula, with a remark if it needs one.
type equation struct {
	Math   template.HTML
	Remark string
}

// equations typesets definitions of the sheet as the paper prints them.
func equations(definitions []expr.Definition) (shown []equation) {
	used := map[string]bool{}
	for _, d := range definitions {
		maps.Copy(used, pgf.Sheet().Uses(d.Body))
	}
	for _, d := range definitions {
		switch {
		case strings.HasPrefix(d.Name, "left"): // it comes with its right side
		case parts[d.Name] == "":
			shown = append(shown, equationOf(d))
		case !used[d.Name]:
			shown = append(shown, equation{typeset(expr.Typesetter{}, "", d.Body), parts[d.Name]})
		}
	}
	return shown
}

func equationOf(d expr.Definition) equation {
	left := d.Head()
	if number, isRight := strings.CutPrefix(d.Name, "right"); isRight {
		if other, isPair := pgf.Sheet().Lookup("left" + number); isPair {
			left = other.Body
		}
	}
	relation := "="
	if slices.Contains(approximations, d.Name) {
		relation = "≈"
	}
	return equation{typeset(expr.Typesetter{}, relation, left, d.Body), remarkOn(d)}
}

// conditions tell apart the special cases that share a left side.
var conditions = map[string]string{
	"tau2_short": "if p20 = 0",
	"tau3_short": "if p20 = 0",
	"tau3_alone": "if p20 = p11 = 0",
}

func remarkOn(d expr.Definition) string {
	if strings.Contains(d.Reference, "our reading") {
		return "our reading; the paper does not print it"
	}
	return conditions[d.Name]
}

// typeset may mark its result as safe, since a Typesetter escapes all text.
func typeset(t expr.Typesetter, relation string, sides ...*expr.Node) template.HTML {
	inPaper := func(n *expr.Node) *expr.Node { return n.Expand(notation()) }
	return template.HTML(t.MathML(relation, arith.Map(sides, inPaper)...))
}
