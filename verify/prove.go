package verify

import (
	"context"
	"fmt"
	"slices"
	"strings"

	"relayproof/arith"
	"relayproof/arith/expr"
	"relayproof/verify/internal/proof"
)

// Prove decides an equation such as "throughput = ps/(2 - p20)" for the analysed
// network with the given hops. The quantity is throughput (at saturation) for
// up to three hops, or delay or empty for up to two.
//
// The symbols are lambda, p10, p20, p11, ps and per-node forms such as p10_2. A
// plain p10 or p20 makes that probability the same at every node.
func Prove(ctx context.Context, equation string, hops int) (Finding, error) {
	d, err := expr.ParseEquation(equation)
	if err != nil {
		return Finding{}, err
	}
	most, known := map[string]int{"throughput": 3, "delay": 2, "empty": 2}[d.Name]
	switch {
	case !known || d.Parameters != nil:
		return Finding{}, fmt.Errorf("%.40q is not a quantity; write throughput, delay or empty before the =", d.Name)
	case hops < 1 || hops > most:
		return Finding{}, fmt.Errorf("%s can be proved for 1 to %d hops, not %d; give the hops", d.Name, most, hops)
	}
	sheet, err := userSheet(hops)
	if err != nil {
		return Finding{}, err
	}
	if err := sheet.Check(d.Body); err != nil {
		return Finding{}, err
	}
	w, family, err := userWorld(hops, sheet.Uses(d.Body))
	if err != nil {
		return Finding{}, err
	}
	if family += ", with link probabilities strictly between 0 and 1"; d.Name != "throughput" {
		family += " and lambda between 0 and the saturation throughput"
	}
	in, err := proof.Symbolic(ctx, w)
	if err != nil {
		return Finding{}, err
	}
	// A formula outside the language is bad input. One that is merely too large to expand may still be refuted.
	if _, err := in.Evaluator(sheet).Value(d.Body); err != nil {
		return Finding{}, err
	}
	outcome, err := proof.Identity{World: w, Left: d.Body, Right: proof.Formula("chain_" + d.Name)}.Prove(ctx, sheet, in)
	f := unproved(outcome)
	switch {
	case outcome.Status == proof.Holds:
		f.Verdict, f.Evidence = Proved, fmt.Sprintf("The formula and the chain's %s are the same fraction of polynomials, for %s.", d.Name, family)
		f.Evidence += " " + proof.Assumptions(outcome.Divisors)
	case outcome.Point != nil:
		f.Command = fmt.Sprintf("verify solve %s --lambda %s", proof.Flags(outcome.Point), arith.FormatRat(outcome.Point.Symbols["lambda"]))
		f.Evidence += " See: " + f.Command
	}
	f.Statement = d.String()
	return f, err
}

// userSheet has the symbols that exist with the given hops.
func userSheet(hops int) (*expr.Sheet, error) {
	vocabulary, source := expr.Vocabulary{"lambda": {0}, "p10": {0}}, fmt.Sprintf("ps_%d = p10_%[1]d\n", hops)
	for node := 1; node <= hops; node++ {
		if vocabulary[fmt.Sprint("p10_", node)] = []int{0}; node < hops {
			vocabulary[fmt.Sprint("p20_", node)], vocabulary["p20"] = []int{0}, []int{0}
			source += fmt.Sprintf("ps_%d = p10_%[1]d + ~p10_%[1]d*p20_%[1]d\n", node)
		}
	}
	source += []string{"ps = p10", "ps = p10 + ~p10*p20", "ps = p10 + ~p10*p20\np11_1 = p11"}[hops-1]
	if hops == 3 {
		vocabulary["p11"] = []int{0}
	}
	definitions, err := expr.ParseDefinitions(source)
	if err != nil {
		return nil, err
	}
	return expr.NewSheet(definitions, vocabulary)
}

// userWorld is the widest family of networks in which the formula has a meaning.
func userWorld(hops int, used map[string]bool) (w proof.World, family string, err error) {
	w = proof.World{Hops: hops, Law: proof.Stationary}
	var shared []string
	for kind, plain := range []string{"p10", "p20"} {
		if !used[plain] {
			continue
		}
		perNode := []string{plain + "_1", plain + "_2", plain + "_3"}[:hops-kind]
		if i := slices.IndexFunc(perNode, func(name string) bool { return used[name] }); i >= 0 && len(perNode) > 1 {
			return w, "", fmt.Errorf("the formula uses both %s, which every node shares, and %s; write it with one kind (ps stands for p10 + ~p10*p20)", plain, perNode[i])
		}
		for _, name := range perNode {
			w.Bind += name + " = " + plain + "\n"
		}
		if len(perNode) > 1 {
			shared = append(shared, plain)
		}
	}
	if family = fmt.Sprintf("every %d-hop network", hops); shared != nil {
		family += " whose nodes share one " + strings.Join(shared, " and one ")
	}
	return w, family, nil
}
