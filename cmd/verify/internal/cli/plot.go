package cli

import (
	"cmp"
	"slices"

	"github.com/spf13/cobra"

	"relayproof/cmd/verify/internal/figure"
	"relayproof/cmd/verify/internal/safefile"
	"relayproof/cmd/verify/internal/table"
)

// PlotFlag is the file that --plot names, or empty.
type PlotFlag struct {
	cmd    *cobra.Command
	Path   string
	format figure.Format
}

// NewPlotFlag checks the file name before any work is done.
func NewPlotFlag(cmd *cobra.Command) *PlotFlag {
	p := &PlotFlag{cmd: cmd}
	cmd.Flags().StringVar(&p.Path, "plot", "", "also draw the values in this .svg, .pdf or .png `file`")
	earlierCheck := cmd.PreRunE
	cmd.PreRunE = func(cmd *cobra.Command, arguments []string) error {
		if err := earlierCheck(cmd, arguments); err != nil {
			return err
		}
		if !cmd.Flags().Changed("plot") {
			return nil
		}
		return p.readPath()
	}
	return p
}

// readPath takes the format from the path, and checks that a file can go there.
func (p *PlotFlag) readPath() error {
	format, err := figure.FormatOf(p.Path)
	if err != nil {
		return err
	}
	p.format = format
	return safefile.Check(p.Path)
}

// Draw writes the figure, if --plot was given.
func (p *PlotFlag) Draw(panels ...figure.Panel) error {
	if p.Path == "" {
		return nil
	}
	for _, panel := range panels {
		for _, text := range panel.Notes() {
			p.Note(text)
		}
	}
	// One blank panel is no reason to lose the others.
	if filled := slices.DeleteFunc(slices.Clone(panels), figure.Panel.IsBlank); len(filled) > 0 {
		panels = filled
	}
	content, err := figure.Figure{Panels: panels}.Render(p.format)
	if err != nil {
		return err
	}
	return save(safefile.File{Path: p.Path, Content: content})
}

// Note prints at once, since the result and its own notes are out before a plot is drawn.
func (p *PlotFlag) Note(text string) { p.cmd.PrintErrln("note:", table.Printable(text)) }

// InsertByX keeps the points in order.
func InsertByX(sorted []figure.Point, point figure.Point) []figure.Point {
	at, _ := slices.BinarySearchFunc(sorted, point, func(a, b figure.Point) int { return cmp.Compare(a.X, b.X) })
	return slices.Insert(sorted, at, point)
}
