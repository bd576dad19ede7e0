// Package report makes the folder that a reviewer attaches to a review, and
// checks such a folder against a fresh computation.
package report

import (
	"cmp"
	"context"
	"maps"
	"strconv"

	"relayproof/arith"
	"relayproof/arith/decimal"
	"relayproof/cmd/verify/internal/figure"
	"relayproof/cmd/verify/internal/sympy"
	"relayproof/cmd/verify/internal/table"
	"relayproof/pgf"
	"relayproof/task"
	"relayproof/verify"
)

// Report is the findings and the figures.
type Report struct {
	Findings []verify.Finding
	figures  []figure.Figure
	chains   chainExhibits
	buffer   bufferExhibit
	proofs   []byte
	// certificates has the files for check.py.
	certificates map[string][]byte
}

// Compute judges every claim and measures every figure.
func Compute(ctx context.Context) (*Report, error) {
	claims, err := verify.Claims()
	if err != nil {
		return nil, err
	}
	r := &Report{}
	if r.Findings, err = verify.Check(task.Part(ctx, 0, 0.45), pgf.Sheet(), claims); err != nil {
		return nil, err
	}
	if r.chains, err = exhibitChains(ctx); err != nil {
		return nil, err
	}
	if r.proofs, err = sympy.Script(ctx, pgf.Sheet()); err != nil {
		return nil, err
	}
	if r.certificates, err = certifyPaper(ctx); err != nil {
		return nil, err
	}
	if r.buffer, err = exhibitBuffer(ctx); err != nil {
		return nil, err
	}
	r.figures, err = figures(task.Part(ctx, 0.45, 1))
	return r, err
}

// FindingRow is a finding as a program reads it, in the JSON and CSV of the check command.
func FindingRow(f verify.Finding) table.Row {
	var scope table.Cell
	if f.Scope != "" {
		scope = table.Text(f.Scope)
	}
	return table.Row{}.
		With("id", table.Text(f.ID)).
		With("group", table.Text(f.Group)).
		With("reference", table.Text(f.Reference)).
		With("verdict", table.Text(f.Verdict)).
		With("statement", table.Text(f.Statement)).
		With("command", table.Text(f.Command)).
		With("evidence", table.Text(f.Evidence)).
		With("scope", scope).
		With("table", table.Grid(f.Table))
}

func float(x float64, digits int) table.Cell {
	return table.Number(decimal.Number{Text: strconv.FormatFloat(x, 'g', digits, 64)})
}

func withValue(key table.Row, v decimal.Value) table.Row {
	return key.With("method", table.Text(v.Method)).
		With("value", table.Number(v.Number)).
		With("error", float(v.Error, 2))
}

const (
	claimsFile = "claims.csv"
	valuesFile = "values.csv"
	pageFile   = "index.html"
)

// tables are the report's data, by file name.
func (r *Report) tables() map[string][]table.Row {
	tables := map[string][]table.Row{
		claimsFile: arith.Map(r.Findings, FindingRow),
		valuesFile: valueRows(r.Findings),
		bufferFile: r.buffer.data,
	}
	for _, f := range r.figures {
		tables[f.Name+".csv"] = pointRows(f)
	}
	return tables
}

func valueRows(findings []verify.Finding) (rows []table.Row) {
	for _, f := range findings {
		for _, v := range f.Values {
			key := table.Row{}.With("claim", table.Text(f.ID)).With("name", table.Text(v.Name))
			rows = append(rows, withValue(key, v.Value))
		}
	}
	return rows
}

func pointRows(f figure.Figure) (rows []table.Row) {
	for _, panel := range f.Panels {
		for _, s := range panel.Series {
			key := table.Row{}.
				With("panel", table.Text(cmp.Or(panel.Key, panel.Title))).
				With("series", table.Text(cmp.Or(s.Key, s.Name)))
			for _, point := range s.Points {
				rows = append(rows, withValue(key.With("x", float(point.X, -1)), point.Y))
			}
		}
	}
	return rows
}

// files renders the report.
func (r *Report) files(formats []figure.Format) (map[string][]byte, error) {
	files, err := dataFiles(r.tables(), r.figures, formats)
	if err != nil {
		return nil, err
	}
	files[sympy.FileName] = r.proofs
	maps.Copy(files, r.certificates)
	files[pageFile], err = r.page(files)
	return files, err
}

// dataFiles renders the tables as CSV, and the figures as SVG and in any further formats.
func dataFiles(
	tables map[string][]table.Row,
	figures []figure.Figure,
	formats []figure.Format,
) (files map[string][]byte, err error) {
	files = map[string][]byte{}
	for name, rows := range tables {
		if files[name], err = (table.Table{Rows: rows}).Render(table.CSV); err != nil {
			return nil, err
		}
	}
	for _, f := range figures {
		for _, format := range append([]figure.Format{figure.SVG}, formats...) {
			if files[f.Name+"."+string(format)], err = f.Render(format); err != nil {
				return nil, err
			}
		}
	}
	return files, nil
}

// Write puts the report in dir, replacing an earlier one only when the new one is whole.
func (r *Report) Write(dir string, program Program, formats []figure.Format) error {
	contents, err := r.files(formats)
	if err != nil {
		return err
	}
	return writeFolder(dir, paperManifest(program), contents)
}
