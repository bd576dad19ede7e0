package table

import (
	"bytes"
	"encoding/csv"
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
	s = Printable(s)
	if strings.IndexAny(strings.TrimSpace(s), "=+-@") == 0 {
		return "'" + s
	}
	return s
}

func writeCSV(out *bytes.Buffer, rows []Row, hasHeader bool) error {
	records := arith.Map(rows, func(r Row) []string { return r.written(inSpreadsheet) })
	if hasHeader {
		records = slices.Insert(records, 0, rows[0].keys())
	}
	return csv.NewWriter(out).WriteAll(records)
}

// An underscore inside a word has no meaning in Markdown, and is left as it is.
var markdownSpecial = regexp.MustCompile("[\\\\`*\\[\\]<>|~&$]|\\b_+|_+\\b")

func inMarkdown(s string) string {
	return markdownSpecial.ReplaceAllStringFunc(Printable(s), func(marks string) string {
		return `\` + strings.Join(strings.Split(marks, ""), `\`)
	})
}

func (t Table) writeMarkdown(out *bytes.Buffer) {
	// Markdown cannot nest tables, so a small one ends the main one, which then starts again.
	var blocks []string
	var pending []Row
	for i, row := range t.Rows {
		pending = append(pending, row.withoutGrid())
		small := row.gridRows()
		if small != nil || i == len(t.Rows)-1 {
			blocks = append(blocks, markdownTable(pending))
			pending = nil
		}
		if small != nil {
			blocks = append(blocks, markdownTable(small))
		}
	}
	for _, sentence := range t.closing() {
		blocks = append(blocks, inMarkdown(sentence)+"\n")
	}
	out.WriteString(strings.Join(blocks, "\n"))
}

func markdownTable(rows []Row) string {
	rule := slices.Repeat([]string{"---"}, len(rows[0]))
	return markdownLine(arith.Map(rows[0].keys(), inMarkdown)) + markdownLine(rule) + markdownRows(rows)
}

func markdownRows(rows []Row) string {
	return strings.Join(arith.Map(rows, func(row Row) string { return markdownLine(row.written(inMarkdown)) }), "")
}

func markdownLine(cells []string) string { return "| " + strings.Join(cells, " | ") + " |\n" }

// closing is the sentences if there are any, and otherwise the summary.
func (t Table) closing() []string {
	if t.Closing != nil {
		return t.Closing
	}
	return arith.Map(t.Summary, func(f Field) string { return f.Key + ": " + f.String() })
}
