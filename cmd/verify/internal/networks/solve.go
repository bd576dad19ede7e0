// Package networks holds the commands that measure a line network, such as solve, delay and simulate.
package networks

import (
	"context"
	"slices"

	"github.com/spf13/cobra"

	"relayproof/arith/decimal"
	"relayproof/cmd/verify/internal/cli"
	"relayproof/cmd/verify/internal/figure"
	"relayproof/cmd/verify/internal/sweep"
	"relayproof/cmd/verify/internal/table"
	"relayproof/markov/line"
)

type solveCommand struct {
	*cli.Output
	flags *sweep.Flags
	plot  *cli.PlotFlag
}

// NewSolve returns "verify solve".
func NewSolve() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "solve",
		Short: "Solve one network from its Markov chain",
		Long: `Solve a network from its Markov chain. With no flags it is the paper's: three hops under S-OPP.
Every digit stands on a rigorous bound. Small chains are solved in balls. Large ones are solved in
float64, and get the digits that a bound on the error settles.`,
		Example: `  verify solve --lambda 0.25
  verify solve --hops 2 --p10 4/5 --p20 1/5 --lambda 3/10 --exact
  verify solve --hops 5 --protocol opp --reach all --interference all --load 0.1:0.9:0.2
  verify solve --protocol s-opp,opp,mh --spacing 1,2 --plot delay.svg
  verify solve --arrivals batch:3 --lambda 0.2
  verify solve --source-buffer 50 --relay-buffer 50 --lambda 0.25 --format json`,
		Args: cobra.NoArgs,
	}
	c := &solveCommand{
		flags:  sweep.NewArrivalFlags(cmd).Sweeping(),
		Output: cli.NewOutput(cmd).WithPrecision(cli.UsualDigits),
		plot:   cli.NewPlotFlag(cmd),
	}
	cmd.RunE = c.run
	return cmd
}

func (c *solveCommand) run(cmd *cobra.Command, _ []string) error {
	cases, request, err := c.flags.Plan(c.Output)
	if err != nil {
		return err
	}
	results, err := sweep.Run(cmd, cases, func(ctx context.Context, s sweep.Case) (line.Result, error) {
		return line.Solve(ctx, s.Net, s.Traffic, request)
	})
	if err != nil {
		return c.flags.Explain(err)
	}
	t := table.Table{Inputs: cli.WithRequest(c.flags.Inputs(), request)}
	hasC := slices.ContainsFunc(cases, func(s sweep.Case) bool { return s.Net.Hops == 3 && s.Net.IsAnalysed() })
	points := make([]figure.Point, len(results))
	for i, r := range results {
		if r.Lambda.Text == "0" && cases[i].Traffic.Arrivals.Size > 1 {
			c.Note("at lambda = 0 the delay and the loss are those of a batch alone in the network")
		} else {
			cases[i].NoteStability(c.Output, r.Stable, r.Lambda, r.SaturationThroughput)
		}
		c.NoteMethod(r.Method)
		row := solutionRow(cases[i].Key, r)
		if hasC {
			row = row.With("c", table.Number(r.C))
		}
		t.Rows = append(t.Rows, cases[i].Labelled(c.Output, row))
		points[i] = figure.Point{X: r.Lambda.Float, Y: decimal.ValueOf(r.Delay, r.Method)}
	}
	sweep.Narrow(c.Output, &t, cases, "queues", "empty", "throughput", "stable", "c")
	if err := c.Print(t); err != nil {
		return err
	}
	return c.plot.Draw(sweep.Panel(sweep.DelayPanel, cases, points))
}

func solutionRow(key table.Row, r line.Result) table.Row {
	return key.
		With("lambda", table.Number(r.Lambda)).
		With("stable", table.Bool(r.Stable)).
		With("saturation_throughput", table.Number(r.SaturationThroughput)).
		With("throughput", table.Number(r.Throughput)).
		With("delay", table.Number(r.Delay)).
		With("empty", table.Number(r.Empty)).
		With("loss", table.Number(r.Loss)).
		With("queues", table.Numbers(r.Queues)).
		With("method", table.Text(r.Method))
}
