package networks

import (
	"context"
	"strings"

	"github.com/spf13/cobra"

	"relayproof/arith"
	"relayproof/arith/decimal"
	"relayproof/cmd/verify/internal/cli"
	"relayproof/cmd/verify/internal/figure"
	"relayproof/cmd/verify/internal/sweep"
	"relayproof/cmd/verify/internal/table"
	"relayproof/verify"
)

type assumptionsCommand struct {
	*cli.Output
	flags *sweep.Flags
	plot  *cli.PlotFlag
}

// NewAssumptions returns "verify assumptions".
func NewAssumptions() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "assumptions",
		Short: "Measure the error that A1, A2, A3 and the approximation of C each cause",
		Long: `Measure what each simplification costs a three-hop network: its value with the simplification
over its value without, minus 1. A2 (near interferers only) and A3 (relay buffer 1, against 50)
are each relaxed alone, and A1 (reach of two hops) with A2 already relaxed. The throughput is that
at saturation. An error in delay is left out where the relaxed network is unstable.
--plot draws the errors in delay.`,
		Example: `  verify assumptions
  verify assumptions --gamma-db 15 --load 0.8
  verify assumptions --alpha 2,3,4 --plot costs.svg`,
		Args: cobra.NoArgs,
	}
	c := &assumptionsCommand{
		flags:  sweep.NewTrafficFlags(cmd).Sweeping(),
		Output: cli.NewOutput(cmd),
		plot:   cli.NewPlotFlag(cmd),
	}
	cmd.RunE = c.run
	return cmd
}

func (c *assumptionsCommand) run(cmd *cobra.Command, _ []string) error {
	cases, err := c.flags.Cases(c.Output)
	if err != nil {
		return err
	}
	results, err := sweep.Run(cmd, cases, measureCosts)
	if err != nil {
		return err
	}
	t := table.Table{Inputs: c.flags.Inputs()}
	for i, r := range results {
		t.Rows = append(t.Rows, cases[i].Labelled(c.Output, costsRow(cases[i].Key, r)))
	}
	sweep.Narrow(c.Output, &t, cases, "throughput_a1", "throughput_a2", "throughput_a3", "throughput_c")
	if err := c.Print(t); err != nil {
		return err
	}
	return c.plot.Draw(costPanels(cases, results)...)
}

type costsAtRate struct {
	lambda decimal.Number
	costs  []verify.Cost
}

func measureCosts(ctx context.Context, s sweep.Case) (costsAtRate, error) {
	lambda, costs, err := verify.Costs(ctx, s.Net, s.Traffic)
	return costsAtRate{lambda, costs}, err
}

// costPanels has one for each simplification.
func costPanels(cases []sweep.Case, results []costsAtRate) (panels []figure.Panel) {
	for k, cost := range results[0].costs {
		points := arith.Map(results, func(r costsAtRate) figure.Point {
			return figure.Point{X: r.lambda.Float, Y: r.costs[k].Delay}
		})
		panel := figure.Panel{YLabel: "error of the delay from " + cost.Name + " (%)", Percent: true}
		panels = append(panels, sweep.Panel(panel, cases, points))
	}
	return panels
}

func costsRow(key table.Row, r costsAtRate) table.Row {
	row := key.With("lambda", table.Number(r.lambda))
	for _, c := range r.costs {
		row = row.With("delay_"+strings.ToLower(c.Name), table.Number(c.Delay.Number))
	}
	for _, c := range r.costs {
		row = row.With("throughput_"+strings.ToLower(c.Name), table.Number(c.Throughput.Number))
	}
	return row
}
