package report

// A model's formulas come as Python expressions. Their names are typeset as the model spells them.

import (
	"fmt"
	"html/template"
	"regexp"
	"strings"

	"relayproof/arith/expr"
	"relayproof/slot"
)

const formulasFile = "formulas.csv"

// The most characters of Python that fit a printed line as a fraction, and that anyone would read.
const (
	longestFraction = 130
	longestFormula  = 1500
)

var (
	// pythonName takes in the bracket of a call, which tells the function sqrt from a parameter of that name.
	pythonName = regexp.MustCompile(`[^\s\d()*/+<>=-][^\s()*/+<>=-]*\(?`)
	relation   = regexp.MustCompile(` [<>=] `)
	// condition is what the typesetter has no form for.
	condition = regexp.MustCompile(` (if|or) |(^|[ (*/-])(min|max|abs)\(`)
	numbered  = regexp.MustCompile(`^(\pL)(\d+)$`)
)

func userEquation(name string, f slot.Formula) equation {
	if f.Python == "" {
		return equation{Math: userMath(name), Remark: "has no value"}
	}
	if len(f.Python) > longestFormula {
		return equation{Math: userMath(name), Remark: "is " + string(userFormula(f))}
	}
	return equation{Math: userMath(name + " = " + f.Python)}
}

// userFormula typesets an expression, or inequalities joined by "and".
func userFormula(f slot.Formula) template.HTML {
	if len(f.Python) > longestFormula {
		return template.HTML(fmt.Sprintf("given in %s, since it has %d terms", formulasFile, f.Above+f.Below))
	}
	if condition.MatchString(f.Python) {
		return asCode(f.Python)
	}
	var parts []string
	for part := range strings.SplitSeq(f.Python, " and ") {
		parts = append(parts, string(userMath(part)))
	}
	return template.HTML(strings.Join(parts, " and "))
}

// userMath typesets an expression, or a relation between two. What the parser refuses is shown as code.
func userMath(python string) template.HTML {
	if condition.MatchString(python) {
		return asCode(python)
	}
	// The parser reads fewer names than a model may have, and reserves some, so each gets a stand-in.
	names := map[string]string{}
	plain := pythonName.ReplaceAllStringFunc(python, func(name string) string {
		if name == "sqrt(" {
			return name
		}
		standIn := fmt.Sprint("n", len(names))
		names[standIn] = name
		return standIn
	})
	var sides []*expr.Node
	for _, text := range relation.Split(plain, 2) {
		side, err := expr.Parse(text)
		if err != nil {
			return asCode(python)
		}
		sides = append(sides, side)
	}
	t := expr.Typesetter{
		Inline: len(python) > longestFraction,
		Spell:  func(standIn string) (string, string) { return spellUsers(names[standIn]) },
	}
	return template.HTML(t.MathML(strings.TrimSpace(relation.FindString(plain)), sides...))
}

func asCode(python string) template.HTML {
	return template.HTML("<code>" + template.HTMLEscapeString(python) + "</code>")
}

// spellUsers lowers only the digits after a single letter, so that no two names look alike.
func spellUsers(name string) (stem, subscript string) {
	if match := numbered.FindStringSubmatch(name); match != nil {
		return match[1], match[2]
	}
	return name, ""
}
