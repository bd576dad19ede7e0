package paper

// Findings as a table, with a row for each claim.

import (
	"strings"

	"relayproof/arith"
	"relayproof/cmd/verify/internal/report"
	"relayproof/cmd/verify/internal/table"
	"relayproof/verify"
)

func (c *checkCommand) list(findings []verify.Finding, inputs table.Row) table.Table {
	rowOf := readerRow
	if !c.Format.IsForPeople() {
		rowOf = report.FindingRow
	}
	t := table.Table{
		Inputs: inputs,
		Rows:   arith.Map(findings, rowOf),
		// With nothing to say the list is empty and not nil, which would print the counts.
		Closing: append([]string{}, verify.Summary(findings)...),
		Quiet:   []string{"group", "reference", "command"},
		Detail:  true,
	}
	counts := map[verify.Verdict]int{}
	for _, f := range findings {
		counts[f.Verdict]++
	}
	for _, verdict := range verify.Verdicts() {
		t.Summary = t.Summary.With(strings.ReplaceAll(string(verdict), "-", "_"), table.Count(counts[verdict]))
	}
	t.Summary = t.Summary.
		With("failed", table.Count(c.countFailed(findings))).
		With("text", table.Text(strings.Join(t.Closing, " ")))
	return t
}

// readerRow tells the verdict as a standing, and keeps the numbers out of the prose.
func readerRow(f verify.Finding) table.Row {
	evidence := "Networks: " + f.Networks() + ". " + f.Prose
	if f.Scope != "" {
		evidence = "Holds " + extent(f) + ". " + evidence
	}
	if f.Verdict == verify.Refuted && hasOwnCommand(f) {
		evidence += " See: " + f.Command
	}
	return table.Row{}.
		With("id", table.Text(f.ID)).
		With("group", table.Text(f.Group)).
		With("reference", table.Text(f.Reference)).
		With("verdict", table.Text(f.Standing())).
		With("statement", table.Text(f.Statement)).
		With("command", table.Text(f.Command)).
		With("evidence", table.Text(evidence)).
		With("table", table.Grid(f.Table))
}

// extent is where a remark holds in part, with the verdict on all of it.
func extent(f verify.Finding) string { return f.Scope + " (" + string(f.Verdict) + " as a whole)" }

// hasOwnCommand reports whether the finding's command does more than check the claim again.
func hasOwnCommand(f verify.Finding) bool { return f.Command != "verify check "+f.ID }
