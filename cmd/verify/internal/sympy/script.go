// Package sympy writes proofs.py, which proves the paper's functional equations
// and propositions again with SymPy and no code of ours.
//
// Only the script's data is generated: the formulas from a sheet, and the blocks
// from package line. Its solver and its checks are the text of proofs.py.tmpl.
package sympy

import (
	"bytes"
	"context"
	_ "embed"
	"text/template"

	"relayproof/arith/expr"
)

// FileName is what the script calls itself.
const FileName = "proofs.py"

//go:embed proofs.py.tmpl
var outline string

// Script returns the script for a sheet that has the paper's definitions.
func Script(ctx context.Context, sheet *expr.Sheet) ([]byte, error) {
	two, err := chain(ctx, "two_hops", 2)
	if err != nil {
		return nil, err
	}
	three, err := chain(ctx, "three_hops", 3)
	if err != nil {
		return nil, err
	}
	t, err := template.New(FileName).Parse(outline)
	if err != nil {
		return nil, err
	}
	var script bytes.Buffer
	err = t.Execute(&script, struct{ Formulas, Chains string }{formulas(sheet), "\n" + two + "\n\n" + three})
	return script.Bytes(), err
}
