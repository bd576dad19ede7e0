package paper

// formulas --exact-c

import (
	"context"

	"relayproof/arith/expr"
	"relayproof/cmd/verify/internal/cli"
	"relayproof/cmd/verify/internal/exactform"
	"relayproof/cmd/verify/internal/symbolic"
	"relayproof/cmd/verify/internal/table"
)

func (c *formulasCommand) printExactC(ctx context.Context) error {
	form, err := exactform.New(ctx)
	if err != nil {
		return err
	}
	t := table.Table{
		Inputs:  table.Row{}.With("exact_c", table.Bool(true)),
		Summary: table.Row{}.With("text", table.Text(exactform.Statement)),
		Opening: []string{exactform.Statement},
		Closing: []string{form.Example},
	}
	for _, d := range form.Parts[0].Definitions {
		t.Rows = append(
			t.Rows,
			table.Row{}.With("name", table.Text(d.Name)).With("formula", table.Text(form.InFull(d))),
		)
	}
	for _, part := range form.Parts {
		section := table.Section{Title: part.Title}
		for _, d := range part.Definitions {
			section.Rows = append(section.Rows, definitionRow(d))
		}
		t.Sections = append(t.Sections, section)
	}
	return c.Print(t)
}

func definitionRow(d expr.Definition) table.Row {
	return table.Row{}.With("name", cli.FormulaCell(symbolic.Formula(d.Name))).
		With("formula", cli.FormulaCell(symbolic.Formula(d.Body.String())))
}
