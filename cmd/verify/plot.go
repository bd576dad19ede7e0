package main

import (
	"cmp"
	"slices"

	"github.com/spf13/cobra"

	"relayproof/cmd/verify/internal/figure"
	"relayproof/cmd/verify/internal/safefile"
	"relayproof/cmd/verify/internal/table"
)

// plotFlag is the file that --plot names, or empty.
type plotFlag struct {
	cmd    *cobra.Command
	path   string
	format figure.Format
}

// newPlotFlag checks the file name before any work is done.
func newPlotFlag(cmd *cobra.Command) *plotFlag {
	p := &plotFlag{cmd: cmd}
	cmd.Flags().StringVar(&p.path, "plot", "", "also draw the values in this .svg, .pdf or .png `file`")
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
func (p *plotFlag) readPath() error {
	format, err := figure.FormatOf(p.path)
	if err != nil {
		return err
	}
	p.format = format
	return safefile.Check(p.path)
}

func (p *plotFlag) draw(panels ...figure.Panel) error {
	if p.path == "" {
		return nil
	}
	for _, panel := range panels {
		for _, text := range panel.Notes() {
			p.note(text)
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
	return save(safefile.File{Path: p.path, Content: content})
}

// note prints at once, since the result and its own notes are out before a plot is drawn.
func (p *plotFlag) note(text string) { p.cmd.PrintErrln("note:", table.Printable(text)) }

func insertByX(sorted []figure.Point, point figure.Point) []figure.Point {
	at, _ := slices.BinarySearchFunc(sorted, point, func(a, b figure.Point) int { return cmp.Compare(a.X, b.X) })
	return slices.Insert(sorted, at, point)
}
