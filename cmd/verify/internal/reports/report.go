// Package reports holds the command that writes a report, or compares one with a fresh computation.
package reports

import (
	"context"
	"errors"
	"os"
	"path/filepath"
	"runtime"

	"github.com/spf13/cobra"

	"relayproof/cmd/verify/internal/cli"
	"relayproof/cmd/verify/internal/figure"
	"relayproof/cmd/verify/internal/models"
	"relayproof/cmd/verify/internal/paper"
	"relayproof/cmd/verify/internal/report"
	"relayproof/cmd/verify/internal/table"
	"relayproof/verify"
)

type reportCommand struct {
	*cli.Output
	out, against string
	figures      []string
	model        *models.ReportFlags
	compute      func(context.Context) (*report.Report, error)
}

// NewCommand returns "verify report".
func NewCommand() *cobra.Command { return newReport(report.Compute) }

// newReport takes [report.Compute], or in a test something quicker.
func newReport(compute func(context.Context) (*report.Report, error)) *cobra.Command {
	cmd := &cobra.Command{
		Use:   "report [--model FILE] (--out DIR | --against DIR)",
		Short: "Write the page, figures and data for a review, or check such a folder",
		Long: `Write index.html, the figures with their data, and manifest.json. The folder must be new, empty,
or hold only an earlier report. With --against, recompute everything, name each value that
differs from the folder's, and exit 1 if any does.

With --model, the page is for a slot model: its verdicts, rules, formulas, values and a plot. The
plot varies the first parameter, or what --set gives several values. The exit code is 1 if a
claim is refuted or undecided. --against takes such a folder too, with the rules from its page.`,
		Example: `  verify report --out report
  verify report --out report --figures pdf,png
  verify report --against report
  verify report --model examples/geo-geo-1.slot --set s=0.6 --out queue`,
	}
	c := &reportCommand{Output: cli.NewOutput(cmd), compute: compute, model: models.NewReportFlags(cmd)}
	cmd.Args = cobra.NoArgs
	cmd.Flags().StringVar(&c.out, "out", "", "`folder` to write")
	cmd.Flags().StringVar(&c.against, "against", "", "`folder` to compare with a fresh computation")
	cmd.Flags().StringSliceVar(&c.figures, "figures", nil, "figure `formats` besides svg: pdf, png")
	cmd.RunE = c.run
	return cmd
}

func (c *reportCommand) run(*cobra.Command, []string) error {
	writes, compares := c.out != "", c.against != ""
	isGiven := c.Cmd.Flags().Changed
	switch {
	case writes == compares:
		return errors.New("give either --out DIR, to write a report, or --against DIR, to check one")
	case compares && isGiven("set"):
		return errors.New("--set conflicts with --against, which takes the report's own settings; drop it")
	case writes && !isGiven("model") && (isGiven("set") || isGiven("timeout")):
		return errors.New("--set and --timeout are for a slot model; give --model FILE, or drop them")
	case writes:
		return c.write()
	case c.figures != nil:
		return errors.New("--figures conflicts with --against, which writes nothing; drop it")
	}
	return c.compare()
}

func thisProgram() report.Program {
	return report.Program{
		Version:    cli.Version,
		Commit:     cli.BuildCommit(),
		Go:         runtime.Version(),
		Platform:   runtime.GOOS + "/" + runtime.GOARCH,
		Executable: executableChecksum(),
	}
}

// executableChecksum is empty if the program cannot read itself.
func executableChecksum() string {
	path, err := os.Executable()
	if err != nil {
		return ""
	}
	binary, err := os.ReadFile(path)
	if err != nil {
		return ""
	}
	return report.Checksum(binary)
}

func (c *reportCommand) write() error {
	var formats []figure.Format
	for _, name := range c.figures {
		format, err := figure.FormatOf(name)
		if err != nil {
			return err
		}
		formats = append(formats, format)
	}
	if err := report.CheckDestination(c.out); err != nil {
		return err
	}
	if c.Cmd.Flags().Changed("model") {
		return c.writeModel(formats)
	}
	r, err := cli.Watched(c.Cmd, c.compute)
	if err != nil {
		return err
	}
	return c.publish(r, formats, verify.Summary(r.Findings), paper.AnyFails(r.Findings))
}

func (c *reportCommand) writeModel(formats []figure.Format) error {
	r, err := c.model.Study()
	if err != nil {
		return err
	}
	if r.NoFormulas != "" {
		c.Note("the page has no formulas: %s", r.NoFormulas)
	}
	return c.publish(r, formats, []string{r.Answer()}, len(r.Findings()) > 0)
}

// folder is a report of either kind.
type folder interface {
	Write(dir string, program report.Program, formats []figure.Format) error
	Compare(dir string, stored report.Manifest, program report.Program) (report.Comparison, error)
}

// publish writes the folder, and prints where its page is and the summary.
func (c *reportCommand) publish(r folder, formats []figure.Format, summary []string, failed bool) error {
	if err := cli.Uninterrupted(func() error { return r.Write(c.out, thisProgram(), formats) }); err != nil {
		return err
	}
	page := table.Row{}.With("page", table.Text(filepath.Join(c.out, "index.html")))
	t := table.Table{
		Inputs:  table.Row{}.With("out", table.Text(c.out)),
		Rows:    []table.Row{page},
		Closing: summary,
	}
	return c.Conclude(t, failed)
}
