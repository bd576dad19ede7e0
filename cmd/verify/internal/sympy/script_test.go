package sympy

import (
	"bytes"
	"maps"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"sync"
	"testing"

	"relayproof/arith/expr"
	"relayproof/internal/testkit"
	"relayproof/pgf"
)

// interpreter is a Python that has SymPy, the system's for choice, or empty.
var interpreter = sync.OnceValue(func() string {
	for _, name := range []string{"/usr/bin/python3", "python3", "python"} {
		if exec.Command(name, "-c", "import sympy").Run() == nil {
			return name
		}
	}
	return ""
})

// run returns what a script printed, and its exit code.
func run(t *testing.T, script string) (output string, code int) {
	t.Helper()
	testkit.SkipIfShort(t)
	if interpreter() == "" {
		if os.Getenv("RELAYPROOF_NEED_TOOLS") == "1" {
			t.Fatal("no Python has SymPy; install python3-sympy")
		}
		t.Skip("no Python has SymPy")
	}
	path := filepath.Join(t.TempDir(), FileName)
	testkit.Must(0, os.WriteFile(path, []byte(script), 0o666))
	return testkit.Run(exec.CommandContext(t.Context(), interpreter(), path))
}

func scriptOf(t *testing.T, sheet *expr.Sheet) string {
	return string(testkit.Must(Script(t.Context(), sheet)))
}

func replaced(t *testing.T, text, old, typo string) string {
	t.Helper()
	if !strings.Contains(text, old) {
		t.Fatalf("%q is not there to replace", old)
	}
	return strings.Replace(text, old, typo, 1)
}

func expectFailure(t *testing.T, script, equation string) {
	t.Helper()
	output, code := run(t, script)
	if code != 1 || !strings.Contains(output, "FAILED "+equation) || strings.Contains(output, "All proved") {
		t.Errorf("want a failure of %s, got exit code %d and\n%s", equation, code, output)
	}
}

func TestThePaperIsProved(t *testing.T) {
	output, code := run(t, scriptOf(t, pgf.Sheet()))
	if code != 0 {
		t.Fatalf("exit code %d\n%s", code, output)
	}
	for _, equation := range []string{"(4)", "(5)", "(6)", "(12)", "(14)", "(15)", "(33)"} {
		if !strings.Contains(output, "proved "+equation) {
			t.Errorf("%s is not proved in\n%s", equation, output)
		}
	}
}

func TestATypoInTheSheetIsNamed(t *testing.T) {
	for _, c := range []struct{ equation, old, typo string }{
		{"(5)", "+ ~p20/ps", "+ p20/ps"},
		{"(6)", "ps/(1 + ~p20)", "ps/(1 - ~p20 - p20)"}, // a divisor of zero
		{"(14)", "(2 + (K11''", "(3 + (K11''"},
	} {
		t.Run(c.equation, func(t *testing.T) {
			sheet, _, err := pgf.Revise(replaced(t, pgf.Text(), c.old, c.typo))
			expectFailure(t, scriptOf(t, testkit.Must(sheet, err)), c.equation)
		})
	}
}

func TestAnotherChainFails(t *testing.T) {
	const call = "three_hops(p10_1, p10_2, p10_3, p20_1, p20_2, "
	withoutInterference := replaced(t, scriptOf(t, pgf.Sheet()), "**"+call+"p11)", "**"+call+"p10_1)")
	expectFailure(t, withoutInterference, "(12)")
}

func TestRatiosAgreeWithSymPysFractions(t *testing.T) {
	algebra, _, _ := strings.Cut(outline, "# ---- 1.")
	if output, code := run(t, algebra+string(testkit.Must(os.ReadFile("testdata/ratio.py")))); code != 0 {
		t.Error(output)
	}
}

// A formula that is shown and never called would pass for proved.
func TestEachFormulaShownIsUsed(t *testing.T) {
	sheet := pgf.Sheet()
	_, proofs, _ := strings.Cut(outline, "# ---- 4.")
	used := map[string]bool{}
	for _, name := range identifier.FindAllString(prose.ReplaceAllString(proofs, ""), -1) {
		if d, defined := sheet.Lookup(name); defined {
			used[name] = true
			maps.Copy(used, sheet.Uses(d.Body))
		}
	}
	shown := formulas(sheet)
	for _, d := range sheet.Definitions() {
		if isShown := strings.Contains(shown, "\n"+d.Name+" = "); isShown != used[d.Name] {
			t.Errorf("%s: shown %t, used %t", d.Name, isShown, used[d.Name])
		}
	}
}

var prose = regexp.MustCompile(`"[^"\n]*"|#.*`)

func TestTheScriptIsTheSameEachTimeAndFitsItsWidth(t *testing.T) {
	script := testkit.Must(Script(t.Context(), pgf.Sheet()))
	if !bytes.Equal(script, testkit.Must(Script(t.Context(), pgf.Sheet()))) {
		t.Error("two scripts differ")
	}
	for line := range strings.SplitSeq(string(script), "\n") {
		if len(line) > width {
			t.Errorf("%d columns: %s", len(line), line)
		}
	}
}
