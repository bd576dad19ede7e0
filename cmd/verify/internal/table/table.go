// Package table writes a command's rows as text, JSON, CSV, Markdown or LaTeX.
package table

import (
	"bytes"
	"encoding/json"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"relayproof/arith"
	"relayproof/arith/decimal"
)

type kind int

const (
	null    kind = iota
	literal      // a boolean or a count, unquoted in JSON
	number
	text // may come from a user, and is escaped for each format
	list
	counts // a list of literals
	grid   // a small table, which people see under its row
)

// Cell is one value. The zero Cell is null.
type Cell struct {
	kind  kind
	parts []string
	// bound is that of a number printed as 0 for want of any known digit.
	bound string
	// typeset is the LaTeX of a text that is a formula.
	typeset string
	// records are the rows of a grid, its header first.
	records [][]string
}

// Number is null for the zero [decimal.Number].
func Number(n decimal.Number) Cell {
	if n.Text == "" {
		return Cell{}
	}
	return Cell{kind: number, parts: []string{n.Text}, bound: n.Bound}
}

// Numbers is a list.
func Numbers(ns []decimal.Number) Cell {
	c := Cell{kind: list, parts: arith.Map(ns, decimal.Number.String)}
	if i := slices.IndexFunc(ns, func(n decimal.Number) bool { return n.Bound != "" }); i >= 0 {
		c.bound = ns[i].Bound
	}
	return c
}

// Counts is a list of whole numbers.
func Counts(ns []int) Cell { return Cell{kind: counts, parts: arith.Map(ns, strconv.Itoa)} }

// Matrix is rows of numbers, for a summary. With no rows it is null.
func Matrix(rows [][]decimal.Number) Cell {
	c := Grid(arith.Map(rows, func(row []decimal.Number) []string { return Numbers(row).parts }))
	c.bound = Numbers(slices.Concat(rows...)).bound
	return c
}

func Text[S ~string](s S) Cell { return Cell{kind: text, parts: []string{string(s)}} }
func Bool(b bool) Cell         { return Cell{kind: literal, parts: []string{strconv.FormatBool(b)}} }

// Texts is a list for a summary. Like the closing, it is escaped only there.
func Texts(texts []string) Cell { return Cell{kind: list, parts: append([]string{}, texts...)} }

// Formula is text that LaTeX typesets from its own form, which is for math mode.
func Formula(plain, latex string) Cell {
	return Cell{kind: text, parts: []string{plain}, typeset: latex}
}

func Count[N int | int64](n N) Cell {
	return Cell{kind: literal, parts: []string{strconv.FormatInt(int64(n), 10)}}
}

func (c Cell) String() string { return strings.Join(c.parts, " ") }

// MarshalJSON writes real numbers as strings, so that no digit is lost.
func (c Cell) MarshalJSON() ([]byte, error) {
	switch c.kind {
	case null:
		return []byte("null"), nil
	case literal:
		return []byte(c.String()), nil
	case list:
		return json.Marshal(c.parts)
	case counts:
		return []byte("[" + strings.Join(c.parts, ",") + "]"), nil
	case grid:
		return json.Marshal(c.records)
	case number, text:
	}
	return json.Marshal(c.String())
}

// Field is a named value.
type Field struct {
	Key string
	Cell
}

// Row is fields in order. All rows of a table have the same keys.
type Row []Field

// With returns the row with one more field.
func (r Row) With(key string, c Cell) Row { return append(slices.Clip(r), Field{key, c}) }

// MarshalJSON keeps the order of the keys.
func (r Row) MarshalJSON() ([]byte, error) {
	out := []byte("{")
	for i, f := range r {
		value, err := f.MarshalJSON()
		if err != nil {
			return nil, err
		}
		if i > 0 {
			out = append(out, ',')
		}
		out = strconv.AppendQuote(out, f.Key)
		out = append(out, ':')
		out = append(out, value...)
	}
	return append(out, '}'), nil
}

// Table is the result of one command.
type Table struct {
	Command         string
	Inputs, Summary Row
	Rows            []Row
	// Closing sentences end the text and Markdown forms.
	Closing []string

	// The text form leaves out the Quiet keys.
	Quiet []string
	// Detail says that each row ends in prose, which goes below the rest where there is no room beside it.
	Detail bool
	// Sections, if there are any, take the place of the Rows in the formats for people.
	Sections []Section
	// Opening paragraphs come before the Sections.
	Opening []string
}

// Format is a way to write a table.
type Format string

const (
	Plain    Format = "table"
	JSON     Format = "json"
	CSV      Format = "csv"
	Markdown Format = "markdown"
	LaTeX    Format = "latex"
)

// Validate returns an error for an unknown format.
func (f Format) Validate() error {
	if !slices.Contains([]Format{Plain, JSON, CSV, Markdown, LaTeX}, f) {
		return fmt.Errorf("unknown format %.40q; use table, json, csv, markdown or latex", f)
	}
	return nil
}

// IsForPeople is false for the formats that programs read, whose keys never change.
func (f Format) IsForPeople() bool { return f != JSON && f != CSV }

// Render returns the table in a valid format. With no rows, all but JSON give just the closing.
func (t Table) Render(format Format) ([]byte, error) {
	if t.Sections != nil && format.IsForPeople() {
		return t.renderSections(format), nil
	}
	if len(t.Rows) == 0 && (format == Plain || format == CSV) {
		return []byte(strings.Join(t.closing(), "\n") + "\n"), nil
	}
	var out bytes.Buffer
	var err error
	switch format {
	case JSON:
		err = t.writeJSON(&out)
	case CSV:
		err = writeCSV(&out, t.Rows, true)
	case Markdown:
		t.writeMarkdown(&out)
	case LaTeX:
		t.writeLaTeX(&out)
	case Plain:
		t.writePlain(&out)
	}
	return out.Bytes(), err
}

func (t Table) writeJSON(out *bytes.Buffer) error {
	type document struct {
		Schema  int    `json:"schema"`
		Command string `json:"command"`
		Inputs  Row    `json:"inputs"`
		Summary Row    `json:"summary"`
		Rows    []Row  `json:"rows"`
	}
	encoder := json.NewEncoder(out)
	encoder.SetIndent("", "  ")
	return encoder.Encode(document{Schema: 1, Command: t.Command, Inputs: t.Inputs, Summary: t.Summary, Rows: t.Rows})
}

// Notes explains the values printed as 0 for want of a known digit.
func (t Table) Notes() (notes []string) {
	const most = 5
	count := 0
	explain := func(name, bound string) {
		count++
		if count <= most {
			notes = append(notes, name+" prints as 0: no digit of it is known, and its size is below "+bound)
		}
	}
	for i, row := range t.Rows {
		for _, f := range row {
			if f.bound != "" {
				explain(fmt.Sprintf("%s in row %d", f.Key, i+1), f.bound)
			}
		}
	}
	for _, f := range t.Summary {
		if f.bound != "" {
			explain(f.Key, f.bound)
		}
	}
	if count > most {
		notes = append(notes, fmt.Sprintf("%d more values print as 0 for the same reason", count-most))
	}
	return notes
}

func (r Row) keys() []string { return arith.Map(r, func(f Field) string { return f.Key }) }

// written returns each cell of the row, with text passed through escape.
func (r Row) written(escape func(string) string) []string {
	return arith.Map(r, func(f Field) string {
		switch f.kind {
		case text:
			return escape(f.String())
		case grid:
			return escape(f.gridAsJSON())
		case null, literal, number, list, counts:
		}
		return f.String()
	})
}
