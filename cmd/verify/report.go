package main

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"runtime"
	"slices"

	"github.com/spf13/cobra"

	"relayproof/internal/report"
	"relayproof/internal/report/figure"
	"relayproof/internal/report/table"
	"relayproof/verify"
)

func newReport() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "report (--out DIR | --against DIR)",
		Short: "Write the page, figures and data for a review, or check such a folder",
		Long: `Write index.html, the figures with their data, and manifest.json. The folder must be new, empty,
or hold only an earlier report. With --against, recompute everything, name each value that
differs from the folder's, and exit 1 if any does.`,
		Example: `  verify report --out report
  verify report --out report --figures pdf,png
  verify report --against report`,
		Args: cobra.NoArgs,
	}
	o := newOutput(cmd)
	out := cmd.Flags().String("out", "", "`folder` to write")
	against := cmd.Flags().String("against", "", "`folder` to compare with a fresh computation")
	figures := cmd.Flags().StringSlice("figures", nil, "figure `formats` besides svg: pdf, png")
	cmd.RunE = func(*cobra.Command, []string) error {
		switch {
		case (*out == "") == (*against == ""):
			return errors.New("give either --out DIR, to write a report, or --against DIR, to check one")
		case *out != "":
			return o.writeReport(*out, *figures)
		case *figures != nil:
			return errors.New("--figures conflicts with --against, which writes nothing; drop it")
		}
		return o.compareReport(*against)
	}
	return cmd
}

func thisProgram() report.Program {
	p := report.Program{Version: version, Commit: buildCommit(), Go: runtime.Version(), Platform: runtime.GOOS + "/" + runtime.GOARCH}
	if path, err := os.Executable(); err == nil {
		if binary, err := os.ReadFile(path); err == nil {
			p.Executable = report.Checksum(binary)
		}
	}
	return p
}

func (o *output) writeReport(dir string, figures []string) error {
	var formats []figure.Format
	for _, name := range figures {
		format, err := figure.FormatOf(name)
		if err != nil {
			return err
		}
		formats = append(formats, format)
	}
	if err := report.CheckDestination(dir); err != nil {
		return err
	}
	r, err := watched(o.cmd, report.Compute)
	if err != nil {
		return err
	}
	writing.Lock()
	err = r.Write(dir, thisProgram(), formats)
	writing.Unlock()
	if err != nil {
		return err
	}
	return o.conclude(table.Table{
		Inputs: table.Row{}.With("out", table.Text(dir)), Closing: verify.Summary(r.Findings),
		Rows: []table.Row{table.Row{}.With("page", table.Text(filepath.Join(dir, "index.html")))},
	}, slices.ContainsFunc(r.Findings, func(f verify.Finding) bool { return f.Fails(false) }))
}

func (o *output) compareReport(dir string) error {
	manifest, err := report.ReadManifest(dir)
	if err != nil {
		return err
	}
	r, err := watched(o.cmd, report.Compute)
	if err != nil {
		return err
	}
	c, err := r.Compare(dir, manifest, thisProgram())
	if err != nil {
		return err
	}
	t := table.Table{
		Inputs:  table.Row{}.With("against", table.Text(dir)),
		Summary: table.Row{}.With("values", table.Count(c.Values)).With("differences", table.Count(len(c.Differences))),
		Closing: []string{fmt.Sprintf("Compared %d values in %d files, and found %d differences.", c.Values, len(manifest.Files), len(c.Differences))},
		Rows:    []table.Row{},
	}
	for _, d := range c.Differences {
		t.Rows = append(t.Rows, table.Row{}.With("file", table.Text(d.File)).With("item", table.Text(d.Item)).
			With("stored", table.Text(d.Stored)).With("recomputed", table.Text(d.Recomputed)))
	}
	o.notes = c.Notes
	return o.conclude(t, len(c.Differences) > 0)
}
