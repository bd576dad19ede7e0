package paper

// One claim in full, as text.

import (
	"bytes"
	"fmt"
	"slices"
	"strings"

	"relayproof/arith/expr"
	"relayproof/cmd/verify/internal/table"
	"relayproof/pgf"
	"relayproof/verify"
)

// modelAssumptions are those of every identity.
const modelAssumptions = "S-OPP, where a packet covers at most two hops (A1), senders over two hops from a " +
	"receiver do not interfere (A2), and a relay holds one packet (A3). Link probabilities lie strictly " +
	"between 0 and 1, unless set above."

// chainNames explains what the identities take from the Markov chain.
var chainNames = []struct{ name, meaning string }{
	{"g(", "g is the generating function of the queue lengths, the source's first"},
	{"chain_step", "chain_step is g after one slot of the Markov chain"},
	{"chain_next", "chain_next(q…, x…) is the Markov chain's generating function one slot after the state q"},
	{"chain_det", "chain_det is the determinant of the Markov chain's balance equations"},
	{"chain_throughput", "chain_throughput is the Markov chain's throughput at saturation"},
	{"chain_drift", "chain_drift is the mean step of a long source queue"},
	{"chain_delay", "chain_delay is the mean delay that the Markov chain gives"},
	{"chain_empty", "chain_empty is the Markov chain's probability of an empty network"},
	{"chain_queue_", "chain_queue_k is the Markov chain's mean queue at node k"},
	{"~", "~p is 1 - p"},
}

func explanations(findings []verify.Finding, sheet *expr.Sheet) ([]byte, error) {
	var records [][]byte
	for _, f := range findings {
		record, err := table.Table{Rows: []table.Row{explanation(f, sheet)}}.Render(table.Plain)
		if err != nil {
			return nil, err
		}
		records = append(records, append([]byte(heading(f)), record...))
	}
	return bytes.Join(records, []byte("\n")), nil
}

func heading(f verify.Finding) string {
	verdict := standing(f)
	if f.Scope != "" {
		verdict += ", " + extent(f)
	}
	return table.Wrap(fmt.Sprintf("%-8s  ", f.ID), verdict)
}

func explanation(f verify.Finding, sheet *expr.Sheet) table.Row {
	row := withLines(nil, "claim", f.Reference+": "+f.Statement)
	if !holdsInFull(f) {
		row = withLines(row, "finding", f.Headline)
	}
	row = withLines(row, "networks", f.Networks())
	row = withLines(row, "evidence", f.Prose).With("table", table.Grid(f.Table))
	if hasOwnCommand(f) {
		row = withLines(row, "see", f.Command)
	}
	return withAlgebra(row, f.Claim, sheet)
}

// formulasOf goes by the paper's equation numbers, which a revised sheet need not repeat.
func formulasOf(c verify.Claim, sheet *expr.Sheet) (formulas []string) {
	for _, printed := range c.Definitions(pgf.Sheet()) {
		if d, defined := sheet.Lookup(printed.Name); defined {
			formulas = append(formulas, d.String())
		}
	}
	return formulas
}

// withAlgebra adds the claim's formulas, its identities, and what those mean and assume.
func withAlgebra(row table.Row, c verify.Claim, sheet *expr.Sheet) table.Row {
	formulas := formulasOf(c, sheet)
	row = withLines(row, "formula", formulas...)
	identities := c.Identities()
	if len(identities) == 0 {
		return row
	}
	label := "premise"
	if c.Group == verify.Formulas {
		label = "identity"
	}
	shown := slices.Clone(formulas)
	for i, id := range identities {
		shown = append(shown, id.Equation)
		row = withLines(row, label, id.Equation)
		if i == len(identities)-1 || identities[i+1].Domain != id.Domain {
			row = withLines(row, "for", id.Domain)
		}
	}
	row = withLines(row, "where", meanings(strings.Join(shown, " "))...)
	return withLines(row, "assumes", modelAssumptions)
}

func meanings(formulas string) (lines []string) {
	for _, n := range chainNames {
		if strings.Contains(formulas, n.name) {
			lines = append(lines, n.meaning)
		}
	}
	return append(lines, `"verify formulas" defines the paper's names`)
}

// withLines labels only the first of the lines, and leaves out those that are empty.
func withLines(row table.Row, label string, lines ...string) table.Row {
	for _, line := range lines {
		if line != "" {
			row = row.With(label, table.Text(line))
			label = ""
		}
	}
	return row
}
