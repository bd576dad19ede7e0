package paper

import (
	"slices"
	"strings"
	"testing"
	"unicode"

	"relayproof/cmd/verify/internal/cli"
	"relayproof/cmd/verify/internal/latextest"
	"relayproof/cmd/verify/internal/table"
	"relayproof/internal/testkit"
	"relayproof/verify"
)

// awkwardTables have every claim, each character from ASCII to the mathematical signs, and the widest of them in runs.
func awkwardTables() []table.Table {
	findings := madeUp(verify.Proved)
	for i := range findings {
		findings[i].Table = partialFinding().Table
	}
	reader := checkCommand{Output: &cli.Output{Format: table.LaTeX}}
	tables := []table.Table{reader.list(findings, nil), {Closing: []string{"No rows: 5 % of a_b."}}}
	for _, span := range [][2]rune{{0, 0x3ff}, {0x2010, 0x208f}, {0x2190, 0x2265}} {
		var rows []table.Row
		for r := span[0]; r <= span[1]; r++ {
			rows = append(rows, table.Row{}.With("name", table.Text(string(r)+"a")))
		}
		tables = append(tables, table.Table{Rows: rows})
	}
	for r := '!'; r < unicode.MaxASCII; r++ {
		run := strings.Repeat(string(r), 9)
		row := slices.Repeat(table.Row{{Key: "k", Cell: table.Text(run + " " + run)}}, 4)
		other := slices.Repeat(table.Row{{Key: "k", Cell: table.Text(run)}}, 4)
		tables = append(tables, table.Table{Rows: []table.Row{row, other}})
	}
	for terms := 5; terms <= 40; terms += 5 {
		sum := strings.Repeat("W + ", terms) + "1"
		cell := table.Formula(sum, `\frac{1}{`+sum+"}")
		tables = append(tables, table.Table{Rows: []table.Row{table.Row{}.With("formula", cell)}})
	}
	return tables
}

func TestAwkwardLaTeXFitsThePage(t *testing.T) {
	testkit.SkipIfShort(t)
	var body strings.Builder
	for _, awkward := range awkwardTables() {
		body.Write(testkit.Must(awkward.Render(table.LaTeX)))
		body.WriteString("\n")
	}
	// The article's line holds the fewest ems at 11 points, and its page the fewest lines at 12.
	for _, points := range []int{11, 12} {
		if trouble, _ := latextest.Typeset(t, points, body.String()); trouble != nil {
			t.Errorf("at %d points, LaTeX reports %q", points, trouble)
		}
	}
}
