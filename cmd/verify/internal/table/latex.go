package table

// LaTeX that fits the page of the article class, and needs no package.
//
// A tabular cannot break, so a wide table is cut into bands of columns, and a long one into pieces of a page at most.
// What no column can hold is set as paragraphs, which break anywhere.

import (
	"bytes"
	"fmt"
	"math"
	"slices"
	"strings"

	"relayproof/arith"
)

const (
	// lineWidth and pageLines are within an article's text at 10, 11 and 12 points.
	lineWidth ems = 32.5
	pageLines int = 34
	// columnGap is twice \tabcolsep.
	columnGap ems = 1.2
	// tallestRow is the most lines that a row of a tabular may have.
	tallestRow int = 8
	// longestUnbroken is the widest word that a paragraph keeps whole.
	longestUnbroken ems = 20
)

func (t Table) writeLaTeX(out *bytes.Buffer) {
	const skip = "\\par\\medskip\n"
	if len(t.Rows) > 0 && !t.Detail {
		out.WriteString(strings.Join(latexBlocks(t.Rows), skip))
		// As comments, they leave the table fit for a float with the user's own caption.
		for _, sentence := range t.closing() {
			out.WriteString("% " + Printable(sentence) + "\n")
		}
		return
	}
	var blocks []string
	for _, row := range t.Rows {
		blocks = append(blocks, detailedEntry(row)...)
	}
	for _, sentence := range t.closing() {
		blocks = append(blocks, paragraphs(inLine(Text(sentence))))
	}
	out.WriteString(strings.Join(blocks, skip))
}

// latexBlocks prefers one tabular, then one with the constant columns set apart, then several, and last paragraphs.
func latexBlocks(rows []Row) (blocks []string) {
	isNarrow := func(rows []Row) bool { return needed(columnsOf(rows)) <= lineWidth }
	if len(rows) == 1 && !isNarrow(rows) {
		return onItsSide(rows[0])
	}
	constant, varying := splitConstant(rows, isNarrow)
	tabulars, fit := inBands(columnsOf(varying))
	if !fit {
		return arith.Map(rows, record)
	}
	if constant != nil {
		blocks = append(blocks, record(constant))
	}
	return append(blocks, tabulars...)
}

// onItsSide gives each field of a wide row a row of its own.
func onItsSide(row Row) []string {
	rows := arith.Map(row, func(f Field) Row {
		f.kind = text // so that a list may wrap, and all values start at the left
		return Row{{"key", Text(f.Key)}, {"value", f.Cell}}
	})
	if tabulars, fit := inBands(columnsOf(rows)); fit {
		return tabulars
	}
	return []string{record(row)}
}

// inBands repeats the columns that tell the rows apart before each band of the others.
func inBands(columns []column) (tabulars []string, fit bool) {
	keys := columns[:keyCount(columns)]
	bands := [][]column{slices.Clone(keys)}
	for _, c := range columns[len(keys):] {
		k := slices.IndexFunc(bands, func(band []column) bool { return needed(band)+c.least+columnGap <= lineWidth })
		if k < 0 {
			k = len(bands)
			bands = append(bands, slices.Clone(keys))
		}
		bands[k] = append(bands[k], c)
	}
	for _, band := range bands {
		if needed(band) > lineWidth {
			return nil, false
		}
		pieces, fit := inPieces(widened(band))
		if !fit {
			return nil, false
		}
		tabulars = append(tabulars, pieces...)
	}
	return tabulars, true
}

// keyCount is how many leading columns tell the rows apart, or 1 if the first few do not.
func keyCount(columns []column) int {
	const most = 3
	keys := make([]string, len(columns[0].cells))
	for count, c := range columns[:min(most, len(columns))] {
		for i, cell := range c.cells {
			keys[i] += cell.String() + "\n"
		}
		if len(slices.Compact(slices.Sorted(slices.Values(keys)))) == len(keys) {
			return count + 1
		}
	}
	return 1
}

// inPieces repeats the header on each page's worth of rows.
func inPieces(columns []column) (tabulars []string, fit bool) {
	header, headerLines := latexRow(columns, 0)
	opening := fmt.Sprintf("\\noindent\\begin{tabular}{%s}\n\\hline\n%s\\hline\n",
		strings.Join(arith.Map(columns, column.alignment), ""), header)
	const closing = "\\hline\n\\end{tabular}\n"
	body, height := "", headerLines
	for i := 1; i < len(columns[0].cells); i++ {
		row, lines := latexRow(columns, i)
		if max(lines, headerLines) > tallestRow {
			return nil, false
		}
		if height+lines > pageLines {
			tabulars = append(tabulars, opening+body+closing)
			body, height = "", headerLines
		}
		body += row
		height += lines
	}
	return append(tabulars, opening+body+closing), true
}

