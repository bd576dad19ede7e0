package chainfile

// What the arguments of R's matrix mean.

import (
	"slices"
	"strings"

	"relayproof/arith"
	"relayproof/cmd/verify/internal/chainfile/textfile"
)

type rMatrix struct {
	rows []record
	// labels and header name the rows and the columns, or are nil.
	labels []string
	header *record
}

// rParameters are in R's order.
var rParameters = []string{"data", "nrow", "ncol", "byrow", "dimnames"}

// matchArguments gives the unnamed arguments to the parameters that the named ones leave.
func matchArguments(line int, arguments []rArgument) (map[string]rValue, error) {
	values := map[string]rValue{}
	free := slices.Clone(rParameters)
	var unnamed []rValue
	for _, argument := range arguments {
		switch k := slices.Index(free, argument.name); {
		case argument.name == "":
			unnamed = append(unnamed, argument.value)
		case k < 0:
			return nil, textfile.LineError(line, "the argument %.30q is unknown or given twice; matrix takes %s",
				argument.name, strings.Join(rParameters, ", "))
		default:
			values[argument.name] = argument.value
			free = slices.Delete(free, k, k+1)
		}
	}
	if len(unnamed) > len(free) {
		return nil, textfile.LineError(
			line,
			"matrix has too many arguments; it takes %s",
			strings.Join(rParameters, ", "),
		)
	}
	for k, value := range unnamed {
		values[free[k]] = value
	}
	return values, nil
}

func (v rValue) texts() []string { return arith.Map(v.cells, func(c rCell) string { return c.text }) }

func (v rValue) String() string { return strings.Join(v.texts(), ", ") }

func newRMatrix(line int, arguments []rArgument) (*rMatrix, error) {
	values, err := matchArguments(line, arguments)
	if err != nil {
		return nil, err
	}
	height, width, err := rShape(line, values)
	if err != nil {
		return nil, err
	}
	order, isGiven := values["byrow"]
	byRow := order.String() == "TRUE" || order.String() == "T"
	if isGiven && !byRow && order.String() != "FALSE" && order.String() != "F" {
		return nil, textfile.LineError(line, "byrow is %.30q; write TRUE or FALSE", order)
	}
	m := &rMatrix{rows: make([]record, height)}
	for k, cell := range values["data"].cells {
		if isName(cell.text) {
			return nil, textfile.LineError(cell.line, "%.40q %s", cell.text, notANumber(cell.text))
		}
		row := &m.rows[k%height]
		if byRow {
			row = &m.rows[k/width]
		}
		if row.cells == nil {
			row.line = cell.line
		}
		row.cells = append(row.cells, cell.text)
	}
	return m, m.setNames(line, "dim", values["dimnames"])
}

// rShape refuses entries that do not fill the matrix exactly, which R would repeat or drop.
func rShape(line int, values map[string]rValue) (height, width int, err error) {
	var sides [2]int
	for k, name := range []string{"nrow", "ncol"} {
		if value, isGiven := values[name]; isGiven {
			if sides[k], err = readSize(line, value.String()); err != nil {
				return 0, 0, err
			}
		}
	}
	height, width = sides[0], sides[1]
	entries := len(values["data"].cells)
	switch {
	case height == 0 && width == 0:
		return 0, 0, textfile.LineError(
			line,
			"without nrow or ncol, R makes one column of the %d entries; add nrow",
			entries,
		)
	case height == 0:
		height = max(1, entries/width)
	case width == 0:
		width = max(1, entries/height)
	}
	if height*width != entries {
		return 0, 0, textfile.LineError(line, "%d entries do not make %d rows of %d; correct the entries, nrow or ncol",
			entries, height, width)
	}
	return height, width, nil
}

// setNames assigns the rownames, the colnames or the dimnames, for a side of "row", "col" or "dim".
func (m *rMatrix) setNames(line int, side string, value rValue) error {
	if side == "dim" {
		return m.setBothNames(line, value)
	}
	size := len(m.rows)
	if side == "col" {
		size = len(m.rows[0].cells)
	}
	var names []string
	switch {
	case len(value.cells) == size:
		names = value.texts()
	case !value.isNull():
		return textfile.LineError(
			line,
			"there are %d %s names, and the matrix needs %d; give one c(…) with a name for each",
			len(value.cells),
			side,
			size,
		)
	}
	switch {
	case side == "row":
		m.labels = names
	case names == nil:
		m.header = nil
	default:
		m.header = &record{line: line, cells: names}
	}
	return nil
}

func (m *rMatrix) setBothNames(line int, value rValue) error {
	if value.isNull() {
		value.items = make([]rValue, 2)
	}
	if len(value.items) != 2 {
		return textfile.LineError(line, "dimnames is not a list of two; write list(row names, column names)")
	}
	if err := m.setNames(line, "row", value.items[0]); err != nil {
		return err
	}
	return m.setNames(line, "col", value.items[1])
}

func (v rValue) isNull() bool { return v.cells == nil && v.items == nil && v.matrix == nil }

func (m *rMatrix) read(options Options) (*matrix, error) {
	g := grid{header: m.header, rows: m.rows, options: options}
	return g.matrix(m.labels, ' ')
}
