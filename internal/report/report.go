// Package report makes the folder that a reviewer attaches to a review, and
// checks such a folder against a fresh computation.
package report

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"slices"
	"strconv"

	"relayproof/arith"
	"relayproof/arith/decimal"
	"relayproof/internal/report/figure"
	"relayproof/internal/report/table"
	"relayproof/internal/safefile"
	"relayproof/pgf"
	"relayproof/task"
	"relayproof/verify"
)

// Report is the findings and the figures.
type Report struct {
	Findings []verify.Finding
	figures  []figure.Figure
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
	r.figures, err = figures(task.Part(ctx, 0.45, 1))
	return r, err
}

// FindingRow is a finding as a row of the check command.
func FindingRow(f verify.Finding) table.Row {
	return table.Row{}.With("id", table.Text(f.ID)).With("group", table.Text(f.Group)).With("reference", table.Text(f.Reference)).
		With("verdict", table.Text(f.Verdict)).With("statement", table.Text(f.Statement)).With("command", table.Text(f.Command)).With("evidence", table.Text(f.Evidence))
}

func float(x float64, digits int) table.Cell {
	return table.Number(decimal.Number{Text: strconv.FormatFloat(x, 'g', digits, 64)})
}

func withValue(key table.Row, v decimal.Value) table.Row {
	return key.With("method", table.Text(v.Method)).With("value", table.Number(v.Number)).With("error", float(v.Error, 2))
}

const (
	claimsFile = "claims.csv"
	valuesFile = "values.csv"
	pageFile   = "index.html"
)

// tables are the report's data, by file name.
func (r *Report) tables() map[string][]table.Row {
	tables := map[string][]table.Row{claimsFile: arith.Map(r.Findings, FindingRow)}
	for _, f := range r.Findings {
		for _, v := range f.Values {
			tables[valuesFile] = append(tables[valuesFile], withValue(table.Row{}.With("claim", table.Text(f.ID)).With("name", table.Text(v.Name)), v.Value))
		}
	}
	for _, f := range r.figures {
		for _, panel := range f.Panels {
			for _, s := range panel.Series {
				for _, point := range s.Points {
					key := table.Row{}.With("panel", table.Text(panel.Title)).With("series", table.Text(s.Name)).With("x", float(point.X, -1))
					tables[f.Name+".csv"] = append(tables[f.Name+".csv"], withValue(key, point.Y))
				}
			}
		}
	}
	return tables
}

// files renders the report, with the figures as SVG and in any further formats.
func (r *Report) files(formats []figure.Format) (files map[string][]byte, err error) {
	files = map[string][]byte{}
	for name, rows := range r.tables() {
		if files[name], err = (table.Table{Rows: rows}).Render(table.CSV); err != nil {
			return nil, err
		}
	}
	for _, f := range r.figures {
		for _, format := range append([]figure.Format{figure.SVG}, formats...) {
			if files[f.Name+"."+string(format)], err = f.Render(format); err != nil {
				return nil, err
			}
		}
	}
	files[pageFile], err = r.page(files)
	return files, err
}

// CheckDestination returns an error unless dir is new, empty, or holds only an earlier report.
func CheckDestination(dir string) error {
	entries, err := os.ReadDir(dir)
	switch {
	case errors.Is(err, fs.ErrNotExist) || err == nil && len(entries) == 0:
		return nil
	case err != nil:
		return fmt.Errorf("%q cannot hold a report (%w); give a new or empty folder", dir, err)
	}
	earlier, err := ReadManifest(dir)
	if err != nil && !errors.Is(err, fs.ErrNotExist) {
		return fmt.Errorf("%w. The folder was left as it is; to write a report, give another", err)
	}
	if i := slices.IndexFunc(entries, func(e fs.DirEntry) bool {
		return !e.Type().IsRegular() || e.Name() != manifestFile && earlier.Files[e.Name()] == ""
	}); i >= 0 {
		return fmt.Errorf("%q holds %q, which is not part of a report, and was left as it is; give a new or empty folder", dir, entries[i].Name())
	}
	here, errHere := os.Stat(".")
	if there, err := os.Stat(dir); errHere == nil && err == nil && os.SameFile(here, there) {
		return fmt.Errorf("%q is the current folder, which cannot be swapped for a new report; run from outside it", dir)
	}
	return nil
}

// Write puts the report in dir, replacing an earlier one only when the new one is whole.
func (r *Report) Write(dir string, program Program, formats []figure.Format) error {
	contents, err := r.files(formats)
	if err != nil {
		return err
	}
	var files []safefile.File
	for name, content := range contents {
		files = append(files, safefile.File{Path: name, Content: content})
	}
	manifest, err := newManifest(program, contents)
	if err = errors.Join(err, CheckDestination(dir)); err != nil {
		return err
	}
	return safefile.ReplaceFolder(dir, append(files, safefile.File{Path: manifestFile, Content: manifest}))
}
