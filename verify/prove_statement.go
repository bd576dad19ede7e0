package verify

import (
	"regexp"
	"strings"
	"unicode/utf8"

	"relayproof/arith/expr"
	"relayproof/verify/internal/proof"
)

// userStatement is a quantity, compared with a formula.
type userStatement struct {
	expr.Definition
	// relation is empty for an equation.
	relation proof.Relation
}

var (
	// firstOrder matches an inequality up to its sign. A sign within a comment does not count.
	firstOrder     = regexp.MustCompile(`^(?:[^#=<>≤≥]|#[^\r\n]*[\r\n])*(<=|>=|[<>≤≥])`)
	orderSpellings = strings.NewReplacer("≤", "<=", "≥", ">=")
)

// parseStatement reads an equation or an inequality.
func parseStatement(source string) (s userStatement, err error) {
	if match := firstOrder.FindStringSubmatchIndex(source); match != nil {
		before, sign, after := source[:match[2]], source[match[2]:match[3]], source[match[3]:]
		s.relation = proof.Relation(orderSpellings.Replace(sign))
		// The rest reads as an equation. The padding keeps the column of a fault.
		source = before + "=" + strings.Repeat(" ", utf8.RuneCountInString(sign)-1) + after
	}
	s.Definition, err = expr.ParseEquation(source)
	return s, err
}

func (s userStatement) String() string {
	if s.relation == "" {
		return s.Definition.String()
	}
	return s.Name + " " + string(s.relation) + " " + s.Body.String()
}
