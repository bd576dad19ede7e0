package expr_test

import (
	"regexp"
	"strings"
	"testing"

	"relayproof/arith/expr"
	"relayproof/internal/testkit"
)

func TestExpand(t *testing.T) {
	definitions := testkit.Must(expr.ParseDefinitions("h(x) = g(x, 1)\nk(x) = g(1, x)\ns = a + b\na = z"))
	for formula, want := range map[string]string{
		"2*s":       "2*(a + b)",
		"h(s) + a":  "g(a + b, 1) + z",
		"h'(1)":     "g'(1, 1)",
		"k'(1)":     "k'(1)",
		"h(1, 2)*h": "h(1, 2)*h",
	} {
		if got := testkit.Must(expr.Parse(formula)).Expand(definitions).String(); got != want {
			t.Errorf("%s became %s, want %s", formula, got, want)
		}
	}
}

func TestInlineFormulasKeepTheirBrackets(t *testing.T) {
	tags := regexp.MustCompile(`<[^>]*>`)
	for formula, want := range map[string]string{
		"a/(b*c)":         "a/(bc)",
		"(a + b)/(c - d)": "(a+b)/(c−d)",
		"a*(b/c)":         "a(b/c)",
		"a/b*c":           "(a/b)c",
		"a/(b/c)":         "a/(b/c)",
	} {
		markup := expr.Typesetter{Inline: true}.MathML("", testkit.Must(expr.Parse(formula)))
		if got := tags.ReplaceAllString(markup, ""); got != want {
			t.Errorf("%s reads %s, want %s", formula, got, want)
		}
	}
}

func TestSpellingAndRelationAreEscaped(t *testing.T) {
	x := testkit.Must(expr.Parse("sqrt(x)"))
	markup := expr.Typesetter{Spell: func(string) (string, string) { return "<b>", "&" }}.MathML("<", x, x)
	for _, want := range []string{"<msqrt>", "<mi>&lt;b&gt;</mi>", "<mtext>&amp;</mtext>", ">&lt;</mo>"} {
		if !strings.Contains(markup, want) {
			t.Errorf("%s lacks %s", markup, want)
		}
	}
}
