package table

import (
	"bytes"
	"io"

	"relayproof/arith"
)

// HasLines reports whether a format can be written a few rows at a time, by a [Stream].
func (f Format) HasLines() bool { return f == Plain || f == CSV || f == Markdown }

// Stream writes plain rows as they come. CSV and Markdown come out as they would for the whole table.
type Stream struct {
	blank  Table
	format Format
	digits int
	// sizes are the widths of the columns, which the first rows fix.
	sizes []int
}

// Stream takes a table with no rows. The text form leaves room for numbers of so many digits.
func (t Table) Stream(format Format, digits int) *Stream {
	return &Stream{blank: t, format: format, digits: digits}
}

// Write adds at least one row, after the header if they are the first.
func (s *Stream) Write(to io.Writer, rows []Row) (err error) {
	isFirst := s.sizes == nil
	if isFirst {
		s.sizes = s.roomFor(s.blank.withoutQuiet(rows))
	}
	var out bytes.Buffer
	switch {
	case s.format == CSV:
		err = writeCSV(&out, rows, isFirst)
	case s.format == Markdown && isFirst:
		out.WriteString(markdownTable(rows))
	case s.format == Markdown:
		out.WriteString(markdownRows(rows))
	default:
		s.writePlain(&out, s.blank.withoutQuiet(rows), isFirst)
	}
	if err != nil {
		return err
	}
	_, err = to.Write(out.Bytes())
	return err
}

func (s *Stream) roomFor(rows []Row) []int {
	sizes := widths(rows)
	for k, f := range rows[0] {
		switch f.kind {
		case number, null:
			sizes[k] = max(sizes[k], s.digits+len(".e-10"))
		case literal:
			sizes[k] = max(sizes[k], len("false"))
		case text, list, counts, grid:
		}
	}
	return sizes
}

func (s *Stream) writePlain(out *bytes.Buffer, rows []Row, isFirst bool) {
	isGrid := widthOf(s.sizes) <= Width
	if isGrid && isFirst {
		out.WriteString(gridLine("", s.sizes, rows[0].keys()))
	}
	for i, row := range rows {
		if isGrid {
			out.WriteString(gridLine("", s.sizes, arith.Map(row, Field.plain)))
			continue
		}
		if i > 0 || !isFirst {
			out.WriteString("\n")
		}
		writeRecord(out, row)
	}
}

// End returns what follows the rows.
func (s *Stream) End(closing []string) []byte {
	var out bytes.Buffer
	switch s.format {
	case Plain:
		writeClosing(&out, closing)
	case Markdown:
		for _, sentence := range closing {
			out.WriteString("\n" + inMarkdown(sentence) + "\n")
		}
	case CSV, JSON, LaTeX:
	}
	return out.Bytes()
}
