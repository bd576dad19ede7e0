package main

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"
	"unicode"

	"relayproof/cmd/verify/internal/table"
	"relayproof/internal/testkit"
	"relayproof/verify"
)

var latexTrouble = regexp.MustCompile(`(?m)^(!|Overfull|Missing character).*`)

// typeset compiles an article with no package, and returns the trouble in its log and the text on its pages.
func typeset(t *testing.T, points int, body string) (trouble []string, text string) {
	const article = "\\documentclass[%dpt]{article}\n\\pagestyle{empty}\n\\begin{document}\n%s\\end{document}\n"
	return compileLaTeX(t, fmt.Sprintf(article, points, body))
}

func compileLaTeX(t *testing.T, source string) (trouble []string, text string) {
	testkit.SkipIfShort(t)
	for _, program := range []string{"pdflatex", "pdftotext"} {
		if _, err := exec.LookPath(program); err != nil && os.Getenv("RELAYPROOF_NEED_TOOLS") != "1" {
			t.Skip(program + " is not installed")
		}
	}
	dir := t.TempDir()
	testkit.Must(0, os.WriteFile(filepath.Join(dir, "page.tex"), []byte(source), 0o666))
	latex := exec.CommandContext(t.Context(), "pdflatex", "-interaction=nonstopmode", "-no-shell-escape", "page.tex")
	latex.Dir = dir
	if out, err := latex.CombinedOutput(); err != nil {
		t.Fatalf("%v: %q", err, latexTrouble.FindAll(out, 10))
	}
	log := testkit.Must(os.ReadFile(filepath.Join(dir, "page.log")))
	pages := exec.CommandContext(t.Context(), "pdftotext", "-raw", filepath.Join(dir, "page.pdf"), "-")
	return latexTrouble.FindAllString(string(log), 10), string(testkit.Must(pages.Output()))
}

func runLaTeX(t *testing.T, input, command string) string {
	var out bytes.Buffer
	root := newRoot()
	root.SetArgs(append(strings.Fields(command), "--format", "latex"))
	root.SetIn(strings.NewReader(input))
	root.SetOut(&out)
	root.SetErr(io.Discard)
	if err := root.ExecuteContext(t.Context()); err != nil && !errors.Is(err, errCheckFailed) {
		t.Fatalf("%s: %v", command, err)
	}
	return out.String() + "\n"
}

const (
	foreignChain = ",λ₁,Ωμέγα,état,空,ж😀\nλ₁,0,1,0,0,0\nΩμέγα,0,0,1,0,0\nétat,0,0,0,1,0\n空,0,0,0,0,1\nж😀,1,0,0,0,0\n"
	foreignModel = `ж = probability(0.2)
μ = probability(0.5)
def slot(n=unbounded()):
    return n - (n > 0 and coin(μ)) + coin(ж)
claim("50 % of $x_1 -- {ж}", mean("n") == ж)
`
)

func TestEveryCommandsLaTeXFitsThePage(t *testing.T) {
	testkit.SkipIfShort(t)
	var body strings.Builder
	for _, c := range []struct{ command, input string }{
		{command: "check eq5 eq9 determinants-positive"},
		{command: "check eq6 --mutate"},
		{command: "approx"},
		{command: "approx --worst"},
		{command: "approx --lambda 0.25 --exact --p10 3/4 --p20 1/4 --p11 1/4"},
		{command: "solve"},
		{command: "solve --lambda 0.2"},
		{command: "solve --hops 2 --protocol s-opp,opp,mh --source-buffer 5 --lambda 0.1,0.2"},
		{command: "solve --hops 2 --gamma-db 5,8 --load 0.02:0.98:0.02"},
		{command: "solve --hops 1 --lambda 0.1,0.2 --digits 3000"},
		{command: "simulate --load 0.3,0.5 --slots 1e4"},
		{command: "delay --hops 2 --load 0.3,0.5 --deadline 10"},
		{command: "place --gamma-db 6,8 --digits 4"},
		{command: "assumptions --load 0.5"},
		{command: "prove throughput=p10 --hops 2"},
		{command: "formulas"},
		{command: "formulas --exact-c"},
		{command: "matrix --symbolic"},
		{command: "matrix --symbolic --hops 2 --source-buffer 12"},
		{command: "matrix --hops 4 --protocol mh --spacing 2 --lambda 0.1"},
		{command: "matrix --hops 4 --lambda 0.1 --digits 12"},
		{command: "distribution --lambda 0.25 --levels 50"},
		{command: "distribution --hops 5 --lambda 0.1 --levels 2"},
		{command: "distribution --lambda 0.5"},
		{command: "report --model - --out " + filepath.Join(t.TempDir(), "a_b"), input: foreignModel},
		{command: "chain -", input: foreignChain},
		{command: "model solve - --set μ=0.5,0.6", input: foreignModel},
		{command: "model simulate - --slots 1e4", input: foreignModel},
		{command: "model check -", input: foreignModel},
		{command: "model derive -", input: foreignModel},
		{command: "model derive ../../examples/s-opp.slot --set N=2"},
	} {
		body.WriteString(runLaTeX(t, c.input, c.command))
	}
	trouble, text := typeset(t, 10, body.String())
	if trouble != nil {
		t.Errorf("LaTeX reports %q", trouble)
	}
	for _, want := range []string{"--hops", "λ", "[U+7A7A]", "145.640510224", "0.479736594708"} {
		if !strings.Contains(text, want) {
			t.Errorf("%q is not on the pages", want)
		}
	}
}

// awkwardTables have every claim, each character from ASCII to the mathematical signs, and the widest of them in runs.
func awkwardTables() []table.Table {
	findings := madeUp(verify.Proved)
	for i := range findings {
		findings[i].Table = partialFinding().Table
	}
	reader := checkCommand{output: &output{format: table.LaTeX}}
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
		if trouble, _ := typeset(t, points, body.String()); trouble != nil {
			t.Errorf("at %d points, LaTeX reports %q", points, trouble)
		}
	}
}

func TestAnOverflowIsNoticed(t *testing.T) {
	trouble, _ := typeset(t, 10, `\noindent\rule{400pt}{1pt}\par\rule{1pt}{700pt}`+"\n")
	if len(trouble) != 2 {
		t.Errorf("a wide box and a tall one gave %q", trouble)
	}
}
