package table

// Several tables under their titles.

import (
	"bytes"
	"strings"

	"relayproof/arith"
)

// Section is a table with a title. It has at least one row.
type Section struct {
	Title string
	Rows  []Row
	// IsProse gives each field of a row a paragraph of its own.
	IsProse bool
}

// FitsScreen reports whether the text form can show the rows as a grid.
func (s Section) FitsScreen() bool { return fits(s.Rows) }

func (t Table) renderSections(format Format) []byte {
	write, separator := plainSections, "\n"
	switch format {
	case Markdown:
		write = markdownSections
	case LaTeX:
		write, separator = latexSections, "\\par\\medskip\n"
	case Plain, JSON, CSV:
	}
	blocks := arith.Map(t.Opening, write.paragraph)
	for _, s := range t.Sections {
		parts := []string{write.grid(s.Rows)}
		if s.IsProse {
			parts = arith.Map(s.Rows, write.record)
		}
		blocks = append(blocks, write.title(s.Title)+strings.Join(parts, separator))
	}
	if closing := t.closing(); len(closing) > 0 {
		blocks = append(blocks, write.paragraph(strings.Join(closing, " ")))
	}
	return []byte(strings.Join(blocks, separator))
}

// sectionWriter is the parts of a section in one format.
type sectionWriter struct {
	title, paragraph func(string) string
	grid             func([]Row) string
	record           func(Row) string
}

var plainSections = sectionWriter{
	title:     func(text string) string { return Wrap("", text+":") },
	paragraph: func(text string) string { return Wrap("", text) },
	grid: func(rows []Row) string {
		var out bytes.Buffer
		writeGrid(&out, "", rows)
		return out.String()
	},
	record: func(row Row) string {
		var out bytes.Buffer
		writeRecord(&out, row)
		return out.String()
	},
}

var markdownSections = sectionWriter{
	title:     func(text string) string { return "### " + inMarkdown(text) + "\n\n" },
	paragraph: func(text string) string { return inMarkdown(text) + "\n" },
	grid:      markdownTable,
	record: func(row Row) string {
		lines := arith.Map(
			row,
			func(f Field) string { return "*" + inMarkdown(f.Key) + ":* " + inMarkdown(f.String()) },
		)
		return "- " + strings.Join(lines, "\\\n  ") + "\n"
	},
}

var latexSections = sectionWriter{
	title: func(text string) string {
		return "\\medskip" + paragraphs(`\textbf{`+inLine(Text(text))+"}") + "\\nobreak\\smallskip\n"
	},
	paragraph: func(text string) string { return "{\\raggedright\n" + inLine(Text(text)) + "\\par}\n" },
	grid:      func(rows []Row) string { return strings.Join(latexBlocks(rows), "\\par\\medskip\n") },
	record:    record,
}
