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

// Wrap breaks text at spaces, after a prefix whose width indents the later lines.
func Wrap(prefix, text string) string {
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

func (t Table) withoutQuiet(rows []Row) []Row {
	return arith.Map(rows, func(r Row) Row {
		return slices.DeleteFunc(slices.Clone(r), func(f Field) bool { return slices.Contains(t.Quiet, f.Key) })
	})
}

func (t Table) writePlain(out *bytes.Buffer) {
	rows := t.withoutQuiet(t.Rows)
	switch {
	case t.Detail:
		writeDetailed(out, rows)
	case len(rows) == 1:
		writeRecord(out, rows[0])
	default:
		writeFitted(out, rows)
	}
	writeClosing(out, t.closing())
}

func writeClosing(out *bytes.Buffer, closing []string) {
	if len(closing) > 0 {
		out.WriteString("\n")
		for _, sentence := range closing {
			out.WriteString(Wrap("", sentence))
		}
	}
}

// splitConstant takes out columns that never change, from the right, until the rest fit. It keeps the first.
func splitConstant(rows []Row, fit func([]Row) bool) (constant Row, rest []Row) {
	for k := len(rows[0]) - 1; k > 0 && !fit(rows); k-- {
		first := rows[0][k]
		varies := slices.ContainsFunc(rows, func(r Row) bool { return r[k].String() != first.String() })
		if !varies {
			constant = append(Row{first}, constant...)
			rows = arith.Map(rows, func(r Row) Row { return slices.Concat(r[:k], r[k+1:]) })
		}
	}
	return constant, rows
}

// writeFitted moves columns that never change above the grid if it is too wide,
// and failing that writes one record after another.
func writeFitted(out *bytes.Buffer, rows []Row) {
	constant, rows := splitConstant(rows, fits)
	if constant != nil {
		writeRecord(out, constant)
		out.WriteString("\n")
	}
	if fits(rows) {
		writeGrid(out, "", rows)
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

func fits(rows []Row) bool { return gridWidth(rows) <= Width }

func gridWidth(rows []Row) int { return widthOf(widths(rows)) }

func widthOf(sizes []int) int {
	total := -len(gap)
	for _, size := range sizes {
		total += size + len(gap)
	}
	return total
}

// writeGrid wraps the last column.
func writeGrid(out *bytes.Buffer, indent string, rows []Row) {
	sizes := widths(rows)
	out.WriteString(gridLine(indent, sizes, rows[0].keys()))
	for _, row := range rows {
		out.WriteString(gridLine(indent, sizes, arith.Map(row, Field.plain)))
	}
}

func gridLine(indent string, sizes []int, cells []string) string {
	prefix, last := indent, len(cells)-1
	for k, cell := range cells[:last] {
		prefix += measure.FillRight(Printable(cell), sizes[k]) + gap
	}
	return Wrap(prefix, cells[last])
}

// writeDetailed puts the last field of each row below it, and then its small table.
func writeDetailed(out *bytes.Buffer, rows []Row) {
	const indent = "    "
	main := arith.Map(rows, Row.withoutGrid)
	sizes, last := widths(main), len(main[0])-1
	out.WriteString(gridLine("", sizes, main[0].keys()[:last]))
	for i, row := range main {
		out.WriteString(gridLine("", sizes, arith.Map(row[:last], Field.plain)))
		if prose := row[last].String(); prose != "" {
			out.WriteString(Wrap(indent, prose))
		}
		if small := rows[i].gridRows(); small != nil {
			writeSmall(out, indent+gap, small)
		}
	}
}

// writeSmall gives each row a paragraph if the columns leave too little room for the last.
func writeSmall(out *bytes.Buffer, indent string, rows []Row) {
	const leastRoom = 20
	sizes := widths(rows)
	spare := max(0, sizes[len(sizes)-1]-leastRoom)
	if len(indent)+gridWidth(rows)-spare <= Width {
		writeGrid(out, indent, rows)
		return
	}
	for _, row := range rows {
		cells := arith.Map(row, func(f Field) string { return f.Key + ": " + f.plain() })
		out.WriteString(Wrap(indent+"- ", strings.Join(cells, "; ")))
	}
}

func writeRecord(out *bytes.Buffer, row Row) {
	size := slices.Max(arith.Map(row.withoutGrid().keys(), measure.StringWidth))
	for _, f := range row {
		if f.kind != grid {
			out.WriteString(Wrap(measure.FillRight(f.Key, size)+gap, f.plain()))
		} else if small := f.Rows(); small != nil {
			writeSmall(out, strings.Repeat(" ", size)+gap+gap, small)
		}
	}
}
