package table

import (
	"bytes"
	"slices"
	"strings"

	"github.com/mattn/go-runewidth"

	"relayproof/arith"
)

// Width is the columns that the text form fits. Only a single longer number breaks it.
const Width = 100

const gap = "  "

// The locale must not change the layout.
var measure = runewidth.Condition{}

// wrap breaks text at spaces, after a prefix whose width indents the later lines.
func wrap(prefix, text string) string {
	var out strings.Builder
	indent := measure.StringWidth(prefix)
	out.WriteString(prefix)
	column := indent
	for word := range strings.FieldsSeq(Printable(text)) {
		size := measure.StringWidth(word)
		switch {
		case column > indent && column+1+size > Width:
			out.WriteString("\n" + strings.Repeat(" ", indent))
			column = indent
		case column > indent:
			out.WriteByte(' ')
			column++
		}
		out.WriteString(word)
		column += size
	}
	return strings.TrimRight(out.String(), " ") + "\n"
}

func (c Cell) plain() string {
	if c.kind == null {
		return "-"
	}
	return Printable(c.String())
}

func (t Table) writePlain(out *bytes.Buffer) {
	rows := arith.Map(t.Rows, func(r Row) Row {
		return slices.DeleteFunc(slices.Clone(r), func(f Field) bool { return slices.Contains(t.Quiet, f.Key) })
	})
	switch {
	case t.Detail:
		writeGrid(out, rows, true)
	case len(rows) == 1:
		writeRecord(out, rows[0])
	default:
		writeFitted(out, rows)
	}
	if closing := t.closing(); len(closing) > 0 {
		out.WriteString("\n")
		for _, sentence := range closing {
			out.WriteString(wrap("", sentence))
		}
	}
}

// writeFitted moves columns that never change above the grid if it is too wide,
// and failing that writes one record after another.
func writeFitted(out *bytes.Buffer, rows []Row) {
	var constant Row
	for k := len(rows[0]) - 1; k > 0 && !fits(rows); k-- {
		if first := rows[0][k]; !slices.ContainsFunc(rows, func(r Row) bool { return r[k].String() != first.String() }) {
			constant = append(Row{first}, constant...)
			rows = arith.Map(rows, func(r Row) Row { return slices.Delete(r, k, k+1) })
		}
	}
	if constant != nil {
		writeRecord(out, constant)
		out.WriteString("\n")
	}
	if fits(rows) {
		writeGrid(out, rows, false)
		return
	}
	for i, row := range rows {
		if i > 0 {
			out.WriteString("\n")
		}
		writeRecord(out, row)
	}
}

func widths(rows []Row) []int {
	sizes := arith.Map(rows[0].keys(), measure.StringWidth)
	for _, row := range rows {
		for k, f := range row {
			sizes[k] = max(sizes[k], measure.StringWidth(f.plain()))
		}
	}
	return sizes
}

func fits(rows []Row) bool {
	total := -len(gap)
	for _, size := range widths(rows) {
		total += size + len(gap)
	}
	return total <= Width
}

// writeGrid wraps the last column. With detail, the last two share it.
func writeGrid(out *bytes.Buffer, rows []Row, detail bool) {
	sizes := widths(rows)
	last := len(sizes) - 1
	if detail {
		last--
	}
	line := func(cells []string) {
		prefix := ""
		for k, cell := range cells[:last] {
			prefix += measure.FillRight(cell, sizes[k]) + gap
		}
		out.WriteString(wrap(prefix, cells[last]))
		if len(cells) > last+1 && cells[last+1] != "" {
			out.WriteString(wrap("    ", cells[last+1]))
		}
	}
	line(rows[0].keys()[:last+1])
	for _, row := range rows {
		line(arith.Map(row, Field.plain))
	}
}

func writeRecord(out *bytes.Buffer, row Row) {
	size := slices.Max(arith.Map(row.keys(), measure.StringWidth))
	for _, f := range row {
		out.WriteString(wrap(measure.FillRight(f.Key, size)+gap, f.plain()))
	}
}
