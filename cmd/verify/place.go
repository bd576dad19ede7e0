package main

import (
	"context"
	"fmt"

	"github.com/spf13/cobra"

	"relayproof/arith/decimal"
	"relayproof/cmd/verify/internal/figure"
	"relayproof/cmd/verify/internal/table"
	"relayproof/verify"
)

type placeCommand struct {
	*output
	flags *networkFlags
	plot  *plotFlag
}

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
	c := &placeCommand{
		flags:  newNetworkFlags(cmd).sweeping(),
		output: newOutput(cmd).withPrecision(usualDigits),
		plot:   newPlotFlag(cmd),
	}
	cmd.RunE = c.run
	return cmd
}

func (c *placeCommand) run(cmd *cobra.Command, _ []string) error {
	cases, request, err := c.flags.plan(c.output)
	if err != nil {
		return err
	}
	results, err := sweep(cmd, cases, func(ctx context.Context, s scenario) (verify.Placement, error) {
		return verify.Place(ctx, s.net, request)
	})
	if err != nil {
		return c.flags.explain(err)
	}
	t := table.Table{Inputs: withRequest(c.flags.inputs(), request)}
	for i, p := range results {
		c.noteMethod(p.Method)
		if !p.Pinned {
			where := joinNames(cases[i].at.without(snr).String(), snr.of(cases[i].net).name)
			c.note("with %s the peak is flat or has nodes touching, so other positions do about as well", where)
		}
		t.Rows = append(t.Rows, c.labelled(cases[i], placementRow(cases[i].key, p)))
	}
	if err := c.print(t); err != nil {
		return err
	}
	return c.plot.draw(positionsPanel(cases, results))
}

func placementRow(key table.Row, p verify.Placement) table.Row {
	return key.
		With("positions", table.Numbers(p.Positions)).
		With("saturation_throughput", table.Number(p.SaturationThroughput)).
		With("even_throughput", table.Number(p.EvenThroughput)).
		With("gain", table.Number(p.Gain))
}

// positionsPanel has a curve for each relay. Where networks are compared, the
// relays of one share a style, since their order tells them apart.
func positionsPanel(cases []scenario, results []verify.Placement) figure.Panel {
	axis, found := longestAxis(cases)
	if !found {
		axis = snr
	}
	panel := figure.Panel{XLabel: axis.axis, WholeX: axis.whole, YLabel: "best position (destination at 1)"}
	all := families(cases, axis)
	for k, f := range all {
		for relay, points := range relayPoints(f, axis, cases, results) {
			series := figure.Series{Name: f.name, Style: k, Points: points}
			if len(all) == 1 {
				series.Name, series.Style = fmt.Sprint("relay ", relay+1), relay
			}
			panel.Series = append(panel.Series, series)
		}
	}
	return panel
}

// relayPoints has the points of each relay, which some lines of the family may be too short to have.
func relayPoints(f family, axis dimension, cases []scenario, results []verify.Placement) (relays [][]figure.Point) {
	for _, i := range f.members {
		for relay, position := range results[i].Positions {
			if relay == len(relays) {
				relays = append(relays, nil)
			}
			point := figure.Point{X: cases[i].along(axis), Y: decimal.ValueOf(position, decimal.Float64)}
			relays[relay] = insertByX(relays[relay], point)
		}
	}
	return relays
}
