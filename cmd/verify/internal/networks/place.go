package networks

import (
	"context"
	"fmt"

	"github.com/spf13/cobra"

	"relayproof/arith/decimal"
	"relayproof/cmd/verify/internal/cli"
	"relayproof/cmd/verify/internal/figure"
	"relayproof/cmd/verify/internal/sweep"
	"relayproof/cmd/verify/internal/table"
	"relayproof/verify"
)

type placeCommand struct {
	*cli.Output
	flags *sweep.Flags
	plot  *cli.PlotFlag
}

// NewPlace returns "verify place".
func NewPlace() *cobra.Command {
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
		flags:  sweep.NewFlags(cmd).Sweeping(),
		Output: cli.NewOutput(cmd).WithPrecision(cli.UsualDigits),
		plot:   cli.NewPlotFlag(cmd),
	}
	cmd.RunE = c.run
	return cmd
}

func (c *placeCommand) run(cmd *cobra.Command, _ []string) error {
	cases, request, err := c.flags.Plan(c.Output)
	if err != nil {
		return err
	}
	results, err := sweep.Run(cmd, cases, func(ctx context.Context, s sweep.Case) (verify.Placement, error) {
		return verify.Place(ctx, s.Net, request)
	})
	if err != nil {
		return c.flags.Explain(err)
	}
	t := table.Table{Inputs: cli.WithRequest(c.flags.Inputs(), request)}
	for i, p := range results {
		c.NoteMethod(p.Method)
		if !p.Pinned {
			where := sweep.JoinNames(cases[i].At.Without(sweep.SNR).String(), sweep.SNR.Of(cases[i].Net).Name)
			c.Note("with %s the peak is flat or has nodes touching, so other positions do about as well", where)
		}
		t.Rows = append(t.Rows, cases[i].Labelled(c.Output, placementRow(cases[i].Key, p)))
	}
	if err := c.Print(t); err != nil {
		return err
	}
	return c.plot.Draw(positionsPanel(cases, results))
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
func positionsPanel(cases []sweep.Case, results []verify.Placement) figure.Panel {
	axis, found := sweep.LongestAxis(cases)
	if !found {
		axis = sweep.SNR
	}
	panel := figure.Panel{XLabel: axis.Axis, WholeX: axis.Whole, YLabel: "best position (destination at 1)"}
	all := sweep.Families(cases, axis)
	for k, f := range all {
		for relay, points := range relayPoints(f, axis, cases, results) {
			series := figure.Series{Name: f.Name, Style: k, Points: points}
			if len(all) == 1 {
				series.Name, series.Style = fmt.Sprint("relay ", relay+1), relay
			}
			panel.Series = append(panel.Series, series)
		}
	}
	return panel
}

// relayPoints has the points of each relay, which some lines of the family may be too short to have.
func relayPoints(
	f sweep.Family,
	axis sweep.Dimension,
	cases []sweep.Case,
	results []verify.Placement,
) (relays [][]figure.Point) {
	for _, i := range f.Members {
		for relay, position := range results[i].Positions {
			if relay == len(relays) {
				relays = append(relays, nil)
			}
			point := figure.Point{X: cases[i].Along(axis), Y: decimal.ValueOf(position, decimal.Float64)}
			relays[relay] = cli.InsertByX(relays[relay], point)
		}
	}
	return relays
}
