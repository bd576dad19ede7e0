package table

import (
	"bytes"
	"encoding/csv"
	"fmt"
	"regexp"
	"slices"
	"strings"
	"unicode"

	"relayproof/arith"
)

// Printable keeps line breaks and terminal controls in a user's text from acting.
func Printable(s string) string {
	return strings.Map(func(r rune) rune {
		if unicode.IsControl(r) || unicode.In(r, unicode.Bidi_Control, unicode.Zl, unicode.Zp) {
			return ' '
		}
		return r
	}, s)
}

// inSpreadsheet puts an apostrophe before text that a spreadsheet would run as a formula.
func inSpreadsheet(s string) string {
	if s = Printable(s); strings.IndexAny(strings.TrimSpace(s), "=+-@") == 0 {
		return "'" + s
	}
	return s
}

func (t Table) writeCSV(out *bytes.Buffer) error {
	records := arith.Map(t.Rows, func(r Row) []string { return r.written(inSpreadsheet) })
	return csv.NewWriter(out).WriteAll(append([][]string{t.Rows[0].keys()}, records...))
}

// An underscore inside a word has no meaning in Markdown, and is left as it is.
var markdownSpecial = regexp.MustCompile("[\\\\`*\\[\\]<>|~&$]|\\b_+|_+\\b")

func inMarkdown(s string) string {
	return markdownSpecial.ReplaceAllStringFunc(Printable(s), func(marks string) string {
		return `\` + strings.Join(strings.Split(marks, ""), `\`)
	})
}

func (t Table) writeMarkdown(out *bytes.Buffer) {
	line := func(cells []string) { out.WriteString("| " + strings.Join(cells, " | ") + " |\n") }
	line(t.Rows[0].keys())
	line(slices.Repeat([]string{"---"}, len(t.Rows[0])))
	for _, row := range t.Rows {
		line(row.written(inMarkdown))
	}
	for _, sentence := range t.closing() {
		out.WriteString("\n" + inMarkdown(sentence) + "\n")
	}
}

// closing is the sentences if there are any, and otherwise the summary.
func (t Table) closing() []string {
	if t.Closing != nil {
		return t.Closing
	}
	return arith.Map(t.Summary, func(f Field) string { return f.Key + ": " + f.String() })
}

var latexEscapes = strings.NewReplacer(
	`\`, `\textbackslash{}`, "{", `\{`, "}", `\}`, "$", `\$`, "&", `\&`, "#", `\#`, "%", `\%`, "_", `\_`, "[", "{[}", "]", "{]}", "*", "{*}",
	"^", `\textasciicircum{}`, "~", `\textasciitilde{}`, "<", `\textless{}`, ">", `\textgreater{}`, "|", `\textbar{}`,
	"λ", `$\lambda$`, "≤", `$\le$`, "→", `$\to$`, "±", `$\pm$`, "²", "$^2$", "⁴", "$^4$", "…", `\dots{}`,
)

func inLaTeX(s string) string { return latexEscapes.Replace(Printable(s)) }

func (t Table) writeLaTeX(out *bytes.Buffer) {
	columns := ""
	for k := range t.Rows[0] {
		switch {
		case slices.ContainsFunc(t.Rows, func(r Row) bool { return r[k].kind == text && len(r[k].String()) > 40 }):
			columns += `p{0.28\linewidth}`
		case t.Rows[0][k].kind == text:
			columns += "l"
		default:
			columns += "r"
		}
	}
	line := func(cells []string) { out.WriteString(strings.Join(cells, " & ") + " \\\\\n") }
	fmt.Fprintf(out, "\\begin{tabular}{%s}\n\\hline\n", columns)
	line(arith.Map(t.Rows[0].keys(), inLaTeX))
	out.WriteString("\\hline\n")
	for _, row := range t.Rows {
		line(row.written(inLaTeX))
	}
	out.WriteString("\\hline\n\\end{tabular}\n")
	for _, sentence := range t.closing() {
		out.WriteString("% " + Printable(sentence) + "\n")
	}
}