func latexRow(columns []column, i int) (source string, lines int) {
	var cells []string
	for _, c := range columns {
		cell := c.cells[i]
		text := cell.latex(c.width)
		height := cell.lines(c.width)
		if c.wraps() && height > 1 {
			// \raggedright would take over the \\ that ends the row.
			text = `\rightskip=0pt plus 1fil\relax ` + text
		}
		cells = append(cells, text)
		lines = max(lines, height)
	}
	return strings.Join(cells, " & ") + " \\\\\n", lines
}

// record gives each field a line, or more.
func record(row Row) string { return paragraphs(arith.Map(row, labelled)...) }

func labelled(f Field) string { return `\textit{` + inLine(Text(f.Key)) + ":} " + inLine(f.Cell) }

// detailedEntry heads a row with its first field and the short ones after it, and ends it with its small table.
func detailedEntry(row Row) []string {
	const short = 20
	fields := row.withoutGrid()
	heading, rest := `\textbf{`+inLine(fields[0].Cell)+"}", fields[1:]
	for len(rest) > 1 && len(rest[0].String()) <= short {
		heading += `\quad ` + inLine(rest[0].Cell)
		rest = rest[1:]
	}
	lines := append([]string{heading + `\par\nobreak`}, arith.Map(rest, labelled)...)
	blocks := []string{paragraphs(lines...)}
	if small := row.gridRows(); small != nil {
		blocks = append(blocks, latexBlocks(small)...)
	}
	return blocks
}

func paragraphs(lines ...string) string {
	const opening = `\hangindent=1.5em `
	return "{\\raggedright\n" + opening + strings.Join(lines, "\\par\n"+opening) + "\\par}\n"
}

func inLine(c Cell) string { return c.latex(longestUnbroken) }

// column is a header and the cells below it.
type column struct {
	cells []Cell
	// natural is the width that wraps nothing, least the narrowest that reads well, and width the one it is given.
	natural, least, width ems
}

func columnsOf(rows []Row) []column {
	columns := make([]column, len(rows[0]))
	for k := range columns {
		c := &columns[k]
		c.cells = append([]Cell{Text(rows[0][k].Key)}, arith.Map(rows, func(r Row) Cell { return r[k].Cell })...)
		for _, cell := range c.cells {
			natural, least := cell.latexWidths()
			c.natural = max(c.natural, natural)
			c.least = max(c.least, least)
		}
	}
	return columns
}

func needed(columns []column) (total ems) {
	for _, c := range columns {
		total += c.least + columnGap
	}
	return total
}

// widened shares the spare room among the columns that would wrap.
func widened(columns []column) []column {
	var wanted ems
	for _, c := range columns {
		wanted += c.natural - c.least
	}
	spare := lineWidth - needed(columns)
	return arith.Map(columns, func(c column) column {
		c.width = c.natural
		if wanted > spare {
			c.width = c.least + (c.natural-c.least)*spare/wanted
		}
		return c
	})
}

func (c column) wraps() bool { return c.width < c.natural }

// alignment sets text to the left and numbers to the right.
func (c column) alignment() string {
	switch {
	case c.wraps():
		return fmt.Sprintf("p{%.2fem}", math.Ceil(float64(c.width)*100)/100)
	case c.cells[1].kind == text:
		return "l"
	}
	return "r"
}

// isTypeset is false for a formula too wide for a line, which is written as text.
func (c Cell) isTypeset() bool { return c.typeset != "" && mathWidth(c.typeset) <= lineWidth-2 }

func (c Cell) hasFraction() bool { return strings.Contains(c.typeset, `\frac`) }

// latexWidths lets a cell wrap at its spaces, to about three lines. A list stays on one if it can.
func (c Cell) latexWidths() (natural, least ems) {
	if c.isTypeset() {
		return mathWidth(c.typeset), mathWidth(c.typeset)
	}
	for k, w := range wordsOf(c.String()) {
		if k > 0 {
			natural += spaceWidth
		}
		natural += w.width()
		least = max(least, w.width())
	}
	const short, longestList ems = 6, 24
	if c.kind == list && natural <= longestList {
		return natural, natural
	}
	return natural, max(least, min(natural, short), min(natural/3, lineWidth/2))
}

// lines bounds the height of a cell in a column that holds its longest word.
func (c Cell) lines(width ems) int {
	if c.isTypeset() && c.hasFraction() {
		return 3
	}
	if c.isTypeset() {
		return 1
	}
	const rounding = 1e-9
	lines, used := 1, -spaceWidth
	for _, w := range wordsOf(c.String()) {
		used += spaceWidth + w.width()
		if used > width+rounding {
			lines++
			used = w.width()
		}
	}
	return lines
}

// latex writes the cell, and lets words wider than room break.
func (c Cell) latex(room ems) string {
	if c.isTypeset() && c.hasFraction() {
		// The rule has no width, and keeps tall fractions apart.
		return `$\displaystyle ` + mathSource(c.typeset) + `$\rule[-2.8ex]{0pt}{7ex}`
	}
	if c.isTypeset() {
		return "$" + mathSource(c.typeset) + "$"
	}
	return strings.Join(arith.Map(wordsOf(c.String()), func(w word) string { return w.source(room) }), " ")
}
