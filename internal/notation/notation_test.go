package notation_test

import (
	"testing"

	"relayproof/internal/notation"
)

func TestNamesInLaTeX(t *testing.T) {
	for name, want := range map[string][2]string{
		"p10_2":    {`p_{10,2}`, `\mathit{p10}_{2}`},
		"ps":       {`p_{s}`, `\mathit{ps}`},
		"lambda_e": {`\lambda_{e}`, `\lambda_{e}`},
		"mu2":      {`\mu_{2}`, `\mu_{2}`},
		"lam":      {`\lambda`, `\lambda`},
	} {
		got := [2]string{notation.LaTeX(notation.OfPaper(name)), notation.LaTeX(notation.OfUser(name))}
		if got != want {
			t.Errorf("%s gave %q, want %q", name, got, want)
		}
	}
}
