package main

import (
	"context"
	"fmt"

	"github.com/spf13/cobra"

	"relayproof/arith/decimal"
	"relayproof/internal/report/figure"
	"relayproof/internal/report/table"
	"relayproof/verify"
)

func newPlace() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "place",
		Short: "Find the relay positions with the highest saturation throughput",
		Long: `Search from five starts for the relay positions that maximise the saturation throughput.
Positions are distances from the source, the destination being at 1. The gain is over even
spacing. The search is in float64, and does not prove that no higher peak exists.`,
		Example: `  verify place
  verify place --gamma-db 4:16:2 --no-reuse --plot positions.svg
  verify place --hops 5 --reach all --interference all`,
		Args: cobra.NoArgs,
	}
	flags, o := newNetworkFlags(cmd, false), newOutput(cmd).withPrecision(usualDigits)
	plot := newPlotFlag(cmd)
	cmd.RunE = func(cmd *cobra.Command, _ []string) error {
		cases, request, err := flags.plan(o)
		if err != nil {
			return err
		}
		results, err := sweep(cmd, cases, func(ctx context.Context, s scenario) (verify.Placement, error) {
			return verify.Place(ctx, s.net, request)
		})
		if err != nil {
			return flags.explain(err)
		}
		t := table.Table{Inputs: withRequest(flags.inputs(), request)}
		panel := figure.Panel{XLabel: gammaLabel, YLabel: "best position (destination at 1)"}
		for relay := range results[0].Positions {
			panel.Series = append(panel.Series, figure.Series{Name: fmt.Sprint("relay ", relay+1), Style: relay})
		}
		for i, p := range results {
			gamma := exactNumber(cases[i].net.Channel.GammaDB)
			if o.noteMethod(p.Method); !p.Pinned {
				o.note("at %s dB the peak is flat or has nodes touching, so other positions do about as well", gamma)
			}
			t.Rows = append(t.Rows, cases[i].key.With("positions", table.Numbers(p.Positions)).With("saturation_throughput", table.Number(p.SaturationThroughput)).
				With("even_throughput", table.Number(p.EvenThroughput)).With("gain", table.Number(p.Gain)))
			for relay, position := range p.Positions {
				panel.Series[relay].Points = append(panel.Series[relay].Points, figure.Point{X: gamma.Float, Y: decimal.ValueOf(position, decimal.Float64)})
			}
		}
		if err := o.print(t); err != nil {
			return err
		}
		return plot.draw(panel)
	}
	return cmd
}
