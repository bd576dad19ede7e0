// Package latextest compiles LaTeX for tests.
package latextest

import (
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"testing"

	"relayproof/internal/testkit"
)

var latexTrouble = regexp.MustCompile(`(?m)^(!|Overfull|Missing character).*`)

// Typeset compiles an article with no package, and returns the trouble in its log and the text on its pages.
func Typeset(t *testing.T, points int, body string) (trouble []string, text string) {
	const article = "\\documentclass[%dpt]{article}\n\\pagestyle{empty}\n\\begin{document}\n%s\\end{document}\n"
	return Compile(t, fmt.Sprintf(article, points, body))
}

// Compile is [Typeset] for a whole document.
func Compile(t *testing.T, source string) (trouble []string, text string) {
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
