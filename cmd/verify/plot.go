package main

import (
	"fmt"
	"slices"

	"github.com/spf13/cobra"

	"relayproof/arith"
	"relayproof/arith/decimal"
	"relayproof/internal/report/figure"
	"relayproof/internal/safefile"
)

// plotFlag is the file that --plot names, or empty.
type plotFlag struct {
	path   string
	format figure.Format
}

// newPlotFlag checks the file name before any work is done.
func newPlotFlag(cmd *cobra.Command) *plotFlag {
	p, earlier := &plotFlag{}, cmd.PreRunE
	cmd.Flags().StringVar(&p.path, "plot", "", "also draw the finite values in this .svg, .pdf or .png `file`")
	cmd.PreRunE = func(cmd *cobra.Command, arguments []string) (err error) {
		if err := earlier(cmd, arguments); err != nil || !cmd.Flags().Changed("plot") {
			return err
		}
		if p.format, err = figure.FormatOf(p.path); err != nil {
			return err
		}
		return safefile.Check(p.path)
	}
	return p
}

func (p *plotFlag) draw(panels ...figure.Panel) error {
	if p.path == "" {
		return nil
	}
	content, err := figure.Figure{Panels: panels}.Render(p.format)
	if err != nil {
		return err
	}
	return save(safefile.File{Path: p.path, Content: content})
}

const gammaLabel = "SNR γ (dB)"

// sweepPanel plots a value of each case against λ, with a curve for each SNR, or against the SNR if only that varies.
func sweepPanel(panel figure.Panel, cases []scenario, point func(i int) (lambda decimal.Number, y decimal.Value)) figure.Panel {
	gamma := func(i int) float64 { return arith.Float64{}.FromRat(cases[i].net.Channel.GammaDB) }
	severalSNRs := gamma(0) != gamma(len(cases)-1)
	onlySNR := severalSNRs && gamma(0) != gamma(1)
	if panel.XLabel = "arrival rate λ (packets per slot)"; onlySNR {
		panel.XLabel = gammaLabel
	}
	for i, s := range cases {
		if i == 0 || !onlySNR && gamma(i) != gamma(i-1) {
			panel.Series = append(panel.Series, figure.Series{Style: len(panel.Series)})
		}
		lambda, y := point(i)
		series, x := &panel.Series[len(panel.Series)-1], lambda.Float
		if onlySNR {
			x = gamma(i)
		} else if severalSNRs {
			series.Name = fmt.Sprintf("γ = %s dB", decimal.Round(s.net.Channel.GammaDB, gridDigits))
		}
		at, _ := slices.BinarySearchFunc(series.Points, x, func(p figure.Point, x float64) int { return int(arith.Float64{}.Sign(p.X - x)) })
		series.Points = slices.Insert(series.Points, at, figure.Point{X: x, Y: y})
	}
	return panel
}

var delayPanel = figure.Panel{YLabel: "mean delay (slots)", LogY: true}
