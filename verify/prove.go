package verify

import (
	"context"
	"fmt"
	"regexp"
	"slices"
	"strings"
	"unicode/utf8"

	"relayproof/arith"
	"relayproof/arith/expr"
	"relayproof/pgf"
	"relayproof/verify/internal/proof"
)

// Prove decides an equation such as "throughput = ps/(2 - p20)", or an inequality
// such as "delay > 1/ps", for the analysed network with one to three hops. The
// quantity is throughput (at saturation), delay or empty. The orders are <, <=, > and >=.
//
// The symbols are lambda, p10, p20, p11, ps and per-node forms such as p10_2. A
// plain p10 or p20 makes that probability the same at every node. Three hops add
// the paper's constant C, which a proof leaves free, and the paper's functions, such as K11.
func Prove(ctx context.Context, equation string, hops int) (Finding, error) {
	s, err := parseStatement(equation)
	if err != nil {
		return Finding{}, err
	}
	if err := checkQuantity(s.Definition, hops); err != nil {
		return Finding{}, err
	}
	sheet, err := userSheet(hops, s.Body)
	if err != nil {
		return Finding{}, err
	}
	if err := sheet.Check(s.Body); err != nil {
		return Finding{}, err
	}
	used := sheet.Uses(s.Body)
	w, family, err := userWorld(hops, used)
	if err != nil {
		return Finding{}, err
	}
	in, err := proof.Symbolic(ctx, w)
	if err != nil {
		return Finding{}, err
	}
	// A formula outside the language is bad input. One that is merely too large to expand may still be refuted.
	if _, err := in.Evaluator(sheet).Value(s.Body); err != nil {
		return Finding{}, err
	}
	outcome, err := s.decide(ctx, sheet, w)
	f := userFinding(outcome, s, family+s.ranges(hops, used))
	f.Statement = s.String()
	return f, err
}

// checkQuantity refuses a statement whose left side the chain has no formula for.
func checkQuantity(d expr.Definition, hops int) error {
	const mostHops = 3
	switch {
	case !slices.Contains([]string{"throughput", "delay", "empty"}, d.Name) || d.Parameters != nil:
		return fmt.Errorf("%.40q is not a quantity; write throughput, delay or empty on the left", d.Name)
	case hops < 1 || hops > mostHops:
		return fmt.Errorf("%s can be proved for 1 to %d hops, not %d; give the hops", d.Name, mostHops, hops)
	}
	return nil
}

func (s userStatement) decide(ctx context.Context, sheet *expr.Sheet, w proof.World) (proof.Outcome, error) {
	quantity := proof.Formula("chain_" + s.Name)
	if s.relation != "" {
		return proof.Inequality{World: w, Left: quantity, Relation: s.relation, Right: s.Body}.Prove(ctx, sheet)
	}
	in, err := proof.Symbolic(ctx, w)
	if err != nil {
		return proof.Outcome{}, err
	}
	return proof.Identity{World: w, Left: s.Body, Right: quantity}.Prove(ctx, sheet, in)
}

// ranges says which values of the symbols a proof of the statement covers.
func (s userStatement) ranges(hops int, used map[string]bool) string {
	text := ", with link probabilities strictly between 0 and 1"
	stationary := s.Name != "throughput" || used["C"]
	if stationary || used["lambda"] && s.relation != "" {
		text += " and lambda between 0 and the saturation throughput"
	}
	if stationary && hops == 3 {
		text += ", whatever positive value C has"
	}
	return text
}

func userFinding(outcome proof.Outcome, s userStatement, family string) Finding {
	if outcome.Status == proof.Holds {
		argument := fmt.Sprintf("The formula and the chain's %s are the same fraction of polynomials", s.Name)
		if s.relation != "" && !outcome.Same {
			argument = fmt.Sprintf("The chain's %s minus the formula has the right sign, "+
				"by the Bernstein coefficients of its factors", s.Name)
		}
		evidence := fmt.Sprintf("%s, for %s. %s", argument, family, proof.Assumptions(outcome.Divisors))
		return Finding{Verdict: Proved, Evidence: evidence}
	}
	f := unproved(outcome)
	if at := outcome.Point; at != nil {
		f.Command = fmt.Sprintf("verify solve %s --lambda %s", proof.Flags(at), arith.FormatRat(at.Symbols["lambda"]))
		f.Evidence += " See: " + f.Command
	}
	return f
}

// userSheet has the symbols that exist with the given hops, and those of the paper's functions that a formula needs.
func userSheet(hops int, formula *expr.Node) (*expr.Sheet, error) {
	var symbols, lines []string
	switch hops {
	case 1:
		symbols = []string{"lambda", "p10", "p10_1"}
		lines = []string{"ps_1 = p10_1", "ps = p10"}
	case 2:
		symbols = []string{"lambda", "p10", "p10_1", "p10_2", "p20", "p20_1"}
		lines = []string{"ps_2 = p10_2", "ps_1 = p10_1 + ~p10_1*p20_1", "ps = p10 + ~p10*p20"}
	case 3:
		symbols = []string{"lambda", "p10", "p10_1", "p10_2", "p10_3", "p20", "p20_1", "p20_2", "p11", "C"}
		lines = []string{
			"ps_3 = p10_3",
			"ps_1 = p10_1 + ~p10_1*p20_1",
			"ps_2 = p10_2 + ~p10_2*p20_2",
			"ps = p10 + ~p10*p20",
			"p11_1 = p11",
		}
	}
	vocabulary := expr.Vocabulary{}
	for _, symbol := range symbols {
		vocabulary[symbol] = []int{0} // it takes no arguments
	}
	definitions, err := expr.ParseDefinitions(strings.Join(lines, "\n"))
	if err != nil {
		return nil, err
	}
	if hops == 3 {
		definitions = append(definitions, paperFunctions(formula)...)
	}
	return expr.NewSheet(definitions, vocabulary)
}

// paperFunctions returns the definitions that a formula needs among (14), (15), (28) and their parts.
func paperFunctions(formula *expr.Node) []expr.Definition {
	paper := pgf.Sheet()
	offered := paper.Uses(proof.Formula("D3"), proof.Formula("tau3"), proof.Formula("g000"))
	needed := paper.Uses(formula)
	return slices.DeleteFunc(paper.Definitions(), func(d expr.Definition) bool {
		return !offered[d.Name] || !needed[d.Name]
	})
}

// userWorld is the widest family of networks in which the formula has a meaning.
func userWorld(hops int, used map[string]bool) (w proof.World, family string, err error) {
	w = proof.World{Hops: hops, Law: proof.Stationary}.Sharing(used)
	if hops == 3 {
		w.Law = proof.Balanced
	}
	var shared []string
	for _, link := range w.Links() {
		if !used[link.Plain] || len(link.Nodes) < 2 {
			continue
		}
		if i := slices.IndexFunc(link.Nodes, func(name string) bool { return used[name] }); i >= 0 {
			return w, "", fmt.Errorf("the formula uses both %s, which every node shares, and %s; "+
				"write it with one kind (ps stands for p10 + ~p10*p20)", link.Plain, link.Nodes[i])
		}
		shared = append(shared, link.Plain)
	}
	family = fmt.Sprintf("every %d-hop network", hops)
	if shared != nil {
		family += " whose nodes share one " + strings.Join(shared, " and one ")
	}
	return w, family, nil
}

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
