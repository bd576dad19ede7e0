package main

import (
	"bytes"
	"errors"
	"io"
	"path/filepath"
	"strings"
	"testing"

	"relayproof/cmd/verify/internal/cli"
	"relayproof/cmd/verify/internal/latextest"
	"relayproof/internal/testkit"
)

func runLaTeX(t *testing.T, input, command string) string {
	var out bytes.Buffer
	root := newRoot()
	root.SetArgs(append(strings.Fields(command), "--format", "latex"))
	root.SetIn(strings.NewReader(input))
	root.SetOut(&out)
	root.SetErr(io.Discard)
	if err := root.ExecuteContext(t.Context()); err != nil && !errors.Is(err, cli.ErrCheckFailed) {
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
	trouble, text := latextest.Typeset(t, 10, body.String())
	if trouble != nil {
		t.Errorf("LaTeX reports %q", trouble)
	}
	for _, want := range []string{"--hops", "λ", "[U+7A7A]", "145.640510224", "0.479736594708"} {
		if !strings.Contains(text, want) {
			t.Errorf("%q is not on the pages", want)
		}
	}
}
