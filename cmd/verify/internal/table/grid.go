package table

// Small tables inside a row.

import (
	"encoding/json"
	"slices"
)

// Grid is a small table of text, its header first. A row may have one. With no records it is null to programs.
func Grid(records [][]string) Cell {
	if len(records) == 0 {
		return Cell{kind: grid}
	}
	return Cell{kind: grid, records: records}
}

// Rows returns what a grid has below its header. A short row is filled with empty text.
func (c Cell) Rows() (rows []Row) {
	for i := 1; i < len(c.records); i++ {
		cells := make([]string, len(c.records[0]))
		copy(cells, c.records[i])
		var row Row
		for k, key := range c.records[0] {
			row = append(row, Field{key, Text(cells[k])})
		}
		rows = append(rows, row)
	}
	return rows
}

// gridAsJSON is how a grid fits one cell of a CSV file.
func (c Cell) gridAsJSON() string {
	if c.records == nil {
		return ""
	}
	text, _ := json.Marshal(c.records) // strings always have an encoding
	return string(text)
}

func (f Field) isGrid() bool { return f.kind == grid }

func (r Row) withoutGrid() Row { return slices.DeleteFunc(slices.Clone(r), Field.isGrid) }

// gridRows returns the rows of the row's small table, or nil if it has none.
func (r Row) gridRows() []Row {
	if k := slices.IndexFunc(r, Field.isGrid); k >= 0 {
		return r[k].Rows()
	}
	return nil
}
