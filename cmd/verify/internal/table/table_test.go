package table_test

import (
	"bytes"
	"encoding/csv"
	"encoding/json"
	"strings"
	"testing"
	"unicode/utf8"

	"pgregory.net/rapid"

	"relayproof/arith/decimal"
	"relayproof/cmd/verify/internal/table"
	"relayproof/internal/testkit"
)

func withName(name string) table.Table {
	row := table.Row{}.With("state", table.Text(name)).With("p", table.Number(decimal.Number{Text: "-1"}))
	return table.Table{Rows: []table.Row{row}}
}

func TestTextStaysText(t *testing.T) {
	for _, c := range []struct {
		format     table.Format
		name, want string
	}{
		{table.CSV, "=1+1", "'=1+1,-1"},
		{table.CSV, " @x,y", `"' @x,y",-1`},
		{table.Markdown, "a|b <i> *c* _d_ p10_2 [e](f)", `| a\|b \<i\> \*c\* \_d\_ p10_2 \[e\](f) | -1 |`},
		{table.LaTeX, `\input{x} 5% a_b & $`, `\textbackslash{}input\{x\} 5\% a\_b \& {\char36} & $-$1 \\`},
		{table.LaTeX, "--hops λ₁ é ж", `\mbox{-}\mbox{-}hops $\lambda$$_1$ \'{e} \texttt{[U+0436]} & $-$1 \\`},
		{table.Plain, "a\x1b[2Jb\nc", "state  a [2Jb c"},
	} {
		if got := string(testkit.Must(withName(c.name).Render(c.format))); !strings.Contains(got, c.want+"\n") {
			t.Errorf("%s gave %q, want %q", c.format, got, c.want)
		}
	}
}

func TestAnyNameKeepsTheShape(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		name := rapid.String().Draw(t, "name")
		var parsed struct{ Rows []struct{ State string } }
		asJSON := testkit.Must(withName(name).Render(table.JSON))
		if err := json.Unmarshal(asJSON, &parsed); err != nil || parsed.Rows[0].State != name {
			t.Fatalf("JSON gave %+v, %v", parsed, err)
		}
		asCSV := testkit.Must(withName(name).Render(table.CSV))
		records := testkit.Must(csv.NewReader(bytes.NewReader(asCSV)).ReadAll())
		if len(records) != 2 || strings.IndexAny(records[1][0], "=+-@\t\r") == 0 {
			t.Fatalf("CSV gave %q", records)
		}
	})
}

func TestPlainTablesFitAndLoseNothing(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		var rows []table.Row
		columns := rapid.IntRange(1, 12).Draw(t, "columns")
		longest := rapid.IntRange(1, 60).Draw(t, "longest")
		for range rapid.IntRange(1, 4).Draw(t, "rows") {
			var row table.Row
			for k := range columns {
				digits := rapid.IntRange(1, longest).Draw(t, "digits")
				row = row.With("key"+strings.Repeat("s", k), table.Text(strings.Repeat("7", digits)+"."))
			}
			rows = append(rows, row)
		}
		text := string(testkit.Must(table.Table{Rows: rows}.Render(table.Plain)))
		for line := range strings.SplitSeq(text, "\n") {
			if utf8.RuneCountInString(line) > table.Width {
				t.Fatalf("too wide:\n%s", text)
			}
		}
		for _, row := range rows {
			for _, f := range row {
				if !strings.Contains(text, f.Key) || !strings.Contains(text, f.String()) {
					t.Fatalf("%v is missing from\n%s", f, text)
				}
			}
		}
	})
}
